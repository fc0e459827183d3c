"""The recorded steps that the readings already hold, so that none is counted twice.

The level reads up to the forecast's cut-off, which is later than the latest season's cut-off for
steps. A step between the two is in the level, and the projection adds it to the first year as well.
"""

from dataclasses import replace

from forecasting.methods.base import NetworkContext
from forecasting.methods.calibrated.history import RecordedStep
from forecasting.projection.future_steps import count_future_steps
from forecasting.projection.past_steps import PastSteps, find_past_steps
from forecasting.values import Season

StepsBySite = dict[str, list[RecordedStep]]


def recorded_steps(
    network: NetworkContext, season: Season, past: PastSteps
) -> tuple[StepsBySite, dict[str, float]]:
    """Each site's steps up to the cut-off at full size, and the MW of them that year 1 will add."""
    snapshot, latest = network.snapshot, network.snapshot.latest_year(season)
    # Next year's forecast will have those steps in its history, rolled up to the sites above.
    next_year = replace(
        network, snapshot=snapshot.replace(forecast_year=snapshot.forecast_year + 1)
    )
    counted_mva = {v.step: v.counted_mva for v in count_future_steps(snapshot, season)}

    def since_season(found: PastSteps) -> StepsBySite:
        return {
            name: [step for step in own if step.year > latest and step.day <= snapshot.cutoff]
            for name, own in _in_mw(network, season, found).items()
        }

    steps = _in_mw(network, season, past)
    for name, late in since_season(find_past_steps(next_year, season)).items():
        steps.setdefault(name, []).extend(late)
    counted = find_past_steps(next_year, season, lambda step, _: (counted_mva.get(step, 0), ""))
    return steps, {n: sum(step.mw for step in late) for n, late in since_season(counted).items()}


def _in_mw(network: NetworkContext, season: Season, past: PastSteps) -> StepsBySite:
    factors = network.factors[season]
    return {
        name: [
            RecordedStep(o.date, o.year, o.counted_mva * abs(factors[name].power.in_year(o.year)))
            for o in outcomes
            if o.counted_mva
        ]
        for name, outcomes in past.outcomes.items()
    }
