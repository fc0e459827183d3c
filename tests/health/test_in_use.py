"""Data health from import to remedy: the page, the command, the search and the run."""

import io
import re
import zipfile
from datetime import date

import numpy as np
import pytest
from django.core.management import call_command

from forecasting.health import find_problems
from forecasting.pipeline import run_forecast
from forecasting.readers.sources import Source
from forecasting.series import Channel
from forecasting.store import load_grid, put_readings
from network.importing import import_sources
from network.importing.undo import undo_import
from network.models import StepChange, Substation
from network.models.settings import current_settings
from network.snapshots import take_snapshot
from network.store import DatabaseStore
from tasks import health
from tasks.jobs import advance
from tasks.models import Job
from tasks.review.staleness import read_changed_inputs
from tests.forecasting.builders import SUMMER, codes
from tests.health.sites import (
    latest_summer_peak,
    load_mw,
    load_text,
    row,
    temperature_c,
    weather_text,
)
from tests.support import forecast_now, import_texts, shared_data

pytestmark = [pytest.mark.django_db, pytest.mark.once]


def printed(*command):
    out = io.StringIO()
    call_command(*command, "--workers", "1", stdout=out, stderr=io.StringIO())
    return out.getvalue()


def remedy_address(client, label):
    return re.search(rf'formaction="([^"]+)">{label}', client.get("/data-health/").text)[1]


def test_one_click_puts_a_reversed_sign_right_and_a_second_does_nothing(client_as):
    planner, viewer = client_as("planner"), client_as("manager")
    assert "nothing to check yet" in planner.get("/data-health/").text
    import_texts(load_text("Ash", -load_mw()), weather_text("Town", temperature_c()))
    assert "Sign may be reversed (sign_reversed): Ash" in printed("readiness")
    address = remedy_address(planner, "Reverse the sign")
    assert "formaction" not in viewer.get("/data-health/").text
    assert viewer.post(address).status_code == 403

    assert "Sign may be reversed" not in planner.post(address, follow=True).text
    assert "Nothing was saved" in planner.post(address, follow=True).text
    latest = forecast_now().forecast_of("Ash", "summer").latest
    assert latest.actual_mw == pytest.approx(latest_summer_peak(load_mw()))


def test_reversed_seasons_are_named_before_and_after_a_run_and_put_right(client_as, monkeypatch):
    mean_c, planner = temperature_c(hottest_day=200), client_as("planner")
    import_texts(load_text("Ash", load_mw(mean_c=mean_c)), weather_text("Dallas", mean_c))
    monkeypatch.setattr("tasks.health.MAX_FRESH_RECORDS", 0)
    page = planner.get("/data-health/").text
    assert "is the cold season" in page
    assert "yet to be checked" in page
    assert "is the cold season" in planner.get("/").text
    planner.post("/data-health/check/")
    advance(Job.objects.get().pk)
    assert "Not rated" in planner.get("/data-health/").text
    assert "is the cold season" in printed("forecast")

    planner.post(remedy_address(planner, "Use the northern"))
    assert current_settings().calendar.summer_start == "06-01"
    assert "Put it right" not in planner.get("/").text


def test_a_step_after_the_last_complete_summer_is_found_flagged_and_recorded(client_as):
    mw = load_mw()[: row("2020-01-20")]
    mw[row("2019-06-03") :] *= 3
    import_texts(load_text("Ash", mw[: row("2019-12-01")]), weather_text("Town", temperature_c()))
    assert "step at Ash on 2019-06-03" in printed("detect")
    run = forecast_now()
    assert run.forecast_year == 2019
    assert "unrecorded_step" in codes(run.forecast_of("Ash", "summer"))
    assert "unrecorded_step" not in codes(forecast_now(2018).forecast_of("Ash", "summer"))
    import_texts(load_text("Ash", mw))
    assert read_changed_inputs(run) == ()

    planner = client_as("planner")
    page = planner.post(remedy_address(planner, "Record the step"), follow=True)
    assert "Unrecorded step" not in page.text
    assert StepChange.objects.get().date == date(2019, 6, 3)


def test_only_a_step_that_could_explain_a_reading_has_the_data_checked_again(db, monkeypatch):
    import_texts(load_text("Ash", -load_mw()), weather_text("Town", temperature_c()))
    problems = health.current_health().problems
    monkeypatch.setattr(health, "find_problems", lambda *given: [])
    import_texts("kind,substation,date,mva\nspot,Ash,2040-01-01,1")
    assert health.current_health().problems == problems != []
    import_texts("kind,substation,date,mva\nspot,Ash,2019-01-01,1")
    assert health.current_health().problems == []


def test_a_second_station_leaves_the_first_with_the_sites_that_used_it():
    import_texts(load_text("Ash", load_mw()[:40]), weather_text("Town", temperature_c()[:40]))
    summary = import_texts(weather_text("Airport", temperature_c()[:40]))
    assert Substation.objects.get().weather_station.name == "Town"
    assert "Town was the only weather station" in summary.model_dump_json()
    undo_import(summary.number)
    assert Substation.objects.get().weather_station is None


def test_ausgrids_summer_of_2023_and_a_dead_sensor_planted_in_it():
    def members(archive, pattern):
        with zipfile.ZipFile(shared_data(archive)) as files:
            found = {n: files.read(n) for n in files.namelist() if re.search(pattern, n)}
        return [Source(name, lambda data=data: data) for name, data in found.items()]

    stations = {"Green Square": 66037, "Kogarah": 66037, "Marrickville": 66037, "Maryland": 61055}
    import_sources(
        members("ausgrid-2023/load.zip", f"({'|'.join(stations)}).*FY202[123]")
        + members("ausgrid/weather.zip", "066037|061055")
    )
    import_texts(
        "name,weather_station\n" + "".join(f"{n} 132_11kV,{s}\n" for n, s in stations.items())
    )
    snapshot, store = take_snapshot(2023, "simulation"), DatabaseStore()
    found = {
        f.substation[:-9]: f for f in run_forecast(snapshot, store).sites if f.season is SUMMER
    }
    assert [found[name].latest.actual_mw for name in stations] == pytest.approx(
        [54.3, 65.0, 44.6, 25.1], abs=0.05
    )
    assert [name for name in stations if "meter_floor" in codes(found[name])] == ["Maryland"]
    problems = find_problems(snapshot, store)
    assert any(p.flag.code == "shared_fault" and "2023-03-27" in p.flag.message for p in problems)

    site = snapshot.site["Kogarah 132_11kV"]
    grid = load_grid(
        store, site.meters[0].readings[Channel.MW], "Australia/Sydney", snapshot.cutoff
    )
    dead = grid.values[grid.rows(date(2023, 1, 5), date(2023, 1, 25))]
    dead[:] = np.random.default_rng(1).normal(0, 0.02, dead.shape)
    meter = site.meters[0].model_copy(update={"readings": put_readings(store, {Channel.MW: grid})})
    planted = [
        s.model_copy(update={"meters": (meter,)}) if s is site else s for s in snapshot.sites
    ]
    faulty = run_forecast(snapshot.replace(sites=planted), store).of(site.name, SUMMER)
    assert faulty.demand[50].mw[0] == pytest.approx(found["Kogarah"].demand[50].mw[0], rel=0.03)
