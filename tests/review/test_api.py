"""The year through the REST API, with tokens."""

import csv
import io

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from rest_framework.test import APIClient

from network.models import GrowthDecision
from tasks.jobs import advance
from tests.review.support import ALDER, CEDAR, resize_transfer
from tests.support import forecast_now
from webui.access import Role
from webui.accounts import issue_token, save_account


@pytest.fixture
def api(db):
    def calling_as(role, name=None):
        save_account(user := User(username=name or role), [Role(role)])
        client = APIClient(headers={"Authorization": f"Token {issue_token(user)}"})

        def call(path, body=None, status=200):
            url = f"/api/v1/{path}"
            answer = client.get(url) if body is None else client.post(url, body, format="json")
            assert answer.status_code == status, answer.text
            return answer.json() if "json" in answer["Content-Type"] else answer.text

        return call

    return calling_as


def test_a_run_goes_from_start_to_approved_report(small_network, api):
    planner, manager = api("planner"), api("manager")
    first, second = api("panel", "first"), api("panel", "second")
    started = planner("runs/", {"seed": 3}, 202)
    run = f"runs/{started['id']}/"
    assert "it is queued" in manager(f"{run}results/", status=400)["detail"]
    advance(started["job"]["id"])
    assert manager(f"jobs/{started['job']['id']}/")["log"][-1]["text"] == "Done"
    assert planner(f"{run}submit/", {})["status"] == "review"

    cedar = {"substation": CEDAR, "season": "summer"}
    assert first(f"{run}send-back/", cedar | {"text": "Sure?"})["state"] == "sent_back"
    version = planner(f"{run}answers/", cedar | {"text": "Yes."})["version"]
    own = cedar | {"choice": "own", "growth_percent": 10, "justification": "A new suburb."}
    assert "planner got there first" in first(f"{run}decisions/", own, 409)["detail"]
    assert first(f"{run}decisions/", own | {"version": version})["unapplied"]
    assert GrowthDecision.history.get().history_change_reason == "API"
    first(f"{run}accept-unflagged/", {})
    for case in first(f"{run}cases/?state=open")["results"]:
        subject = {name: case[name] for name in cedar}
        first(f"{run}decisions/", subject | {"choice": case["candidates"][0]["key"]})
    assert "not yet applied" in first(f"{run}sign/", {}, 400)["detail"]

    update = first(f"{run}update/", {}, 202)
    advance(update["job"]["id"])
    run = f"runs/{update['id']}/"
    assert [signer(f"{run}sign/", {})["status"] for signer in (first, second)] == [
        *("review", "approved")
    ]
    assert [r["id"] for r in manager("runs/?status=approved")["results"]] == [update["id"]]
    signed = manager(f"{run}minutes/?kind=signed")["results"]
    assert [minute["user"] for minute in signed] == ["first", "second"]

    forecast = manager(f"{run}results/summer/{CEDAR}/")
    assert forecast["demand"]["50"]["mw"][0] == pytest.approx(1.1 * forecast["start_mw"])
    rows = csv.DictReader(io.StringIO(manager(f"{run}reports/summary.csv")))
    mva = next(float(row["peak_mva"]) for row in rows if row["substation"] == CEDAR)
    assert mva == pytest.approx(forecast["demand"]["50"]["mva"][0])
    (moved,) = manager(f"{run}comparison/?before={started['id']}&year=2021")["movements"]
    assert (moved["substation"], moved["growth_mw"]) == (CEDAR, pytest.approx(moved["change_mw"]))


def test_lists_are_filtered_and_paged_and_typing_mistakes_are_refused(small_network, api):
    planner, run = api("planner"), f"runs/{forecast_now().pk}/"
    page = planner(f"{run}results/?kind=zone&season=winter&page_size=2")
    assert (page["count"], len(page["results"]), page["results"][0]["substation"]) == (3, 2, ALDER)
    assert planner(f"{run}results/?sesaon=winter", status=400) == {
        "sesaon": ["There is no such filter."]
    }
    assert planner("runs/", {"year": 2019}, 400) == {"year": ["There is no such field."]}
    assert "no data for a 2030 forecast" in planner("runs/", {"forecast_year": 2030}, 400)["detail"]
    assert "poe" in planner(f"{run}constraints/?poe=90", status=400)
    planner(f"{run}reports/summary.doc", status=404)
    assert planner(f"{run}sign/", {}, 403) == {"detail": "This needs the panel role."}


def test_only_a_planner_updates_a_stale_run_and_can_cancel_the_job(run, api):
    resize_transfer(6)
    panel, planner, path = api("panel"), api("planner"), f"runs/{run.pk}/"
    assert panel(f"{path}sign-off/")["changed_inputs"] == ["step changes"]
    assert "A planner must update" in panel(f"{path}update/", {}, 400)["detail"]
    job = planner(f"{path}update/", {}, 202)["job"]["id"]
    assert planner(f"jobs/{job}/cancel/", {})["status"] == "cancelled"
    assert planner(path)["status"] == "review"


@pytest.mark.once
def test_the_schema_is_valid_and_describes_every_route(db, tmp_path):
    schema = tmp_path / "schema.yaml"
    call_command("spectacular", "--validate", "--fail-on-warn", f"--file={schema}")
    assert "/api/v1/runs/{id}/sign/" in schema.read_text()
