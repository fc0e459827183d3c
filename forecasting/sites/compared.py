"""Every site's record, once the sites have been compared with each other."""

from datetime import date

from forecasting.cleansing.shared import find_shared_faults
from forecasting.sites.history import cleanse_site, record_site
from forecasting.sites.inputs import SiteInputs, site_inputs
from forecasting.sites.record import SiteRecord
from forecasting.snapshot import Snapshot
from forecasting.stages import stage
from forecasting.store import Store
from forecasting.surroundings import Surroundings


def record_sites(
    snapshot: Snapshot, store: Store, around: Surroundings | None = None
) -> tuple[dict[str, SiteInputs], dict[str, SiteRecord]]:
    """Each site is recorded alone, and those with a shared fault again, from one cleansing."""
    inputs = {name: site_inputs(snapshot, name) for name in snapshot.site}
    records = record_site.each(store, {name: (own,) for name, own in inputs.items()})
    keys = {
        name: record.cleansing_key
        for name, record in records.items()
        if record.cleansing_key and not inputs[name].kind.is_dedicated
    }
    everywhere = (around or Surroundings()).held(
        "shared faults",
        dict[str, tuple[date, ...]],
        lambda: _shared_faults(store, keys) if len(keys) > 1 else {},
    )
    faults = {name: days for name, days in everywhere.items() if name in keys}
    for name, days in faults.items():
        inputs[name] = inputs[name].model_copy(update={"shared_faults": days})
    return inputs, records | record_site.each(store, {name: (inputs[name],) for name in faults})


@stage
def _shared_faults(store: Store, cleansing_keys: dict[str, str]) -> dict[str, tuple[date, ...]]:
    """It reads automatic cleansing alone, so a planner's word on one site moves no other."""
    cleansed = cleanse_site.stored(store, cleansing_keys)
    return find_shared_faults({name: own.days for name, own in cleansed.items() if own})
