"""A site's daily peaks, split into a response to weather and calendar, and a level.

    ln(peak MW) = response(temperatures, day type, time of year) + level + noise

The level is free to move from one fortnight to the next, so growth, transfers and switching end up
in it and do not bend the response. Knots sit at the station's own quantiles: no climate is assumed.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from forecasting.cleansing.status import DayStatus
from forecasting.seasons import day_in, in_season, is_working_day
from forecasting.settings.common import CalendarSettings
from forecasting.values import Floats, Season

# The form of the model. These are not settings: results hardly move with them.
KNOT_QUANTILES = (0.1, 0.3, 0.5, 0.7, 0.9, 0.97)
MAXIMUM_SHARE, YESTERDAY_SHARE = 0.2, 0.15
HARMONICS = 3
QUIET_DAYS_AFTER_SHUTDOWN = 21
LEVEL_DAYS = 14
# Penalties, in days of evidence: on each coefficient, and on a small move of the level.
RIDGE, STIFFNESS = 0.1, 30
# A move of the level beyond this is charged by its size and not its square, so steps stay sharp.
SMALL_MOVE = 0.005
REWEIGHTINGS = 3

DAYS_PER_YEAR = 365.25
MAD_TO_DEVIATION = 1.4826


@dataclass(frozen=True)
class Response:
    """Both by day, in natural logarithms; their sum is that of the day's peak in MW."""

    effect: "pd.Series[float]"
    """Of weather and calendar, on every day that has weather, with or without readings."""
    level: "pd.Series[float]"
    """What is left of each usable day's peak, noise included."""


def robust_deviation(values: Floats) -> float:
    """The standard deviation, as the median absolute deviation estimates it."""
    return float(MAD_TO_DEVIATION * np.median(np.abs(values - np.median(values))))


def usable_peaks_mw(days: pd.DataFrame) -> "pd.Series[float]":
    """From `SiteDetail.days`: the peaks that cleansing kept, and that have a logarithm."""
    return days["peak_mw"][(days["status"] == DayStatus.USED) & (days["peak_mw"] > 0)].astype(float)


def regressors(
    days: pd.DatetimeIndex, weather: pd.DataFrame | None, calendar: CalendarSettings
) -> pd.DataFrame:
    """A row for each of these consecutive days, less those that lack weather if there is any."""
    off, weekday = ~is_working_day(days, calendar), days.day_of_week.to_numpy()
    day_of_year = days.day_of_year.to_numpy()
    since_shutdown = (day_of_year - day_in(calendar.shutdown_end, 2001).timetuple().tm_yday) % 365
    angle = 2 * np.pi * day_of_year / DAYS_PER_YEAR
    columns = [
        off,
        weekday == 6,
        (weekday == 4) & ~off,
        (weekday < 5) & off,
        (since_shutdown > 0) & (since_shutdown <= QUIET_DAYS_AFTER_SHUTDOWN),
        *(wave(n * angle) for n in range(1, HARMONICS + 1) for wave in (np.sin, np.cos)),
    ]
    if weather is not None:
        # From hourly readings a winter day's temperature skips the dawn, which shifts the scale.
        offset_c = weather["temperature_c"] - (weather["max_c"] + weather["min_c"]) / 2
        if offset_c.abs().mean() > 0.01:
            columns.append(in_season(days, Season.WINTER, calendar))
        columns += _weather_columns(weather.reindex(days), off)
    table = np.array(columns, float)
    known = ~np.isnan(table).any(axis=0)
    return pd.DataFrame(table[:, known].T, days[known], copy=False)


def _weather_columns(weather: pd.DataFrame, off: np.ndarray) -> list[Floats]:
    weather = weather.interpolate(limit=2, limit_area="inside")
    mean_c, max_c = weather["temperature_c"].to_numpy(), weather["max_c"].to_numpy()
    yesterday_c = weather["temperature_c"].shift().fillna(weather["temperature_c"]).to_numpy()
    felt_c = mean_c + MAXIMUM_SHARE * (max_c - mean_c) + YESTERDAY_SHARE * (yesterday_c - mean_c)

    def beyond(values_c: Floats, quantile: float) -> Floats:
        """Degrees beyond a knot, away from the middle, in fives to suit the ridge."""
        side = 1 if quantile >= 0.5 else -1
        return np.maximum(side * (values_c - np.nanquantile(values_c, quantile)), 0) / 5

    return [
        (felt_c - np.nanmedian(felt_c)) / 5,
        *(beyond(felt_c, quantile) for quantile in KNOT_QUANTILES),
        *(beyond(values, quantile) for values in (max_c, yesterday_c) for quantile in (0.4, 0.65)),
        *(off * beyond(felt_c, quantile) for quantile in (0.4, 0.6)),
    ]


def fit_response(
    peak_mw: "pd.Series[float]", design: pd.DataFrame, fitted_days: pd.DatetimeIndex
) -> Response:
    """Penalised least squares on `fitted_days`, reweighted so that odd days count for little."""
    x, y = design.loc[fitted_days].to_numpy(), np.log(peak_mw.loc[fitted_days].to_numpy())
    block = (fitted_days[-1] - fitted_days).days.to_numpy() // LEVEL_DAYS
    terms, blocks = x.shape[1], block.max() + 1
    members = scipy.sparse.csr_array((np.ones(len(y)), (block, np.arange(len(y)))))
    moves = np.diff(np.eye(blocks), axis=0)
    weights, stiffness = np.ones(len(y)), np.full(blocks - 1, float(STIFFNESS))
    for _ in range(REWEIGHTINGS):
        weighted = x.T * weights
        across = members @ weighted.T
        within = np.diag(members @ weights) + (moves.T * stiffness) @ moves
        normal = np.block([[weighted @ x + RIDGE * np.eye(terms), across.T], [across, within]])
        solved = np.linalg.solve(normal, np.concatenate([weighted @ y, members @ (weights * y)]))
        coefficients, levels = solved[:terms], solved[terms:]
        noise = y - x @ coefficients - levels[block]
        limit = max(2 * robust_deviation(noise), 1e-6)
        weights = limit / np.maximum(np.abs(noise), limit)
        stiffness = STIFFNESS * SMALL_MOVE / np.maximum(np.abs(np.diff(levels)), SMALL_MOVE)
    effect = pd.Series(design.to_numpy() @ coefficients, design.index)
    return Response(effect, (peak_mw.apply(np.log) - effect).dropna())
