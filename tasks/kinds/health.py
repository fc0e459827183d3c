"""A check of the data's health: cleanse and check each site, side by side, then compare them."""

from forecasting.health import check_site, find_problems
from network.store import saving_together
from tasks.health import keep_problems, uncleansed_sites
from tasks.kinds import Commit, JobKind
from tasks.models import Job
from tasks.models.runs import stored_snapshot


def plan(job: Job) -> list[str]:
    return uncleansed_sites(stored_snapshot(job.arguments["snapshot_key"]))


def work(job: Job, name: str) -> None:
    with saving_together() as store:
        check_site(stored_snapshot(job.arguments["snapshot_key"]), name, store)


def finish(job: Job, commit: Commit) -> None:
    snapshot = stored_snapshot(job.arguments["snapshot_key"])
    with saving_together() as store:
        if (problems := keep_problems(snapshot, store)) is None:
            problems = find_problems(snapshot, store)
    with commit():
        job.log(f"Problems found: {len(problems)}.")


KIND = JobKind(plan=plan, work=work, finish=finish, finishing="Comparing the sites")
