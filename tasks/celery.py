"""The Celery app. A message says only 'look at this job', so a lost or repeated one is harmless."""

import logging
import threading
import time
from typing import Any

from celery import Celery
from celery.signals import worker_ready
from django.conf import settings
from django.db import connection
from kombu.transport.sqlalchemy import Transport

from tasks.jobs import advance, free_parts
from tasks.models import Job

# More wake-ups than this for one job would only queue behind each other.
MAX_WAKE_UPS = 32

logger = logging.getLogger(__name__)

app = Celery("zonecast")
app.config_from_object("django.conf:settings", namespace="CELERY")
Transport.polling_interval = 0.2  # the SQLite broker takes this from its class alone


@app.task(name="zonecast.advance")
def advance_job(job_id: int) -> None:
    advance(job_id, wake=lambda parts: wake_workers(job_id, parts - 1))


def wake_workers(job_id: int, count: int = 1) -> None:
    """If the broker is down the job waits and says so; `sweep` sends it when the broker is back."""
    try:
        for _ in range(min(count, MAX_WAKE_UPS)):
            advance_job.apply_async((job_id,), retry=False)
    except Exception as failure:  # each broker has errors of its own
        logger.warning("Job %s could not be queued: %s", job_id, failure)
        waiting = "The queue cannot be reached. The job will start when it is back."
        Job.objects.filter(pk=job_id, status=Job.Status.QUEUED).update(message=waiting)


def broker_answers() -> bool:
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except Exception:  # each broker has errors of its own
        return False
    return True


def sweep() -> None:
    """Queue again every job that has a free part: its message or its worker may have been lost."""
    for job in Job.objects.filter(status__in=Job.UNFINISHED):
        if free_parts(job).exists():
            wake_workers(job.pk)


@worker_ready.connect
def _keep_sweeping(**kwargs: Any) -> None:
    def loop() -> None:
        while True:
            try:
                sweep()
            except Exception:
                logger.exception("Looking for lost jobs failed")
            connection.close()
            time.sleep(settings.JOB_LEASE_SECONDS / 3)

    threading.Thread(target=loop, name="sweep", daemon=True).start()
