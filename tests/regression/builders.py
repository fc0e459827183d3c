"""Networks forecast for 2020 by regression, so that year 1 is summer 2021 and winter 2020."""

from datetime import date

import numpy as np

from forecasting.method_inputs.regression import PeakDay, RegressionInputs
from forecasting.methods.regression import TOP_DOWN
from forecasting.methods.regression.fitting import Point
from forecasting.methods.regression.model import Model
from forecasting.methods.regression.topdown import TopDown
from forecasting.pipeline import run_forecast
from forecasting.settings import settings_from_text
from forecasting.snapshot import Snapshot
from tests.forecasting.builders import SUMMER


def regress(
    *sites, steps=(), year=2020, store=None, settings=None, decisions=(), rates=(), **inputs
):
    snapshot = Snapshot(
        forecast_year=year,
        sites=sites,
        step_changes=steps,
        decisions=decisions,
        regional_rates=rates,
        settings=settings_from_text(settings or {}),
        regression=RegressionInputs(**inputs),
    )
    return run_forecast(snapshot, store, "regression")


def line(last_mva, rise_mva, seasons=7):
    return [last_mva - rise_mva * ago for ago in reversed(range(seasons))]


def mva(result, name, season=SUMMER, poe=50):
    return np.array(result.of(name, season).demand[poe].mva)


def model_of(result, name, season=SUMMER):
    return Model.model_validate(result.of(name, season).diagnostics["model"])


def system_of(result, season=SUMMER):
    return TopDown.model_validate(result.diagnostics[TOP_DOWN][season])


def hot_days(name, noise_mva=0.2):
    """Three days a summer from 2010 to 2020: 20 MVA + 0.5 a year from 2020 + 2 a degree day."""
    draw, days = np.random.default_rng(7), []
    for year in range(2010, 2021):
        for day in (5, 15, 25):
            max_c, min_c = round(draw.uniform(32, 42), 1), round(draw.uniform(16, 26), 1)
            peak = (
                20
                + 0.5 * (year - 2020)
                + 2 * ((max_c + min_c) / 2 - 18)
                + draw.normal(0, noise_mva)
            )
            days.append(
                PeakDay(
                    substation=name,
                    date=date(year, 1, day),
                    peak_mva=peak,
                    max_c=max_c,
                    min_c=min_c,
                )
            )
    return days


def sample(demand, **columns):
    """One point a year from 2001."""
    return [
        Point(
            year=2001 + n,
            measured_mva=value,
            values={"year": 2001 + n, **{name: column[n] for name, column in columns.items()}},
        )
        for n, value in enumerate(demand)
    ]
