"""The cached analyses of a whole snapshot, in one query rather than one for each site."""

from forecasting.methods.base import SiteAnalysis
from forecasting.pipeline import analysis_key
from forecasting.sites.inputs import site_inputs
from forecasting.snapshot import Snapshot
from forecasting.store import get_value
from network.store import DatabaseStore


def analysis_keys(snapshot: Snapshot, method: str, seed: int) -> dict[str, str]:
    return {name: analysis_key(site_inputs(snapshot, name), method, seed) for name in snapshot.site}


def stored_analyses(snapshot: Snapshot, method: str, seed: int) -> dict[str, SiteAnalysis]:
    """By name, for the sites that have been analysed."""
    keys = analysis_keys(snapshot, method, seed)
    blobs = DatabaseStore().fetch(list(keys.values()))
    return {name: get_value(blobs, key, SiteAnalysis) for name, key in keys.items() if key in blobs}
