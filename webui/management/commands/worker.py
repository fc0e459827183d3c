import os
import socket
import sys
import threading
import warnings
from argparse import ArgumentParser
from typing import Any

from celery.exceptions import SecurityWarning

from tasks.celery import app
from webui.management.base import ZonecastCommand


class Command(ZonecastCommand):
    help = "Run one Celery worker. Start one for each core."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--until-input-closes",
            action="store_true",
            help="so that it cannot outlive the server that started it",
        )

    def run(self, **options: Any) -> None:
        if options["until_input_closes"]:
            # The server already runs as this user; the warning would be about its choice.
            warnings.simplefilter("ignore", SecurityWarning)
            threading.Thread(target=_exit_at_end_of_input, daemon=True).start()
        # Django's checks would load every page and report, which a worker never needs.
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        name = f"zonecast-{os.getpid()}@{socket.gethostname()}"
        alone = ("--without-gossip", "--without-mingle", "--without-heartbeat")
        app.worker_main(["--quiet", "worker", "--pool=solo", f"--hostname={name}", *alone])


def _exit_at_end_of_input() -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    os._exit(0)
