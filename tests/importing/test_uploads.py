"""Uploading through the pages, the API and the commands."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from network.importing import uploads
from network.models import ReadingBlock, Substation
from network.models.imports import Import, UploadedPart
from tasks.jobs import advance
from tests.importing.support import rows, stored, zipped

LOAD = rows("time,load", "2021-06-13 00:30", 30, [15000, 16000])


def file(content=LOAD, name="export 2021.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def worked():
    """The latest import, once a worker has done its job."""
    advance(Import.objects.first().job_id)
    return Import.objects.first()


def test_the_preview_asks_then_imports_remembers_and_undoes(client_as, monkeypatch):
    monkeypatch.setattr(uploads, "PART_BYTES", 20)
    planner = client_as("planner")
    url = planner.post("/upload/", {"files": [file()]}).url
    assert "Checking" in planner.get(url).text
    worked()
    page = planner.get(url)
    assert "too large for MW. Give the unit." in page.text
    key = page.context["groups"][0]["group"].key
    answers = {"group": key, f"{key}-unit": "kW"}
    planner.post(f"{url}check/", answers)
    worked()
    assert "which substation" in planner.get(url).text
    planner.post(f"{url}check/", answers | {f"{key}-substation": "<b>x</b>"})
    worked()
    page = planner.get(url).text
    assert "Ready to import" in page and "&lt;b&gt;x" in page and "<b>x" not in page
    assert not (Substation.objects.exists() or ReadingBlock.objects.exists())

    planner.post(f"{url}confirm/")
    assert worked().status == "imported"
    assert list(stored().values()) == [15, 16]
    assert ReadingBlock.history.get().history_user.username == "planner"
    assert not UploadedPart.objects.exists()
    assert "no longer waiting" in planner.post(f"{url}confirm/", follow=True).text

    later = planner.post(
        "/upload/", {"files": [file(LOAD.replace("2021", "2022"), "export 2022.csv")]}
    ).url
    worked()
    assert "Answers remembered" in planner.get(later).text
    planner.post(f"{later}confirm/")
    worked()
    assert len(stored(substation__name="<b>x</b>")) == 4
    assert "Load at 1 site" in client_as("manager").get("/imports/").text
    assert "is undone" in planner.post(f"{later}undo/", follow=True).text
    assert len(stored()) == 2


def test_a_damaged_archive_is_reported_and_can_be_discarded(client_as):
    planner = client_as("planner")
    url = planner.post("/upload/", {"files": [file(zipped({"a.csv": LOAD})[:50], "a.zip")]}).url
    worked()
    assert "a.zip: the archive is damaged" in planner.get(url).text
    planner.post(f"{url}discard/")
    assert not (Import.objects.exists() or UploadedPart.objects.exists())


def test_the_api_uploads_answers_undoes_and_exports(client_as):
    planner = client_as("planner")
    sent = planner.post("/api/v1/imports/", {"files": [file()], "substation": "Alder"})
    assert (sent.status_code, sent.json()["state"]) == (202, "importing")
    url = f"/api/v1/imports/{worked().pk}/"
    refused = planner.get(url).json()
    [group] = refused["summary"]["groups"]
    assert (refused["state"], group["questions"]) == ("refused", ["unit"])

    answers = {"answers": {group["key"]: {"substation": "Alder", "unit": "kW"}}}
    assert planner.post(f"{url}confirm/", answers, "application/json").status_code == 202
    worked()
    assert planner.get(url).json()["summary"]["series"][0]["highest"] == 16
    assert b"\nAlder,zone" in planner.get("/api/v1/exports/substations.csv").content
    assert planner.delete(url).status_code == 400
    assert planner.post(f"{url}undo/").status_code == 200
    assert not Substation.objects.exists()


@pytest.mark.parametrize("extra", [{"unit": "furlongs"}, {"substaton": "A"}, {"columns": "[1]"}])
def test_the_api_refuses_answers_that_it_does_not_know(extra, client_as):
    sent = client_as("planner").post("/api/v1/imports/", {"files": [file()], **extra})
    assert (sent.status_code, list(sent.json())) == (400, list(extra))


def test_the_commands_take_the_same_answers(db, tmp_path):
    def run(*arguments):
        call_command(*map(str, arguments), stdout=(out := io.StringIO()), stderr=io.StringIO())
        return out.getvalue()

    (tmp_path / "load.csv").write_text(LOAD)
    run("import", tmp_path / "load.csv", "--column", "load=Alder kW", "--stamps", "start")
    assert stored() == {"2021-06-13 01:00": 15, "2021-06-13 01:30": 16}
    assert "1 records" in run("register", "substations", "--out", tmp_path / "sites.xlsx")
    assert "Nothing changed" in run("import", tmp_path / "sites.xlsx")
    run("imports", "--undo", Import.objects.get().pk)
    assert (stored(), "load.csv (undone)" in run("imports")) == ({}, True)
