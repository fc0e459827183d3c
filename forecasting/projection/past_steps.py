"""Step changes that are already in the measured load, at each site and at those above it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from forecasting.methods.base import NetworkContext
from forecasting.results import StepOutcome
from forecasting.seasons import step_year
from forecasting.snapshot import Site, Snapshot, StepChange, StepKind
from forecasting.topology import bottom_up, parent_shares
from forecasting.values import Season

PARENT_CHANGE = "change of parent"


@dataclass(frozen=True)
class PastSteps:
    outcomes: dict[str, list[StepOutcome]]

    def mva_by_year(self, name: str) -> dict[int, float]:
        totals: dict[int, float] = defaultdict(float)
        for outcome in self.outcomes.get(name, ()):
            totals[outcome.year] += outcome.counted_mva
        return dict(sorted(totals.items()))


def step_ends(step: StepChange) -> list[tuple[str, int, str]]:
    """Each site that a step touches, with its sign there and the other end."""
    if step.kind is StepKind.TRANSFER:
        return [
            (step.substation, 1, step.from_substation),
            (step.from_substation, -1, step.substation),
        ]
    return [(step.substation, -1 if step.kind is StepKind.GENERATOR else 1, "")]


def first_year(snapshot: Snapshot, step: StepChange, season: Season) -> int:
    """Reserved capacity that nobody draws yet is in no reading, so it stays in the future."""
    year = step_year(step.date_in(season), season, snapshot.settings.calendar)
    undrawn = step.reserved and step.actual_mva_in(season) is None
    return max(year, snapshot.latest_year(season) + 1) if undrawn else year


def step_outcomes(
    step: StepChange, season: Season, year: int, counted_mva: float, reason: str
) -> list[tuple[str, StepOutcome]]:
    """The step as each of its ends sees it."""
    return [
        (
            name,
            StepOutcome(
                step_id=step.id,
                kind=step.kind,
                date=step.date_in(season),
                year=year,
                other_site=other,
                description=step.description,
                requested_mva=sign * step.planned_mva_in(season),
                counted_mva=sign * counted_mva + 0.0,
                reason=reason,
            ),
        )
        for name, sign, other in step_ends(step)
    ]


def rolled_up(outcome: StepOutcome, child: str, weight: float) -> StepOutcome:
    """A site's step as its parent sees it; `weight` is its diversity times its share."""
    return outcome.model_copy(
        update={
            "other_site": child,
            "counted_mva": weight * outcome.counted_mva,
            "reason": f"Counted at {child}, times {weight:.3f} for diversity.",
        }
    )


def _at_full_size(step: StepChange, season: Season) -> tuple[float, str]:
    size = "planned" if step.actual_mva_in(season) is None else "actual"
    return step.mva_in(season), f"Already in the load: taken out of the trend at its {size} size."


def find_past_steps(
    network: NetworkContext,
    season: Season,
    size_of: Callable[[StepChange, Season], tuple[float, str]] = _at_full_size,
) -> PastSteps:
    """Every committed step counts in history, however small. `size_of` gives its MVA and why."""
    snapshot, latest = network.snapshot, network.snapshot.latest_year(season)
    outcomes: dict[str, list[StepOutcome]] = defaultdict(list)
    for step in snapshot.step_changes:
        if (year := first_year(snapshot, step, season)) > latest:
            continue
        mva, reason = size_of(step, season) if step.is_committed else (0, "Not committed.")
        for name, outcome in step_outcomes(step, season, year, mva, reason):
            outcomes[name].append(outcome)

    for site in bottom_up(snapshot):
        diversity = network.factors[season][site.name].diversity
        for outcome in outcomes.get(site.name, ()):
            shares = parent_shares(site, snapshot.step_cutoff(season, outcome.year))
            for parent, share in shares.items() if outcome.counted_mva else ():
                weight = share * diversity.in_year(outcome.year)
                outcomes[parent].append(rolled_up(outcome, site.name, weight))
        for year in sorted(
            {step_year(c.date, season, snapshot.settings.calendar) for c in site.parent_changes}
        ):
            if year <= latest:
                mva = _corrected_mva_before(network, site, season, year) * diversity.in_year(year)
                for parent, outcome in parent_moves(snapshot, site, season, year, mva):
                    outcomes[parent].append(outcome)
    return PastSteps(dict(outcomes))


def parent_moves(
    snapshot: Snapshot, site: Site, season: Season, year: int, diversified_mva: float
) -> list[tuple[str, StepOutcome]]:
    """A site that changes parent takes its load from the one to the other."""
    day = snapshot.step_cutoff(season, year)
    before, after = (
        parent_shares(site, snapshot.step_cutoff(season, year - 1)),
        parent_shares(site, day),
    )
    moves = []
    for parent in sorted(before | after):
        if mva := (after.get(parent, 0) - before.get(parent, 0)) * diversified_mva:
            outcome = StepOutcome(
                kind=PARENT_CHANGE,
                date=max(change.date for change in site.parent_changes if change.date <= day),
                year=year,
                other_site=site.name,
                requested_mva=mva,
                counted_mva=mva,
                reason=(
                    f"{site.name} {'joins' if mva > 0 else 'leaves'}, with its diversified load."
                ),
            )
            moves.append((parent, outcome))
    return moves


def _corrected_mva_before(network: NetworkContext, site: Site, season: Season, year: int) -> float:
    levels = network.analyses[site.name].seasons[season].poe_mw
    if not levels:
        return 0
    nearest = min(levels, key=lambda other: (abs(other - (year - 1)), other))
    return levels[nearest][50] / abs(network.factors[season][site.name].power.in_year(nearest))
