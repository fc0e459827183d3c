"""One year's counted steps as load that moves: shared over groups, and limited to what is there."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from forecasting.projection.future_steps import Verdict
from forecasting.projection.past_steps import step_ends, step_outcomes
from forecasting.results import StepOutcome
from forecasting.snapshot import Snapshot, StepChange, StepKind
from forecasting.values import Flag, Season, error

# For each end of a step, the sites that carry it and their shares.
Ends = dict[str, Mapping[str, float]]


@dataclass
class Move:
    verdict: Verdict
    power_factor: float
    ends: Ends
    allowed: float = 1
    """The share of the counted size that there is load for."""

    def mw_by_site(self) -> dict[str, float]:
        mw = self.allowed * self.verdict.counted_mva * abs(self.power_factor)
        by_site: dict[str, float] = defaultdict(float)
        for end, sign, _ in step_ends(self.verdict.step):
            for name, share in self.ends[end].items():
                by_site[name] += sign * share * mw
        return by_site

    def outcomes(self, season: Season) -> Iterator[tuple[str, StepOutcome]]:
        verdict = self.verdict
        reason = verdict.reason if self.allowed == 1 else "Limited to the load that is there."
        mva = self.allowed * verdict.counted_mva
        for end, outcome in step_outcomes(verdict.step, season, verdict.year, mva, reason):
            for name, share in self.ends[end].items():
                shared = f"{reason} The group shares {end}'s steps; this site takes {share:.1%}."
                update = {"counted_mva": share * outcome.counted_mva, "reason": shared}
                yield name, outcome if share == 1 else outcome.model_copy(update=update)


def share_out(
    snapshot: Snapshot, step: StepChange, groups: Mapping[str, Mapping[str, float]]
) -> Ends:
    """A step at a site that is forecast in a lump falls on the whole lump."""
    ends: Ends = {}
    for name, _, _ in step_ends(step):
        members = groups.get(snapshot.site[name].group, {})
        ends[name] = members if name in members else {name: 1}
    return ends


def limit_to_available_load(
    moves: list[Move], available_mw: Mapping[str, float], season: Season
) -> list[tuple[str, Flag]]:
    """Cut back, at both ends, transfers and disconnections that would make demand negative.

    Generators are not cut back: a site may really export.
    """
    loads = [move for move in moves if move.verdict.step.kind is not StepKind.GENERATOR]
    flags: dict[tuple[str, int], Flag] = {}
    # Cutting one transfer back can leave its destination short in turn.
    for _ in range(10 * len(loads)):
        net_mw: dict[str, float] = defaultdict(float)
        leaving: dict[str, list[tuple[Move, float]]] = defaultdict(list)
        for move in loads:
            for name, mw in move.mw_by_site().items():
                net_mw[name] += mw
                if mw < 0 and name in available_mw:
                    leaving[name].append((move, -mw))
        short = [name for name in leaving if max(available_mw[name], 0) + net_mw[name] < -1e-9]
        if not short:
            break
        name = short[0]
        wanted_mw = sum(mw for _, mw in leaving[name])
        there_mw = wanted_mw + max(available_mw[name], 0) + net_mw[name]
        for move, _ in leaving[name]:
            move.allowed *= max(there_mw, 0) / wanted_mw
            step = move.verdict.step
            what = (
                f"transfer to {step.substation}"
                if step.kind is StepKind.TRANSFER
                else "disconnection"
            )
            message = (
                f"The {abs(move.verdict.counted_mva):g} MVA {what} of {step.date_in(season)} would "
                f"make demand at {name} negative in {season} {move.verdict.year}: only "
                f"{there_mw:.1f} MW is there to take, so {move.allowed:.0%} of it is counted."
            )
            for end in move.ends:
                flags[end, id(move)] = error("negative_demand", message)
    return [(name, flag) for (name, _), flag in flags.items()]
