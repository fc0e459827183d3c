"""Importing files. An import is stored whole or not at all."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from django.db import transaction

from forecasting.errors import ZonecastError
from forecasting.readers.series import Layout
from forecasting.readers.sources import Source, find_sources
from forecasting.readers.tables import read_table
from network.importing.names import Names
from network.importing.readings import ReadingsImporter
from network.importing.recognition import recognise
from network.importing.registers import import_register
from network.importing.summary import ImportSummary
from network.registers import REGISTERS, Register

Progress = Callable[[int, int, str], None]


@dataclass(frozen=True)
class ImportOptions:
    substation: str = ""
    """The site of load files that name none."""
    station: str = ""
    """The station of weather files that name none."""
    dry_run: bool = False


def import_paths(
    paths: Iterable[Path], options: ImportOptions | None = None, progress: Progress | None = None
) -> ImportSummary:
    return import_sources(list(find_sources(paths)), options, progress)


def import_sources(
    sources: list[Source], options: ImportOptions | None = None, progress: Progress | None = None
) -> ImportSummary:
    """Recognise each file by its content; load registers in dependency order, then readings."""
    if not sources:
        raise ZonecastError("There are no files to import there.")
    options = options or ImportOptions()
    summary = ImportSummary(files=len(sources), dry_run=options.dry_run)
    order = list(REGISTERS.values())
    plan: list[tuple[Source, Register | Layout]] = [(s, recognise(read_table(s))) for s in sources]
    plan.sort(
        key=lambda item: order.index(item[1]) if isinstance(item[1], Register) else len(order)
    )

    with transaction.atomic():
        names = Names(summary)
        readings = ReadingsImporter(names, summary, options.substation, options.station)
        for done, (source, kind) in enumerate(plan, 1):
            table = read_table(source)
            if isinstance(kind, Register):
                import_register(kind, table, names, summary)
            else:
                readings.add(table, kind.read(table))
            if progress:
                progress(done, len(plan), source.name)
        readings.finish()
        transaction.set_rollback(options.dry_run)
    return summary
