"""From a station's observations to one temperature a day."""

import math
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import numpy as np
import pandas as pd

from forecasting.seasons import in_season
from forecasting.series import Channel, DayGrid, aligned, daily_max
from forecasting.settings import Settings
from forecasting.snapshot import Station
from forecasting.store import Store, load_grid
from forecasting.values import Floats, Season

# Weather serves a site only if it covers this share of its latest days, about a season of them.
LATEST_DAYS, LATEST_SHARE = 150, 0.5


class TemperatureScale(StrEnum):
    APPARENT = "apparent"
    AIR = "air"


@dataclass(frozen=True, eq=False)
class DailyWeather:
    """By day: `temperature_c` on `scale`, and the air's `max_c` and `min_c`.

    A day that has only its mean has that in all three.
    """

    station: str
    scale: TemperatureScale
    days: pd.DataFrame


def apparent_temperature_c(air_c: Floats, humidity_percent: Floats, wind_ms: Floats) -> Floats:
    """The Bureau of Meteorology's formula: Ta + 0.33 e − 0.70 wind − 4, with e in hPa."""
    vapour_hpa = humidity_percent / 100 * 6.105 * np.exp(17.27 * air_c / (237.7 + air_c))
    return air_c + 0.33 * vapour_hpa - 0.70 * wind_ms - 4


def daily_temperatures(observed: DayGrid, settings: Settings) -> pd.DataFrame:
    """Each day's extremes, and `temperature_c`: their mean, which in winter skips the dawn."""

    def extremes(values: Floats) -> tuple[Floats, Floats]:
        missing_hours = np.isnan(values).sum(axis=1) * observed.interval_minutes / 60
        enough = np.where(missing_hours <= settings.weather.max_missing_hours, 1, np.nan)
        return daily_max(values) * enough, -daily_max(-values) * enough

    max_c, min_c = extremes(observed.values)
    first_slot = math.ceil(settings.weather.winter_day_start_hour * 60 / observed.interval_minutes)
    late = extremes(observed.values[:, min(first_slot, observed.values.shape[1] - 1) :])
    winter = in_season(observed.days, Season.WINTER, settings.calendar)
    mean_c = np.where(winter, late[0] + late[1], max_c + min_c) / 2
    return pd.DataFrame({"temperature_c": mean_c, "max_c": max_c, "min_c": min_c}, observed.days)


def daily_weather(station: Station, store: Store, settings: Settings, until: date) -> DailyWeather:
    """The station's whole record on one scale: apparent where it has enough, else air."""

    def load(channel: Channel, year: int | None = None) -> DayGrid | None:
        blocks = [b for b in station.readings.get(channel, ()) if year in (None, b.year)]
        return load_grid(store, blocks, settings.calendar.time_zone, until)

    air_years, apparent_years = [], []
    # Year by year, so that old three-hourly records do not coarsen the later ones.
    for year in sorted({block.year for block in station.readings.get(Channel.TEMPERATURE_C, ())}):
        if air := load(Channel.TEMPERATURE_C, year):
            air_years.append(daily_temperatures(air, settings))
            humidity, wind = load(Channel.HUMIDITY_PERCENT, year), load(Channel.WIND_MS, year)
            if humidity and wind:
                grids = aligned([air, humidity, wind])
                felt = DayGrid(
                    grids[0].first_day, apparent_temperature_c(*(g.values for g in grids))
                )
                apparent_years.append(daily_temperatures(felt, settings))

    days = _joined(air_years)
    highs, lows = load(Channel.MAX_C), load(Channel.MIN_C)
    if highs and lows:
        highs, lows = aligned([highs, lows])
        extremes = pd.DataFrame(
            {"max_c": highs.values[:, 0], "min_c": lows.values[:, 0]}, highs.days
        )
        extremes["temperature_c"] = (extremes["max_c"] + extremes["min_c"]) / 2
        days = days.combine_first(extremes.astype(float))
    if means := load(Channel.MEAN_C):
        mean_c = means.values[:, 0].astype(float)
        days = days.combine_first(pd.DataFrame(dict.fromkeys(days.columns, mean_c), means.days))

    apparent_c = _joined(apparent_years)["temperature_c"].reindex(days.index)
    recent = days.index > pd.Timestamp(until) - pd.DateOffset(years=settings.weather.climate_years)
    needed = settings.weather.min_apparent_share * days["temperature_c"][recent].count()
    # A humidity sensor that has stopped must not take the latest temperatures with it.
    current = covers_latest(apparent_c[days["temperature_c"].notna()])
    if current and apparent_c[recent].count() >= max(needed, 1):
        felt_days = days.assign(temperature_c=apparent_c)
        return DailyWeather(station.name, TemperatureScale.APPARENT, felt_days)
    return DailyWeather(station.name, TemperatureScale.AIR, days)


def covers_latest(temperature_c: "pd.Series[float]") -> bool:
    """Whether it is known on enough of its last days for them to be corrected like the rest."""
    latest_c = temperature_c.iloc[-LATEST_DAYS:]
    return latest_c.count() >= LATEST_SHARE * len(latest_c)


def _joined(years: list[pd.DataFrame]) -> pd.DataFrame:
    if not years:
        index = pd.DatetimeIndex([], dtype="datetime64[s]")
        return pd.DataFrame(index=index, columns=["temperature_c", "max_c", "min_c"], dtype=float)
    # A year in standard time spills an hour into the next; `last` prefers the whole day.
    return pd.concat(years).astype(float).groupby(level=0).last()


def monthly_climate(temperature_c: "pd.Series[float]", until: date, years: int) -> pd.DataFrame:
    """`mean` and `std` of the daily temperature in each calendar month of the last years."""
    recent = temperature_c[temperature_c.index > pd.Timestamp(until) - pd.DateOffset(years=years)]
    months = pd.DatetimeIndex(recent.index).month
    return recent.groupby(months).agg(["mean", "std"]).dropna()
