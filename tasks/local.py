"""Doing work on this machine's cores, with no broker or worker."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import django
from django.db import connections

from forecasting.errors import ZonecastError

# A spawned process imports this module before Django is set up, so models are imported late.
if TYPE_CHECKING:
    from tasks.models import Job


def local_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_pool(workers: int) -> Iterator[Executor | None]:
    """For work that needs no database; None for one worker. Processes start only if it is used."""
    if workers == 1:
        yield None
        return
    pool = ProcessPoolExecutor(workers, initializer=follow_parent)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def run_here(job: "Job", workers: int, report: Callable[["Job"], None] = lambda job: None) -> None:
    """Return when the job is done; raise `ZonecastError` with its message if it is not."""
    from tasks.jobs import advance, cancel_job

    processes: list[multiprocessing.Process] = []

    def start_processes(parts: int) -> None:
        connections.close_all()  # a forked process must not share a connection
        for _ in range(min(parts, workers) - 1):
            processes.append(
                multiprocessing.Process(target=_help_with, args=(job.pk,), daemon=True)
            )
            processes[-1].start()

    def refresh() -> None:
        job.refresh_from_db()
        report(job)

    try:
        advance(job.pk, start_processes, refresh)
        refresh()
        while not job.is_finished:  # others hold the last parts, and may yet die holding them
            time.sleep(0.05)
            advance(job.pk, start_processes, refresh)
            refresh()
    except KeyboardInterrupt:
        cancel_job(job)
        raise
    finally:
        for process in processes:
            process.terminate()
            process.join()
    if job.status != job.Status.DONE:
        raise ZonecastError(job.message)


def _help_with(job_id: int) -> None:
    follow_parent()
    django.setup()
    from tasks.jobs import DATABASE_TROUBLE, advance

    with suppress(*DATABASE_TROUBLE):  # the parent meets it too, and says so once
        advance(job_id)


def follow_parent() -> None:
    """In a child process: leave Ctrl+C to the parent, and end when it does, however it ends."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
