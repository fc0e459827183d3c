"""Networks to work by hand, forecast for 2020, with three summers of weather and readings."""

from datetime import date

import numpy as np
import pandas as pd

from forecasting.method_inputs.sensitivity import PoeTemperatures, SensitivityInputs, TopDownValue
from forecasting.pipeline import run_forecast
from forecasting.series import Channel, DayGrid
from forecasting.snapshot import MeterTerm, Site, Snapshot, Station
from forecasting.store import put_readings
from tests.forecasting.builders import SUMMER

FIRST_DAY = date(2017, 11, 1)
DAYS = pd.date_range(FIRST_DAY, date(2020, 3, 31))
SUMMER_OF = np.asarray(DAYS.year + (DAYS.month >= 11))
# Every other day is 20 °C. Only 2018 reaches the POE10 temperature of 34 °C.
HOT_WEEKDAYS = {
    **{f"2018-02-{day:02}": c for day, c in ((5, 30), (6, 31), (7, 32), (8, 33), (9, 35))},
    "2019-02-06": 30,
    "2020-02-05": 32,
}
POE_C = PoeTemperatures(station="Hill", season=SUMMER, poe10_c=34, poe50_c=31, poe90_c=29)


def by_day(values, usual):
    series = pd.Series(float(usual), DAYS)
    series[pd.to_datetime(list(values))] = list(values.values())
    return series.to_numpy()


def station(store, hot_days=HOT_WEEKDAYS, name="Hill"):
    mean_c = by_day(hot_days, 20)[:, None]
    extremes = {Channel.MAX_C: mean_c + 6, Channel.MIN_C: mean_c - 6}
    grids = {channel: DayGrid(FIRST_DAY, values) for channel, values in extremes.items()}
    return Station(name=name, readings=put_readings(store, grids))


def zone(store, name, level_mw, mw_per_c, hot_days=HOT_WEEKDAYS, peak_hours=None, **fields):
    """A day peaks at its summer's level, plus `mw_per_c` for each degree above 25."""
    peak_mw = np.array(level_mw)[SUMMER_OF - 2018]
    peak_mw = peak_mw + mw_per_c * np.maximum(by_day(hot_days, 20) - 25, 0)
    peak_hour = np.array(peak_hours or [17] * 3)[SUMMER_OF - 2018, None]
    shape = 0.75 + 0.25 * np.cos(2 * np.pi * (np.arange(1, 25) - peak_hour) / 24)
    readings = put_readings(store, {Channel.MW: DayGrid(FIRST_DAY, peak_mw[:, None] * shape)})
    meters = [MeterTerm(meter=name, readings=readings)]
    return Site(name=name, meters=meters, weather_station="Hill", power_factor=1, **fields)


def top_down(mw_by_year, poe=10, season=SUMMER, source="Consultant", **fields):
    return [
        TopDownValue(source=source, season=season, year=year, poe=poe, mw=mw, **fields)
        for year, mw in mw_by_year.items()
    ]


def snapshot_of(*sites, steps=(), stations=(), settings=None, decisions=(), **inputs):
    return Snapshot(
        forecast_year=2020,
        sites=sites,
        stations=stations,
        step_changes=steps,
        decisions=decisions,
        settings={"sensitivity": settings or {}},
        sensitivity=SensitivityInputs(**inputs),
    )


def forecast(*sites, store=None, **fields):
    return run_forecast(snapshot_of(*sites, **fields), store, "sensitivity")
