"""What the inputs would give as they now stand. A preview is no run, and changes none."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import TypeVar

from forecasting.errors import ZonecastError
from forecasting.methods import DEFAULT_METHOD
from forecasting.methods.base import SiteAnalysis
from forecasting.pipeline import DEFAULT_SEED, analyse_site, start_site
from forecasting.results import ForecastResult
from forecasting.sites.record import SiteRecord
from forecasting.snapshot import Snapshot
from forecasting.surroundings import Surroundings
from forecasting.technology.outcomes import Outcomes
from forecasting.technology.scenarios import project_all
from forecasting.values import Season, note
from network.snapshots import current_snapshot, latest_complete_year
from network.store import DatabaseStore, saving_together
from tasks.models import Run
from tasks.runs import snapshot_key, store_snapshot
from tasks.scopes import Scope, whole, within_reach

REST_AS_IN_RUN = "rest_as_in_run"

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Preview:
    """It shares its cached analyses with runs."""

    method: str
    seed: int
    snapshot: Snapshot
    run: Run | None = None
    """The run that may stand for the sites that an edit cannot reach."""

    def replace(self, **changes: object) -> "Preview":
        return replace(self, snapshot=self.snapshot.replace(**changes))

    def site(self, name: str) -> tuple[SiteRecord, SiteAnalysis | None]:
        """With no analysis where it waits on other sites, and too many have yet to be cleansed."""

        def among_others(scope: Scope) -> tuple[SiteRecord, SiteAnalysis]:
            with saving_together() as store:
                network = replace(scope.prepared(), store=store)
                return network.records[name], analyse_site(network, name)

        with suppress(ZonecastError):
            return self._around([name], among_others)
        with saving_together() as store:
            return start_site(self.snapshot, name, store, self.method, self.seed)

    def result(self, *names: str) -> ForecastResult:
        """With `names`, it may hold those sites alone, which is quicker.

        Raises `ZonecastError` where too many sites would have to be analysed first.
        """

        def project(scope: Scope) -> ForecastResult:
            result = scope.project(set(product(names, Season)))
            if scope.around.is_whole:
                return result
            rest = f"Sites that it cannot reach are taken as they are in {self.run}."
            return result.model_copy(update={"flags": (note(REST_AS_IN_RUN, rest),)})

        return self._around(names, project)

    def outcomes(self) -> Outcomes:
        """Every scenario. Raises `ZonecastError` as `result` does."""
        # Scenarios start from the snapshot that was prepared, so it must have these decisions.
        key = snapshot_key(self.snapshot)
        return _outcomes(Scope(key, self.method, self.seed, self.snapshot, Surroundings()))

    def as_run(self, name: str) -> Run:
        """Never saved. It lets what draws that site from a run draw it from the preview."""
        return Run(
            method=self.method,
            forecast_year=self.snapshot.forecast_year,
            seed=self.seed,
            snapshot_key=self._around([name], _stored_key),
            overview_json=self.result(name).model_copy(update={"sites": ()}).model_dump_json(),
        )

    def _around(self, names: Collection[str], work: Callable[[Scope], Value]) -> Value:
        if self.run and names:
            return within_reach(self.snapshot, self.run, names, work)
        return work(whole(self.snapshot, self.method, self.seed))


def preview_like(run: Run) -> Preview:
    """With that run's day, method and seed, so that only the inputs differ."""
    snapshot = current_snapshot(run.forecast_year, run.method, run.as_of)
    return Preview(run.method, run.seed, snapshot, run)


def preview_next(method: str = "") -> Preview:
    """The forecast that is in hand: the latest year, by the latest run's method and seed."""
    runs = Run.objects.finished().defer("overview_json")
    run, latest = (runs.filter(method=method) if method else runs).first(), latest_complete_year()
    if run and latest <= run.forecast_year:
        return preview_like(run)
    method, seed = (run.method, run.seed) if run else (method or DEFAULT_METHOD, DEFAULT_SEED)
    return Preview(method, seed, current_snapshot(latest, method), run)


def _stored_key(scope: Scope) -> str:
    """A second look writes nothing, and so waits for no lock."""
    key = snapshot_key(scope.snapshot)
    return key if key in DatabaseStore() else store_snapshot(scope.snapshot)


def caveat_of(result: ForecastResult) -> str:
    """What a preview's result assumes of the sites that it leaves out, if anything."""
    return next((flag.message for flag in result.flags if flag.code == REST_AS_IN_RUN), "")


@lru_cache(maxsize=1)
def _outcomes(scope: Scope) -> Outcomes:
    with saving_together() as store:
        return project_all(replace(scope.analysed(), store=store))[1]
