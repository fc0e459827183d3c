"""Minimum demand as it was measured: half-hour means, sound days and the third-lowest rule."""

import math
from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd

from forecasting.cleansing.unsigned import has_meter_floor
from forecasting.seasons import season_dates
from forecasting.series import DayGrid, daily_max
from forecasting.settings.common import CalendarSettings
from forecasting.technology.inputs import SLOTS
from forecasting.values import Floats, Frozen, Mask, Season

RANK = 3
"""The minimum is the third-lowest day's, so that one or two outages do not set it."""
SOUND_READINGS = 44
SOUND_NIGHT_SHARE = 0.85
SURROUNDING_DAYS = 91
SOUND_DAYS_A_YEAR = 292
NEAR_PEAK_SHARE = 0.95
_NIGHT_SLOTS = (slice(0, 10), slice(42, 48))


class MeasuredYear(Frozen):
    """The year to the end of a summer. The minimum and peak need 292 sound days."""

    year: int
    sound_days: int
    minimum_mw: float | None = None
    minimum_time: datetime | None = None
    """The end of its half hour."""
    peak_mw: float | None = None
    """The third-highest sound day's."""
    reverse_flow_hours: float = 0
    meter_floor: bool = False
    """The meter seems to show export as load, so the true minimum may be lower."""

    @property
    def is_usable(self) -> bool:
        """True if a forecast of the minimum can start from it."""
        return self.minimum_mw is not None and not self.meter_floor


def half_hourly(grid: DayGrid) -> DayGrid:
    """Means over the half hours that have most of their readings. A longer interval is repeated."""
    if grid.interval_minutes == 30:
        return grid
    minutes = math.gcd(grid.interval_minutes, 30)
    fine = grid.values
    if minutes < grid.interval_minutes:
        fine = np.repeat(fine, grid.interval_minutes // minutes, axis=1)
    present = ~np.isnan(fine)
    fine, parts = np.where(present, fine, 0), range(30 // minutes)
    counts = sum(present[:, part :: len(parts)].astype(np.float32) for part in parts)
    means = _ratio(sum(fine[:, part :: len(parts)] for part in parts), counts)
    return DayGrid(grid.first_day, np.where(2 * counts > len(parts), means, np.float32("nan")))


def row_means(values: Floats) -> Floats:
    """The mean of each row's readings, NaN for a row with none."""
    return _ratio(np.nansum(values, axis=1), (~np.isnan(values)).sum(axis=1))


def _ratio(total: Floats | int, count: np.ndarray | int) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.true_divide(total, count)


def sound_days(half_hours_mw: Floats) -> Mask:
    """Days with 44 readings, whose nights show that no load was switched away.

    The means for 00:00-05:00 and for 21:00-24:00 must each reach 85% of their lower quartile over
    the surrounding 91 days.
    """
    whole = (~np.isnan(half_hours_mw)).sum(axis=1) >= SOUND_READINGS
    sound = whole.copy()
    for slots in _NIGHT_SLOTS:
        night_mw = np.where(whole, row_means(half_hours_mw[:, slots]), np.nan)
        around = pd.Series(night_mw).rolling(SURROUNDING_DAYS, center=True, min_periods=1)
        usual_mw = around.quantile(0.25).to_numpy()
        # Written as a shortfall, so that it also holds where a site exports by night.
        sound &= night_mw >= usual_mw - (1 - SOUND_NIGHT_SHARE) * np.abs(usual_mw)
    return sound


def year_to(year: int, calendar: CalendarSettings) -> tuple[date, date]:
    """The first and last day of the year that ends with that summer."""
    before, last = (season_dates(Season.SUMMER, y, calendar)[1] for y in (year - 1, year))
    return before + timedelta(1), last


def year_reached(forecast_year: int, calendar: CalendarSettings) -> float:
    """The cut-off on a scale of years that end with their summers: later for an as-of forecast."""
    return forecast_year + calendar.days_after_summer / 366


def measure_year(half_hours: DayGrid, sound: Mask, year: int, rows: slice) -> MeasuredYear:
    """The minimum of those rows of a grid of half-hourly MW."""
    kept = rows.start + np.flatnonzero(sound[rows])
    values = half_hours.values[kept]
    reverse_hours = float((values < 0).sum() / 2)
    if len(kept) < SOUND_DAYS_A_YEAR:
        return MeasuredYear(year=year, sound_days=len(kept), reverse_flow_hours=reverse_hours)
    lows = -daily_max(-values)
    day = np.argsort(lows, kind="stable")[RANK - 1]
    minimum_mw, peak_mw = float(lows[day]), float(np.sort(daily_max(values))[-RANK])
    midnight = datetime.combine(half_hours.first_day + timedelta(int(kept[day])), time())
    return MeasuredYear(
        year=year,
        sound_days=len(kept),
        minimum_mw=minimum_mw,
        minimum_time=midnight + (int(np.nanargmin(values[day])) + 1) * timedelta(1) / SLOTS,
        peak_mw=peak_mw,
        reverse_flow_hours=reverse_hours,
        meter_floor=has_meter_floor(minimum_mw, peak_mw, float(lows.min())),
    )


def measure_years(
    half_hours: DayGrid, sound: Mask, last_year: int, calendar: CalendarSettings
) -> tuple[MeasuredYear, ...]:
    """Each year up to `last_year` that has a sound day."""
    years = (
        measure_year(half_hours, sound, year, half_hours.rows(*year_to(year, calendar)))
        for year in range(half_hours.first_day.year, last_year + 1)
    )
    return tuple(year for year in years if year.sound_days)
