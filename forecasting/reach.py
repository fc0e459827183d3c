"""The part of a network that an edit can reach, which is all that its preview need project."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import timedelta

from forecasting.methods.base import NetworkContext
from forecasting.snapshot import LaterReadings, Snapshot, StepKind
from forecasting.store import content_key
from forecasting.surroundings import NotedSurroundings, Notes, NotNotedError
from forecasting.topology import all_parents
from forecasting.values import Season

_INPUTS, _WITH_PEAKS = "inputs that reach every site", "sites with peaks"
# A transfer since then may be in no peak yet, and so takes its power factor from its source.
_RECENT = timedelta(366)


def notes_of(network: NetworkContext) -> Notes:
    """Once the whole of it has been projected."""
    records, held = network.records.items(), network.surroundings.held
    held(_INPUTS, str, lambda: _shared_inputs(network.technology.snapshot))
    held(_WITH_PEAKS, set[str], lambda: {n for n, own in records if all(map(own.peaks, Season))})
    return network.surroundings.notes(network.snapshot.site)


def part_around(
    snapshot: Snapshot, names: Collection[str], notes: Notes
) -> tuple[Snapshot, NotedSurroundings]:
    """Those sites, the sites above them, and every site that their forecasts depend on.

    The snapshot also has the sites that these only name, such as where a transfer goes. They are
    not its own, and their forecasts mean nothing. Raises `NotNotedError` where an input that
    reaches every site has changed since the notes were made.
    """
    if notes.figure(_INPUTS, str) != _shared_inputs(snapshot):
        raise NotNotedError(_INPUTS)

    def parents(name: str) -> list[str]:
        return all_parents(snapshot.site[name])

    needs: dict[str, list[str]] = defaultdict(list)
    for name, needed in _dependencies(snapshot, notes.figure(_WITH_PEAKS, set[str])):
        if needed in snapshot.site:
            needs[name].append(needed)
    own = _closure(_closure(names, parents), needs.__getitem__)
    steps = [s for s in snapshot.step_changes if s.substation in own or s.from_substation in own]
    ends = {name for step in steps for name in (step.substation, step.from_substation) if name}
    named = _closure(own | ends, parents)
    part = snapshot.replace(
        sites=[site for site in snapshot.sites if site.name in named],
        step_changes=steps,
        decisions=[decision for decision in snapshot.decisions if decision.substation in own],
        later=LaterReadings(),
    )
    return part, NotedSurroundings(notes, own)


def _dependencies(snapshot: Snapshot, with_peaks: Collection[str]) -> Iterator[tuple[str, str]]:
    """A site, and another whose inputs its forecast reads."""
    first_of_group: dict[str, str] = {}
    for site in snapshot.sites:
        yield from ((parent, site.name) for parent in all_parents(site))
        if site.group:
            first = first_of_group.setdefault(site.group, site.name)
            yield from ((first, site.name), (site.name, first))
    since = snapshot.cutoff - _RECENT
    for step in snapshot.step_changes:
        if step.kind is StepKind.TRANSFER and (
            step.reserved
            or max(map(step.date_in, Season)) > since
            or step.substation not in with_peaks
        ):
            yield step.substation, step.from_substation
    for row in snapshot.sensitivity.site_options:
        yield from ((row.substation, row.sensitivity_from), (row.substation, row.growth_from))
    for flow in snapshot.sensitivity.boundary_flows:
        yield flow.terminal, flow.reference_substation
    for entry in snapshot.regression.treatments:
        yield from ((entry.substation, entry.trend_from), (entry.trend_from, entry.substation))


def _closure(names: Iterable[str], linked: Callable[[str], Iterable[str]]) -> set[str]:
    found, waiting = set(), list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += linked(name)
    return found


def _shared_inputs(snapshot: Snapshot) -> str:
    unread = dict.fromkeys(("network", "review", "report_card", "detection", "importing"), True)
    shared = snapshot.model_dump_json(
        include={
            **dict.fromkeys(("forecast_year", "settings", "regional_rates"), True),
            **dict.fromkeys(("region_bases", "region_drivers"), True),
            "sensitivity": {"top_down", "poe_temperatures", "terminal_adjustments"},
            "technology": {"installed", "scenarios"},
        },
        exclude={"settings": unread},
    )
    return content_key("shared", shared)
