"""What a reader is told about a file, and what it reports of how it read it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any

from forecasting.errors import FileError, ZonecastError
from forecasting.readers.measures import UNIT_NAMES, find_unit
from forecasting.readers.tables import Table, column_key
from forecasting.settings import Settings

CHOICES: dict[str, dict[str, str]] = {
    "unit": {name: name for name in UNIT_NAMES},
    "date_order": {"dmy": "Day first", "mdy": "Month first"},
    "decimal": {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    "time_basis": {"clock": "Clock time", "standard": "Standard time", "utc": "UTC"},
    "stamps": {"end": "Interval end", "start": "Interval start"},
    "interval_minutes": {str(n): f"{n} minutes" for n in (1, 5, 10, 15, 30, 60, 180)},
    "repeats": {"first": "Keep the first", "last": "Keep the last"},
}


@dataclass(frozen=True)
class Answers:
    """What a person may say about a file. Whatever is left blank is detected."""

    substation: str = ""
    """The site of load files that name none."""
    station: str = ""
    """The station of weather files that name none."""
    _: KW_ONLY
    unit: str = ""
    """Of columns that state none."""
    date_order: str = ""
    decimal: str = ""
    time_basis: str = ""
    stamps: str = ""
    """Whether a load reading's time is the start or the end of its interval."""
    interval_minutes: str = ""
    repeats: str = ""
    """Which to keep of two readings for one time."""
    register: str = ""
    """The register that it holds, where its columns fit more than one."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The heading to read in place of each heading, or position counted from 1."""

    def __post_init__(self) -> None:
        if unit := find_unit(self.unit):
            object.__setattr__(self, "unit", unit.name)
        object.__setattr__(self, "interval_minutes", str(self.interval_minutes or ""))
        for topic, choices in CHOICES.items():
            if (value := getattr(self, topic)) and value not in choices:
                raise ZonecastError(f"{flag(topic)}: '{value}' is not one of {', '.join(choices)}.")

    def given(self) -> dict[str, Any]:
        return {f.name: value for f in fields(Answers) if (value := getattr(self, f.name))}

    def heading(self, label: str, position: int | None = None) -> str:
        """The heading as it is to be read."""
        for old, new in self.columns.items():
            if label and column_key(old) == column_key(label):
                return new
        return label if position is None else self.columns.get(f"#{position + 1}", label)


def flag(topic: str) -> str:
    names = {"columns": "column", "interval_minutes": "interval"}
    return "--" + names.get(topic, topic).replace("_", "-")


class UndecidedError(FileError):
    """A file that can be read once a question about it is answered."""

    topic = ""


@dataclass
class Context:
    table: Table
    answers: Answers = field(default_factory=Answers)
    settings: Settings = field(default_factory=Settings)

    rows: int = 0
    columns: list[tuple[str, str]] = field(default_factory=list)
    """Each heading, and what was made of it."""
    found: dict[str, str] = field(default_factory=dict)
    """The answer used on each topic that arose."""
    assumed: dict[str, str] = field(default_factory=dict)
    """A sentence on each topic that nothing decided."""
    notes: list[str] = field(default_factory=list)
    tallies: Counter[str] = field(default_factory=Counter)
    skipped_units: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def tally(self, what: str, count: Any) -> None:
        if count:
            self.tallies[what] += int(count)

    def decide(self, topic: str, detected: str = "", default: str = "", assuming: str = "") -> str:
        """The person's answer; else what the file shows; else the default, which is reported."""
        if not (value := getattr(self.answers, topic) or detected):
            value = default
            self.assumed.setdefault(topic, f"{assuming} ({flag(topic)}).")
        self.found[topic] = value
        return value

    def ask(self, topic: str, cause: str, row: int | None = None) -> UndecidedError:
        question = UndecidedError(self.table.name, f"{cause} ({flag(topic)}).", row)
        question.topic = topic
        return question
