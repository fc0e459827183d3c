"""Where a site's forecast starts and how fast it grows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from forecasting.methods.base import NetworkContext
from forecasting.power import split_mva
from forecasting.projection.past_steps import PastSteps
from forecasting.results import Candidate
from forecasting.snapshot import OWN_RATE, Site, SiteKind, Snapshot
from forecasting.topology import bottom_up, parent_shares
from forecasting.values import HORIZON_YEARS, POE_LEVELS, Flag, Season, warning


@dataclass(frozen=True)
class Outlook:
    start_mw: float
    start_mvar: float
    """Uncompensated."""
    growth_percent: float = 0
    rise_mva: Sequence[float] = ()
    """What a straight line adds in each of the first years, in place of any rate."""
    poe_ratios: Mapping[int, Sequence[float]] = field(
        default_factory=lambda: dict.fromkeys(POE_LEVELS, (1.0,) * HORIZON_YEARS)
    )
    """For each POE level and forecast year, its ratio to POE50 on the load that grows."""
    group_share: float | None = None
    candidates: tuple[Candidate, ...] = ()
    choice: str = ""
    justification: str = ""
    adjusted_mva: Mapping[int, float] = field(default_factory=dict)
    flags: tuple[Flag, ...] = ()
    diagnostics: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Choice:
    key: str
    candidate: Candidate
    growth_percent: float
    justification: str = ""
    flags: tuple[Flag, ...] = ()


def choose(
    snapshot: Snapshot, names: Sequence[str], season: Season, candidates: Sequence[Candidate]
) -> Choice:
    """The panel's decision for these sites, else the first candidate.

    The panel's own rate keeps the first candidate's starting point, and is not capped.
    """
    default = candidates[0]
    decisions = [d for d in snapshot.decisions if d.season is season and d.substation in names]
    if not decisions:
        return Choice(default.key, default, default.growth_percent, flags=default.flags)
    decision = decisions[-1]
    if decision.choice == OWN_RATE and decision.growth_percent is not None:
        return Choice(OWN_RATE, default, decision.growth_percent, decision.justification)
    for option in candidates:
        if option.key == decision.choice:
            return Choice(
                option.key, option, option.growth_percent, decision.justification, option.flags
            )
    gone = f"The panel chose '{decision.choice}', which is no longer available: decide again."
    flags = (*default.flags, warning("decision_unavailable", gone))
    return Choice(default.key, default, default.growth_percent, flags=flags)


def outlooks_without_history(
    network: NetworkContext, season: Season, past: PastSteps, known: Mapping[str, Outlook]
) -> dict[str, Outlook]:
    """New sites start from their step changes, and an unmetered STS from what it supplies."""
    snapshot, factors = network.snapshot, network.factors[season]
    day = snapshot.step_cutoff(season, snapshot.latest_year(season))
    fed = {step.substation for step in snapshot.step_changes if step.is_committed}
    outlooks, added = dict(known), {}
    supplied: dict[str, list[tuple[float, Outlook]]] = {}
    for site in bottom_up(snapshot):
        if site.name not in outlooks:
            if site.kind.is_bulk_supply and site.name in supplied:
                added[site.name] = _sum_of(supplied[site.name])
            elif _is_new(network, site, season) and (
                site.name in fed or site.commissioned or site.supplied_forecast
            ):
                mva = max(sum(past.mva_by_year(site.name).values()), 0)
                new = f"It has no {season} peak yet, so its load is its step changes alone."
                added[site.name] = Outlook(
                    *split_mva(mva, factors[site.name].power.value),
                    flags=(warning("new_site", new),),
                )
            if site.name in added:
                outlooks[site.name] = added[site.name]
        if site.name in outlooks and site.kind is not SiteKind.GENERATOR:
            for parent, share in parent_shares(site, day).items():
                weight = share * factors[site.name].diversity.value
                supplied.setdefault(parent, []).append((weight, outlooks[site.name]))
    return added


def _is_new(network: NetworkContext, site: Site, season: Season) -> bool:
    """A site whose data has failed or stopped is not new: starting it from zero would mislead."""
    record = network.analyses[site.name].record
    failed = any(flag.code == "analysis_failed" for flag in record.flags)
    return not failed and not record.peaks(season)


def _sum_of(parts: list[tuple[float, Outlook]]) -> Outlook:
    weights = [max(weight * part.start_mw, 1e-9) for weight, part in parts]
    summed = "It has no peaks of its own, so it starts from the diversified sum of its sites."
    return Outlook(
        start_mw=sum(weight * part.start_mw for weight, part in parts),
        start_mvar=sum(weight * part.start_mvar for weight, part in parts),
        poe_ratios={
            poe: [
                fmean([part.poe_ratios[poe][ahead] for _, part in parts], weights)
                for ahead in range(HORIZON_YEARS)
            ]
            for poe in POE_LEVELS
        },
        flags=(warning("summed_start", summed),),
    )
