"""Step changes by United Energy's rules: large loads are scaled by four factors."""

from dataclasses import dataclass, replace

from forecasting.methods.base import NetworkContext
from forecasting.projection.future_steps import Verdict, why_not_counted
from forecasting.projection.past_steps import PastSteps, find_past_steps, first_year, step_outcomes
from forecasting.settings.sensitivity import SensitivitySettings
from forecasting.snapshot import LoadCategory, Snapshot, StepChange, StepKind
from forecasting.values import Season

ASSUMED_OFF = "Embedded generation is taken to be off at the peak."


@dataclass(frozen=True)
class Stage:
    size: float
    reason: str


def large_load_stages(
    request: float, category: LoadCategory | None, coincidence: float, rules: SensitivitySettings
) -> list[Stage]:
    """What a request adds in each of its first years, in the request's own unit."""
    utilisation = getattr(rules, f"{category or 'uncategorised'}_utilisation")
    whole = request * utilisation * coincidence * rules.progress_factor
    factors = (
        f"{utilisation:.0%} utilisation ({(category or 'no category').replace('_', ' ')}), "
        f"{coincidence:.0%} coincidence, {rules.progress_factor:.0%} progress"
    )
    return [
        Stage(whole * share, f"Year {n} of {len(rules.yearly_spread)}: {share:.0%} at {factors}.")
        for n, share in enumerate(rules.yearly_spread, 1)
    ]


def _why_as_given(step: StepChange, season: Season) -> str:
    as_given = {
        "a transfer": step.kind is StepKind.TRANSFER,
        "a retirement": step.mva_in(season) <= 0,
        "an actual size": step.actual_mva_in(season) is not None,
        "reserved capacity": step.reserved,
        "a certain project": step.certain,
    }
    return next((reason for reason, applies in as_given.items() if applies), "")


def judge_step(
    snapshot: Snapshot, step: StepChange, season: Season, coincidence: float
) -> list[Verdict]:
    """A verdict for each year in which the step adds load, past or future."""
    year, mva = first_year(snapshot, step, season), step.mva_in(season)
    if step.kind is StepKind.GENERATOR:
        stages = [Stage(0, ASSUMED_OFF)]
    elif because := _why_as_given(step, season):
        stages = [Stage(mva, f"Counts as given: {because}.")]
    else:
        stages = large_load_stages(mva, step.category, coincidence, snapshot.settings.sensitivity)
    verdicts: list[Verdict] = []
    for later, stage in enumerate(stages, year):
        in_future = later > snapshot.latest_year(season)
        if (in_future or not step.is_committed) and (
            reason := why_not_counted(snapshot, step, season, later)
        ):
            return [*verdicts, Verdict(step, later, 0, reason)]
        verdicts.append(Verdict(step, later, stage.size, stage.reason))
    return verdicts


def judge_steps(network: NetworkContext, season: Season) -> tuple[PastSteps, list[Verdict]]:
    """What is already in the load, and what is to come. A recent large load is some of each."""
    snapshot, latest = network.snapshot, network.snapshot.latest_year(season)
    coincidence = snapshot.settings.sensitivity.zone_coincidence
    whole, staged, future = [], [], []
    for step in snapshot.step_changes:
        verdicts = judge_step(snapshot, step, season, coincidence)
        future += [verdict for verdict in verdicts if verdict.year > latest]
        if step.kind is not StepKind.GENERATOR and _why_as_given(step, season):
            whole.append(step)
        else:
            staged += [verdict for verdict in verdicts if verdict.year <= latest]

    only_whole = replace(network, snapshot=snapshot.replace(step_changes=whole))
    outcomes = find_past_steps(only_whole, season).outcomes
    for verdict in staged:
        reason = verdict.reason
        if verdict.counted_mva:
            reason = f"Already in the load: taken out of the trend. {reason}"
        elif reason == ASSUMED_OFF and verdict.step.is_committed:
            reason = f"{reason} Its output is added back to each peak since."
        for name, outcome in step_outcomes(
            verdict.step, season, verdict.year, verdict.counted_mva, reason
        ):
            outcomes.setdefault(name, []).append(outcome)
    return PastSteps(outcomes), sorted(future, key=lambda v: (v.year, v.step.date_in(season)))
