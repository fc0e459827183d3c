"""Who supplies whom, on any date."""

from collections.abc import Iterable, Mapping
from datetime import date
from graphlib import CycleError, TopologicalSorter

from forecasting.errors import NetworkError, did_you_mean
from forecasting.snapshot import Site, SiteKind, Snapshot, StepKind


def parent_shares(site: Site, day: date) -> dict[str, float]:
    """The share of the site's load on each of its parents, the first parent first."""
    parents = [site.parent, site.second_parent]
    changes = sorted(site.parent_changes, key=lambda change: change.date)
    # The register may show the parent before or after a change, so wind back and then forward.
    moves = [(change.to_parent, change.from_parent) for change in reversed(changes)]
    moves += [(change.from_parent, change.to_parent) for change in changes if change.date <= day]
    for old, new in moves:
        if old and old in parents:
            parents[parents.index(old)] = new
        elif new not in parents and "" in parents and not (old and any(parents)):
            parents[parents.index("")] = new
    first, second = parents
    if first and second and first != second:
        return {first: 1 - site.second_parent_share, second: site.second_parent_share}
    return {first or second: 1.0} if first or second else {}


def all_parents(site: Site) -> list[str]:
    """Every site that supplies this one at any time."""
    moved = (name for c in site.parent_changes for name in (c.from_parent, c.to_parent))
    return sorted({site.parent, site.second_parent, *moved} - {""})


def top_level_share(snapshot: Snapshot, site: Site, day: date) -> float:
    """The share of this site's load that no STS or zone already holds."""
    held = parent_shares(site, day).items()
    return 1 - sum(
        share for name, share in held if snapshot.site[name].kind is not SiteKind.TERMINAL
    )


def is_top_level(snapshot: Snapshot, site: Site, day: date) -> bool:
    return top_level_share(snapshot, site, day) > 1e-9


def sites_above(snapshot: Snapshot, name: str) -> list[str]:
    """Every site that ever supplies this one, directly or not, nearest first."""
    found = all_parents(snapshot.site[name])
    for parent in found:
        found += [higher for higher in all_parents(snapshot.site[parent]) if higher not in found]
    return found


def has_changed(snapshot: Snapshot, name: str) -> bool:
    """Whether a past step is recorded at the site, or may have reached it from below."""
    return any(name in all_parents(site) for site in snapshot.sites) or any(
        name in (step.substation, step.from_substation) and step.date <= snapshot.cutoff
        for step in snapshot.step_changes
    )


def counts_in_system_total(snapshot: Snapshot, site: Site, day: date) -> bool:
    return site.kind in (SiteKind.STS, SiteKind.ZONE) and is_top_level(snapshot, site, day)


def order_bottom_up(parents: Mapping[str, Iterable[str]]) -> list[str]:
    """Names with every site before its parents."""
    try:
        return list(TopologicalSorter(parents).static_order())[::-1]
    except CycleError as cycle:
        loop = " supplies ".join(cycle.args[1])
        raise NetworkError(f"The parents form a cycle: {loop}.") from None


def bottom_up(snapshot: Snapshot) -> list[Site]:
    parents = {name: all_parents(site) for name, site in snapshot.site.items()}
    return [snapshot.site[name] for name in order_bottom_up(parents)]


def check_network(snapshot: Snapshot, *, is_whole: bool = True) -> None:
    """Raise `NetworkError` for what no method could forecast. A part has all the technology."""
    if not snapshot.sites:
        raise NetworkError("There are no substations to forecast. Import some first.")

    def check_known(name: str, role: str) -> None:
        if name not in snapshot.site:
            hint = did_you_mean(name, snapshot.site)
            raise NetworkError(f"{role} '{name}', which is not in the register.{hint}")

    for site in snapshot.sites:
        for parent in all_parents(site):
            check_known(parent, f"{site.name} is supplied by")
    bottom_up(snapshot)
    steps, rates = snapshot.step_changes, snapshot.regional_rates
    snapshot.technology.check({step.scenarios for step in steps} | {r.scenarios for r in rates})
    for name in snapshot.technology.substations() if is_whole else ():
        check_known(name, "Technology is given for")
    for step in snapshot.step_changes:
        what = f"The {step.kind} of {step.date}"
        check_known(step.substation, f"{what} goes to")
        if step.kind is StepKind.TRANSFER:
            check_known(step.from_substation, f"{what} comes from")
            if step.from_substation == step.substation:
                raise NetworkError(f"{what} goes from {step.substation} to itself.")
