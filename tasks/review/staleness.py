"""Whether the inputs still are what a run read. The panel's decisions are no input here."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache
from typing import Any

from pydantic_core import to_jsonable_python

from forecasting.errors import ZonecastError
from forecasting.methods import method_names
from forecasting.settings.base import SettingGroup
from forecasting.snapshot import Snapshot
from forecasting.store import BlockRef, content_key, load_grid
from network.revision import Revision, input_revision
from network.snapshots import current_snapshot, take_snapshot
from network.store import DatabaseStore
from tasks.models import Run

SITE = "site "
NAMED_SITES = 3
LABELS = {
    "stations": "weather",
    "sensitivity": "sensitivity inputs",
    "regression": "regression inputs",
}
WITH_READINGS = (SITE, LABELS["stations"], "area readings")


def changed_inputs(run: Run) -> tuple[str, ...]:
    """What has changed since an unapproved run started, in words. Empty unless it is stale.

    The inputs are read again only after an edit, so any page can afford to ask.
    """
    return () if run.is_final else _changed_at(run, run.snapshot_key, input_revision())


@lru_cache(maxsize=256)
def _changed_at(run: Run, snapshot_key: str, revision: Revision) -> tuple[str, ...]:
    return _changed(run, current_snapshot, _found_alike(snapshot_key))


def read_changed_inputs(run: Run) -> tuple[str, ...]:
    """With no short cut, so that it also sees an edit that left no history."""
    return _changed(run, take_snapshot, {})


@lru_cache(maxsize=4)
def _found_alike(snapshot_key: str) -> dict[str, object]:
    """Filled by `differences`. A part that no edit has touched is not compared again."""
    return {}


def _changed(
    run: Run, read: Callable[[int, str, date | None], Snapshot], alike: dict[str, object]
) -> tuple[str, ...]:
    try:
        now = read(run.forecast_year, run.method, run.as_of)
    except ZonecastError as failure:
        return (f"inputs that cannot be read ({failure})",)
    # Any run has terminal stations and feeders, which read the `sensitivity` group.
    unread = {f"{name} settings" for name in {*method_names()} - {run.method, "sensitivity"}}
    return tuple(part for part in differences(run.snapshot(), now, alike) if part not in unread)


def differences(
    old: Snapshot, new: Snapshot, alike: dict[str, object] | None = None
) -> tuple[str, ...]:
    """The sites, and the other parts, in which two snapshots differ.

    `alike` has parts that are known to read as the old snapshot's do, and gains those found now.
    """
    before, after, alike = _parts(old), _parts(new), {} if alike is None else alike
    differing = []
    for name in after | before:
        was, now = before.get(name), after.get(name)
        if now is alike.get(name, was):
            continue
        if was == now or _as_stored(name, was, old) == _as_stored(name, now, new):
            alike[name] = now
        else:
            differing.append(name)
    return tuple(differing)


def in_words(changes: Sequence[str]) -> str:
    sites = [name for name in changes if name.startswith(SITE)]
    if len(sites) > NAMED_SITES:
        changes = [*(name for name in changes if name not in sites), f"{len(sites)} sites"]
    return ", ".join(changes)


def _parts(snapshot: Snapshot) -> dict[str, object]:
    apart = ("decisions", "later", "format", "sites", "settings")
    fields = {n: getattr(snapshot, n) for n in Snapshot.model_fields if n not in apart}
    return {
        **{LABELS.get(n, n.replace("_", " ")): value for n, value in fields.items()},
        **{f"{group.replace('_', ' ')} settings": values for group, values in snapshot.settings},
        **{SITE + site.name: site for site in snapshot.sites},
    }


def _as_stored(name: str, part: object, snapshot: Snapshot) -> Any:
    """Without later readings, or the settings that no run keeps, such as the house method."""
    if name.startswith(WITH_READINGS):
        return _as_read(to_jsonable_python(part), snapshot)
    return part.model_dump() if isinstance(part, SettingGroup) else part


def _as_read(part: Any, snapshot: Snapshot) -> Any:
    """Without the readings after the cut-off, which go on arriving while the panel sits."""
    if isinstance(part, list):
        return [read for item in part if (read := _as_read(item, snapshot)) is not None]
    if not isinstance(part, dict):
        return part
    if part.keys() == BlockRef.model_fields.keys() and part["year"] == snapshot.cutoff.year:
        return _digest(BlockRef(**part), snapshot.settings.calendar.time_zone, snapshot.cutoff)
    return {name: _as_read(value, snapshot) for name, value in part.items()}


@lru_cache(maxsize=8192)
def _digest(block: BlockRef, time_zone: str, cutoff: date) -> str | None:
    grid = load_grid(DatabaseStore(), [block], time_zone, cutoff)
    return content_key("read", grid.values.tobytes(), str(grid.first_day)) if grid else None
