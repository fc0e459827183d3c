from argparse import ArgumentParser
from typing import Any

from webui.maintenance.prune import prune_caches
from webui.management.base import ZonecastCommand


class Command(ZonecastCommand):
    help = "Delete cached analyses. Runs, readings and imports keep all that they need."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="count, but delete nothing")

    def run(self, **options: Any) -> None:
        pruned = prune_caches(dry_run=options["dry_run"])
        done = "Would delete" if options["dry_run"] else "Deleted"
        self.stdout.write(
            f"{done} {pruned.blobs:,} cached analyses ({pruned.size_bytes / 1e6:,.1f} MB)."
        )
