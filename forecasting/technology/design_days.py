"""The real days that scenarios are laid over: a site's highest, and its lowest."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from forecasting.arrays import Array
from forecasting.seasons import latest_year, season_dates
from forecasting.series import DayGrid, daily_max
from forecasting.settings.common import CalendarSettings
from forecasting.technology.measured import MeasuredYear, year_to
from forecasting.technology.shapes import Days
from forecasting.values import Floats, Frozen, Mask, Season

PEAK_DAYS = 10
PEAK_SEASONS = 3
LOW_DAYS = 15
MIN_SEASON_SHARE = 0.5
MIN_SUMMED_SHARE = 0.8


class DaySet(Frozen):
    """Some days' underlying load U and solar shape, as `[day, half hour]`."""

    dates: tuple[date, ...]
    underlying_mw: Array
    sun: Array
    kinds: Array

    @property
    def days(self) -> Days:
        """For looking up shapes."""
        return Days(self.kinds, self.sun)


class DesignDays(Frozen):
    """A site's design days."""

    peaks: dict[Season, DaySet]
    """Ten for each of up to three seasons, the latest last."""
    lows: DaySet | None = None
    low_year: MeasuredYear | None = None
    """The year that `lows` are from."""


@dataclass(frozen=True)
class Underlying:
    """Half-hourly load without its technology, and all else on the same days."""

    load: DayGrid
    days: Days
    today_mw: Floats
    """T(Q₀)."""

    def pick(self, rows: Sequence[int] | np.ndarray) -> DaySet:
        """Those days."""
        return DaySet(
            dates=tuple(self.load.first_day + timedelta(int(row)) for row in rows),
            underlying_mw=self.load.values[rows].astype(np.float32),
            sun=self.days.sun[rows].astype(np.float32),
            kinds=self.days.kinds[rows].astype(np.uint8),
        )


def first_design_day(forecast_year: int, calendar: CalendarSettings) -> date:
    """The start of the earliest of the last three summers and winters."""
    years = {s: latest_year(s, forecast_year, calendar) - PEAK_SEASONS + 1 for s in Season}
    return min(season_dates(season, year, calendar)[0] for season, year in years.items())


def peak_days(
    underlying: Underlying, forecast_year: int, calendar: CalendarSettings
) -> dict[Season, DaySet]:
    """The ten highest restated days of each of the last three seasons that has half of its days."""
    load = underlying.load
    peaks_mw = daily_max(np.where(load.values > 0, load.values + underlying.today_mw, np.nan))
    found = {}
    for season in Season:
        latest, chosen = latest_year(season, forecast_year, calendar), []
        for year in range(latest - PEAK_SEASONS + 1, latest + 1):
            first, last = season_dates(season, year, calendar)
            rows = load.rows(first, last)
            days = np.count_nonzero(~np.isnan(peaks_mw[rows]))
            if days >= max(MIN_SEASON_SHARE * (last - first).days, PEAK_DAYS):
                chosen += list(rows.start + np.argsort(-peaks_mw[rows], kind="stable")[:PEAK_DAYS])
        if chosen:
            found[season] = underlying.pick(chosen)
    return found


def low_days(
    underlying: Underlying, sound: Mask, year: MeasuredYear, calendar: CalendarSettings
) -> DaySet | None:
    """The year's 15 lowest sound days, and the 15 lowest once solar equal to the peak is added."""
    within = underlying.load.rows(*year_to(year.year, calendar))
    present = ~np.isnan(underlying.load.values[within]).all(axis=1)
    rows = within.start + np.flatnonzero(sound[within] & present)
    if len(rows) < LOW_DAYS:
        return None
    restated_mw = underlying.load.values[rows] + underlying.today_mw[rows]
    sunnier_mw = restated_mw - abs(year.peak_mw or 0) * underlying.days.sun[rows]
    lowest = (np.argsort(-daily_max(-mw), kind="stable") for mw in (restated_mw, sunnier_mw))
    return underlying.pick(np.unique([rows[order[:LOW_DAYS]] for order in lowest]))


class LoadSum:
    """Sites' load summed by timestamp.

    Among many sites some meter is always out, so a site's gap is filled from the same half hour
    of the days around it. The sum has a gap only where a fifth of the load is missing.
    """

    def __init__(self, first: date, last: date) -> None:
        self._first, self._last = first, last
        self._total_mw: Floats | float = 0
        self._present_mw: Floats | float = 0
        self._whole_mw = 0.0

    def add(self, load: DayGrid, share: float) -> None:
        """Add that share of a site's half-hourly MW."""
        values = load.window(self._first, self._last).values
        present, rows = ~np.isnan(values), np.arange(len(values))
        if not present.any(axis=0).all():
            return
        for slot in np.flatnonzero(~present.all(axis=0)):
            known = present[:, slot]
            values[~known, slot] = np.interp(rows[~known], rows[known], values[known, slot])
        size_mw = abs(share) * float(np.abs(values).mean())
        self._total_mw = self._total_mw + share * values
        self._present_mw = self._present_mw + size_mw * present
        self._whole_mw += size_mw

    def total(self) -> DayGrid | None:
        """None if no site has readings on those days."""
        if not self._whole_mw:
            return None
        enough = np.asarray(self._present_mw) >= MIN_SUMMED_SHARE * self._whole_mw
        return DayGrid(self._first, np.where(enough, self._total_mw, np.nan))
