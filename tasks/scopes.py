"""How much of a network a preview projects: all of a small one, and a large one's part in reach."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeVar

from forecasting.errors import ZonecastError
from forecasting.methods import get_method
from forecasting.methods.base import NetworkContext
from forecasting.pipeline import Wanted, analysed, analysis_keys, project_network, record_keys
from forecasting.reach import notes_of, part_around
from forecasting.results import ForecastResult
from forecasting.snapshot import GrowthDecision, Snapshot
from forecasting.stages import CACHE_PREFIX, CODE_VERSION
from forecasting.store import Store, content_key, get_value, put_value
from forecasting.surroundings import Notes, NotNotedError, Surroundings
from forecasting.topology import check_network
from network.store import DatabaseStore, saving_together
from tasks.analyses import not_stored, prepared
from tasks.models import Run

# So many sites are projected in about a second, and so many in about as long as anyone would wait.
ALWAYS_WHOLE_SITES, LARGEST_WHOLE_SITES = 40, 500
# Cleansing a site takes up to a second, and analysing one a quarter of that.
MAX_FRESH_RECORDS, MAX_FRESH_ANALYSES = 5, 20

Value = TypeVar("Value")


@dataclass(frozen=True)
class Scope:
    """Sites to project. Equal where all but the panel's decisions is."""

    key: str
    method: str
    seed: int
    snapshot: Snapshot = field(compare=False)
    around: Surroundings = field(compare=False)

    @property
    def names(self) -> list[str]:
        """The sites that it can forecast."""
        return list(filter(self.around.is_own, self.snapshot.site))

    def prepared(self) -> NetworkContext:
        """Raises `ZonecastError` where too many sites would have to be cleansed first."""
        if waiting := not_stored(record_keys(self.snapshot)):
            _refuse_long_wait(self, waiting, MAX_FRESH_RECORDS)
            # They may have been pruned from under what this process remembers.
            _prepared.cache_clear()
            _analysed.cache_clear()
        return _prepared(self)

    def analysed(self) -> NetworkContext:
        """Raises `ZonecastError` where too many sites would have to be analysed first."""
        self.prepared()
        network = _analysed(self)
        return replace(
            network, snapshot=network.snapshot.replace(decisions=self.snapshot.decisions)
        )

    def project(self, wanted: Wanted | None = None) -> ForecastResult:
        return _projected(self, self.snapshot.decisions, frozenset(wanted) if wanted else None)


def keep_notes(run: Run, network: NetworkContext, store: Store) -> None:
    """For previews, once the run's network has been projected."""
    if len(network.snapshot.sites) > ALWAYS_WHOLE_SITES and get_method(run.method).projects_parts:
        put_value(store, _notes_key(run), notes_of(network))


def whole(snapshot: Snapshot, method: str, seed: int) -> Scope:
    return Scope(_key(snapshot), method, seed, snapshot, Surroundings())


def within_reach(
    snapshot: Snapshot, run: Run, names: Collection[str], work: Callable[[Scope], Value]
) -> Value:
    """`work` on those sites and what they depend on, with the rest as that run had it.

    Where the run cannot stand for the rest, it is given the whole network, unless that is too slow.
    """
    with suppress(NotNotedError):
        notes = _notes(key := _notes_key(run))
        check_network(snapshot)
        part, around = part_around(snapshot, names, notes)
        own = sorted(filter(around.is_own, part.site))
        return work(Scope(_key(part, key, *own), run.method, run.seed, part, around))
    if len(snapshot.sites) > LARGEST_WHOLE_SITES and get_method(run.method).projects_parts:
        raise ZonecastError(
            f"{run} can no longer stand for the rest of the network, which is too large to "
            "project here. Start a run, and the effect on the forecast will show again."
        )
    return work(whole(snapshot, run.method, run.seed))


def _key(snapshot: Snapshot, *more: str) -> str:
    return content_key("scope", snapshot.model_dump_json(exclude={"decisions", "later"}), *more)


def _notes_key(run: Run) -> str:
    parts = CODE_VERSION, run.snapshot_key, run.method, str(run.seed)
    return content_key(f"{CACHE_PREFIX}notes", *parts)


@lru_cache(maxsize=4)
def _notes(key: str) -> Notes:
    try:
        return get_value(DatabaseStore(), key, Notes)
    except KeyError:  # raised, not returned, so that it is not remembered
        raise NotNotedError(key) from None


@lru_cache(maxsize=2)
def _prepared(scope: Scope) -> NetworkContext:
    return prepared(scope.snapshot, scope.method, scope.seed, scope.around)


@lru_cache(maxsize=2)
def _analysed(scope: Scope) -> NetworkContext:
    network = _prepared(scope)
    _refuse_long_wait(scope, not_stored(analysis_keys(network)), MAX_FRESH_ANALYSES)
    with saving_together() as store:
        return replace(analysed(replace(network, store=store)), store=network.store)


@lru_cache(maxsize=3)
def _projected(
    scope: Scope, decisions: tuple[GrowthDecision, ...], wanted: Wanted | None
) -> ForecastResult:
    with saving_together() as store:
        return project_network(replace(scope.analysed(), store=store), wanted)


def _refuse_long_wait(scope: Scope, names: Collection[str], most: int) -> None:
    waiting = sum(bool(scope.snapshot.site[name].meters) for name in names)
    if waiting > most:
        raise ZonecastError(
            f"The readings of {waiting} sites have yet to be analysed by the {scope.method} "
            "method. Start a run, and the effect on the forecast will show here."
        )
