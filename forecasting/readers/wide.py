"""A row for each day and a column for each interval, as Ausgrid publishes zone loads."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from forecasting.errors import FileError
from forecasting.readers.assembly import TimedRows, Timing, assemble
from forecasting.readers.context import Context
from forecasting.readers.daylight import Minutes, clock_changes, elapsed_to_clock
from forecasting.readers.groups import group_rows, measure_of_rows
from forecasting.readers.headings import Role, read_preamble, role_of
from forecasting.readers.measures import Measure
from forecasting.readers.numbers import read_body, read_plain_block
from forecasting.readers.series import Layout, NamedSeries
from forecasting.readers.stamps import (
    Cells,
    dated_rows,
    note_if_cut_short,
    parse_days,
    refuse_bad_cells,
    split_stamps,
)
from forecasting.readers.times import EXCEL_24_00, looks_like_time, parse_time
from forecasting.readers.units import combine, convert
from forecasting.series import MINUTES_PER_DAY
from forecasting.values import Floats

MIN_TIME_COLUMNS = 20
INTERVALS = (60, 30, 15, 10, 5, 1)

_NUMBERED = re.compile(r"(?:p|hh|he|h|ti|period|interval|hour)?[ _]?(\d{1,3})", re.IGNORECASE)
_RANGE = re.compile(r"(\d\d?:\d\d) *(?:-|–|to) *(\d\d?:\d\d)")
_PREFERRED = re.compile(r"date|name|unit", re.IGNORECASE)
_FRACTION = re.compile(r"[01]|0[.,]\d+")


@dataclass(frozen=True)
class _Header:
    row: int
    headings: tuple[str, ...]
    labels: tuple[str, ...]
    slots: tuple[int, ...]
    """The positions of the columns of readings."""
    numbered: bool

    def position(self, *roles: Role) -> int | None:
        """Of 'Day' and 'Date', the date; of 'Site ID' and 'Site name', the name."""
        others = [*range(self.slots[0]), *range(self.slots[-1] + 1, len(self.labels))]
        fitting = [n for n in others if role_of(self.labels[n]) in roles]
        if Role.TIME in roles and not fitting and not self.numbered:
            fitting = [n for n in others if n == self.slots[0] - 1 and not self.labels[n]]
        return max(fitting, key=lambda n: bool(_PREFERRED.search(self.labels[n])), default=None)


@lru_cache(maxsize=64)
def _slots(labels: tuple[str, ...]) -> tuple[tuple[int, ...], bool]:
    timed = [
        n for n, label in enumerate(labels) if looks_like_time(label) or _RANGE.fullmatch(label)
    ]
    if len(timed) >= MIN_TIME_COLUMNS:
        # A spreadsheet may show 24:00 as the number 1, or as the first day of its calendar.
        after = timed[-1] + 1
        timed += [after] * (after < len(labels) and labels[after] in ("1", EXCEL_24_00))
        return tuple(timed), False
    if len(shares := [n for n, label in enumerate(labels) if _FRACTION.fullmatch(label)]) > 20:
        return tuple(shares), False
    return tuple(n for n, label in enumerate(labels) if _NUMBERED.fullmatch(label)), True


def _find_header(context: Context) -> _Header | None:
    for number, row in enumerate(context.table.head()):
        if len(row) > MIN_TIME_COLUMNS:
            labels = tuple(row)
            if context.answers.columns:
                labels = tuple(context.answers.heading(cell, n) for n, cell in enumerate(row))
            header = _Header(number, tuple(row), labels, *_slots(labels))
            has_day = (
                len(header.slots) >= MIN_TIME_COLUMNS and header.position(Role.TIME) is not None
            )
            if has_day and (not header.numbered or _numbers_are_periods(context, header)):
                return header
    return None


def _numbers_are_periods(context: Context, header: _Header) -> bool:
    """Where the rows have times of their own, numbered columns are sites."""
    first = min(int(_NUMBERED.findall(header.labels[n])[0]) for n in header.slots)
    below = list(context.table.head(header.row + 4))[header.row + 1 :]
    leads = (cell for row in below for cell in row[: header.slots[0]])
    return first <= 1 and not any(re.search(r"\d:\d?[1-9]|[1-9]0?:\d", cell) for cell in leads)


def _ends(context: Context, header: _Header) -> tuple[Minutes, int]:
    """The minute of the day at which each column's interval ends, and the interval."""
    labels = [header.labels[n] for n in header.slots]

    def refusal(cause: str) -> FileError:
        return context.table.error(cause, header.row + 1)

    if header.numbered:
        periods = np.array([int(_NUMBERED.findall(label)[0]) for label in labels])
        first = periods.min()
        fitting = (m for m in INTERVALS if len(periods) in (1440 // m, 1500 // m))
        if not (interval := next(fitting, 0)) or len(set(periods)) != np.ptp(periods) + 1:
            raise refusal(f"its {len(periods)} numbered columns do not make up a day.")
        return (periods - first + 1) * interval, interval
    try:
        ranges = [_RANGE.fullmatch(label) if len(label) > 8 else None for label in labels]
        texts = [span[2] if span else label for span, label in zip(ranges, labels, strict=True)]
        minutes = np.array([parse_time(text)[0] for text in texts])
    except ValueError as failure:
        raise refusal(f"{failure}.") from None
    minutes[minutes == MINUTES_PER_DAY - 1] += len(minutes) < MINUTES_PER_DAY  # 23:59 for 24:00
    # A 0:00 that comes after the other columns closes the day.
    closing = minutes[-1] == 0 and minutes[0] < minutes[-2]
    starts = 0 in minutes and not closing and not any(ranges)
    # Columns that run to the day's end can only be ends, whatever is said of other files.
    stamps = context.decide("stamps", "start") if starts else "end"
    if not starts:
        minutes[minutes == 0] = MINUTES_PER_DAY
    steps = np.diff(np.unique(minutes))
    interval = int(np.bincount(steps).argmax()) if len(steps) else 0
    expected = np.arange(0, MINUTES_PER_DAY, interval or 1) + interval * (not starts)
    if interval not in INTERVALS or not np.array_equal(np.sort(minutes), expected):
        odd = [*np.setxor1d(minutes, expected), *minutes[pd.Index(minutes).duplicated()]]
        example = f" Look at {odd[0] // 60}:{odd[0] % 60:02}." if odd else ""
        raise refusal(f"its time columns must cover the day evenly, each once.{example}")
    return minutes + interval * (stamps == "start"), interval


def _read(context: Context) -> Iterator[NamedSeries]:
    header = _find_header(context)
    assert header
    ends, interval = _ends(context, header)
    preamble = read_preamble(list(context.table.head(header.row)))
    texts, values, problems = _body(context, header, 60 // interval)
    date_position = header.position(Role.TIME)
    assert date_position is not None
    dates = texts(date_position)
    if max(map(len, dates.texts), default=0) > 10 or "." in "".join(dates.texts):
        dates = split_stamps(dates)[0]
    kept = dated_rows(context, dates, header.headings[date_position], values)
    if not kept.all():
        values, dates = values[kept], dates.take(kept)
    refuse_bad_cells(context, problems, dates.rows)
    note_if_cut_short(context, header.slots[-1] + 1)
    context.rows += len(dates.rows)
    if not len(dates.rows):
        return
    days = parse_days(context, dates)

    naming = header.position(Role.SITE, Role.STATION), header.position(Role.UNIT)
    _describe(
        context, header, {date_position: Role.TIME, naming[0]: Role.SITE, naming[1]: Role.UNIT}
    )
    names, units = (None if n is None else texts(n).take(kept) for n in naming)
    # Ausgrid says that its days are in clock time, though each has 96 columns.
    is_ausgrid = "zone substation" in map(str.casefold, header.labels)
    timing = Timing(preamble.basis or "clock" * is_ausgrid, "end", interval)
    for name, unit, chosen in group_rows(context, len(days), names, units):
        stated = measure_of_rows(context, Measure(), unit, int(dates.rows[chosen[0]]))
        if stated and not np.isnan(values[chosen]).all():
            timed = _timed(
                context, dates.rows[chosen], days[chosen], ends, values[chosen], interval
            )
            stated = replace(stated, owner=name or preamble.owner)
            [(measure, own)] = combine(
                context, [convert(context, stated, timed.values, preamble.unit)]
            )
            if not measure.is_load:
                # Weather is observed at its heading's time.
                timed = replace(
                    timed, times=timed.times - interval * (context.found.get("stamps") == "start")
                )
            for series in assemble(context, replace(timed, values=own), [measure], timing):
                yield replace(series, suggested=not name)


def _body(
    context: Context, header: _Header, an_hour: int
) -> tuple[Callable[[int], Cells], Floats, dict[int, str]]:
    """The text of a column by its position, the readings, and what is wrong with their cells."""
    first_row, lead, width = header.row + 1, header.slots[0], len(header.labels)
    if header.slots == tuple(range(lead, width)) and (
        plain := read_plain_block(context, first_row, lead, width)
    ):
        leads, values = plain
        rows = np.arange(len(values)) + first_row + 1
        return lambda position: Cells.of_few(rows, leads[position]), values, {}
    # Where the readings come last, a row may have an hour more of them than there are headings.
    headings, slots = list(header.headings), list(header.slots)
    if not any(headings[slots[-1] + 1 :]):
        headings = [*headings[: slots[-1] + 1], *[""] * an_hour]
        slots += range(slots[-1] + 1, len(headings))
    body, values, problems = read_body(context, first_row, headings, slots)
    return lambda position: Cells.of(body[position]), values, problems


def _timed(
    context: Context, rows: Minutes, days: Minutes, ends: Minutes, values: Floats, interval: int
) -> TimedRows:
    """A row of 23 or 25 hours, on a day when the clocks change, runs on from midnight."""
    if (np.diff(ends) < 0).any():
        values = values[:, [*np.argsort(ends), *range(len(ends), values.shape[1])]]
    ends = ends.min() + interval * np.arange(values.shape[1])
    a_day, zone = MINUTES_PER_DAY // interval, context.settings.calendar.time_zone
    filled = ~np.isnan(values)
    odd_days = set()
    for change in clock_changes(zone, days):
        own, shift = filled[days == change.day], change.minutes // interval
        short = own[:, : a_day - shift].all() and not own[:, a_day - shift :].any()
        if len(own) and (short if change.forward else own[:, a_day:].any()):
            odd_days.add(change.day)
    if context.answers.time_basis in ("standard", "utc"):
        odd_days.clear()
    is_odd = np.array([day in odd_days for day in days.tolist()])
    if (long := filled[:, a_day:].any(axis=1) & ~is_odd).any():
        cause = f"it has more readings than a day, and clocks do not go back on it in {zone}."
        raise context.table.error(cause, int(rows[long][0]))
    if not odd_days:
        times = (days[:, None] + ends[:a_day]).ravel()
        return TimedRows(np.repeat(rows, a_day), times, values[:, :a_day].reshape(-1, 1))
    context.tally("Days of 23 or 25 hours, read as such", is_odd.sum())
    times = days[:, None] + ends
    midnights, elapsed = np.broadcast_arrays(days[is_odd, None], ends)
    times[is_odd] = elapsed_to_clock(midnights, elapsed, zone, odd_days)
    return TimedRows(np.repeat(rows, filled.sum(axis=1)), times[filled], values[filled][:, None])


def _describe(context: Context, header: _Header, roles: dict[int | None, Role]) -> None:
    slots = set(header.slots)
    for position, heading in enumerate(header.headings):
        meaning = Role.VALUE if position in slots else roles.get(position, Role.IGNORED)
        context.columns.append((heading, meaning))
        if meaning is Role.IGNORED and header.labels[position].casefold() not in (
            "",
            "year",
            "ignore",
        ):
            context.note(f"The column '{heading}' was not read.")


def _columns_known(context: Context) -> int:
    return len(header.slots) if (header := _find_header(context)) else 0


LAYOUT = Layout("readings, a row a day", _columns_known, _read, unmistakable=True)
