"""Scores, worked by hand."""

import pytest

from forecasting.accuracy import BacktestResult, cases_of, score
from forecasting.accuracy.backtest import PastForecast


def made(name, **mw):
    levels = {int(poe[1:]): values for poe, values in mw.items()}
    return PastForecast(
        method="m", forecast_year=2012, substation=name, season="summer", first_year=2013, mw=levels
    )


def test_errors_exceedances_and_missing_forecasts():
    result = BacktestResult(
        forecasts=[
            made("A", p10=[99, 130], p50=[96, 120], p90=[90, 110]),
            made("B", p10=[60, 60], p50=[51, 51], p90=[45, 45]),
            made("Missed"),
            made("Young", p10=[9], p50=[9], p90=[9]),
        ],
        actual_mw={
            "A": {"summer": {2010: 60, 2011: 70, 2012: 80, 2013: 100, 2014: 100}},
            "B": {"summer": {2010: 50, 2011: 50, 2012: 56, 2013: 50}},
            "Missed": {"summer": {2010: 10, 2011: 10, 2012: 13, 2013: 10}},
            "Young": {"summer": {2011: 5, 2012: 5, 2013: 5}},
        },
    )
    table = score(cases_of(result)).set_index(["ahead", "method"])
    # Errors at A, B and Missed: last peak −20, +12, +30; mean of 3 −30, +4, +10; m −4, +2, −100.
    assert table.loc[1, "median_error_percent"].to_dict() == pytest.approx(
        {"last peak": 20, "mean of 3": 10, "m": 4}
    )
    assert table.loc[1, "m"].to_dict() == pytest.approx(
        {
            "cases": 3,
            "missing": 1,
            "median_error_percent": 4,
            "bias_percent": -4,
            "within_5_percent": 200 / 3,
            "over_poe10_percent": 200 / 3,
            "over_poe50_percent": 200 / 3,
            "over_poe90_percent": 100,
            "ratio_to_naive": 0.4,
        }
    )
    assert table.loc[(2, "m"), ["cases", "bias_percent"]].tolist() == pytest.approx([1, 20])


def test_no_cases_give_an_empty_table():
    assert score(cases_of(BacktestResult(forecasts=[made("A")], actual_mw={}))).empty
