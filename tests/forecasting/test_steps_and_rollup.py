"""Step changes, plant and the roll-up, on steady sites at unity power factor."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.errors import NetworkError
from forecasting.snapshot import Capacitor, ParentChange, RatingChange
from tests.forecasting.builders import SUMMER, WINTER, codes, forecast, rates, site, step, summer_mw


def added_mw(*steps, firm=30, season=SUMMER):
    """What the steps add to a steady site, by the year in which they add it."""
    result = forecast(site("A", 20, firm_mva_summer=firm), steps=steps).of("A", season)
    return {
        year: pytest.approx(mw) for year, mw in zip(result.years, result.step_mw, strict=True) if mw
    }


def spot(when, mva, **fields):
    return step("spot", "A", when, mva, **fields)


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([spot("2020-10-01", 5)], {2021: 4}),
        ([spot("2023-01-15", 5)], {2023: 4}),
        ([spot("2023-01-16", 5)], {}),
        ([spot("2020-10-01", 5, committed=False)], {}),
        ([spot("2020-10-01", 5, committed=False, actual_mva=3)], {2021: 3}),
        ([spot("2020-10-01", 0.5), spot("2020-11-01", 0.5)], {2021: 0.8}),
        ([spot("2020-10-01", 3), spot("2020-11-01", -2.5)], {}),
        ([spot("2020-10-01", 0.5, abnormal=True), spot("2020-11-01", 0.1)], {2021: 0.4}),
        ([spot("2030-10-01", -2)], {2031: -2}),
        ([spot("2030-10-01", 2, reserved=True)], {2031: 2}),
        ([spot("2017-10-01", 2, reserved=True)], {2021: 2}),
        ([step("generator", "A", "2030-10-01", 2)], {2031: -2}),
        ([step("generator", "A", "2020-10-01", 0.9), spot("2020-10-01", 5)], {2021: 4}),
    ],
)
def test_what_counts(steps, expected):
    assert added_mw(*steps) == expected


@pytest.mark.parametrize(
    ("firm", "threshold_mva"),
    [(None, 0.1905), (9.9, 0.1905), (10, 0.4763), (25, 0.4763), (25.1, 0.9526)],
)
def test_thresholds_are_10_25_and_50_amps_at_11_kv(firm, threshold_mva):
    assert not added_mw(spot("2020-10-01", threshold_mva - 0.001), firm=firm)
    assert added_mw(spot("2020-10-01", threshold_mva + 0.001), firm=firm)


def test_winter_can_have_its_own_size_and_date():
    own = spot("2020-10-01", 5, winter_mva=2, winter_date=date(2020, 6, 1))
    assert (added_mw(own), added_mw(own, season=WINTER)) == ({2021: 4}, {2020: 1.6})


def test_a_transfer_is_at_its_sources_power_factor_at_both_ends():
    result = forecast(
        site("A", 20, pf=0.8), site("B", 20), steps=[step("transfer", "B", "2020-10-01", 0.1, "A")]
    )
    received = result.of("B", SUMMER).demand[50]
    assert (received.mw[0], received.mvar[0]) == pytest.approx((20.08, 0.06))


def test_a_transfer_of_more_than_is_there_is_cut_back_at_both_ends_with_a_message():
    result = forecast(
        site("A", 4), site("B", 20), steps=[step("transfer", "B", "2020-10-01", 10, "A")]
    )
    assert (summer_mw(result, "A")[0], summer_mw(result, "B")[0]) == pytest.approx((0, 24))
    for name in "AB":
        flag = result.of(name, SUMMER).flags[0]
        assert flag.severity == "error"
        assert "would make demand at A negative in summer 2021: only 4.0 MW" in flag.message


@pytest.mark.parametrize(
    ("parents", "steps", "message"),
    [
        (("B", "A"), [], "cycle: A supplies B supplies A"),
        (("Nowhere", ""), [], "A is supplied by 'Nowhere', which is not in the register"),
        (("", ""), [step("transfer", "A", "2021-01-01", 1, "A")], "from A to itself"),
        (("", ""), [step("transfer", "Z", "2021-01-01", 1, "A")], "goes to 'Z', which is not in"),
    ],
)
def test_a_network_that_cannot_be_forecast_says_why(parents, steps, message):
    with pytest.raises(NetworkError, match=message):
        forecast(site("A", 1, parent=parents[0]), site("B", 1, parent=parents[1]), steps=steps)


def test_ratings_and_capacitors_change_on_their_dates():
    zone = site(
        "A",
        20,
        pf=0.8,
        firm_mva_summer=22,
        total_mva_summer=44,
        rating_changes=[RatingChange(date=date(2021, 10, 1), firm_mva_summer=30)],
        capacitors=[
            Capacitor(step_mvar=4, steps=5, commissioned=date(2022, 10, 1)),
            Capacitor(step_mvar=2.5, steps=1),
        ],
    )
    result = forecast(zone).of("A", SUMMER)
    assert (result.firm_mva[:2], result.total_mva[:2]) == ((22, 30), (44, 44))
    assert result.demand[50].mvar[:3] == pytest.approx([12.5, 12.5, 0.5])
    assert result.first_year_over_firm() == 2021


def test_a_new_site_takes_over_from_one_that_retires():
    day = date(2022, 10, 1)
    result = forecast(
        site("Old", 20, parent="S", retired=day, firm_mva_summer=25),
        site("New", parent="S", commissioned=day, firm_mva_summer=40),
        site("S", 50, kind="sts"),
        steps=[step("transfer", "New", day, 18, "Old"), step("spot", "New", "2020-10-01", 5)],
    )
    assert [summer_mw(result, name)[1:3] for name in ("Old", "New", "S")] == [
        (20, 0),
        (0, 18),
        (50, 48),
    ]
    assert (result.of("Old", SUMMER).firm_mva[1:3], result.of("New", SUMMER).firm_mva[1:3]) == (
        (25, None),
        (None, 40),
    )
    assert "retires_with_load" in codes(result.of("Old", SUMMER))
    assert "not in service" in result.of("New", SUMMER).steps[0].reason


@pytest.mark.parametrize("registered", ["S", "T"])
def test_a_zone_takes_its_diversified_load_to_a_new_sts(registered):
    change = ParentChange(date=date(2021, 10, 1), from_parent="S", to_parent="T")
    zone = site("A", 20, parent=registered, parent_changes=[change], diversity_factor=0.9)
    result = forecast(zone, site("S", 50, kind="sts"), site("T", 50, kind="sts"))
    assert [*summer_mw(result, "S")[:2], *summer_mw(result, "T")[:2]] == pytest.approx(
        [50, 32, 50, 68]
    )


def test_a_past_change_of_sts_leaves_both_trends():
    change = ParentChange(date=date(2017, 10, 1), from_parent="S", to_parent="T")
    result = forecast(
        site("A", 20, parent="T", parent_changes=[change]),
        site("S", [50] * 4 + [30] * 3, kind="sts"),
        site("T", [50] * 4 + [70] * 3, kind="sts"),
    )
    assert [result.of(name, SUMMER).start_mw for name in "ST"] == pytest.approx([30, 70])


def test_a_step_reaches_each_of_two_parents_by_half_with_no_second_threshold():
    result = forecast(
        site("A", 5, parent="S", second_parent="T", diversity_factor=0.9),
        *(site(name, 50, kind="sts", firm_mva_summer=100) for name in "ST"),
        steps=[step("spot", "A", "2020-10-01", 0.5)],
    )
    assert [summer_mw(result, name)[0] for name in "ST"] == pytest.approx([50.18, 50.18])


def test_an_sts_with_no_peaks_starts_from_its_sites():
    result = forecast(
        site("A", 20, parent="S", diversity_factor=0.9),
        site("B", 10, parent="S"),
        site("S", kind="sts"),
    )
    assert summer_mw(result, "S")[0] == pytest.approx(28)
    assert "summed_start" in codes(result.of("S", SUMMER))


def test_the_system_total_counts_each_load_once_and_names_what_it_lacks():
    result = forecast(
        site("S", 50, kind="sts", area="North", diversity_factor=0.9),
        site("Below", 20, parent="S", area="North"),
        site("Direct", 10, area="South"),
        site("Smelter", 100, kind="customer", area="South"),
        site("Unmetered", area="South"),
    )
    totals = {(t.area, t.customers): t for t in result.totals if t.season is SUMMER}
    assert {key: total.demand[50].mw[0] for key, total in totals.items()} == pytest.approx(
        {
            (None, False): 55,
            ("North", False): 45,
            ("South", False): 10,
            (None, True): 100,
            ("South", True): 100,
        }
    )
    assert (totals[None, False].missing, totals["North", False].missing) == (("Unmetered",), ())
    assert "no_forecast" in codes(result.of("Unmetered", SUMMER))


NAMES = st.sampled_from("ABC")
ZONES = st.tuples(
    *(
        st.builds(
            lambda name, mw, rise, pf, diversity: site(
                name,
                [mw * (1 + rise * n) for n in range(7)],
                pf,
                region="R",
                diversity_factor=diversity,
            ),
            st.just(name),
            st.floats(1, 80),
            st.floats(-0.05, 0.05),
            st.floats(0.7, 1),
            st.floats(0.5, 1),
        )
        for name in "ABC"
    )
)
TRANSFERS = st.lists(
    st.builds(
        step,
        st.just("transfer"),
        NAMES,
        st.dates(date(2020, 2, 1), date(2026, 1, 1)),
        st.floats(0.1, 60),
        NAMES,
    ).filter(lambda transfer: transfer.substation != transfer.from_substation),
    max_size=6,
)


@given(ZONES, TRANSFERS)
def test_transfers_conserve_mw_and_leave_no_site_negative(zones, transfers):
    result = forecast(*zones, steps=transfers)
    for season in (SUMMER, WINTER):
        sites = [result.of(name, season) for name in "ABC"]
        assert np.sum([s.step_mw for s in sites], axis=0) == pytest.approx([0] * 25, abs=1e-5)
        assert min(min(s.demand[50].mw) for s in sites) >= 0


@given(st.floats(1, 80), st.floats(0.7, 1), st.floats(0.5, 10), st.integers(1, 8))
def test_capacitors_never_make_a_site_lead_and_leave_no_step_that_would_fit(
    mw, pf, step_mvar, steps
):
    zone = site(
        "A",
        [mw * (1 + 0.02 * n) for n in range(7)],
        pf,
        capacitors=[Capacitor(step_mvar=step_mvar, steps=steps)],
    )
    demand = forecast(zone).of("A", SUMMER).demand[50]
    for before, after in zip(demand.uncompensated_mvar, demand.mvar, strict=True):
        switched = (before - after) / step_mvar
        assert after >= 0
        assert switched == pytest.approx(round(switched), abs=1e-5)
        assert after < step_mvar + 1e-5 or round(switched) == steps


@given(ZONES, TRANSFERS, st.lists(st.floats(-2, 4), min_size=7, max_size=7))
def test_a_regions_diversified_growth_before_steps_is_its_rate_in_years_4_to_10(
    zones, transfers, percents
):
    table = rates("R", dict(zip(range(2024, 2031), percents, strict=True)))
    result = forecast(*zones, steps=transfers, regional_rates=table)
    weights = [zone.diversity_factor for zone in zones]
    mw = np.dot(weights, [summer_mw(result, name) for name in "ABC"])
    step_mw = np.dot(weights, [result.of(name, SUMMER).step_mw for name in "ABC"])
    assert 100 * ((mw - step_mw)[3:10] / mw[2:9] - 1) == pytest.approx(percents, abs=1e-6)


@given(ZONES, TRANSFERS)
def test_the_order_of_the_register_changes_nothing(zones, transfers):
    inputs = {"steps": transfers, "regional_rates": rates("R", {2024: 1})}
    assert forecast(*zones, **inputs) == forecast(*reversed(zones), **inputs)
