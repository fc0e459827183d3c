"""The data's health as the inputs now stand. Nothing is kept but the cache that runs share."""

from dataclasses import dataclass, field
from datetime import timedelta
from functools import lru_cache

from django.contrib.auth.models import User
from django.db import transaction

from forecasting.errors import ZonecastError
from forecasting.health import Problem, find_problems
from forecasting.health.weather import check_calendar
from forecasting.methods import DEFAULT_METHOD
from forecasting.pipeline import record_keys
from forecasting.snapshot import Snapshot
from forecasting.stages import stage
from forecasting.store import Store
from network.complete_seasons import last_day_of_demand
from network.editing import one_edit
from network.remedies import apply_remedy
from network.revision import Revision, input_revision
from network.snapshots import current_snapshot, latest_complete_year
from network.store import saving_together
from tasks.analyses import not_stored
from tasks.jobs import create_job
from tasks.models import Job
from tasks.remembering import per_run
from tasks.runs import store_snapshot
from tasks.scopes import LARGEST_WHOLE_SITES, MAX_FRESH_RECORDS

KIND = "health"


@dataclass(frozen=True)
class Health:
    snapshot: Snapshot
    problems: list[Problem]
    unchecked: int
    """Sites that a job must cleanse first. While there are any, only the calendar is checked."""


def current_health() -> Health:
    """Of what the next run would read. Raises `ZonecastError` if there is no demand yet."""
    revision = input_revision()
    snapshot = _snapshot_at(revision)
    try:
        return Health(snapshot, _problems_at(revision), 0)
    except _UncheckedError as unchecked:  # raised, not returned, so that it is not remembered
        return Health(snapshot, calendar_problems(), unchecked.args[0])


class _UncheckedError(Exception):
    """With how many sites a job must cleanse first."""


def calendar_problems() -> list[Problem]:
    """The one check that is quick enough for any page."""
    with saving_together() as store:
        found = check_calendar(_snapshot_at(input_revision()), {}, store)
    return [found] if found else []


@lru_cache(maxsize=1)
def _snapshot_at(revision: Revision) -> Snapshot:
    return current_snapshot(latest_complete_year(), DEFAULT_METHOD)


@dataclass(frozen=True)
class _Checked:
    """Equal where the problems would be."""

    key: str
    snapshot: Snapshot = field(compare=False)


def _checked(snapshot: Snapshot) -> _Checked:
    """A step too late to explain any reading is left out, so that editing one checks nothing."""
    rules = snapshot.settings.detection
    reach = timedelta(max(rules.matching_days, rules.pairing_days))
    latest = (last_day_of_demand() or snapshot.cutoff) + reach
    steps = [step for step in snapshot.step_changes if step.date <= latest]
    checked = snapshot.replace(step_changes=steps, decisions=())
    return _Checked(_find_problems.key(checked), checked)


@stage
def _find_problems(store: Store, snapshot: Snapshot) -> list[Problem]:
    return find_problems(snapshot, store)


def keep_problems(snapshot: Snapshot, store: Store) -> list[Problem] | None:
    """For a job that has cleansed every site. None where a page can go through them itself."""
    if len(snapshot.sites) <= LARGEST_WHOLE_SITES:
        return None
    return _find_problems(store, _checked(snapshot).snapshot)


@per_run(maxsize=1)
def _problems_at(revision: Revision) -> list[Problem]:
    return _problems_in(_checked(_snapshot_at(revision)))


@per_run(maxsize=1)
def _problems_in(checked: _Checked) -> list[Problem]:
    with saving_together() as store:
        if kept := _find_problems.stored(store, {checked: checked.key}):
            return kept[checked]
        if (waiting := len(uncleansed_sites(checked.snapshot))) > MAX_FRESH_RECORDS:
            raise _UncheckedError(waiting)
        return find_problems(checked.snapshot, store)


def uncleansed_sites(snapshot: Snapshot) -> list[str]:
    return [name for name in not_stored(record_keys(snapshot)) if snapshot.site[name].meters]


def create_check(user: User | None = None) -> Job:
    """`wake_workers` or `run_here` does it, and `current_health` then has every problem."""
    with transaction.atomic():
        return create_job(KIND, user, snapshot_key=store_snapshot(_snapshot_at(input_revision())))


def latest_check() -> Job | None:
    return Job.objects.filter(kind=KIND).first()


def remedy_problem(key: str, number: int) -> str:
    """Apply that remedy of the problem with this `key`, if it still stands. Says what was done."""
    revision = input_revision()
    problem = next((p for p in current_health().problems if p.key == key), None)
    with one_edit():
        if not problem or number >= len(problem.remedies) or revision != input_revision():
            raise ZonecastError("The data has changed since that was offered. Nothing was saved.")
        apply_remedy(problem, problem.remedies[number])
    return f"{problem.where}: {problem.remedies[number].label}. Done; the next run will use it."
