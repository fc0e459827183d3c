import re

from tests.support import ROOT
from webui.discovery import modules_of
from webui.management import commands

PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]


def test_the_python_example_runs():
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.S)
    names = {}
    exec(example[1], names)
    assert names["alder"].years[0] == 2021


def test_every_link_leads_somewhere_and_every_page_is_in_the_readme():
    links = {
        page: {
            page.parent / to
            for to in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text("utf-8"))
        }
        for page in PAGES
    }
    assert [to for found in links.values() for to in found if not to.exists()] == []
    assert set(PAGES[1:]) - links[PAGES[0]] == set()


def test_every_command_is_listed():
    listed = set(re.findall(r"^\| `(\w+)", (ROOT / "docs/commands.md").read_text("utf-8"), re.M))
    assert {module.__name__.rpartition(".")[2] for module in modules_of(commands)} <= listed
