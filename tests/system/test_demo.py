"""The demo as a new user meets it, in Chromium, with its real workers."""

import re
import subprocess

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser import chromium_page, sign_in


def trace_names(page, chart):
    expect(page.locator(f"#chart-{chart} .legend")).to_be_visible()
    return page.locator(f"#chart-{chart} .legendtext").all_text_contents()


def children_of(pid):
    listed = subprocess.run(["ps", "-A", "-o", "pid=,ppid="], capture_output=True, text=True).stdout
    return {child for child, parent in map(str.split, listed.splitlines()) if parent == str(pid)}


@pytest.mark.once
def test_a_planner_runs_a_forecast_reads_a_site_and_downloads_the_summary(installation):
    demo = installation.serving("demo", "--zones=2", "--workers=1")
    with demo as server, chromium_page(server.url) as page:
        sign_in(page, "planner", re.search(r"Password: (\S+)", server.printed)[1])
        expect(page.get_by_text("This network is made up")).to_be_visible()

        page.get_by_role("link", name="Runs", exact=True).click()
        page.get_by_text("Another year or day").click()
        page.get_by_text("Other random draws").click()
        page.get_by_label("Seed").fill("7")
        page.get_by_role("button", name="Start run").click()
        expect(page.locator("#job .log")).to_contain_text("4 of 4 sites need analysing")
        run_page = page.url
        page.get_by_role("link", name="See the substations").click()

        page.get_by_label("Search", exact=True).fill("birch")
        expect(page.locator("#rows tbody tr")).to_have_count(1)
        page.get_by_role("link", name="Birch Hill 33_11kV").click()
        assert {"POE50", "Firm capacity"} <= set(trace_names(page, "forecast"))
        assert [name[:6] for name in trace_names(page, "trend")[-2:]] == ["7-year", "5-year"]
        page.get_by_role("tab", name="How it adds up").click()
        page.get_by_label("Year of the bridge").select_option("2030")
        expect(page.locator("#bridge h2")).to_have_text("From today to summer 2030")
        page.get_by_role("tab", name="Readings").click()
        assert {"Working-day line", "Non-working line"} <= set(trace_names(page, "temperature"))

        page.goto(run_page)
        page.get_by_role("link", name="Download its reports").click()
        with page.expect_download() as download:
            page.get_by_role("link", name="25-year summary as XLSX").click()
        download.value.save_as(installation.folder / "summary.xlsx")
        workers = children_of(server.pid)

    book = openpyxl.load_workbook(installation.folder / "summary.xlsx")
    assert book.sheetnames == ["Summer", "Winter"]
    rows = {row[:2]: row[2:27] for row in book["Summer"].values}
    assert rows["Substation", "Quantity"] == tuple(range(2027, 2052))
    assert all(10 < mva < 80 for mva in rows["Birch Hill 33_11kV", "Peak MVA"])
    assert len(set(rows["Birch Hill 33_11kV", "Firm MVA"])) == 1
    assert "MADE-UP DATA" in book["Summer"]["A2"].value
    assert workers
    assert not workers & children_of(1)
