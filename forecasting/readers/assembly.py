"""From one owner's timed rows to grids: repeats, daylight saving, intervals and units."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.readers.context import Context
from forecasting.readers.daylight import (
    ClockChange,
    Minutes,
    clock_changes,
    clock_to_standard,
    midnight,
    moment,
    utc_to_standard,
)
from forecasting.readers.intervals import find_intervals
from forecasting.readers.measures import Measure
from forecasting.readers.series import NamedSeries
from forecasting.series import MINUTES_PER_DAY, Channel, DayGrid, TimeBasis
from forecasting.values import Floats, Mask

SHORTEST_SLOT_MINUTES = 5
# Far enough from a change of the clocks to reach the next reading at any interval.
NEARBY_MINUTES = 60


@dataclass(frozen=True)
class TimedRows:
    rows: NDArray[np.int64]
    times: Minutes
    values: Floats
    """A column for each measure, in its channel's unit or, for energy, that unit times hours."""

    def take(self, chosen: Any) -> Self:
        return replace(
            self, rows=self.rows[chosen], times=self.times[chosen], values=self.values[chosen]
        )


@dataclass(frozen=True)
class Timing:
    """What the file's layout and headings say about its times. Blank where they do not."""

    basis: str = ""
    stamps: str = ""
    interval_minutes: int = 0
    exact: bool = False
    """The times cannot be meant otherwise, so no answer about their basis applies."""


def assemble(
    context: Context, timed: TimedRows, measures: Sequence[Measure], timing: Timing
) -> Iterator[NamedSeries]:
    """The measures are all of load or all of weather, and have their units."""
    if np.isnan(timed.values).all():
        return
    if 2 * np.count_nonzero(timed.times[1:] < timed.times[:-1]) >= len(timed.times):
        timed = timed.take(slice(None, None, -1))  # newest first
    basis = TimeBasis.CLOCK
    if timing.interval_minutes != MINUTES_PER_DAY:
        timed, basis = _on_one_basis(context, timed, timing)
    timed = _without_repeats(context, timed)

    is_load = measures[0].is_load
    ends = is_load and _marks_ends(context, timed.times, timing)
    for interval, own in _by_interval(context, timed, timing, ends):
        slot = interval
        if (own.times // interval * interval != own.times).any():  # far quicker than a remainder
            if is_load:
                own, slot = _load_on_slots(context, own, interval, ends)
            else:
                own = _weather_on_slots(context, own, interval)
        starts = own.times - slot * ends
        for values, measure in zip(own.values.T, measures, strict=True):
            assert measure.unit
            hours = interval / 60 if measure.unit.per_interval else 1
            for grid in _grids(starts, values / hours, slot, basis):
                yield NamedSeries(measure.owner, Channel(measure.channel), grid, measure.unit.name)


def _by_interval(
    context: Context, timed: TimedRows, timing: Timing, ends: bool
) -> Iterator[tuple[int, TimedRows]]:
    if timing.interval_minutes:
        yield timing.interval_minutes, timed
        return
    intervals = find_intervals(context, timed.times, ends=ends)
    for interval in map(int, np.flatnonzero(np.bincount(intervals))):
        yield interval, timed if (chosen := intervals == interval).all() else timed.take(chosen)


def _grids(starts: Minutes, values: Floats, interval: int, basis: TimeBasis) -> Iterator[DayGrid]:
    """A year at a time, so that memory follows the rows and not the span of their dates."""
    if not (present := ~np.isnan(values)).all():
        starts, values = starts[present], values[present]
    while len(starts):
        count = np.searchsorted(starts, midnight(date(moment(starts[0]).year + 1, 1, 1)))
        first_day = moment(starts[0]).date()
        slots, a_day = (
            (starts[:count] - midnight(first_day)) // interval,
            MINUTES_PER_DAY // interval,
        )
        grid = np.full((slots[-1] // a_day + 1, a_day), np.nan, np.float32)
        grid.ravel()[slots] = values[:count] + 0.0  # no negative zero
        yield DayGrid(first_day, grid, basis)
        starts, values = starts[count:], values[count:]


def _marks_ends(context: Context, times: Minutes, timing: Timing) -> bool:
    if timing.interval_minutes:
        return timing.stamps == "end"
    assuming = "Each time is taken as the end of its interval"
    if times[0] % MINUTES_PER_DAY == 0 and times[-1] % MINUTES_PER_DAY >= MINUTES_PER_DAY - 60:
        assuming += ", though it begins at midnight and stops short of it, as start times do"
    return context.decide("stamps", timing.stamps, "end", assuming) == "end"


def _on_one_basis(
    context: Context, timed: TimedRows, timing: Timing
) -> tuple[TimedRows, TimeBasis]:
    """Clock times with a repeated or skipped hour are kept in standard time, which has room."""
    zone = context.settings.calendar.time_zone
    basis = timing.basis if timing.exact else context.answers.time_basis or timing.basis
    if basis in ("utc", "standard"):
        context.found["time_basis"] = basis
        times = utc_to_standard(timed.times, zone) if basis == "utc" else timed.times
        return replace(timed, times=times), TimeBasis.STANDARD

    changes = clock_changes(zone, timed.times)
    if (timed.times[1:] < timed.times[:-1]).any():
        timed = timed.take(np.argsort(timed.times, kind="stable"))
    second_pass = np.zeros(len(timed.times), bool)
    for change in changes:
        if not change.forward:
            _mark_second_pass(timed, change, second_pass)
    forward = [change for change in changes if change.forward]
    skips = [jump for change in forward if (jump := _skips(timed.times, change)) is not None]
    follows_clocks = second_pass.any() or (bool(skips) and all(skips))

    default = context.settings.importing.time_basis
    assuming = f"Its times are taken as {default} time, by the network's setting"
    if skips and not any(skips) and default == "clock":
        assuming += ", though they run through the hour that clocks skip, as standard times do"
    shown = "clock" if basis or follows_clocks or not changes else ""
    if context.decide("time_basis", shown, default, assuming) == "standard":
        return timed, TimeBasis.STANDARD
    if not second_pass.any() and (timing.interval_minutes or not follows_clocks):
        return timed, TimeBasis.CLOCK
    context.tally("Rows of the hour that clocks repeat, all kept", second_pass.sum())
    times = clock_to_standard(timed.times, zone, second_pass)
    for change in changes:
        # The hour may end at 3:00 both times; the first is still in daylight saving.
        at_end = _between(timed.times, change.last, change.last)
        if not change.forward and second_pass[at_end].any():
            times[at_end] -= change.minutes * ~second_pass[at_end]
    real = _outside_skipped_hours(context, timed, forward)
    return replace(timed, times=times).take(real), TimeBasis.STANDARD


def _between(times: Minutes, first: int, last: int) -> slice:
    return slice(np.searchsorted(times, first), np.searchsorted(times, last, side="right"))


def _skips(times: Minutes, change: ClockChange) -> bool | None:
    """Whether the times jump with the clocks; None if they have a gap there anyway."""
    near = np.unique(
        times[_between(times, change.first - NEARBY_MINUTES, change.last + NEARBY_MINUTES)]
    )
    if not len(near) or near[0] >= change.first or near[-1] <= change.last:
        return None
    return bool(((near >= change.first) & (near <= change.last)).sum() == 1)


def _mark_second_pass(timed: TimedRows, change: ClockChange, second_pass: Mask) -> None:
    hour = _between(timed.times, change.first, change.last)
    times = timed.times[hour]
    if len(np.unique(times)) == len(times):
        return
    # Where the rows around are repeated too, only a different value marks a second pass.
    before = timed.times[_between(timed.times, change.first - NEARBY_MINUTES, change.first - 1)]
    copied = len(np.unique(before)) < len(before)
    earlier = np.searchsorted(times, times)
    values = np.nan_to_num(timed.values[hour], nan=np.inf)
    differs = (values != values[earlier]).any(axis=1)
    second_pass[hour] = differs if copied else earlier < np.arange(len(times))


def _outside_skipped_hours(context: Context, timed: TimedRows, forward: list[ClockChange]) -> Mask:
    real = np.ones(len(timed.times), bool)
    for change in forward:
        hour = _between(timed.times, change.first, change.last)
        times, filled = timed.times[hour], np.nan_to_num(timed.values[hour]).any(axis=1)
        inside = (times > change.first) & (times < change.last)
        if (inside & filled).any():
            cause = (
                f"{moment(times[inside & filled][0]):%Y-%m-%d %H:%M} is in the hour that clocks "
                "skip, yet the file repeats the hour that they go back. Check the network's time "
                "zone, or give the file's time basis"
            )
            raise context.ask("time_basis", cause, int(timed.rows[hour][inside & filled][0]))
        if len(np.unique(times)) > 1:
            real[hour] = filled
    return real


def _without_repeats(context: Context, timed: TimedRows) -> TimedRows:
    """In order of time. Rows for one time may fill each other's blanks, but not disagree."""
    if (timed.times[1:] > timed.times[:-1]).all():
        return timed
    timed = timed.take(np.lexsort((timed.rows, timed.times)))
    if (first := np.diff(timed.times, prepend=timed.times[0] - 1) > 0).all():
        return timed
    by_time = pd.DataFrame(timed.values).groupby(timed.times)
    kept = (by_time.last() if context.answers.repeats == "last" else by_time.first()).to_numpy()
    group = np.cumsum(first) - 1
    clashes = (~np.isnan(timed.values) & (timed.values != kept[group])).any(axis=1)
    if clashes.any() and not context.answers.repeats:
        at = int(clashes.argmax())
        cause = (
            f"{moment(timed.times[at]):%Y-%m-%d %H:%M} appears earlier, in row "
            f"{timed.rows[first][group[at]]}, with different values. Say which to keep"
        )
        raise context.ask("repeats", cause, int(timed.rows[at]))
    context.tally("Repeated readings, read once", (~first).sum() - clashes.sum())
    if clashes.any():
        kept_one = context.decide("repeats")
        context.tally(f"Times with two values, of which the {kept_one} is kept", clashes.sum())
    return TimedRows(timed.rows[first], timed.times[first], kept)


def _load_on_slots(
    context: Context, timed: TimedRows, interval: int, ends: bool
) -> tuple[TimedRows, int]:
    """Hours that end on the half-hour, as UTC's do in Adelaide, become two half-hours each."""
    last_minute = (timed.times + 1) % MINUTES_PER_DAY == 0
    timed = replace(timed, times=timed.times + last_minute)  # 23:59 for 24:00
    phases = timed.times % interval
    usual = int(np.bincount(phases).argmax())
    slot = math.gcd(interval, usual)
    if (off := (phases != usual) if slot >= SHORTEST_SLOT_MINUTES else phases > 0).any():
        cause = f"its time is off the file's {interval}-minute interval."
        raise context.table.error(cause, int(timed.rows[off].min()))
    if slot < interval:
        context.note(
            f"Its {interval}-minute readings are held as {slot}-minute ones, to fit the day."
        )
    offsets = np.arange(0, interval, slot) - (interval - slot) * ends
    spread = timed.take(np.repeat(np.arange(len(phases)), len(offsets)))
    spread = replace(spread, times=spread.times + np.tile(offsets, len(phases)))
    return _without_repeats(context, spread), slot


def _weather_on_slots(context: Context, timed: TimedRows, interval: int) -> TimedRows:
    """Stations report between their regular times too; the nearest to each time stands for it."""
    slots = (timed.times + interval // 2) // interval * interval
    order = np.lexsort((np.abs(timed.times - slots), slots))
    nearest = order[np.diff(slots[order], prepend=slots.min() - 1) > 0]
    context.tally(
        "Extra observations between the regular times, skipped", len(slots) - len(nearest)
    )
    context.tally(
        "Observations moved to the nearest regular time", (slots != timed.times)[nearest].sum()
    )
    return replace(timed, times=slots).take(nearest)
