"""Simulated seasons from real pieces: weather in blocks, residuals by the day, a real calendar."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecasting.errors import ZonecastError
from forecasting.seasons import season_dates
from forecasting.topdown.accuracy import measure_accuracy
from forecasting.topdown.history import Rows, SystemHistory
from forecasting.topdown.results import CURVE_POE, PeakCurve, SeasonFit
from forecasting.values import Floats, Mask, Season

# The weekdays of a date repeat, with leap years, over this many years.
CALENDAR_CYCLE_YEARS = 28


@dataclass(frozen=True)
class Draws:
    """Arrays of [simulated season, day]. Every year is given the same, so they add no trend."""

    weather_rows: Rows
    """The history's days that `weather` indexes."""
    weather: Rows
    residual: Rows
    day_type: Rows


def draw_seasons(
    history: SystemHistory,
    season: Season,
    has_weather: Mask,
    residual_pools: Sequence[int],
    day_types: Callable[[int], Rows],
    generator: np.random.Generator,
) -> Draws:
    """Each block of weather is the same block of a past year, with recent years likelier.

    `residual_pools` splits the residual days, by their counts, into pools of which a simulated
    season draws on one. `day_types` gives the type of each day of the season in a year.
    """
    rules, latest = history.settings.sensitivity, history.latest_year(season)
    calendars = [day_types(latest - back) for back in range(CALENDAR_CYCLE_YEARS)]
    length, count = min(map(len, calendars)), rules.simulated_seasons
    years = np.arange(latest - rules.climate_seasons + 1, latest + 1)
    firsts = [season_dates(season, int(year), history.settings.calendar)[0] for year in years]
    rows = np.array([(first - history.first_day).days for first in firsts])[:, None]
    rows = rows + np.arange(length)
    usable = (rows >= 0) & has_weather[np.clip(rows, 0, len(has_weather) - 1)]
    weights = 0.5 ** ((latest - years) / rules.weather_half_life_years)

    blocks, days = [], []
    for start in range(0, length, rules.weather_block_days):
        block = slice(start, start + rules.weather_block_days)
        chance = weights * usable[:, block].all(axis=1)
        if chance.any():
            blocks.append(rows[generator.choice(len(years), count, p=chance / chance.sum()), block])
            days.append(np.arange(length)[block])
    if not blocks:
        raise ZonecastError(
            f"{history.name} has no {rules.weather_block_days} unbroken days of {season} "
            "temperatures to draw on. Import more, or shorten sensitivity.weather_block_days."
        )
    weather_rows, weather = np.unique(np.hstack(blocks), return_inverse=True)
    types = np.array([calendar[np.concatenate(days)] for calendar in calendars])
    pool = generator.integers(len(residual_pools), size=(count, 1))
    ends = np.cumsum([0, *residual_pools])
    return Draws(
        weather_rows=weather_rows,
        weather=weather,
        residual=generator.integers(ends[pool], ends[pool + 1], size=weather.shape),
        day_type=types[generator.integers(len(types), size=count)],
    )


def season_maxima(expected: Floats, residuals: Floats, draws: Draws) -> Floats:
    """Each simulated season's highest of `expected[day type, weather day] + residuals[day]`.

    Both have a last axis of half-hours. A day cannot pass the sum of its two parts' own maxima,
    so only the few days whose bound reaches the likeliest day's peak need adding up.
    """
    bounds = expected.max(axis=2)[draws.day_type, draws.weather]
    bounds += residuals.max(axis=1)[draws.residual]

    def day_peaks(days: tuple[Rows, ...]) -> Floats:
        profiles = expected[draws.day_type[days], draws.weather[days]]
        return (profiles + residuals[draws.residual[days]]).max(axis=1)

    maxima = day_peaks((np.arange(len(bounds)), bounds.argmax(axis=1)))
    rivals = np.nonzero(bounds > maxima[:, None])
    np.maximum.at(maxima, rivals[0], day_peaks(rivals))
    return maxima


def summarise(
    history: SystemHistory, season: Season, maxima_mw: Mapping[int, Floats], **model: Any
) -> SeasonFit:
    """From each year's simulated peaks, past and future; `model` is the rest of the `SeasonFit`."""
    past, future = [], []
    for year, simulated_mw in maxima_mw.items():
        curve_mw = np.percentile(simulated_mw, 100 - CURVE_POE).round(3).tolist()
        if year > history.latest_year(season):
            future.append(PeakCurve(year=year, mw=curve_mw))
            continue
        actual_mw = round(history.peak_mw(season, year), 3)
        implied_poe = 100 * np.mean(simulated_mw > actual_mw)
        past.append(PeakCurve(year=year, mw=curve_mw, actual_mw=actual_mw, implied_poe=implied_poe))
    columns = np.array([(curve.at(50), curve.actual_mw, curve.implied_poe) for curve in past]).T
    return SeasonFit(
        past=tuple(past),
        future=tuple(future),
        industrial_mw=history.industrial_at_peak_mw(season, past[-1].year),
        accuracy=measure_accuracy(*columns),
        **model,
    )
