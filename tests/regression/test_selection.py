"""Fitting and choosing models, against refits by plain least squares."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from forecasting.methods.regression.fitting import fit_model, influence
from forecasting.methods.regression.model import weather_percentiles
from forecasting.methods.regression.selection import select
from forecasting.methods.regression.variables import weather_on
from forecasting.settings.regression import RegressionSettings
from tests.forecasting.builders import SUMMER, WINTER, codes
from tests.regression.builders import sample

RULES = RegressionSettings()
DRAW = np.random.default_rng(3)
YEARS = np.arange(30)
MAX_C, MIN_C, NOISE = DRAW.uniform(30, 42, 30), DRAW.uniform(16, 24, 30), DRAW.normal(0, 1, 30)
DEGREES = (MAX_C + MIN_C) / 2 - 18
DEMAND = 40 + 0.4 * YEARS + 1.5 * DEGREES + NOISE
POINTS = sample(DEMAND, max_c=MAX_C, min_c=MIN_C, degree_days=DEGREES)
ALL = ("year", "max_c", "min_c", "degree_days")


def least_squares(demand, *columns):
    design = np.column_stack([np.ones(len(demand)), *columns])
    coefficients = np.linalg.lstsq(design, demand)[0]
    return coefficients, ((demand - design @ coefficients) ** 2).sum()


def test_degree_days_and_their_three_day_sum():
    days = pd.DataFrame(
        {"max_c": [20, 30, 40, np.nan], "min_c": [10, 20, 24, 20]},
        pd.date_range("2020-01-01", periods=4),
    )
    hot, gap = weather_on(days, days.index[2:], SUMMER, 18)
    assert hot == {"max_c": 40, "min_c": 24, "degree_days": 14, "degree_days_3": 0 + 7 + 14}
    assert gap == {"min_c": 20}
    assert weather_on(days, days.index[:1], WINTER, 18) == [
        {"max_c": 20, "min_c": 10, "degree_days": 3}
    ]


def test_forward_selection_finds_the_true_variables_by_f_test():
    found = select(POINTS, ALL, SUMMER, RULES)

    assert found.forward.variables == ("year", "degree_days")
    assert found.flags == ()
    smaller, larger = least_squares(DEMAND, YEARS)[1], least_squares(DEMAND, YEARS, DEGREES)[1]
    assert [trial.variable for trial in found.trials] == ["year", "degree_days"]
    assert found.trials[1].p_value == approx(stats.f.sf((smaller - larger) / (larger / 27), 1, 27))


def test_subset_measures():
    found = select(POINTS, ALL, SUMMER, RULES)
    fit = found.holding(["degree_days", "year"])

    assert len(found.subsets) == 2**4 - 2, "none holds degree days, maximum and minimum together"
    rss, full_rss = (
        least_squares(DEMAND, YEARS, DEGREES)[1],
        least_squares(DEMAND, YEARS, MAX_C, MIN_C)[1],
    )
    left_out = [
        DEMAND[n]
        - least_squares(*(np.delete(c, n) for c in (DEMAND, YEARS, DEGREES)))[0]
        @ (1, n, DEGREES[n])
        for n in YEARS
    ]
    assert fit.press == approx(np.square(left_out).sum())
    assert found.mallows_cp(fit) == approx(rss / (full_rss / 26) - 30 + 2 * 3)
    assert fit.aic == approx(30 * (np.log(2 * np.pi * rss / 30) + 1) + 2 * 3)
    assert fit.adjusted_r_squared == approx(1 - rss / 27 / DEMAND.var(ddof=1))


def test_vif_leverage_and_studentised_residuals():
    fit = fit_model(POINTS, ("max_c", "degree_days"))
    assert fit.vif == approx([1 / (1 - np.corrcoef(MAX_C, DEGREES)[0, 1] ** 2)] * 2)

    found = influence(POINTS, fit_model(POINTS, ("year",)))
    leverage = 1 / 30 + (YEARS - YEARS.mean()) ** 2 / ((YEARS - YEARS.mean()) ** 2).sum()
    assert found.leverage == approx(leverage)
    error_without_first = np.sqrt(least_squares(DEMAND[1:], YEARS[1:])[1] / 27)
    residual = DEMAND[0] - least_squares(DEMAND, YEARS)[0][0]
    assert found.studentised_residuals[0] == approx(
        residual / error_without_first / np.sqrt(1 - leverage[0])
    )


@pytest.mark.parametrize(
    ("variable", "season", "slope", "accepted"),
    [
        ("max_c", SUMMER, 2, True),
        ("max_c", SUMMER, -2, False),
        ("max_c", WINTER, -2, True),
        ("degree_days", WINTER, -2, False),
        ("population", SUMMER, -2, False),
        ("retail price", SUMMER, -2, True),
    ],
)
def test_wrong_signs_are_rejected(variable, season, slope, accepted):
    points = sample(200 + slope * MAX_C + NOISE, **{variable: MAX_C})
    found = select(points, [variable], season, RULES)

    assert found.forward.variables == ((variable,) if accepted else ())
    assert ("wrong sign" in found.trials[0].rejected_because) != accepted


def test_collinear_variables_give_a_flag_and_a_simpler_model():
    points = sample(40 + YEARS + NOISE, population=3e5 + 5000 * YEARS)
    found = select(points, ["year", "population"], SUMMER, RULES)

    assert len(found.forward.variables) == 1
    assert found.holding(["year", "population"]) is None
    assert codes(found) >= {"collinear"}


def test_nearly_collinear_variables_are_passed_over_though_significant():
    people = YEARS + 0.5 * NOISE
    found = select(
        sample(40 + YEARS + 5 * people, people=people), ["year", "people"], SUMMER, RULES
    )

    assert found.forward.variables == ("people",)
    assert "VIF" in found.trials[1].rejected_because
    assert codes(found) >= {"collinear"}


def test_few_points_give_a_flag_and_a_simpler_model():
    found = select(POINTS[:5], ALL, SUMMER, RULES)

    assert max(len(fit.variables) for fit in found.subsets) == 1
    assert codes(found) == {"few_points"}


def test_a_driver_in_dollars_is_fitted_as_well_as_a_small_one():
    fit = fit_model(
        sample(DEMAND, gsp=3e11 + 1e9 * YEARS, degree_days=DEGREES), ("gsp", "degree_days")
    )
    expected = least_squares(DEMAND, YEARS, DEGREES)[0]
    assert fit.coefficients[1:] == approx((expected[1] / 1e9, expected[2]))


def test_a_few_days_without_weather_are_dropped_but_many_drop_the_variable():
    def without_weather(count):
        bare = [
            point.model_copy(update={"values": {"year": point.year}}) for point in POINTS[:count]
        ]
        return select(bare + POINTS[count:], ALL, SUMMER, RULES)

    few, many = without_weather(3), without_weather(20)
    assert (len(few.points), few.variables, codes(few)) == (27, ALL, {"days_lack_weather"})
    assert (len(many.points), many.variables) == (30, ("year",))


def test_severe_weather_is_hot_in_summer_and_cold_in_winter():
    found = select(sample(DEMAND[:11], min_c=np.arange(11.0)), ["min_c"], SUMMER, RULES)

    def levels(season, rules=RULES):
        conditions = weather_percentiles(found, season, rules, np.random.default_rng(1))
        return [conditions[poe]["min_c"] for poe in (10, 50, 90)]

    assert levels(SUMMER) == [9, 5, 1]
    assert levels(WINTER) == [1, 5, 9]
    # The second highest of 11 draws from 0..10 is above k unless ten or more are at most k.
    second_highest = sum(stats.binom.cdf(9, 11, (k + 1) / 11) for k in range(10))
    bootstrapped = levels(SUMMER, RegressionSettings(bootstrap=True))
    assert bootstrapped == approx([second_highest, 5, 10 - second_highest], abs=0.1)


@given(st.lists(st.tuples(*[st.sampled_from([0, 1, 20, 20.5])] * 3), min_size=2, max_size=9))
def test_no_sample_defeats_selection(rows):
    demand, max_c, min_c = zip(*rows, strict=True)
    found = select(sample(demand, max_c=max_c, min_c=min_c), ALL, SUMMER, RULES)

    mean = {name: np.mean([p.values[name] for p in found.points]) for name in found.variables}
    assert found.forward.predict(mean) == approx(np.mean(demand), abs=1e-6)
    assert found.forward.half_interval(mean, 90) >= 0
    assert len(influence(found.points, found.forward).leverage) == len(rows)
