from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from forecasting.errors import ZonecastError
from network.importing import ImportOptions, import_paths
from webui.management.base import ZonecastCommand


class Command(ZonecastCommand):
    help = "Import files, folders and zips: registers, load readings and weather."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
        parser.add_argument(
            "--substation", default="", metavar="NAME", help="for load files that name no site"
        )
        parser.add_argument(
            "--station", default="", metavar="ID", help="for weather files that name no station"
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="check and report, but store nothing"
        )

    def run(self, **options: Any) -> None:
        chosen = ImportOptions(options["substation"], options["station"], options["dry_run"])
        try:
            summary = import_paths(options["paths"], chosen, self.progress)
        except ZonecastError as failure:
            raise ZonecastError(f"{failure}\nNothing was stored.") from None
        self.stdout.write("\n".join(summary.lines()))
