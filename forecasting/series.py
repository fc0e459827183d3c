"""Interval readings as a grid with a row for each day."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from enum import StrEnum
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.values import Floats

MINUTES_PER_DAY = 1440


class TimeBasis(StrEnum):
    """Whether a series' times follow daylight saving."""

    CLOCK = "clock"  # follows daylight saving
    STANDARD = "standard"


class Channel(StrEnum):
    """What a series measures, named with its unit. Load is the mean over each interval."""

    MW = "mw"
    MVAR = "mvar"
    MVA = "mva"
    AMPS = "amps"
    CAPACITOR_MVAR = "capacitor_mvar"
    TEMPERATURE_C = "temperature_c"
    HUMIDITY_PERCENT = "humidity_percent"
    WIND_MS = "wind_ms"
    MAX_C = "max_c"
    MIN_C = "min_c"
    MEAN_C = "mean_c"
    SOLAR_MJ_M2 = "solar_mj_m2"  # a day's global exposure on level ground


LOAD_CHANNELS = (Channel.MW, Channel.MVAR, Channel.MVA, Channel.AMPS, Channel.CAPACITOR_MVAR)
DAILY_CHANNELS = (Channel.MAX_C, Channel.MIN_C, Channel.MEAN_C, Channel.SOLAR_MJ_M2)


@dataclass(frozen=True)
class DayGrid:
    """`values[day, slot]`, NaN where there is no reading.

    Slot 0 is the interval that starts at midnight or, for weather, the observation at midnight.
    """

    first_day: date
    values: Floats
    basis: TimeBasis = TimeBasis.CLOCK
    utc_offset_minutes: int | None = None
    """Of a grid in standard time whose readings are instants, whatever the network's time zone."""

    @classmethod
    def from_readings(
        cls,
        starts: NDArray[np.datetime64],
        values: Floats,
        interval_minutes: int,
        basis: TimeBasis = TimeBasis.CLOCK,
    ) -> "DayGrid":
        """Place readings by the start of their interval. They need not be in order."""
        first_day = starts.min().astype("datetime64[D]")
        slots = MINUTES_PER_DAY // interval_minutes
        position = (starts - first_day) // np.timedelta64(interval_minutes, "m")
        flat = np.full((position.max() // slots + 1) * slots, np.nan, np.float32)
        present = ~np.isnan(values)
        flat[position[present]] = values[present]
        return cls(first_day.item(), flat.reshape(-1, slots), basis)

    @property
    def interval_minutes(self) -> int:
        return MINUTES_PER_DAY // int(self.values.shape[1])

    @property
    def last_day(self) -> date:
        return self.first_day + timedelta(len(self.values) - 1)

    @cached_property
    def days(self) -> pd.DatetimeIndex:
        return pd.date_range(self.first_day, periods=len(self.values), unit="s")

    def rows(self, first: date, last: date) -> slice:
        """The rows of those days from `first` to `last` that the grid has."""
        start, stop = (first - self.first_day).days, (last - self.first_day).days + 1
        return slice(*(min(max(row, 0), len(self.values)) for row in (start, stop)))

    def window(self, first: date, last: date) -> "DayGrid":
        """A copy that covers exactly these days, empty where this grid has none."""
        shape = (max((last - first).days + 1, 0), self.values.shape[1])
        result = replace(self, first_day=first, values=np.full(shape, np.nan, np.float32))
        result.values[result.rows(self.first_day, self.last_day)] = self.values[
            self.rows(first, last)
        ]
        return result

    def trimmed(self) -> "DayGrid | None":
        """Without empty days at either end; None if there is no reading at all."""
        if len(self.values) and not np.isnan(self.values[[0, -1]]).all(axis=1).any():
            return self
        filled = np.flatnonzero(~np.isnan(self.values).all(axis=1))
        if not len(filled):
            return None
        first_day = self.first_day + timedelta(int(filled[0]))
        return replace(self, first_day=first_day, values=self.values[filled[0] : filled[-1] + 1])

    def by_year(self) -> Iterator["DayGrid"]:
        """The part in each calendar year that has a reading."""
        for year in range(self.first_day.year, self.last_day.year + 1):
            if part := self.window(date(year, 1, 1), date(year, 12, 31)).trimmed():
                yield part

    def coarsened(self, interval_minutes: int) -> "DayGrid":
        """Means over longer intervals, each empty unless all its readings are there."""
        if interval_minutes == self.interval_minutes:
            return self
        shape = (len(self.values), MINUTES_PER_DAY // interval_minutes, -1)
        return replace(self, values=self.values.reshape(shape).mean(axis=2))

    def in_zone(self, time_zone: str) -> "DayGrid":
        """Instants in that zone's standard time, on a finer grid if need be. Others as they are."""
        if self.utc_offset_minutes is None:
            return self
        offset = standard_offset(time_zone, self.first_day.year) // timedelta(minutes=1)
        if not (shift := offset - self.utc_offset_minutes):
            return replace(self, utc_offset_minutes=None)
        step = math.gcd(self.interval_minutes, shift)
        days, minutes = divmod(shift, MINUTES_PER_DAY)
        flat = np.repeat(self.values.ravel(), self.interval_minutes // step)
        margins = minutes // step, (MINUTES_PER_DAY - minutes) // step
        values = np.pad(flat, margins, constant_values=np.nan).reshape(-1, MINUTES_PER_DAY // step)
        shifted = DayGrid(self.first_day + timedelta(days), values, self.basis)
        return shifted.trimmed() or shifted

    def in_clock_time(self, time_zone: str) -> "DayGrid":
        """The hour that clocks skip is empty; the hour they repeat keeps its higher readings."""
        if self.utc_offset_minutes is not None:
            return self.in_zone(time_zone).in_clock_time(time_zone)
        if self.basis is TimeBasis.CLOCK or self.interval_minutes > 60:
            return replace(self, basis=TimeBasis.CLOCK)
        step = pd.Timedelta(minutes=self.interval_minutes)
        standard = pd.date_range(self.first_day, periods=self.values.size, freq=step)
        utc = (standard - standard_offset(time_zone, self.last_day.year)).tz_localize("UTC")
        clock = utc.tz_convert(time_zone).tz_localize(None)
        position = np.asarray((clock - standard[0]) // step)
        slots = self.values.shape[1]
        flat = np.full(self.values.size + slots, np.nan, np.float32)
        np.fmax.at(flat, position[position >= 0], self.values.ravel()[position >= 0])
        shifted = DayGrid(self.first_day, flat.reshape(-1, slots))
        return shifted.trimmed() or shifted


def standard_offset(time_zone: str, year: int) -> timedelta:
    """The zone's offset from UTC outside daylight saving."""
    zone = ZoneInfo(time_zone)
    return min(zone.utcoffset(datetime(year, month, 1)) or timedelta() for month in (1, 7))


def aligned(grids: Sequence[DayGrid]) -> list[DayGrid]:
    """Grids of one time basis on the same days and the finest interval that all can give."""
    interval = math.lcm(*(grid.interval_minutes for grid in grids))
    first, last = min(grid.first_day for grid in grids), max(grid.last_day for grid in grids)
    return [grid.coarsened(interval).window(first, last) for grid in grids]


def overlay(grids: Sequence[DayGrid]) -> DayGrid:
    """Join grids of one time basis. A later grid's readings win; its gaps erase nothing."""
    interval = math.lcm(*(grid.interval_minutes for grid in grids))
    first, last = min(grid.first_day for grid in grids), max(grid.last_day for grid in grids)
    joined = grids[0].coarsened(interval).window(first, last)
    for grid in grids[1:]:
        values = grid.coarsened(interval).values
        target = joined.values[joined.rows(grid.first_day, grid.last_day)]
        np.copyto(target, values, where=~np.isnan(values))
    return joined


def daily_max(values: Floats) -> Floats:
    """Each row's highest reading, NaN for an empty row."""
    return np.fmax.reduce(values, axis=1)
