"""Starting a search for unrecorded step changes."""

from django.contrib.auth.models import User
from django.db import transaction

from forecasting.detection.suggestions import searched_sites
from forecasting.errors import ZonecastError
from forecasting.methods import DEFAULT_METHOD
from forecasting.topology import check_network
from network.snapshots import latest_complete_year, take_snapshot
from tasks.jobs import create_job
from tasks.models import Job
from tasks.runs import store_snapshot

KIND = "detection"


def create_search(user: User | None = None) -> Job:
    """It reads what the latest forecast reads. `wake_workers` or `run_here` does it."""
    snapshot = take_snapshot(latest_complete_year(), DEFAULT_METHOD)
    check_network(snapshot)
    if not searched_sites(snapshot):
        raise ZonecastError("Finding step changes needs interval readings, and no zone has any.")
    with transaction.atomic():
        key = store_snapshot(snapshot)
        return create_job(KIND, user, snapshot_key=key)


def latest_search() -> Job | None:
    return Job.objects.filter(kind=KIND).first()
