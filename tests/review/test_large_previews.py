"""Previews on a network that is too large to project whole, against the run that follows."""

import pytest
from django.urls import reverse
from pytest import approx

from forecasting.snapshot import GrowthDecision
from network.importing import import_paths
from network.models import Substation
from network.snapshots import current_snapshot, take_snapshot
from tasks import health, scopes
from tasks.previews import preview_like
from tasks.review.cases import find_case, queue
from tasks.review.previews import effect_of_choice, forecast_with
from tasks.scenarios import outcomes_of
from tests.reading import text_of
from tests.review.support import ALDER
from tests.support import forecast_now, import_texts

STSS = [f"S{n}" for n in range(11)]
ZONES = [f"{sts} Z{n}" for sts in STSS for n in range(3)]
SPOT = {"kind": "spot", "substation": "S0 Z0", "date": "2021-10-01", "mva": "10", "committed": "on"}


@pytest.fixture
def run(db):
    """Zones of 20 MW in 2020 that rose by 0, 0.2 or 0.4 MW a year, in a region that grows by 2%."""
    import_texts(
        "name,kind,parent,region,power_factor\n"
        + "".join(f"{sts},sts,,Town,1\n" for sts in STSS)
        + "".join(f"{zone},zone,{zone.split()[0]},Town,1\n" for zone in ZONES),
        "substation,season,year,mw\n"
        + "".join(
            f"{zone},summer,{year},{20 + 0.2 * int(zone[-1]) * (year - 2020):g}\n"
            for zone in ZONES
            for year in range(2014, 2021)
        ),
        "region,season,year,growth_percent\nTown,summer,2020,2",
    )
    return forecast_now()


def test_a_steps_preview_projects_its_own_family_and_agrees_with_the_next_run(run, client_as):
    assert {site.substation[:2] for site in preview_like(run).result("S0 Z0").sites} == {"S0"}
    page = client_as("planner").get(reverse("step-effect"), SPOT)
    assert f"Sites that it cannot reach are taken as they are in {run}." in text_of(page)

    import_texts("kind,substation,date,mva,committed\nspot,S0 Z0,2021-10-01,10,yes")
    after = forecast_now()
    zone, sts = page.context["effect"].sites[:2]
    assert zone.change_mva == approx(8)  # 80% of it counts
    for site, name in ((zone, "S0 Z0"), (sts, "S0")):
        assert site.without.demand[50].mva == approx(run.forecast_of(name, "summer").demand[50].mva)
        expected = after.forecast_of(name, "summer").demand[50].mva
        assert site.including.demand[50].mva == approx(expected, rel=1e-4)


@pytest.mark.parametrize("method", ["calibrated", "regression", "sensitivity"])
def test_a_sites_page_previews_its_correction_on_its_own_family(run, client_as, method):
    forecast_now(method=method)
    import_texts("substation,season,year,mw\nS0 Z0,summer,2020,25")
    planner = client_as("planner")
    assert planner.get(reverse("substation", args=["S0 Z0"])).context["explanation"]["is_preview"]
    page = planner.get(reverse("substation-preview", args=["S0 Z0"]))
    assert page.context["now"].latest.actual_mw == 25
    assert "Sites that it cannot reach" in text_of(page)


def test_a_choice_that_moves_its_whole_region_lists_the_other_families(run):
    case = find_case(queue(run), "S0 Z0", "summer")
    assert forecast_with(run, case, "S0 Z0", "own", 3).growth_percent[0] == 3

    def moved(percent):
        decision = GrowthDecision(
            substation="S0 Z0", season="summer", choice="own", growth_percent=percent
        )
        return {
            shift.substation: shift.change_mva for shift in effect_of_choice(run, case, decision)
        }

    assert moved(0.5).keys() == {"S0 Z0", "S0"}
    steep = moved(15)
    assert steep.keys() >= set(ZONES)
    assert steep["S0 Z0"] > 0 > steep["S9 Z2"]


def test_a_scenarios_preview_has_no_choice_that_was_only_tried(small_network):
    run = forecast_now()
    forecast_with(run, find_case(queue(run), ALDER, "summer"), ALDER, "own", 9)
    assert preview_like(run).outcomes().of().mw == approx(outcomes_of(run).of().mw, nan_ok=True)


def test_after_an_edit_to_every_site_it_projects_them_all_or_asks_for_a_run(
    run, client_as, monkeypatch
):
    import_texts("region,season,year,growth_percent\nTown,summer,2025,5")
    planner = client_as("planner")
    page = planner.get(reverse("step-effect"), SPOT)
    assert "cannot reach" not in text_of(page)
    assert page.context["effect"].sites[0].without.growth_percent[-1] == approx(5)

    monkeypatch.setattr(scopes, "LARGEST_WHOLE_SITES", len(ZONES))
    page = text_of(planner.get(reverse("step-effect"), SPOT))
    assert f"{run} can no longer stand for the rest of the network" in page


def test_a_large_networks_data_health_is_read_from_its_run_until_a_site_changes(run, monkeypatch):
    monkeypatch.setattr(health, "LARGEST_WHOLE_SITES", len(ZONES))
    forecast_now()
    import_texts("kind,substation,date,mva,committed\nspot,S0 Z0,2031-10-01,10,yes")

    def unrated():
        return next(
            p.substations for p in health.current_health().problems if p.flag.code == "not_rated"
        )

    with monkeypatch.context() as checking_nothing:
        checking_nothing.delattr(health, "find_problems")
        assert set(unrated()) == {*STSS, *ZONES}
    import_texts("name,firm_mva_summer,firm_mva_winter\nS0,100,100")
    assert set(unrated()) == {*STSS, *ZONES} - {"S0"}


def test_the_pages_snapshot_follows_every_edit(db, tiny_files):
    import_paths([tiny_files])
    first = current_snapshot(2023, "simulation")
    site = Substation.objects.filter(kind="zone", blocks__isnull=False).first()
    name = site.name

    def rename():
        site.name = "Renamed"
        site.save()

    for edit in (
        lambda: import_texts(f"substation,date,reason\n{name},2022-02-01,Switching"),
        lambda: import_texts(f"substation,technology,date,quantity\n{name},solar,2022-01-01,3"),
        lambda: site.blocks.filter(year=2022).first().delete(),
        rename,
    ):
        edit()
        now = current_snapshot(2023, "simulation")
        assert now == take_snapshot(2023, "simulation") != first
        first = now
