from argparse import ArgumentParser
from typing import Any

from forecasting.errors import ZonecastError
from network.importing.summary import ImportSummary
from network.importing.undo import undo_import
from network.models.imports import Import
from webui.management.base import ZonecastCommand, count


class Command(ZonecastCommand):
    help = "List past imports, show one's summary, or undo one."

    def add_arguments(self, parser: ArgumentParser) -> None:
        choice = parser.add_mutually_exclusive_group()
        choice.add_argument("--show", type=count, metavar="N", help="print its summary again")
        choice.add_argument("--undo", type=count, metavar="N", help="put back what it changed")

    def run(self, **options: Any) -> None:
        done = Import.objects.exclude(status=Import.Status.WAITING).select_related("created_by")
        if options["undo"]:
            lines = undo_import(options["undo"])
        elif options["show"]:
            if not (record := done.filter(pk=options["show"]).first()):
                raise ZonecastError(f"There is no import {options['show']}.")
            lines = [*ImportSummary.model_validate_json(record.summary_json).lines(), _line(record)]
        else:
            lines = list(map(_line, done.defer("summary_json").reverse()))
        self.stdout.write("\n".join(lines) or "Nothing has been imported yet.")


def _line(record: Import) -> str:
    who = record.created_by or "the command line"
    when = f"{record.created:%Y-%m-%d %H:%M} UTC"
    return f"{record}, {when}, by {who}: {record.title} ({record.get_status_display().lower()})"
