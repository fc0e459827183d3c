"""A search for unrecorded step changes: each site's levels side by side, then their shifts."""

from functools import lru_cache

from forecasting.detection import find_steps
from forecasting.detection.levels import daily_levels
from forecasting.detection.suggestions import searched_sites
from forecasting.sites.inputs import site_inputs
from forecasting.snapshot import Snapshot
from forecasting.store import get_value
from network.store import DatabaseStore
from network.suggested_steps import keep_suggestions
from tasks.kinds import Commit, JobKind
from tasks.models import Job


@lru_cache(maxsize=1)
def _snapshot(key: str) -> Snapshot:
    return get_value(DatabaseStore(), key, Snapshot)


def plan(job: Job) -> list[str]:
    return [site.name for site in searched_sites(_snapshot(job.arguments["snapshot_key"]))]


def work(job: Job, name: str) -> None:
    daily_levels(site_inputs(_snapshot(job.arguments["snapshot_key"]), name), DatabaseStore())


def finish(job: Job, commit: Commit) -> None:
    snapshot = _snapshot(job.arguments["snapshot_key"])
    suggestions = find_steps(snapshot, DatabaseStore())
    with commit():
        job.log(
            f"Searched {len(searched_sites(snapshot))} sites up to {snapshot.cutoff}: "
            f"{keep_suggestions(suggestions)} suggestions are open."
        )


KIND = JobKind(plan=plan, work=work, finish=finish, finishing="Looking for shifts and pairing them")
