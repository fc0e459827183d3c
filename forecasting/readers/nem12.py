"""AEMO's NEM12 files of interval meter data: energy by channel, in market time."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from forecasting.readers.assembly import TimedRows, Timing, assemble
from forecasting.readers.context import Context
from forecasting.readers.daylight import midnight
from forecasting.readers.measures import Measure, Unit, find_unit
from forecasting.readers.numbers import LARGEST, decide_decimal, parse_number
from forecasting.readers.series import Layout, NamedSeries
from forecasting.readers.times import decide_date_order, parse_date
from forecasting.series import MINUTES_PER_DAY, Channel
from forecasting.values import Floats

MARKET_OFFSET_MINUTES = 600
INTERVALS = ("1", "5", "10", "15", "30", "60")
# By a suffix's letter. E and Q flow to the customer; B and K flow back into the network.
STREAMS = {
    "E": (Channel.MW, 1),
    "B": (Channel.MW, -1),
    "Q": (Channel.MVAR, 1),
    "K": (Channel.MVAR, -1),
}
QUALITIES = {
    "A": "",
    "N": "Readings flagged N (null), read as gaps",
    "S": "Readings flagged S (substituted), kept",
    "F": "Readings flagged F (final substitute), kept",
    "E": "Readings flagged E (estimated), kept",
    "V": "",
}


@dataclass
class _Day:
    row: int
    power: Floats
    """Signed, in MW or MVAr."""
    unit: Unit
    updated: str
    flags: list[str]


@dataclass
class _Parser:
    context: Context
    streams: dict[tuple[str, Channel], dict[str, dict[int, _Day]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(dict))
    )
    """By meter and channel, then suffix, then midnight."""
    details: list[str] = field(default_factory=list)
    unit: Unit | None = None
    day: _Day | None = None

    def read_details(self, cells: list[str]) -> None:
        self.details, self.day, self.unit = [*cells, *[""] * 9], None, None
        meter, suffix, unit, interval = (self.details[n] for n in (1, 4, 7, 8))
        if not meter or not suffix:
            raise ValueError("a 200 record needs an NMI and a suffix")
        if interval not in INTERVALS:
            raise ValueError(f"'{interval}' is not an interval of {', '.join(INTERVALS)} minutes")
        if (letter := suffix[0].upper()) not in STREAMS:
            self.context.note(f"The channel {suffix} is not real or reactive energy: skipped.")
            return
        self.unit = find_unit(unit)
        if not self.unit or self.unit.channel is not STREAMS[letter][0]:
            raise ValueError(f"'{unit}' is not a unit that the channel {suffix} can have")

    def read_day(self, cells: list[str], row: int, order: str, decimal: str) -> None:
        if not self.details:
            raise ValueError("a 300 record comes before any 200 record")
        interval = int(self.details[8])
        count = MINUTES_PER_DAY // interval
        flagged = (n for n, cell in enumerate(cells[2:]) if cell[:1].upper() in QUALITIES)
        if (given := next(flagged, None)) != count:
            found = "no quality flag" if given is None else f"{given} readings"
            raise ValueError(
                f"it has {found}, but a day of {interval}-minute intervals "
                f"has {count} readings and a flag"
            )
        self.context.rows += 1
        self.day = None
        if not self.unit:
            return
        values = _numbers(cells[2 : 2 + count], decimal)
        suffix = self.details[4].upper()
        channel, sign = STREAMS[suffix[0]]
        scale = sign * self.unit.scale * (60 / interval if self.unit.per_interval else 1)
        flag, _, _, updated, *_ = [*cells[2 + count :], "", "", ""]
        self.day = _Day(row, values * scale, self.unit, updated, [flag[0].upper()] * count)
        days = self.streams[self.details[1], channel][suffix]
        if earlier := days.get(start := midnight(parse_date(cells[1], order))):
            self.context.tally("Days sent twice, of which the later update is kept", 1)
        if not earlier or updated >= earlier.updated:
            days[start] = self.day

    def read_event(self, cells: list[str]) -> None:
        if not self.day:
            return
        _, first, last, flag, *_ = [*cells, "", "", ""]
        numbered = first.isdecimal() and last.isdecimal() and len(first + last) < 9
        if not numbered or not 1 <= int(first) <= int(last) <= len(self.day.flags):
            raise ValueError(f"the day has no intervals {first} to {last}")
        if flag[:1].upper() not in QUALITIES:
            raise ValueError(f"'{flag}' is not a quality flag")
        self.day.flags[int(first) - 1 : int(last)] = flag[0].upper() * (int(last) - int(first) + 1)


def _numbers(cells: list[str], decimal: str) -> Floats:
    try:
        if decimal == "point" and (np.abs(values := np.array(cells, float)) < LARGEST).all():
            return values
    except ValueError:
        pass
    return np.array([parse_number(cell, decimal) if cell else np.nan for cell in cells])


def _first_row(context: Context) -> int | None:
    for number, row in enumerate(context.table.head(10)):
        if row[:1] == ["100"] and "".join(row[1:2]).upper().startswith("NEM1"):
            return number
        if row[:1] == ["200"] and len(row) > 8 and row[8] in INTERVALS and row[4][:1].isalpha():
            return number
    return None


def _parse(context: Context) -> _Parser:
    table, parser = context.table, _Parser(context)
    first_row = _first_row(context) or 0
    days = [row for row in table.head() if row[:1] == ["300"]]
    order = (
        decide_date_order(
            context, (row[1] for row in table.records() if row[:1] == ["300"] and len(row) > 1)
        )
        if any("/" in "".join(row[1:2]) for row in days)
        else "dmy"
    )
    decimal = decide_decimal(context, (cell for row in days for cell in row[2:]))
    opened = closed = False
    for row, record in enumerate(table.records(table.from_row(first_row)), first_row + 1):
        if not any(cells := [cell.strip() for cell in record]):
            continue
        try:
            match cells[0]:
                case "100" if "".join(cells[1:2]).upper() != "NEM12":
                    raise ValueError("only NEM12 holds interval readings; NEM13 does not")
                case "100":
                    opened = True
                case "200":
                    parser.read_details(cells)
                case "300":
                    parser.read_day(cells, row, order, decimal)
                case "400":
                    parser.read_event(cells)
                case other if other not in ("500", "900"):
                    raise ValueError(f"'{other[:40]}' is not a kind of NEM12 record")
        except ValueError as failure:
            raise table.error(f"{failure}.", row) from None
        closed = cells[0] == "900"
    if opened and not closed:
        raise table.error("it has no closing 900 record, so it has been cut short.")
    return parser


def _read(context: Context) -> Iterator[NamedSeries]:
    streams = _parse(context).streams
    if not streams:
        raise context.table.error("it has no interval readings (300 records) of energy.")
    one_meter = len({meter for meter, _ in streams}) == 1
    for (meter, channel), suffixes in streams.items():
        terms = " ".join(
            f"{'+' if STREAMS[s[0]][1] > 0 else '−'} {s}" for s in sorted(suffixes, reverse=True)
        )
        context.note(f"{meter}: {channel} is {terms.removeprefix('+ ')}.")
        unit = next(day.unit for days in suffixes.values() for day in days.values())
        measure = Measure(channel, replace(unit, per_interval=False), meter)
        for interval, timed in _net(context, list(suffixes.values())):
            timing = Timing("utc", "start", interval, exact=True)
            for series in assemble(context, timed, [measure], timing):
                yield replace(series, suggested=one_meter)
    context.found["time_basis"] = "standard"


def _net(context: Context, suffixes: list[dict[int, _Day]]) -> Iterator[tuple[int, TimedRows]]:
    """Each day's sum, by interval. A channel that misses a day within its span leaves a gap."""
    spans = [(min(days), max(days)) for days in suffixes]
    sums: dict[int, list[tuple[int, int, Floats]]] = defaultdict(list)
    for start in sorted(set().union(*suffixes)):
        present = [days[start] for days in suffixes if start in days]
        if len(present) < sum(first <= start <= last for first, last in spans):
            context.tally("Days that lack one of their channels, read as gaps", 1)
            continue
        count = math.gcd(*(len(day.power) for day in present))
        total = np.zeros(count)
        for day in present:
            for flag in set(day.flags):
                context.tally(QUALITIES[flag], day.flags.count(flag) * bool(QUALITIES[flag]))
            if "N" in day.flags:
                day.power[np.array(day.flags) == "N"] = np.nan
            total += day.power.reshape(count, -1).mean(axis=1)
        sums[MINUTES_PER_DAY // count].append((present[0].row, start, total))
    for interval, days in sums.items():
        rows, starts, totals = map(np.array, zip(*days, strict=True))
        times = starts[:, None] + np.arange(0, MINUTES_PER_DAY, interval) - MARKET_OFFSET_MINUTES
        yield (
            interval,
            TimedRows(np.repeat(rows, totals.shape[1]), times.ravel(), totals.reshape(-1, 1)),
        )


def _columns_known(context: Context) -> int:
    return _first_row(context) is not None


LAYOUT = Layout("NEM12", _columns_known, _read, unmistakable=True)
