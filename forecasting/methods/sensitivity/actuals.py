"""Each site's peaks with generation, load shedding and demand management added back."""

from collections import defaultdict

from forecasting.method_inputs.sensitivity import AddBackCause
from forecasting.methods.base import NetworkContext
from forecasting.projection.past_steps import first_year
from forecasting.snapshot import SiteKind, StepKind
from forecasting.topology import bottom_up, parent_shares
from forecasting.values import Season

ByYear = dict[int, float]


def added_back_mw(network: NetworkContext, season: Season) -> dict[str, ByYear]:
    """What is entered, else generators' registered output; and all of it at the sites above."""
    snapshot, factors = network.snapshot, network.factors[season]
    generation = _generator_steps_mw(network, season)
    entered = [row for row in snapshot.sensitivity.added_back if row.season is season]
    metered = {(r.substation, r.year) for r in entered if r.cause is AddBackCause.GENERATION}
    added: dict[str, ByYear] = {name: defaultdict(float) for name in snapshot.site}
    for row in entered:
        added[row.substation][row.year] += row.mw

    for site in bottom_up(snapshot):
        for year, mw in generation[site.name].items():
            added[site.name][year] += 0 if (site.name, year) in metered else mw
        hidden, above = added[site.name], added
        if site.kind is SiteKind.GENERATOR:
            peaks = network.analyses[site.name].record.peaks(season)
            hidden, above = {year: abs(p.actual_mw or 0) for year, p in peaks.items()}, generation
        for year, mw in hidden.items():
            for parent, share in parent_shares(site, snapshot.step_cutoff(season, year)).items():
                above[parent][year] += share * factors[site.name].diversity.in_year(year) * mw
    return {name: dict(by_year) for name, by_year in added.items()}


def _generator_steps_mw(network: NetworkContext, season: Season) -> dict[str, ByYear]:
    snapshot = network.snapshot
    output_mw: dict[str, ByYear] = {name: defaultdict(float) for name in snapshot.site}
    for step in snapshot.step_changes:
        if step.kind is StepKind.GENERATOR and step.is_committed:
            power = network.factors[season][step.substation].power
            for year in range(first_year(snapshot, step, season), snapshot.latest_year(season) + 1):
                output_mw[step.substation][year] += step.mva_in(season) * abs(power.in_year(year))
    return output_mw
