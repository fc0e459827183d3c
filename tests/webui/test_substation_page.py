"""A substation's page: days, overrides and previews, on a made-up site with planted days."""

from datetime import date, timedelta

import numpy as np
import pytest
from django.urls import reverse

from network.models import DayOverride, Override, Substation
from tests.planted_site import DEAD, PEAK_DAY, SPIKE_DAY, import_planted_site
from tests.reading import form_values, own_queries, text_of
from tests.support import forecast_now, import_texts

PAGE = reverse("substation", args=["Elm"])


@pytest.fixture
def planner(db, client_as):
    import_planted_site()
    return client_as("planner", "pat")


@pytest.fixture
def run(planner):
    return forecast_now()


def decide(client, day, action, **typed):
    opened = client.get(PAGE, {"day": day}, headers={"HX-Target": "day"}).context["day"]
    data = {"version": opened.get("version", ""), "action": action, "reason": "Switching"} | typed
    return client.post(f"{reverse('decide-day', args=['Elm'])}?day={day}", data, follow=True)


def traces(chart):
    return {trace["name"]: trace for trace in chart["data"]}


def test_a_day_shows_its_raw_and_cleansed_profile(planner, run):
    assert planner.get(PAGE).context["day"]["date"] == PEAK_DAY
    page = planner.get(PAGE, {"day": SPIKE_DAY}, headers={"HX-Target": "day"})
    drawn = traces(page.context["day"]["chart"])
    assert drawn["Repaired"]["x"] == ["04:00"]
    assert drawn["Raw"]["y"][3] == 60
    assert drawn["Cleansed"]["y"][3] < 30
    assert "<html" not in page.text
    for odd in ("2020-02-31", "soon", "1900-01-01", "9999-12-31"):
        assert planner.get(PAGE, {"day": odd, "year": odd}).status_code == 200


def test_excluding_a_day_previews_the_new_fit_and_leaves_the_run(planner, run):
    before, stored = planner.get(PAGE).context["explanation"], run.result()
    page = decide(planner, PEAK_DAY, "exclude")
    after = page.context["explanation"]

    drawn = traces(before["chart"])["Working day"]
    kept = [n for n, day in enumerate(drawn["customdata"]) if day != str(PEAK_DAY)]
    slope, _ = np.polyfit(np.array(drawn["x"])[kept], np.array(drawn["y"])[kept], 1)
    assert after["fit"].working.slope == pytest.approx(slope, abs=0.002)
    assert after["past"].poe_mw[50] < before["past"].poe_mw[50]
    assert "Excluded by pat" in text_of(page)
    assert f"{run} → preview" in text_of(page)
    assert run.result() == stored
    assert planner.get(PAGE, {"show": "run"}).context["explanation"]["fit"] == before["fit"]

    previewed = planner.get(reverse("substation-preview", args=["Elm"])).context["now"]
    assert previewed.demand == forecast_now().result().of("Elm", "summer").demand


@pytest.mark.parametrize("method", ["regression", "sensitivity"])
def test_a_method_that_corrects_in_its_projection_is_previewed_too(planner, method):
    forecast_now(method=method)
    assert decide(planner, PEAK_DAY, "exclude").context["explanation"]["is_preview"]
    _, previewed = planner.get(reverse("substation-preview", args=["Elm"])).context["moved"][0]
    assert previewed == forecast_now(method=method).result().of("Elm", "summer").history[-1]


def test_a_range_of_days_leaves_other_decisions_alone(planner):
    first, other, last = date(2020, 3, 2), date(2020, 3, 4), date(2020, 3, 6)
    decide(planner, other, "as_measured", reason="Real")
    decide(planner, first, "exclude", until=last)
    assert DayOverride.objects.filter(action="exclude").count() == 4
    decide(planner, first, "undo", until=last)
    assert [(o.date, o.reason) for o in DayOverride.objects.all()] == [(other, "Real")]
    assert "must be within" in text_of(decide(planner, first, "exclude", until="2019-01-01"))


def test_a_day_needs_a_reason_and_two_deciders_get_a_conflict(planner):
    assert "Give a reason." in text_of(decide(planner, PEAK_DAY, "exclude", reason=" "))
    decide(planner, PEAK_DAY, "exclude", reason="Theirs")
    refused = decide(planner, PEAK_DAY, "restore", reason="Mine", version="")
    assert "someone else has just decided on this day" in text_of(refused)
    assert (refused["HX-Retarget"], refused.context["day_refusal"]["reason"]) == ("#day", "Mine")
    assert DayOverride.objects.get().reason == "Theirs"


@pytest.mark.parametrize(("action", "is_used"), [("exclude", False), ("restore", True)])
def test_automatic_exclusions_are_confirmed_or_restored(planner, run, action, is_used):
    (span,) = planner.get(PAGE).context["exclusions"]
    assert (span.days, span.why) == (DEAD, "Dead or stuck meter")
    url, data = reverse("decide-exclusions", args=["Elm"]), {"span": span.key, "action": action}
    if action == "restore":
        assert "Give a reason." in text_of(planner.post(url, data))
        data["reason"] = "A real outage"
    assert planner.post(url, data, follow=True).context["exclusions"] == []
    assert [override.date for override in DayOverride.objects.all()] == DEAD
    assert planner.get(PAGE, {"day": DEAD[0]}).context["day"]["is_used"] == is_used
    assert "since decided" in text_of(planner.post(url, data))


def test_the_heat_map_blanks_days_that_are_left_out(planner, run):
    def cells(**query):
        (trace,) = planner.get(PAGE, query).context["heat_map"]["chart"]["data"]
        return dict(zip(trace["x"], zip(*trace["z"], strict=True), strict=True))

    assert len(cells()) == 152
    assert cells()[str(DEAD[0])] == (None,) * 24
    assert cells(stage="raw")[str(DEAD[0])] == (0,) * 24
    assert cells(stage="raw")[str(SPIKE_DAY)][3] == 60


def test_a_proposed_adjustment_is_applied_with_a_reason(planner, run):
    proposal = planner.get(PAGE).context["explanation"]["proposals"][-1]
    assert (proposal["kind"], proposal["year"]) == ("working_days_only", 2020)
    url = reverse("apply-override", args=["Elm"])
    data = {"override": proposal["kind"], "season": "summer", "year": 2020}
    assert planner.post(url, data).context["override_form"].errors.keys() == {"reason"}
    page = planner.post(url, data | {"reason": "Offices"}, follow=True)
    assert page.context["explanation"]["fit"].adjustments == ("working_days_only",)
    assert proposal not in page.context["explanation"]["proposals"]
    assert Override.objects.get().history.get().history_user.username == "pat"


def test_a_preview_is_for_planners_and_ends_when_the_change_is_undone(planner, run, client_as):
    decide(planner, PEAK_DAY, "exclude")
    manager = client_as("manager")
    page = manager.get(PAGE)
    assert page.context["day"]["is_used"]
    assert "reason" not in form_values(page)
    assert "Preview" not in text_of(decide(planner, PEAK_DAY, "undo"))
    for route in ("decide-day", "decide-exclusions", "apply-override"):
        assert manager.post(reverse(route, args=["Elm"])).status_code == 403


def test_a_site_in_no_run_shows_its_readings_and_can_be_corrected(planner):
    assert "Elm" in text_of(planner.get(reverse("substations")))
    page = decide(planner, PEAK_DAY, "exclude")
    assert "there is no forecast yet" in text_of(page)
    assert page.context["peaks"][0][0].peak_day != PEAK_DAY
    assert "Excluded and restored days 1" in text_of(page)


def test_a_site_outlives_its_record_and_a_record_needs_no_data(planner, run):
    Substation.objects.get().delete()
    assert "deleted or renamed since this run" in text_of(planner.get(PAGE))
    import_texts("name,firm_mva_summer\nOak/Ash,12")
    assert "Summer firm MVA 12" in text_of(planner.get(reverse("substation", args=["oak/ash"])))
    assert planner.get(reverse("substation", args=["Yew"])).status_code == 404


def test_the_list_of_sites_has_a_fixed_number_of_queries(small_network, client_as):
    client = client_as("manager")
    forecast_now()
    client.get(reverse("substations"))
    few = own_queries(client, reverse("substations"))
    import_texts("name\n" + "".join(f"Site {n}\n" for n in range(10)))
    forecast_now()
    client.get(reverse("substations"))
    assert own_queries(client, reverse("substations")) == few


def test_coverage_counts_days_by_site_station_and_season(planner):
    hours = "".join(
        f"{name},{date(2019, 11, 1) + timedelta(day)} {hour:02}:00,5\n"
        for name, days in (("Oak", range(38)), ("M1", range(152)), ("M2", range(76, 152)))
        for day in days
        for hour in range(1, 24)
    )
    import_texts("name\nOak\nYew", "substation,meter,sign\nYew,M1,1\nYew,M2,-1")
    import_texts("substation,time,mw\n" + hours, "substation,season,year,mw\nOak,summer,2019,4")
    page = text_of(planner.get(reverse("coverage")))
    assert "Elm MW 31 Mar 2020 100 100" in page
    assert "Oak MW 8 Dec 2019 E ▼ 25" in page  # 38 of 152 days
    assert "Yew MW 31 Mar 2020 – ▼ 50" in page
    assert "Town daily max, min 31 Mar 2020 100 100" in page
    assert own_queries(planner, reverse("coverage")) == 9


def test_regional_rates_show_what_is_in_force_and_the_models_parts(small_network, client_as):
    import_texts(
        "region,season,year,growth_percent,issued\nCoast,summer,2024,3,2020\nCoast,summer,2025,9,2021",
        "region,season,base_year,peak_mw,air_conditioned_percent,kw_with_air_conditioning,"
        "kw_without_air_conditioning\nHills,summer,2020,100,80,2,2",
        "region,year,customers,gsp,price\nHills,2020,20000,1,1\nHills,2021,21000,1,1",
    )
    page = client_as("panel").get(reverse("regional-rates"))
    coast, hills = page.context["regions"]
    assert [coast.percent[year] for year in (2023, 2024, 2025, 2045)] == [None, 3, 1.04, 1.96]
    assert (coast.source, coast.zones, hills.source) == ("Issued 2020", 3, "Modelled")
    # 1,000 more homes at 2 kW add 2 MW to 100 MW.
    assert "2021 80.0 42.0 60.0 0.0 0.0 0.0 0.0 102.0 +2.00" in text_of(page)


@pytest.mark.parametrize(
    "route", ["substations", "steps", "reconcile-steps", "coverage", "regional-rates", "changes"]
)
def test_pages_stand_with_an_empty_database(db, client_as, route):
    assert client_as("planner").get(reverse(route)).status_code == 200
