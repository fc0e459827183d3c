"""Scenarios through the importer, the commands, the pages and the API."""

import csv
import io

import pytest
from django.core.management import call_command
from pytest import approx

from forecasting.errors import ZonecastError
from network.editing import delete_record, version_of
from network.models import StepChange
from network.models.technology import Installed, Scenario, Shape, Uptake
from network.registers.technology import SCENARIOS
from tests.support import forecast_now, import_texts, shared_data
from tests.technology.support import DAYS, SUN, through
from webui.reports import render_report

TIMES = [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(48)]
SITES = "name,region,power_factor,firm_mva_summer,reverse_mva\nAlder,North,1,39,2"
SCENARIO_FILE = "scenario,default\nLow,yes\nHigh,no"
UPTAKE = "scenario,technology,year,quantity\nLow,solar,2021,20\nHigh,Solar,2021,60"
PROJECT = "kind,substation,date,mva,scenarios\nspot,Alder,2022-06-01,4,High"


def shape_file(technology, values):
    rows = (f"{technology},{time},{value}" for time, value in zip(TIMES, values, strict=False))
    return "\n".join(["technology,time,value", *rows])


@pytest.fixture
def alder(db):
    """Peaks at 40 MW at 15:00 with 10 MW of solar, and has two scenarios."""
    day = ",".join(f"{mw:.4f}" for mw in through(33, 40, 38, 30))
    rows = (f"Alder,{date:%Y-%m-%d},MW,{day}" for date in DAYS[-520:])
    load = "\n".join([",".join(["substation,date,unit", *TIMES[1:], "24:00"]), *rows])
    today = "substation,technology,date,quantity\nAlder,solar,2010-01-01,10"
    import_texts(SITES, load, shape_file("solar", SUN), today, SCENARIO_FILE, UPTAKE, PROJECT)


def rows(content, **only):
    found = csv.DictReader(io.StringIO(content.decode()))
    return [row for row in found if all(row[name] == str(value) for name, value in only.items())]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "substation,technology,date,quantity\nAlder,wind,2020-01-01,1",
            "row 2.*'wind' is an unknown",
        ),
        (shape_file("pumps", [1] * 47), "pumps does not cover the day.*first at 23:30"),
        ("technology,time,value\npumps,00:15,1", "must start a half hour"),
        ("scenario,default\nLow,no", "no default scenario"),
        ("scenario,default\nHigh,yes", "High and Low are marked"),
        ("scenario,default\nA;B,no", "cannot hold ';'"),
        (UPTAKE.replace("High", "Hihg"), "no scenario 'Hihg'. Did you mean 'High'"),
        (PROJECT.replace("High", "High; Hot"), "no scenario 'Hot'"),
        (
            "scenario,technology,year,quantity,region\nLow,solar,2030,1,Nroth",
            "Did you mean 'North'",
        ),
    ],
)
def test_bad_input_is_named_and_nothing_is_stored(text, message, db):
    import_texts(SITES, SCENARIO_FILE)
    with pytest.raises(ZonecastError, match=message):
        import_texts(text)
    assert list(Scenario.objects.values_list("name", "default")) == [("High", False), ("Low", True)]
    assert not any(model.objects.exists() for model in (Installed, Shape, Uptake, StepChange))


def test_the_reports_and_the_api_give_each_scenario(alder, client_as, tmp_path):
    run = forecast_now()

    def report(name, scenario="", **only):
        return rows(render_report(name, run, "csv", scenario), **only)

    summer = {"season": "summer", "year": 2021, "poe": 50}
    maxima = report("scenarios", substation="Alder", **summer)
    assert [(r["scenario"], r["peak_time"]) for r in maxima] == [
        ("Low", "18:30"),
        ("High", "18:30"),
        ("recent", "15:30"),
    ]
    assert [float(r["headroom_mva"]) for r in maxima] == approx([2, 6, -1], abs=1e-3)
    call_command("export", "forecast", f"--out={tmp_path}/high.csv", scenario="high")
    assert float(rows((tmp_path / "high.csv").read_bytes(), **summer)[0]["mw"]) == approx(
        33, abs=1e-3
    )
    assert float(report("system", "High", **summer)[0]["mw"]) == approx(33, abs=1e-3)
    parts = {r["part"]: float(r["mw"]) for r in report("bridge", **summer)}
    assert parts == approx({"start": 40, "solar": -3}, abs=1e-3)
    assert "spot" in {r["part"] for r in report("bridge", "High")}

    [low] = report("minimum", "High", substation="Alder", year=2022, poe=50)
    assert (float(low["mw"]), float(low["export_headroom_mva"]), low["time"]) == (
        approx(-2, abs=1e-3),
        approx(0, abs=1e-3),
        "12:30",
    )
    assert report("headroom", "High", year=2022, poe=90)[0]["first_year_over_reverse"] == "2022"
    assert report("constraints", "High", poe=10)[0]["first_year_over_reverse"] == "2022"
    held = [(r["year"], r["quantity"], r["source"]) for r in report("technology", "Low")[:2]]
    assert held == [("2020", "10.0", "register"), ("2021", "20.0", "allocated")]
    planned = report("planning", season="summer")
    assert [r["poe"] for r in planned] == [""] * 3 + ["50"] * 5 + ["10"] * 5
    assert [planned[2][n] for n in ("mw", "load_at_risk_mva", "solar_mw")] == [
        "40.0",
        "1.0",
        "10.0",
    ]
    assert report("history", season="summer", year=2020)[0]["minimum_mw"] == "23.76"
    with pytest.raises(ZonecastError, match="no scenario 'Hihg'"):
        report("summary", "Hihg")

    client = client_as("manager")
    found = client.get(f"/api/v1/runs/{run.pk}/minimum/?scenario=High&substation=(system)").json()
    assert (found["count"], found["results"][26]["mw"]) == (75, approx(-2, abs=1e-3))
    listed = client.get(f"/api/v1/runs/{run.pk}/scenario-list/").json()["results"]
    assert [one["default"] for one in listed] == [True, False, False]

    page = client.get("/scenarios/?poe=10").context
    assert (page["always"], [(s.limit, s.years) for s in page["sometimes"]]) == (
        [],
        [("Export limit", [None, 2022])],
    )
    site = client.get("/substation-technology/Alder/?scenario=High&year=2022").context
    assert (site["peak_mw"], site["low_mw"]) == approx((33, -2), abs=1e-3)


def test_a_planner_copies_and_edits_a_scenario_and_no_site_is_analysed(alder, client_as):
    forecast_now()
    client, high = client_as("planner"), Scenario.objects.get(name="High")
    address = client.post(f"/scenarios/{high.pk}/copy/").url
    form = client.get(address).context["form"]
    typed = {name: form[name].value() or "" for name in form.fields}
    assert (typed["scenario"], typed["year-0"], typed["solar-0"]) == ("High copy", 2021, "60")

    refused = client.post(address, typed | {"vehicles-1": 5}).context["form"]
    assert refused.errors == {"year-1": ["Give a year."]}
    edited = typed | {"scenario": "Higher", "solar-0": 70, "year-1": 2030, "vehicles-1": 5000}
    assert client.post(address, edited).status_code == 302
    assert "Someone has changed" in client.post(address, edited).text
    assert StepChange.objects.get().scenarios == "High; Higher"
    assert Uptake.objects.get(scenario=high).quantity == 60

    effect = client.get("/scenarios/effect/?scenario=Higher").context["rows"]
    assert {label: pairs[0] for label, pairs, _ in effect}["Sites with reverse flow"] == (0, 1)
    higher = Scenario.objects.get(name="Higher")
    assert client.post(f"/api/v1/scenarios/{higher.pk}/default/").json()["default"]
    run = forecast_now()
    assert run.job.log_lines.filter(text__startswith="0 of 1 sites need analysing").exists()
    assert rows(render_report("scenarios", run, "csv"))[0]["scenario"] == "Higher"
    with pytest.raises(ZonecastError, match="Take it out of that scenario first"):
        delete_record(SCENARIOS, high.pk, version_of(high), cascade=True)


@pytest.mark.once
@pytest.mark.django_db(transaction=True)
def test_a_backtest_writes_its_minima_and_the_same_maxima_without_them(alder, tmp_path):
    minima, maxima, alone = (tmp_path / f"{name}.csv" for name in ("minima", "maxima", "alone"))
    call_command("backtest", "--years=2020", "--workers=1", minima=minima, out=maxima)
    first = rows(minima.read_bytes(), poe=50)[0]
    assert list(first.values()) == ["simulation", "2020", "Alder", "2021", "50", "23.76"]
    call_command("backtest", "--years=2020", "--workers=1", out=alone)
    assert rows(alone.read_bytes()) == rows(maxima.read_bytes()) != []


@pytest.mark.once
def test_the_energex_zones_give_their_reference_minima(db):
    folder = shared_data("technology")
    import_texts(
        "setting,value\ncalendar.time_zone,Australia/Brisbane\ncalendar.summer_end,06-30\n"
        "calendar.winter_start,07-01"
    )
    call_command("import", folder / "energex-reverse-flow.zip", workers=1)
    history = rows(render_report("history", forecast_now(2021), "csv"), season="summer", year=2021)
    found = {row["substation"]: row for row in history}
    assert len(found) == 12
    for expected in rows((folder / "energex-reference-minima.csv").read_bytes()):
        measured = found[expected["substation"]]
        assert float(measured["minimum_mw"]) == approx(float(expected["min_mw"]), abs=0.005)
        assert float(measured["reverse_flow_hours"]) == approx(
            float(expected["reverse_hours"]), rel=0.02
        )
