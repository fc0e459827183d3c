"""Backtests and suggested steps, through the pages, the API and the command line."""

import csv
import io
from datetime import date

import pytest
from django.core.management import call_command

from forecasting.detection import find_steps
from network.importing import import_paths
from network.models import DayOverride, StepChange, Substation
from network.models.detection import SuggestedStep
from network.suggested_steps import keep_suggestions
from tasks.models import Job
from tests.accuracy.support import finish_latest_job, level, network, zone
from tests.support import SMALL_NETWORK, forecast_now

ALDER = "Alder 33_11kV"


def test_a_backtest_goes_from_the_form_to_scores_charts_and_a_file(small_network, client_as):
    planner, manager = client_as("planner"), client_as("manager")
    asked = {"first_year": 2018, "last_year": 2019, "calibrated": "on"}
    assert "no backtest yet" in manager.get("/accuracy/").text
    assert manager.post("/accuracy/start/", asked).status_code == 403
    page = planner.post("/accuracy/start/", asked).url
    assert "Progress" in manager.get(page).text
    scores = f"/api/v1/backtests/{page.split('/')[-2]}/scores/"
    assert "it is queued" in manager.get(scores).json()["detail"]
    finish_latest_job()

    shown = manager.get("/accuracy/?ahead=2").text
    assert "By site, 2 years ahead" in shown
    assert "Calibrated (Zonecast)" in shown
    assert "chart-winter" in manager.get(f"{page}sites/{ALDER}/").text
    assert manager.get(f"{page}sites/Nowhere/").status_code == 404

    with (SMALL_NETWORK / "inputs" / "seasonal_peaks.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["substation"] == ALDER]
    mw = {(row["season"], int(row["year"])): float(row["mw"]) for row in rows}
    cases = [("summer", 2020), ("winter", 2019)]
    errors = [100 * (mw[season, year - 2] / mw[season, year] - 1) for season, year in cases]
    naive = next(
        row
        for row in manager.get(f"{scores}?by=substation").json()["results"]
        if (row["ahead"], row["substation"], row["method"]) == (2, ALDER, "last peak")
    )
    assert naive["bias_percent"] == pytest.approx(sum(errors) / 2, abs=0.01)
    assert manager.get(f"{scores}?by=colour").status_code == 400
    # Two years, five sites, two seasons, three levels, 25 years, and the heading.
    assert len(manager.get(f"{page}forecasts.csv").text.splitlines()) == 2 * 5 * 2 * 3 * 25 + 1


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"first_year": 2019, "last_year": 2018}, "is after the last"),
        ({"first_year": 1990, "last_year": 2018}, "as of 2013 to 2020"),
        ({"first_year": 2018, "last_year": 2018, "methods": []}, "at least one method"),
    ],
)
def test_an_impossible_backtest_is_refused(small_network, client_as, asked, cause):
    answer = client_as("planner").post("/api/v1/backtests/", asked, "application/json")
    assert cause in answer.json()["detail"]
    assert not Job.objects.filter(kind="backtest")


def test_the_command_writes_every_method(transactional_db, tmp_path):
    import_paths([SMALL_NETWORK / "inputs"])
    out, printed = tmp_path / "backtest.csv", io.StringIO()
    methods = ("--method=simulation", "--method=calibrated")
    call_command("backtest", "--years=2019", *methods, "--workers=1", out=out, stdout=printed)
    with out.open() as file:
        rows = list(csv.DictReader(file))
    assert ",".join(rows[0]) == "method,forecast_year,substation,season,year,poe,mw"
    assert {row["method"] for row in rows} == {"simulation", "calibrated"}
    firsts = {s: min(r["year"] for r in rows if r["season"] == s) for s in ("summer", "winter")}
    assert firsts == {"summer": "2020", "winter": "2019"}
    assert "mean of 3" in printed.getvalue()


def test_a_missing_transfer_is_found_recorded_once_and_explained(
    db, client_as, tiny_plan, tiny_files
):
    import_paths([tiny_files])
    planted, planner = tiny_plan.step_changes[0], client_as("planner")
    StepChange.objects.get(kind="transfer").delete()
    planner.post("/suggested-steps/search/")
    finish_latest_job()
    assert f"from {planted.from_substation} to" in planner.get("/suggested-steps/").text

    record = f"/suggested-steps/{SuggestedStep.objects.get().pk}/record/"
    assert client_as("manager").post(record).status_code == 403
    planner.post(record)
    assert "is recorded, not open" in planner.post(record, follow=True).text
    recorded = StepChange.objects.get(kind="transfer")
    assert abs((recorded.date - planted.date).days) <= 3
    assert recorded.actual_mva == pytest.approx(planted.actual_mva, rel=0.15)
    assert recorded.history.get().history_user.username == "planner"
    assert recorded.committed_on > recorded.date

    assert planner.post("/api/v1/suggested-steps/search/").status_code == 202
    finish_latest_job()
    assert planner.get("/api/v1/suggested-steps/?status=open").json()["count"] == 0

    forecast_now(method="calibrated")
    assert "Recorded steps are added" in planner.get(f"/substations/{planted.substation}/").text
    assert "held at its latest peak" in planner.get("/substations/Quarry Works/").text


def test_a_network_without_readings_is_explained_and_cannot_be_searched(small_network, client_as):
    planner = client_as("planner")
    assert "needs interval readings" in planner.post("/suggested-steps/search/", follow=True).text
    forecast_now(method="calibrated")
    assert "Mean of the peaks" in planner.get(f"/substations/{ALDER}/").text


@pytest.fixture(scope="module")
def found():
    """Latest first: a step, four weeks of switching, and five months of it."""
    changes = {"2017-02-06": 15, "2017-07-03": 20, "2018-10-08": 26, "2018-11-05": 20}
    store, levels = {}, level(20, *changes.items(), ("2019-10-14", 25))
    return find_steps(network(store, zone(store, "A", levels)), store)


@pytest.fixture
def decide(db, client_as, found):
    Substation.objects.create(name="A")
    keep_suggestions(found)
    rows, planner = list(SuggestedStep.objects.all()), client_as("planner")
    return lambda n, action: planner.post(f"/api/v1/suggested-steps/{rows[n].pk}/{action}/").json()


def test_brief_switching_is_recorded_as_excluded_days_and_long_as_steps(decide):
    decide(1, "record")
    days = [row.date for row in DayOverride.objects.filter(action="exclude")]
    assert (days[0], days[-1], len(days)) == (date(2018, 10, 8), date(2018, 11, 4), 28)
    decide(2, "record")
    out, back = StepChange.objects.all()
    assert (out.date, back.date) == (date(2017, 2, 6), date(2017, 7, 3))
    assert back.mva == -out.mva > 4.5


def test_a_dismissed_suggestion_stays_dismissed_until_it_is_reopened(decide, found):
    assert decide(0, "dismiss")["decided_by"] == "planner"
    assert keep_suggestions(found) == 2
    assert decide(0, "reopen")["status"] == "open"
    assert keep_suggestions(found[:1]) == SuggestedStep.objects.count() == 1


def test_a_step_entered_by_hand_since_the_search_is_not_recorded_again(decide):
    StepChange.objects.create(
        kind="spot", substation=Substation.objects.get(), date="2019-10-01", mva=6, committed=True
    )
    assert "in the register already" in decide(0, "record")["detail"]
    assert StepChange.objects.count() == 1
    assert not SuggestedStep.objects.exclude(status="open")
