"""The web server, with workers that start and stop with it."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress import create_server

from forecasting.errors import ZonecastError
from tasks.celery import app
from webui.home import CHECKOUT

WEB_THREADS = 6


def serve(host: str, port: int, workers: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted or terminated. `announce` is given the address once it answers."""
    try:
        server = create_server(get_wsgi_application(), host=host, port=port, threads=WEB_THREADS)
    except (OSError, ValueError, OverflowError) as failure:
        raise ZonecastError(
            f"Cannot listen on {host} port {port} ({failure}). Try another --port."
        ) from None
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with worker_processes(workers):
        announce(f"http://{host}:{getattr(server, 'effective_port', port)}/")
        server.run()


@contextmanager
def worker_processes(count: int) -> Iterator[None]:
    """One Celery worker to a process: its prefork pool does not run on Windows."""
    if settings.EMBEDDED_QUEUE:
        # The SQLite broker keeps every delivered message, and no job depends on one.
        with suppress(OSError):
            settings.QUEUE_FILE.unlink()
        with app.connection_for_write() as broker:  # before the workers race to make its tables
            broker.default_channel.queue_declare(settings.CELERY_TASK_DEFAULT_QUEUE)
    command = [sys.executable, "-m", "webui", "worker", "--until-input-closes"]
    # The folder that holds this very package, whichever folder the server was started from.
    environment = os.environ | {"ZONECAST_HOME": str(settings.HOME)}
    processes = [
        subprocess.Popen(command, stdin=subprocess.PIPE, cwd=CHECKOUT, env=environment)
        for _ in range(count)
    ]
    try:
        yield
    finally:
        for process in processes:
            process.kill()  # safe at any moment: its lease runs out and the part is done again
            process.communicate()
