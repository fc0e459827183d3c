"""What a report is made of, whatever format it is written in."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import Protocol
from zoneinfo import ZoneInfo

from forecasting.methods import get_method
from forecasting.results import ForecastResult, SiteForecast, Total
from forecasting.settings import Settings
from forecasting.snapshot import Site, Snapshot
from forecasting.technology.variants import in_scenario
from forecasting.values import Flag, Season, Severity
from tasks.models import Run
from tasks.review.signoff import rule_of
from tasks.review.staleness import changed_inputs
from tasks.scenarios import result_in
from tasks.summaries import ground_rules

OVER_CAPACITY_NOTE = "* marks a value above capacity."


class Over(float):
    """A value above capacity, which a printed report marks."""


Cell = str | int | float | None


def against(mva: float | None, capacity_mva: float | None) -> float | None:
    return Over(mva) if mva is not None and capacity_mva and mva > capacity_mva else mva


class Style(Enum):
    PLAIN = auto()
    STRONG = auto()
    MUTED = auto()
    HEADING = auto()  # one cell across the table, which starts a block that is kept on one page
    NOTE = auto()  # one cell across the table


@dataclass(frozen=True)
class Column:
    label: str
    width: float = 7.5
    """In characters."""
    places: int = 1


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    style: Style = Style.PLAIN
    places: int | None = None
    """Decimal places for the whole row, in place of the columns' own."""


@dataclass(frozen=True)
class Sheet:
    name: str
    subtitle: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    frozen_columns: int = 1
    notes: Sequence[str] = ()
    filtered: bool = False
    """In a workbook its columns have filters, and those that are years are headed by numbers."""

    @property
    def width(self) -> float:
        return sum(column.width for column in self.columns)


@dataclass(frozen=True)
class Table:
    """A report for programs: one header row, and a value to a cell."""

    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]


@dataclass
class Source:
    """The run that a report describes."""

    run: Run
    scenario: str = ""
    """As the run spells it. Empty for the default or, in a report of scenarios, for all."""
    substation: str = ""
    """Narrows a report of scenarios to one site."""

    @cached_property
    def snapshot(self) -> Snapshot:
        return in_scenario(self.run.snapshot(), self.scenario)

    @property
    def settings(self) -> Settings:
        return ground_rules(self.run).settings

    @cached_property
    def result(self) -> ForecastResult:
        return result_in(self.run, self.scenario)

    @cached_property
    def totals(self) -> tuple[Total, ...]:
        return (self.result if self.scenario else self.run.overview()).totals

    def sites(self, season: Season | None = None) -> Iterator[tuple[Site, SiteForecast]]:
        """By season, area and name."""
        pairs = [
            (self.snapshot.site[f.substation], f)
            for f in self.result.sites
            if season in (None, f.season)
        ]
        return iter(
            sorted(pairs, key=lambda p: (p[1].season, p[0].area.casefold(), p[0].name.casefold()))
        )

    @property
    def provenance(self) -> str:
        run, settings = self.run, self.settings
        made = run.job.created.astimezone(ZoneInfo(settings.calendar.time_zone))
        technology = ground_rules(run).technology
        scenario = self.scenario or technology.default_scenario
        parts = [
            settings.network.name,
            f"{run.forecast_year} forecast" + (f" as of {run.as_of:%d %b %Y}" if run.as_of else ""),
            f"run {run.pk} of {made:%d %b %Y %H:%M}",
            get_method(run.method).title,
            f"{scenario} scenario" if self.scenario or technology.scenarios else "",
            "MADE-UP DATA" if settings.network.made_up else "",
        ]
        return " · ".join(filter(None, parts))

    @cached_property
    def approval(self) -> str:
        run = self.run
        if not run.is_final:
            state = "in review, not approved" if run.status == Run.Status.REVIEW else "not approved"
            return f"DRAFT: {state}" + "; STALE: its inputs have since changed" * bool(
                changed_inputs(run)
            )
        zone = ZoneInfo(self.settings.calendar.time_zone)
        when = f" on {run.approved_at.astimezone(zone):%d %b %Y}" if run.approved_at else ""
        names = ", ".join(signature.name for signature in run.signatures.filter(voided=None))
        under = f" (rule: {rule})" if (rule := rule_of(run)) else ""
        signed = when + under + (f", signed by {names}" if names else "")
        if run.status == Run.Status.APPROVED:
            return f"Approved{signed}"
        return f"SUPERSEDED by a later run; approved{signed}"


class Flagged(Protocol):
    @property
    def flags(self) -> Sequence[Flag]: ...


def warnings_of(forecast: Flagged) -> str:
    codes = (
        flag.code.replace("_", " ") for flag in forecast.flags if flag.severity is not Severity.NOTE
    )
    return ", ".join(dict.fromkeys(codes))


@dataclass(frozen=True)
class Report:
    name: str
    title: str
    description: str
    table: Callable[[Source], Table]
    layout: Callable[[Source], list[Sheet]] | None = field(default=None)
    """For print. A report with none is for programs: its workbook is its table, with no title."""
    method: str = ""
    """The one method whose runs have it; for any other run it has no rows."""

    pdf: Callable[[Source], bytes] | None = field(default=None)
    """For a report that is more than tables, in place of a layout."""

    def applies_to(self, run: Run) -> bool:
        return self.method in ("", run.method)

    @property
    def extensions(self) -> tuple[str, ...]:
        if self.pdf:
            return "pdf", "xlsx", "csv"
        return ("xlsx", "pdf", "csv") if self.layout else ("xlsx", "csv")
