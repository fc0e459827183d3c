"""What an import did, for the person who ran it."""

from dataclasses import dataclass, field
from datetime import date


@dataclass
class RegisterSummary:
    file: str
    title: str
    added: int = 0
    changed: int = 0
    unchanged: int = 0


@dataclass
class SeriesSummary:
    owner: str
    channel: str
    first_day: date
    last_day: date
    intervals: set[int] = field(default_factory=set)
    added: int = 0
    replaced: int = 0
    unchanged: int = 0
    gaps: int = 0


@dataclass
class ImportSummary:
    files: int
    dry_run: bool = False
    registers: list[RegisterSummary] = field(default_factory=list)
    series: dict[tuple[str, str], SeriesSummary] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """What was created, assumed or skipped."""

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    @property
    def changed_anything(self) -> bool:
        return any(r.added or r.changed for r in self.registers) or any(
            s.added or s.replaced for s in self.series.values()
        )

    def lines(self) -> list[str]:
        lines = [
            f"{r.file}: {r.title.lower()}, {r.added} added, {r.changed} changed, "
            f"{r.unchanged} unchanged"
            for r in self.registers
        ]
        for s in self.series.values():
            intervals = " and ".join(
                "daily" if m == 1440 else f"{m}-minute" for m in sorted(s.intervals)
            )
            lines.append(
                f"{s.owner}: {intervals} {s.channel}, {s.first_day} to {s.last_day}, "
                f"{s.added:,} added, "
                f"{s.replaced:,} replaced, {s.unchanged:,} unchanged, {s.gaps:,} blank"
            )
        outcome = "Imported." if self.changed_anything else "Nothing changed."
        if self.dry_run:
            outcome = "This was a dry run: nothing is stored."
        return [*lines, *self.notes, f"Read {self.files} file{'s' * (self.files != 1)}. {outcome}"]
