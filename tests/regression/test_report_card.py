"""Grading approved forecasts, on sites whose steady peaks make each forecast exactly 100 MVA."""

import csv
import io

import pytest
from django.urls import reverse
from pytest import approx

from forecasting.report_card import grade_of
from forecasting.settings.report_card import ReportCardSettings
from tasks.report_card import queue_flags, report_card
from tests.forecasting.builders import SUMMER
from tests.review.support import approved_now
from tests.support import forecast_now, import_texts
from webui.reports import render_report

# Summers 2019 and 2020. A customer's forecast is its latest peak, by every method.
PEAKS = {
    "Steady": (100, 101),
    "Missed": (100, 80),
    "Once": (100, 107),
    "Twice": (107, 114),
    "Giver": (100, 80),
    "Taker": (100, 120),
    "Unread": (100, None),
}


def peaks(years, mw_of):
    rows = (f"{n},summer,{y},{mw_of(n)}\n" for n in PEAKS for y in years if mw_of(n))
    return "substation,season,year,mw\n" + "".join(rows)


@pytest.fixture
def this_year(db):
    sites = "name,kind,power_factor\n" + "".join(f"{name},customer,1\n" for name in PEAKS)
    import_texts(sites, peaks([2018], lambda name: 100))
    approved_now(2018, "regression")
    import_texts(peaks([2019], lambda name: PEAKS[name][0]))
    approved_now(2019, "simulation")
    unforeseen = (
        "kind,substation,from_substation,date,mva,committed\n"
        "transfer,Taker,Giver,2019-10-01,20,yes\n"
    )
    import_texts(peaks([2020], lambda name: PEAKS[name][1]), unforeseen)
    return forecast_now(2020, "regression")


@pytest.mark.parametrize(
    ("variance", "grade"),
    [(4.99, "green"), (-5, "amber"), (100 * (1.08 - 1), "amber"), (8.01, "red"), (-8.01, "red")],
)
def test_limits(variance, grade):
    assert grade_of(variance, ReportCardSettings()) == grade


def test_grades_and_the_panels_queue(this_year):
    forecast_now(2019, "regression")  # a later draft must not displace the approved run
    graded = report_card(this_year)

    marks = {mark.substation: mark for mark in graded.card.marks if mark.season is SUMMER}
    assert graded.graded.method == "simulation"
    assert {name: mark.grade for name, mark in marks.items()} == {
        **{"Steady": "green", "Missed": "red", "Once": "amber", "Twice": "amber"},
        **{"Giver": "yellow", "Taker": "yellow", "Unread": None},
    }
    assert marks["Missed"].variance_percent == approx(25)
    assert marks["Giver"].note == "Transfers came to -20.0 MVA; the forecast had +0.0."
    assert {key: flag.code for key, flag in queue_flags(this_year).items()} == {
        ("Missed", SUMMER): "graded_red",
        ("Twice", SUMMER): "graded_amber_twice",
    }


def test_page_report_and_api_agree(this_year, client_as):
    client = client_as("planner")
    page = client.get(reverse("report-card"))
    rows = list(csv.DictReader(io.StringIO(render_report("accuracy", this_year, "csv").decode())))
    address = reverse("api:report-card", args=[this_year.pk])
    answer = client.get(address).json()

    assert [mark.substation for mark in page.context["page"][:3]] == ["Missed", "Twice", "Once"]
    assert "Amber twice running" in page.text
    missed = next(r for r in rows if (r["substation"], r["season"]) == ("Missed", "summer"))
    assert [float(missed[c]) for c in ("actual", "poe50", "variance_percent")] == [80, 100, 25]
    assert (missed["grade"], missed["graded_run_approved"]) == ("red", "yes")
    assert answer["counts"] == {"green": 1, "amber": 2, "red": 1, "yellow": 2}
    assert [mark["grade"] or "" for mark in answer["marks"]] == [row["grade"] for row in rows]
    assert client.get(address, {"graded": this_year.pk}).status_code == 400
    assert client.get(reverse("report-card"), {"graded": "x"}).status_code == 404
    for extension, start in (("pdf", b"%PDF"), ("xlsx", b"PK")):
        assert render_report("accuracy", this_year, extension).startswith(start)


def test_without_an_approved_forecast_a_draft_is_graded_but_moves_nothing(small_network, client_as):
    run, client = forecast_now(2020), client_as("planner")
    assert "There is no 2019 forecast to grade" in client.get(reverse("report-card")).text
    answer = client.get(reverse("api:report-card", args=[run.pk])).json()
    assert (answer["graded_run"], sum(answer["counts"].values())) == (None, 0)

    forecast_now(2019)
    page = client.get(reverse("report-card"), {"run": run.pk})
    assert "Never approved" in page.text
    assert all(mark.grade for mark in page.context["page"])
    assert queue_flags(run) == {}
    # Five sites in two seasons, and neither of the system's two totals.
    assert (len(page.context["page"]), sum(n for _, n, _ in page.context["counts"])) == (12, 10)
