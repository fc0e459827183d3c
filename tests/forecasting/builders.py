"""Small networks to work by hand. All are forecast for 2020, so year 1 is summer 2021."""

import math
from datetime import date

import numpy as np
import pandas as pd

from forecasting.pipeline import run_forecast
from forecasting.series import Channel, DayGrid
from forecasting.snapshot import MeterTerm, RegionalRate, SeasonalPeak, Site, Snapshot, StepChange
from forecasting.store import put_readings
from forecasting.values import Season

SUMMER, WINTER = Season.SUMMER, Season.WINTER


def site(name, mw=(), pf=1.0, **fields):
    """`mw` is a steady peak, or a list that ends with the latest season, with None for gaps."""
    peaks = [mw] * 7 if isinstance(mw, int | float) else mw
    seasonal = [
        SeasonalPeak(
            season=season, year=last - ago, mw=peak, mvar=pf and peak * math.tan(math.acos(pf))
        )
        for season, last in ((SUMMER, 2020), (WINTER, 2019))
        for ago, peak in enumerate(reversed(peaks))
        if peak is not None
    ]
    return Site(name=name, seasonal_peaks=seasonal, **fields)


def step(kind, to, when, mva, source="", **fields):
    fields.setdefault("committed", True)
    return StepChange(
        kind=kind, substation=to, from_substation=source, date=when, mva=mva, **fields
    )


def rates(region, percent_by_year, **fields):
    return [
        RegionalRate(region=region, season=SUMMER, year=year, growth_percent=percent, **fields)
        for year, percent in percent_by_year.items()
    ]


def forecast(*sites, steps=(), store=None, **fields):
    return run_forecast(
        Snapshot(forecast_year=2020, sites=sites, step_changes=steps, **fields), store
    )


def summer_mw(result, name, poe=50):
    return result.of(name, SUMMER).demand[poe].mw


def codes(site_forecast):
    return {flag.code for flag in site_forecast.flags}


FIRST_DAY, LAST_DAY = date(2018, 11, 1), date(2020, 3, 31)
DAYS = pd.date_range(FIRST_DAY, LAST_DAY)


def daily_cycle(peak_mw, peak_hour=17, slots=24):
    """Two summers and a winter of like days that swing smoothly from half the peak to the peak."""
    hours = np.arange(1, slots + 1) * 24 / slots
    day = peak_mw * (0.75 + 0.25 * np.cos(2 * np.pi * (hours - peak_hour) / 24))
    return np.tile(day, (len(DAYS), 1))


def row(day):
    return (date.fromisoformat(day) - FIRST_DAY).days


def readings(store, **channels):
    return put_readings(
        store, {Channel(name): DayGrid(FIRST_DAY, v) for name, v in channels.items()}
    )


def metered(store, name, fields=None, **channels):
    meters = [MeterTerm(meter=name, readings=readings(store, **channels))]
    return Site(name=name, meters=meters, **(fields or {}))
