"""Finding the header of a file that has a row for each time: none, one row, or up to three."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile, zip_longest

from forecasting.readers.context import Context
from forecasting.readers.headings import Preamble, Role, read_preamble, role_of
from forecasting.readers.measures import Measure, parse_measure, words_of
from forecasting.readers.numbers import is_number
from forecasting.readers.times import looks_like_date, looks_like_time, split_stamp

MAX_HEADER_ROWS = 3

Rows = list[list[str]]

_NAMING = re.compile(r"sub|zone|site|point|node|name|meter", re.IGNORECASE)
_PARTS = (r"year|.*\byyyy", r"month|mm", r"day|dd", r"hour|hh(24)?", r"minutes?|min|mi\b.*")


@dataclass
class Column:
    position: int
    heading: str
    """As in the file, with its rows joined."""
    label: str
    """As it is to be read."""
    sample: list[str]
    """Its first cells that are not blank."""
    role: Role
    measure: Measure | None = None

    def mostly(self, test: Callable[[str], object]) -> bool:
        return bool(self.sample) and 2 * sum(map(bool, map(test, self.sample))) >= len(self.sample)

    @property
    def holds_dates(self) -> bool:
        serials = self.role is Role.TIME or (not self.position and not self.label)
        return self.mostly(lambda cell: looks_like_date(cell, serials=serials))

    @property
    def holds_stamps(self) -> bool:
        times = {split_stamp(cell)[1] for cell in self.sample}
        return self.holds_dates and any(re.search("[1-9]", time[:8]) for time in times)


@dataclass(frozen=True)
class Header:
    first_row: int
    """Of the readings."""
    columns: list[Column]
    preamble: Preamble
    time_parts: list[Column]
    """Year, month, day and perhaps hour and minute, where each has a column."""

    def having(self, role: Role) -> list[Column]:
        return [column for column in self.columns if column.role is role]


def find_header(context: Context) -> Header | None:
    rows = list(context.table.head())
    found = _by_headings(context, rows) or _by_dates(rows)
    if not found:
        return None
    main, first_row, time_position = found
    heading_rows = [n for n in range(main, first_row) if any(rows[n])]
    top = main
    while heading_rows and top and len(heading_rows) < MAX_HEADER_ROWS:
        if not _is_upper_heading(rows[top - 1], time_position):
            break
        heading_rows.insert(0, top := top - 1)
    columns = _columns(context, [rows[n] for n in heading_rows], rows[first_row:])
    return Header(first_row, columns, read_preamble(rows[:top]), _time_parts(columns))


def _cell(row: list[str], position: int) -> str:
    return row[position] if position < len(row) else ""


def _by_headings(context: Context, rows: Rows) -> tuple[int, int, int] | None:
    """A row that has a heading for time, with times soon below it."""

    def time_position(row: list[str]) -> int | None:
        labels = (context.answers.heading(cell) for cell in row)
        timely = (
            n for n, label in enumerate(labels) if len(label) < 120 and role_of(label) is Role.TIME
        )
        return next(timely, None)

    for main, row in enumerate(rows):
        if sum(map(bool, row)) < 2 or any(map(looks_like_date, row)):
            continue
        if (position := time_position(row)) is None:
            continue
        below = [n for n in range(main + 1, len(rows)) if any(rows[n])]
        for n in below[:MAX_HEADER_ROWS]:
            cell = _cell(rows[n], position)
            if re.search(r"\d", cell.replace("24", "")) or any(map(looks_like_date, rows[n])):
                if time_position(rows[n]) != position:
                    return main, n, position
            elif sum(map(is_number, rows[n])):
                return main, n, position
            if time_position(rows[n]) is not None and not _is_format_hint(cell):
                break
        if not below:
            return main, len(rows), position
    return None


def _is_format_hint(cell: str) -> bool:
    return "yy" in cell.casefold() or cell.casefold().strip("()[]") in ("utc", "local time")


def _by_dates(rows: Rows) -> tuple[int, int, int] | None:
    """The first of a run of dates in one column, under a header with no word for time, or none."""
    filled = [n for n, row in enumerate(rows) if any(row)]
    for place, first_row in enumerate(filled):
        for position, cell in enumerate(rows[first_row][:4]):
            run = [cell, *(_cell(rows[n], position) for n in filled[place + 1 : place + 4])]
            if all(looks_like_date(text, serials=not position) for text in run):
                above = rows[filled[place - 1]] if place else []
                others = [text for n, text in enumerate(above) if text and n != position]
                if (
                    others
                    and all(map(is_number, others))
                    and re.search(r"\d", _cell(above, position))
                ):
                    return filled[place - 1], filled[place - 1], position  # a row with a bad date
                headed = others and not _cell(above, 0).endswith(":")
                return filled[place - 1] if headed else first_row, first_row, position
    return None


def _is_upper_heading(row: list[str], time_position: int) -> bool:
    """A row of sites or measures has nothing over the times but a word for what it holds."""
    corner = [cell for cell in row[: time_position + 1] if cell]
    fitting = all(
        role_of(cell) in (Role.SITE, Role.STATION, Role.UNIT, Role.TIME) for cell in corner
    )
    rest = [cell for cell in row[time_position + 1 :] if cell]
    about_time = any(role_of(cell) is Role.TIME and len(words_of(cell)) > 1 for cell in corner)
    return fitting and bool(rest) and not about_time and not any(map(looks_like_date, rest))


def _columns(context: Context, heading_rows: Rows, data_rows: Rows) -> list[Column]:
    everything = [*heading_rows, *data_rows]
    stacks = list(zip_longest(*everything, fillvalue=""))
    named = max((n for n, s in enumerate(stacks) if any(s[: len(heading_rows) or None])), default=0)
    # Cells beyond the last heading are an error, unless the header leaves room for them.
    width = max([named + 1, *map(len, heading_rows)])
    columns: list[Column] = []
    spanning = [""] * len(heading_rows)
    for position, stack in enumerate(stacks[:width]):
        own, sample = stack[: len(heading_rows)], [c for c in stack[len(heading_rows) :] if c]
        # A merged cell leaves blanks to its right.
        parts = [cell or spanning[n] * any(own[n + 1 :]) for n, cell in enumerate(own)]
        heading = " ".join(filter(None, parts))
        label = context.answers.heading(heading, position)
        parts = [part for part in parts if part] if label == heading else [label]
        column = Column(position, heading, label, sample, Role.VALUE)
        _classify(column, parts, [cell for cell in own if cell] if label == heading else parts)
        if column.role is Role.VALUE or column.role is Role.IGNORED:
            spanning = [cell or spanning[n] for n, cell in enumerate(own)]
        if column.role is Role.VALUE and not label and heading_rows:
            column.role = Role.IGNORED
        columns.append(column)
    return columns


def _classify(column: Column, parts: list[str], own_parts: list[str]) -> None:
    roles = [role for role in map(role_of, own_parts) if role is not Role.VALUE]
    if Role.TIME in roles:
        column.role = Role.TIME
    elif column.label.casefold() == "ignore":
        column.role = Role.IGNORED
    elif _holds_times(column):
        column.role = Role.TIME
    elif roles:
        column.role = roles[-1]
    elif measure := parse_measure(*parts):
        column.measure = measure
        if column.sample and not any(map(is_number, column.sample)):
            if not column.label:
                column.role = Role.IGNORED if column.position > 1 else Role.SITE
            elif not measure.channel and column.position < 3 and _NAMING.search(column.label):
                column.role = Role.SITE
    else:
        column.role = Role.IGNORED


def _holds_times(column: Column) -> bool:
    if column.label and column.mostly(is_number):
        return False
    return column.holds_dates or column.mostly(looks_like_time)


def _time_parts(columns: list[Column]) -> list[Column]:
    """The Bureau gives local and standard time side by side; the last set is the standard one."""
    found: list[Column] = []
    # Where each part is headed only once, their order does not matter.
    named = [[c for c in columns if re.fullmatch(p, " ".join(words_of(c.label)))] for p in _PARTS]
    runs = [columns[start : start + len(_PARTS)] for start in range(len(columns))]
    if all(len(own) < 2 for own in named):
        runs = [[own[0] for own in takewhile(bool, named)]]
    for candidates in runs:
        run = []
        for pattern, column in zip(_PARTS, candidates, strict=False):
            if not re.fullmatch(pattern, " ".join(words_of(column.label))):
                break
            run.append(column)
        if len(run) >= 3 and all(column.mostly(is_number) for column in run[:3]):
            found = run
            for column in run:
                column.role, column.measure = Role.TIME, None
    return found
