from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from forecasting.errors import ZonecastError
from webui.maintenance.restore import restore_backup
from webui.management.base import ZonecastCommand


class Command(ZonecastCommand):
    help = "Fill the database from a backup made by this release or an earlier one."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument(
            "--replace", action="store_true", help="discard all that the database holds"
        )

    def prepare_database(self) -> None:
        """The backup says which tables to make."""

    def run(self, **options: Any) -> None:
        try:
            manifest = restore_backup(
                options["file"], replace=options["replace"], progress=self.progress
            )
        except ZonecastError as failure:
            raise ZonecastError(f"{failure}\nNothing was changed.") from None
        self.stdout.write(
            f"Restored {manifest.rows:,} rows, as they stood on "
            f"{manifest.created:%Y-%m-%d at %H:%M} UTC."
        )
