from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from webui.maintenance.backup import write_backup
from webui.management.base import ZonecastCommand


class Command(ZonecastCommand):
    help = "Write everything to one file, which restores on SQLite or PostgreSQL."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--replace", action="store_true", help="overwrite FILE if it exists")

    def prepare_database(self) -> None:
        """A backup comes before an upgrade, so it takes the database as it is."""

    def run(self, **options: Any) -> None:
        path = options["file"]
        manifest = write_backup(path, replace=options["replace"], progress=self.progress)
        self.stdout.write(
            f"Wrote {path}: {manifest.rows:,} rows, {path.stat().st_size / 1e6:,.1f} MB. "
            "It holds all the data and password hashes, so keep it private."
        )
