"""What is still to be worked out for a snapshot, in one query rather than one for each site."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from forecasting.methods.base import NetworkContext
from forecasting.pipeline import prepare_network
from forecasting.snapshot import Snapshot
from forecasting.surroundings import Surroundings
from network.store import DatabaseStore, saving_together
from tasks.models.runs import stored_snapshot


def not_stored(keys: Mapping[str, str]) -> list[str]:
    """The sites whose key is not in the store."""
    stored = DatabaseStore().holding(list(keys.values()))
    return [name for name, key in keys.items() if key not in stored]


def prepared(
    snapshot: Snapshot, method: str, seed: int, around: Surroundings | None = None
) -> NetworkContext:
    """Any site that has not been cleansed is cleansed now, so ask `not_stored` first."""
    with saving_together() as store:
        network = prepare_network(snapshot, store, method, seed, around)
    return replace(network, store=DatabaseStore())


@lru_cache(maxsize=1)
def stored_network(snapshot_key: str, method: str, seed: int) -> NetworkContext:
    return prepared(stored_snapshot(snapshot_key), method, seed)
