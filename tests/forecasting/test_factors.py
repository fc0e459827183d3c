"""Power factor, diversity and summed meters, on like days whose answers can be worked by hand."""

import math
from datetime import date

import numpy as np
import pytest

from forecasting.constraints import risks
from forecasting.snapshot import Capacitor, MeterTerm, Override, ParentChange, Site, Transformer
from tests.forecasting.builders import (
    SUMMER,
    codes,
    daily_cycle,
    forecast,
    metered,
    readings,
    row,
    site,
)

MW = daily_cycle(40)
CAPACITORS = {"capacitors": [Capacitor(step_mvar=5, steps=2)]}
# A site that peaks six hours from its parent's peak is then at 0.75 + 0.25 cos 90°.
SIX_HOURS_OFF = 0.75


@pytest.mark.parametrize(
    ("fields", "channels", "expected", "source"),
    [
        ({}, {"mvar": 0.75 * MW, "mva": MW}, 0.8, "MW and MVAr"),
        ({}, {"mva": MW / 0.9}, 0.9, "MW with MVA or amps"),
        (
            {"secondary_kv": 11},
            {"amps": MW / 0.9 / math.sqrt(3) / 0.011},
            0.9,
            "MW with MVA or amps",
        ),
        (CAPACITORS, {"mvar": 0.75 * MW - 10}, 0.8, "MW and MVAr"),
        (CAPACITORS, {"mvar": 0.75 * MW - 5, "capacitor_mvar": 0 * MW + 5}, 0.8, "MW and MVAr"),
        ({"power_factor": 0.85}, {"mvar": 0.75 * MW}, 0.8, "MW and MVAr"),
        ({"power_factor": 0.85, "parent": "P"}, {}, 0.85, "the register"),
        ({"parent": "P"}, {}, 0.7, "its parent"),
        ({}, {}, 0.95, "assumed"),
        (
            {"overrides": [Override(kind="power_factor", value=0.99)]},
            {"mvar": MW},
            0.99,
            "override",
        ),
    ],
)
def test_power_factor_comes_from_the_best_source(fields, channels, expected, source):
    store = {}
    zone = metered(store, "A", fields, mw=MW, **channels)
    result = forecast(zone, site("P", 90, pf=0.7, kind="sts"), store=store).of("A", SUMMER)
    assert result.power_factor.value == pytest.approx(expected, abs=1e-5)
    assert result.power_factor.source.startswith(source)
    assert ("capacitors_assumed" in codes(result)) == (
        "capacitors" in fields and len(channels) == 1
    )


def test_power_factor_is_the_mean_of_the_last_five_seasons():
    years = {2014: 0.5, 2015: 0.5, 2016: 0.8, 2020: 0.9}
    overrides = [Override(kind="power_factor", year=year, value=pf) for year, pf in years.items()]
    result = forecast(site("A", 10, overrides=overrides)).of("A", SUMMER)
    assert result.power_factor.value == pytest.approx((0.8 + 1 + 1 + 1 + 0.9) / 5)


def test_a_site_with_only_mva_is_forecast_and_says_how():
    store = {}
    result = forecast(metered(store, "A", {"power_factor": 0.9}, mva=MW), store=store).of(
        "A", SUMMER
    )
    assert (result.latest.actual_mw, result.latest.actual_mva) == pytest.approx((36, 40))
    assert "mw_from_mva" in codes(result)


def test_a_site_is_the_signed_sum_of_its_meters_and_has_a_gap_where_one_does():
    store, export = {}, daily_cycle(8, slots=24)
    export[: row("2019-02-01")] = np.nan
    meters = [
        MeterTerm(meter="In", readings=readings(store, mw=np.repeat(MW, 2, axis=1))),
        MeterTerm(meter="Out", sign=-1, readings=readings(store, mw=export)),
    ]
    result = forecast(Site(name="A", meters=meters), store=store).of("A", SUMMER)
    assert [past.actual_mw for past in result.history] == [None, pytest.approx(32)]
    assert "season_skipped" in codes(result)


def diversities(zone_fields, zone_mw=None, **snapshot):
    store = {}
    zone = metered(store, "A", zone_fields, mw=daily_cycle(10, 11) if zone_mw is None else zone_mw)
    evening = metered(store, "Evening", {"kind": "sts"}, mw=daily_cycle(100, 17))
    noon = metered(store, "Noon", {"kind": "sts", "area": "Other"}, mw=daily_cycle(100, 11))
    return forecast(zone, evening, noon, store=store, **snapshot).of("A", SUMMER).diversity


def test_diversity_is_load_at_the_parents_peak_over_its_own():
    assert diversities({"parent": "Evening"}).value == pytest.approx(SIX_HOURS_OFF)


def test_two_parents_give_the_mean():
    assert diversities({"parent": "Evening", "second_parent": "Noon"}).value == pytest.approx(0.875)


def test_only_seasons_since_a_change_of_parent_count_but_history_keeps_its_own():
    change = ParentChange(date=date(2019, 10, 1), from_parent="Noon", to_parent="Evening")
    factor = diversities({"parent": "Evening", "parent_changes": [change]})
    assert factor.value == pytest.approx(SIX_HOURS_OFF)
    assert factor.by_year == pytest.approx({2019: 1, 2020: SIX_HOURS_OFF})


def test_only_seasons_since_a_reconfiguration_count():
    mw = daily_cycle(10, 17)
    mw[row("2019-10-01") :] = daily_cycle(10, 11)[0]
    assert diversities({"parent": "Evening"}, mw).value == pytest.approx(0.875)
    marked = {"parent": "Evening", "reconfigured": date(2019, 10, 1)}
    assert diversities(marked, mw).value == pytest.approx(SIX_HOURS_OFF)


def test_a_missing_reading_falls_back_on_the_parents_next_highest_peak():
    store, parent_mw, mw = {}, daily_cycle(100, 17), daily_cycle(10, 11)
    parent_mw[row("2020-01-20")] *= 1.2
    parent_mw[row("2020-02-10")] = daily_cycle(110, 15)[0]
    mw[row("2020-01-20")] = np.nan
    sites = (
        metered(store, "A", {"parent": "P"}, mw=mw),
        metered(store, "P", {"kind": "sts"}, mw=parent_mw),
    )
    # Four hours from its own peak: 0.75 + 0.25 cos 60°.
    assert forecast(*sites, store=store).of("A", SUMMER).diversity.by_year[2020] == pytest.approx(
        0.875
    )


def test_top_level_sites_refer_to_their_sum_or_to_the_areas_meter():
    store = {}
    sites = [
        metered(store, name, {"area": "M"}, mw=daily_cycle(10, hour))
        for name, hour in (("A", 9), ("B", 17))
    ]
    summed = forecast(*sites, store=store)
    assert summed.of("A", SUMMER).diversity.value == pytest.approx(0.875)  # the sum peaks at 13:00
    assert summed.totals[0].demand[50].mw[0] == pytest.approx(17.5)
    own_meter = forecast(
        *sites, store=store, area_readings={"M": readings(store, mw=daily_cycle(50, 15))}
    )
    assert own_meter.of("A", SUMMER).diversity.value == pytest.approx(SIX_HOURS_OFF)


def test_unmeasured_diversity_is_the_registers_or_else_one_and_an_override_beats_all():
    assert forecast(site("A", 10, diversity_factor=0.8)).of("A", SUMMER).diversity.value == 0.8
    assert "diversity_assumed" in codes(forecast(site("A", 10)).of("A", SUMMER))
    override = Override(kind="diversity_factor", value=0.6)
    assert diversities({"parent": "Evening", "overrides": [override]}).value == 0.6


def test_a_transformers_factor_is_its_share_of_the_latest_peak():
    store, share = {}, np.full((len(MW), 1), 0.3)
    share[row("2019-10-01") :] = 0.6
    transformers = [
        Transformer(name="T1", readings=readings(store, mw=share * MW)),
        Transformer(name="T2", diversity_factor=0.45),
        Transformer(name="T3", diversity_factor=0.45),
    ]
    overrides = [Override(kind="diversity_factor", transformer="T3", value=0.2)]
    zone = metered(store, "A", {"transformers": transformers, "overrides": overrides}, mw=MW)
    shares = forecast(zone, store=store).of("A", SUMMER).transformers
    assert {name: f.value for name, f in shares.items()} == pytest.approx(
        {"T1": 0.6, "T2": 0.45, "T3": 0.2}
    )


def test_hours_and_energy_above_firm_come_from_the_load_duration_curve():
    store = {}
    zone = metered(
        store, "A", {"firm_mva_summer": 30, "power_factor": 1}, mw=daily_cycle(40, slots=288)
    )
    risk = risks(forecast(zone, store=store).of("A", SUMMER), 50)[0]
    # 30 + 10 cos θ is above 30 for half of each day, by 20/π on average, over 151.5 days.
    assert (risk.year, risk.mva_at_risk) == (2021, pytest.approx(10))
    assert (risk.hours, risk.mwh) == pytest.approx(
        (151.5 * 12, 151.5 * 12 * 20 / math.pi), rel=0.01
    )
