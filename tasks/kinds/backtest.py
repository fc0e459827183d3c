"""A backtest: analyse the sites side by side, each for all its years, then project each year."""

from functools import lru_cache

from forecasting.accuracy.backtest import past_forecasts, run_backtest
from forecasting.accuracy.hindsight import as_of
from forecasting.pipeline import record_keys, start_site
from forecasting.repeats import sharing_repeats
from forecasting.sites.history import record_site
from forecasting.sites.inputs import site_inputs
from forecasting.snapshot import Snapshot
from forecasting.stages import CODE_VERSION
from forecasting.stations import choose_station
from forecasting.technology.inputs import RECENT
from forecasting.technology.variants import covered_technologies
from network.store import DatabaseStore, saving_together
from tasks.analyses import not_stored
from tasks.kinds import Commit, JobKind
from tasks.models import Job
from tasks.models.runs import stored_snapshot

# A part's name is shown as its progress: "Ash Bay as of each year".
AS_OF, TODAY, EVERY_YEAR, NETWORK = " as of ", "today", "each year", "the whole network"
REMEMBERED_YEARS = 32


@lru_cache(maxsize=REMEMBERED_YEARS)
def _snapshot(key: str, when: str) -> Snapshot:
    if when == TODAY:
        return stored_snapshot(key)
    return as_of(_snapshot(key, TODAY), int(when))


def plan(job: Job) -> list[str]:
    backtest = job.backtest
    today = _snapshot(backtest.snapshot_key, TODAY)
    sites = dict.fromkeys(not_stored(record_keys(today)))
    for year in backtest.years:
        sites |= dict.fromkeys(not_stored(record_keys(_snapshot(backtest.snapshot_key, str(year)))))

    def station_name(name: str) -> str:
        """Sites that share a station go together, while its weather as of each year is at hand."""
        station = choose_station(today, today.site[name])[0]
        return station.name if station else ""

    # Parts are taken in order, so the sites are all but done when the years are reached.
    return [
        *(f"{name}{AS_OF}{EVERY_YEAR}" for name in sorted(sites, key=station_name)),
        *(f"{NETWORK}{AS_OF}{year}" for year in backtest.years),
    ]


def work(job: Job, part: str) -> None:
    backtest = job.backtest
    name, _, when = part.rpartition(AS_OF)
    with saving_together() as store:
        if name == NETWORK:
            then = _snapshot(backtest.snapshot_key, when)
            for method in backtest.methods:
                past_forecasts(store, then, method, backtest.seed, backtest.with_minima)
            return
        with sharing_repeats():
            record_site(store, site_inputs(_snapshot(backtest.snapshot_key, TODAY), name))
            for year in backtest.years:
                then = _snapshot(backtest.snapshot_key, str(year))
                if backtest.with_minima or covered_technologies(then, RECENT):
                    for method in backtest.methods:
                        start_site(then, name, store, method, backtest.seed)
                else:  # nothing will read its design days, so its analysis waits for its year
                    record_site(store, site_inputs(then, name))


def finish(job: Job, commit: Commit) -> None:
    backtest = job.backtest
    result = run_backtest(
        _snapshot(backtest.snapshot_key, TODAY),
        DatabaseStore(),
        backtest.years,
        backtest.methods,
        backtest.seed,
        with_minima=backtest.with_minima,
    )
    backtest.result_json, backtest.code_version = result.model_dump_json(), CODE_VERSION
    with commit():
        backtest.save(update_fields=["result_json", "code_version"])


KIND = JobKind(plan=plan, work=work, finish=finish, finishing="Gathering the forecasts")
