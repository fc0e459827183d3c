from argparse import ArgumentParser
from typing import Any

from network.models.detection import SuggestedStep
from tasks.detection import create_search
from tasks.local import local_cores, run_here
from webui.management.base import ZonecastCommand, count


class Command(ZonecastCommand):
    help = "Search the readings for step changes, transfers and switching that nobody recorded."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--workers", type=count, default=local_cores(), help="default: one a core"
        )

    def run(self, **options: Any) -> None:
        run_here(create_search(), options["workers"], self.job_progress)
        rows = SuggestedStep.objects.filter(status=SuggestedStep.Status.OPEN)
        for row in rows.select_related("substation", "from_substation"):
            found = row.suggestion
            until = f", until {found.end_date}" if found.end_date else ""
            self.stdout.write(f"{found.mva:+7.2f} MVA {row}{until}")
        self.stdout.write(f"{rows.count()} open. Record or dismiss them under Suggested steps.")
