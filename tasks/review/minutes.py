"""The record of a review, and the lock under which all of it is written."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils import timezone

from forecasting.errors import ZonecastError
from network.editing import one_edit
from tasks.models import Run
from tasks.models.review import ReviewEvent

Kind = ReviewEvent.Kind


@contextmanager
def review_lock(*runs: Run) -> Iterator[None]:
    """No other review or edit goes on inside. The runs' statuses are read again first."""
    with one_edit():
        for run in runs:
            run.refresh_from_db(fields=["status", "approved_at"])
        yield


def require_in_review(run: Run) -> None:
    if run.is_final:
        raise ZonecastError(f"{run} is {run.status}, so nothing about it can change.")
    if run.status != Run.Status.REVIEW:
        current = Run.objects.in_review()
        raise ZonecastError(
            f"{run} is not in review; run {current.pk} is."
            if current
            else f"{run} is not in review: a planner must send it to the panel first."
        )


def name_of(user: User | None) -> str:
    return (user.get_full_name() or user.username) if user else ""


def minute(
    run: Run, kind: Kind, user: User | None, text: str = "", substation: str = "", season: str = ""
) -> ReviewEvent:
    return run.events.create(
        kind=kind, user=user, name=name_of(user), text=text, substation=substation, season=season
    )


def minutes_of(run: Run) -> QuerySet[ReviewEvent]:
    """Of every run for that year and method, since a review outlives its runs; up to approval."""
    events = ReviewEvent.objects.filter(
        run__forecast_year=run.forecast_year, run__method=run.method
    )
    return events.filter(time__lte=run.approved_at) if run.approved_at else events


def void_signatures(run: Run, reason: str, user: User | None = None) -> None:
    """Call it under `review_lock`."""
    standing = run.signatures.filter(voided=None)
    if not run.is_final and standing.update(voided=timezone.now(), void_reason=reason):
        minute(run, Kind.VOIDED, user, reason)
