"""The panel's tests and the split of a change, on forecasts worked by hand."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.comparison import compare
from forecasting.doubts import find_doubts
from forecasting.results import (
    Candidate,
    Demand,
    Entry,
    Factor,
    ForecastResult,
    HistoryYear,
    SiteForecast,
)
from forecasting.settings.review import ReviewSettings
from forecasting.values import Season, note, warning

ONE = Factor(value=1, source="entered")


def site(start=100, rates=(0,) * 6, steps=(0,) * 6, first=2021, firm=200, **more):
    mw = [start]
    for rate, step in zip(rates, steps, strict=True):
        mw.append(mw[-1] * (1 + rate / 100) + step)
    none = [0] * len(rates)
    fields = {
        "substation": "Alder",
        "history": history([100] * 7),
        "candidates": [candidate(0), candidate(2)],
    }
    return SiteForecast(
        kind="zone",
        season="summer",
        years=range(first, first + len(rates)),
        power_factor=ONE,
        diversity=ONE,
        start_mw=start,
        growth_percent=rates,
        step_mw=steps,
        demand={50: Demand(mw=mw[1:], uncompensated_mvar=none, mvar=none, mva=mw[1:])},
        firm_mva=[firm] * len(rates),
        **fields | more,
    )


def history(mva):
    return [HistoryYear(year=2014 + n, actual_mw=v, adjusted_mva=v) for n, v in enumerate(mva)]


def candidate(percent, flags=()):
    return Candidate(
        key=str(percent),
        label="Trend",
        growth_percent=percent,
        uncapped_percent=percent,
        start_mva=100,
        line_mva=dict.fromkeys(range(2014, 2021), 100),
        flags=flags,
    )


@pytest.mark.parametrize(
    ("forecast", "approved", "codes"),
    [
        (site(flags=[note("assumed", "")]), site(start=91), []),
        (site(candidates=[candidate(0), candidate(2.1)]), None, ["rates_apart"]),
        (site(candidates=[candidate(3, [warning("rate_capped", "")])]), None, ["rate_capped"]),
        (site(history=history([100] * 4)), None, ["short_history"]),
        (site(history=history([105, 95] * 3)), None, []),
        (site(history=history([106, 94] * 3)), None, ["poor_trend_fit"]),
        (site(), site(start=90, first=2020), ["large_change"]),
        (site(firm=105), None, ["near_capacity"]),
        (site(firm=106, steps=(0, 0, 0, 0, 0, 50)), site(), []),
    ],
)
def test_doubts(forecast, approved, codes):
    assert [flag.code for flag in find_doubts(forecast, approved, ReviewSettings())] == codes


def movements(before, after, year):
    results = (
        ForecastResult(method="any", forecast_year=2020, sites=sites) for sites in (before, after)
    )
    return compare(*results, Season.SUMMER, year)


def effects(before, after, year):
    (movement,) = movements([before], [after], year)
    return movement.start_mw, movement.growth_mw, movement.steps_mw


def test_a_change_is_split_into_start_growth_and_steps():
    # 100 → 110 → 121 becomes 110 → 132 + 5 → 164.4. New start alone: 133.1; and growth: 158.4.
    before, after = site(100, (10, 10), (0, 0)), site(110, (20, 20), (5, 0))
    assert effects(before, after, 2022) == pytest.approx((12.1, 25.3, 6))


def test_last_years_forecast_starts_from_its_value_for_the_season_since():
    # It gave 100 × 1.1 + 4 = 114 for 2020, where this year's starts at 120.
    before = site(100, (10, 10), (4, 0), first=2020)
    assert effects(before, site(120, (10, 10), (0, 0)), 2021) == pytest.approx((6.6, 0, 0))


def with_vehicles(forecast, added_mw):
    mw = tuple(own + added for own, added in zip(forecast.demand[50].mw, added_mw, strict=True))
    first = {"year": forecast.years[0], "mw": {50: added_mw}, "mvar": {50: (0,)}}
    entry = Entry(part="vehicles", reason="", is_technology=True, **first)
    demand = {50: forecast.demand[50].model_copy(update={"mw": mw})}
    return forecast.model_copy(update={"entries": (entry,), "demand": demand})


def test_technology_is_no_part_of_growth():
    plain = site(100, (10, 10), (0, 0))
    (moved,) = movements([with_vehicles(plain, (1, 3))], [with_vehicles(plain, (2, 8))], 2022)
    assert (moved.start_mw, moved.growth_mw, moved.steps_mw) == pytest.approx((0, 0, 0))
    assert moved.technology_mw == moved.change_mw == pytest.approx(5)

    # Last year's 2 MW for 2020 are in this year's start. It then added 5 more, where this adds 1.
    before = with_vehicles(site(100, (0, 0), (0, 0), first=2020), (2, 7))
    (moved,) = movements([before], [with_vehicles(site(102, (0, 0), (0, 0)), (1, 2))], 2021)
    assert (moved.start_mw, moved.growth_mw, moved.technology_mw) == pytest.approx((0, 0, -4))


def test_a_site_in_one_forecast_only_moves_by_all_of_its_load():
    found = movements([site(30)], [site(50, substation="Birch")], 2021)
    assert [(m.substation, m.change_mw, m.start_mw) for m in found] == [
        ("Birch", 50, None),
        ("Alder", -30, None),
    ]


def _six(low, high):
    return st.lists(st.floats(low, high), min_size=6, max_size=6)


SITES = st.builds(site, st.floats(0, 200), _six(-5, 5), _six(0, 20), st.integers(2020, 2022))


@given(SITES, SITES)
def test_the_effects_add_up_to_the_change(before, after):
    change = (
        after.demand[50].mw[2025 - after.years[0]] - before.demand[50].mw[2025 - before.years[0]]
    )
    assert sum(effects(before, after, 2025)) == pytest.approx(change, abs=1e-6)
