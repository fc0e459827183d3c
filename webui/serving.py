"""The web server, with workers that start and stop with it."""

import logging
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import get_resolver
from waitress import create_server

from forecasting.errors import ZonecastError
from tasks.celery import app
from tasks.local import follow_parent
from webui.home import CHECKOUT

WEB_THREADS = 6
RESTART_SECONDS = 2
# The longest that one connection may keep the next from being accepted.
TURN_SECONDS = 0.2

logger = logging.getLogger(__name__)


def serve(
    host: str, port: int, workers: int, announce: Callable[[str], None], processes: int = 1
) -> None:
    """Serve until interrupted or terminated. `announce` is given the address once it answers."""
    if processes > 1 and "fork" not in multiprocessing.get_all_start_methods():
        raise ZonecastError("On this system the web server runs in one process only.")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host.strip("[]"), port), family=family)
    except (OSError, OverflowError) as failure:
        raise ZonecastError(
            f"Cannot listen on {host} port {port} ({failure}). Try another --port."
        ) from None
    application = get_wsgi_application()
    # Every page, and the broker's library, are loaded now and not during someone's first request.
    get_resolver().check()
    app.connection_for_write().get_transport_cls()
    connection.close()  # a forked process must not share a connection
    for _ in range(processes - 1):
        forking = multiprocessing.get_context("fork")
        forking.Process(target=_serve_too, args=(application, listener), daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with worker_processes(workers):
        announce(f"http://{host}:{listener.getsockname()[1]}/")
        connection.close()
        _answer(application, listener)


def _serve_too(application: WSGIHandler, listener: socket.socket) -> None:
    follow_parent()
    _answer(application, listener)


def _answer(application: WSGIHandler, listener: socket.socket) -> None:
    options: dict[str, Any] = {"threads": WEB_THREADS, "ident": ""}
    if settings.BEHIND_TLS_PROXY:
        # Without the client's own address, one person's wrong passwords would lock out all.
        forwarded = {"x-forwarded-proto", "x-forwarded-for"}
        options |= {"trusted_proxy": "*", "trusted_proxy_headers": forwarded}
    server = create_server(application, sockets=[listener], **options)
    take_turns(server)
    server.run()


def take_turns(server: Any) -> None:
    """Accept no connection while answering a new one, so that it goes to the first idle process.

    Otherwise one process can hold most requests, and its threads only slow each other down.
    """
    has_room = server.readable

    def is_free() -> bool:
        recent = time.time() - TURN_SECONDS
        channels = server.active_channels.values()
        return has_room() and not any(c.requests and c.creation_time > recent for c in channels)

    server.readable = is_free
    server.adj.asyncore_loop_timeout = TURN_SECONDS


@contextmanager
def worker_processes(count: int) -> Iterator[None]:
    """One Celery worker to a process: its prefork pool does not run on Windows."""
    if settings.EMBEDDED_QUEUE:
        # The SQLite broker keeps every delivered message, and no job depends on one.
        with suppress(OSError):
            settings.QUEUE_FILE.unlink()
        with app.connection_for_write() as broker:  # before the workers race to make its tables
            broker.default_channel.queue_declare(settings.CELERY_TASK_DEFAULT_QUEUE)
    processes, stop = [_start_worker() for _ in range(count)], threading.Event()

    def replace_the_dead() -> None:
        while not stop.wait(RESTART_SECONDS):
            for number, process in enumerate(processes):
                if process.poll() is not None:
                    logger.warning(
                        "A worker ended with status %s; starting another", process.poll()
                    )
                    process.communicate()
                    processes[number] = _start_worker()

    supervisor = threading.Thread(target=replace_the_dead, daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        stop.set()
        supervisor.join()
        for process in processes:
            process.kill()  # safe at any moment: its lease runs out and the part is done again
            process.communicate()


def _start_worker() -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "webui", "worker", "--until-input-closes"]
    environment = os.environ | {"ZONECAST_HOME": str(settings.HOME)}
    # In the folder that holds this very package, whichever folder the server was started from.
    return subprocess.Popen(command, stdin=subprocess.PIPE, cwd=CHECKOUT, env=environment)
