"""Which columns give each row its time, and what they say."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from forecasting.readers.assembly import Timing
from forecasting.readers.context import Context
from forecasting.readers.daylight import Minutes, clock_changes, elapsed_to_clock
from forecasting.readers.header import Column, Header
from forecasting.readers.headings import Role, basis_in, offset_in, stamps_in
from forecasting.readers.numbers import is_number
from forecasting.readers.stamps import (
    Cells,
    dated_rows,
    join_parts,
    parse_days,
    parse_times,
    read_stamps,
)
from forecasting.readers.times import looks_like_time, split_stamp
from forecasting.series import MINUTES_PER_DAY
from forecasting.values import Floats, Mask

PERIOD_MINUTES = (60, 30, 15, 10, 5)


@dataclass(frozen=True)
class TimeColumns:
    date: Column | None = None
    time: Column | None = None
    period: Column | None = None
    """Counts the day's intervals from 1, or its hours."""
    parts: list[Column] = field(default_factory=list)
    daily: bool = False

    @property
    def used(self) -> list[Column]:
        return [*self.parts, *filter(None, (self.date, self.time, self.period))]


def find_time_columns(header: Header) -> TimeColumns | None:
    if len(header.time_parts) > 3:
        return TimeColumns(parts=header.time_parts)

    def preference(column: Column) -> tuple[bool, bool]:
        return basis_in(column.label) in ("standard", "utc"), stamps_in(column.label) == "end"

    columns = [column for column in header.having(Role.TIME) if column not in header.time_parts]
    columns.sort(key=preference, reverse=True)
    dates = [column for column in columns if column.holds_dates]
    others = [column for column in columns if column not in dates]
    counts = [
        c for c in others if c.mostly(is_number) and re.search("(?i)period|interval|hour", c.label)
    ]
    # With one date for both, a start is safe and an end of 0:00 is not.
    times = [
        c
        for c in others
        if c not in counts and c.mostly(lambda t: looks_like_time(t) or is_number(t))
    ]
    if len(dates) < 2:
        times.sort(key=lambda column: stamps_in(column.label) != "start")
    extremes = any(c.measure and c.measure.channel in ("max_c", "min_c") for c in header.columns)
    days = [split_stamp(cell)[0] for column in dates[:1] for cell in column.sample]
    if extremes and len(set(days)) == len(days) > 2:
        return TimeColumns(dates[0], daily=True)
    if stamps := [column for column in dates if column.holds_stamps]:
        return TimeColumns(stamps[0])
    if not dates and not header.time_parts:
        # Whatever stands where the dates should be is refused later, by its row.
        named = [column for column in others if re.search("(?i)date", column.label)] or others
        time = next((column for column in times if column is not named[0]), None)
        return TimeColumns(named[0], time) if named else None
    day = TimeColumns(parts=header.time_parts) if header.time_parts else TimeColumns(dates[0])
    if times or counts:
        return replace(day, time=times[0]) if times else replace(day, period=counts[0])
    # Many sites' rows at one midnight may be all that there is to see.
    hints = (text.casefold() for column in dates[:1] for text in (column.label, *column.sample))
    return replace(day, daily=extremes or not any(":" in t or "time" in t for t in hints))


def read_times(
    context: Context,
    header: Header,
    columns: TimeColumns,
    body: pd.DataFrame,
    values: Floats,
    parts: Floats,
) -> tuple[Mask, Minutes, Minutes, Timing]:
    """The rows that have a time; their midnights and minutes after; and what is known of them."""
    times = Cells.of(body[columns.time.position]) if columns.time else None
    if columns.date:
        dates, own_times = read_stamps(body[columns.date.position])
        if times:
            dates = _filled_down(context, dates, times)
        kept = dated_rows(context, dates, columns.date.heading, values)
        days = parse_days(context, dates.take(kept))
        minutes, times = np.zeros_like(days), times or own_times
    else:
        # A last row with no year is a total.
        at_foot = np.cumsum(np.isfinite(parts[::-1, 0]))[::-1] == 0
        kept = (np.isfinite(parts).sum(axis=1) > 0) & ~at_foot
        context.tally("Rows without a date, skipped", (~kept & ~np.isnan(values).all(axis=1)).sum())
        days, minutes = join_parts(context, body.index.to_numpy()[kept], parts[kept])
    if columns.daily or not kept.any():
        return kept, days, np.zeros_like(days), Timing(interval_minutes=MINUTES_PER_DAY)

    labels = " ".join(column.label for column in columns.used)
    timing = Timing(
        basis_in(labels) or header.preamble.basis,
        stamps_in(columns.used[-1].label) or header.preamble.stamps,
    )
    offsets: Minutes | int | None = None
    if columns.period:
        periods = Cells.of(body[columns.period.position]).take(kept)
        return kept, days, *_from_periods(context, days, periods, columns.period.label, timing)
    if times:
        minutes, offsets = parse_times(context, times.take(kept), optional=not columns.time)
    if (minutes == MINUTES_PER_DAY).any():
        timing = replace(timing, stamps=timing.stamps or "end")
    if offsets is None and not context.answers.time_basis:
        offsets = offset_in(labels)
    if offsets is not None:
        return kept, days, minutes - offsets, replace(timing, basis="utc", exact=True)
    return kept, days, minutes, timing


def _filled_down(context: Context, dates: Cells, times: Cells) -> Cells:
    """Sheets often give the date only in each day's first row."""
    blank = dates.where(lambda text: not text) & times.where(looks_like_time)
    if not blank.any():
        return dates
    above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
    context.tally("Rows with a blank date, given the date above", blank.sum())
    return replace(dates, codes=dates.codes[above])


def _from_periods(
    context: Context, days: Minutes, cells: Cells, label: str, timing: Timing
) -> tuple[Minutes, Timing]:
    def count(text: str) -> int:
        if not (text.isdecimal() and len(text) < 4):
            raise ValueError(f"'{text}' is not the number of a period of the day")
        return int(text)

    periods = np.array(cells.parse(context, count), np.int64)[cells.codes]
    first, last = int(periods.min()), int(periods.max())
    if "hour" in label.casefold() and "half" not in label.casefold() and last <= 24:
        stamps = timing.stamps or ("start" if first == 0 else "end")
        return periods * 60, replace(timing, stamps=stamps)
    fitting = [m for m in PERIOD_MINUTES if last in (n * 60 // m for n in (23, 24, 25))]
    if not (fitting or context.answers.interval_minutes) or first == 0:
        cause = (
            f"its periods run from {first} to {last}, not from 1 to a whole day. Give the interval"
        )
        if first == 0:
            raise context.table.error(
                f"{cause.partition('. ')[0]}.", int(cells.rows[periods.argmin()])
            )
        raise context.ask("interval_minutes", cause)
    interval = int(context.decide("interval_minutes", str(fitting[0]) if fitting else ""))
    ends, zone = periods * interval, context.settings.calendar.time_zone
    odd_days = {
        change.day
        for change in clock_changes(zone, days)
        if ends[days == change.day].max(initial=0)
        == MINUTES_PER_DAY + (-change.minutes if change.forward else change.minutes)
    }
    if (late := (ends > MINUTES_PER_DAY) & ~np.isin(days, list(odd_days))).any():
        cause = (
            f"its day has no period {periods[late][0]}, as clocks do not go back on it in {zone}."
        )
        raise context.table.error(cause, int(cells.rows[late][0]))
    minutes = elapsed_to_clock(days, ends, zone, odd_days) - days
    return minutes, Timing("clock" if odd_days else timing.basis, "end", interval, bool(odd_days))
