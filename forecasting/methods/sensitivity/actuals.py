"""Generation, load shedding and demand management: demand that was there, but that no meter saw."""

from collections import defaultdict

from forecasting.method_inputs.sensitivity import AddBackCause
from forecasting.methods.base import NetworkContext
from forecasting.snapshot import SiteKind
from forecasting.values import Season

ByYear = dict[int, float]


def added_back_mw(network: NetworkContext, season: Season) -> dict[str, ByYear]:
    """What each restated peak lacks: what is entered, else generators' registered output.

    All of it is also lacking at the sites above.
    """
    snapshot, supply, past = network.snapshot, network.supply(season), network.past[season]
    years = {year for analysis in network.analyses.values() for year in analysis[season].peak_mw}
    entered = [
        row
        for row in snapshot.sensitivity.added_back
        if row.season is season and row.substation in snapshot.site
    ]
    metered = {(r.substation, r.year) for r in entered if r.cause is AddBackCause.GENERATION}
    added: dict[str, ByYear] = {name: defaultdict(float) for name in snapshot.site}
    generation: dict[str, ByYear] = {name: defaultdict(float) for name in snapshot.site}
    for row in entered:
        added[row.substation][row.year] += row.mw

    for site in supply.sites:
        name, peaks = site.name, network.analyses[site.name][season].peak_mw
        own = [e for e in past.entries(name) if e.is_generation and not e.from_below]
        if site.kind is SiteKind.GENERATOR:
            hidden = {
                y: abs(peaks.get(y, past.since_mw(name) * (y < min(peaks, default=y + 1))))
                for y in years
            }
        else:
            for year in years if own or generation[name] else ():
                # An entered figure is that season's, so only later generators are added to it.
                since = year if (name, year) in metered else 0
                added[name][year] -= sum(e.mw for e in own if e.outcome.year > since)
                added[name][year] += 0 if since else generation[name][year]
            hidden = added[name]
        above = generation if site.kind is SiteKind.GENERATOR else added
        for year, mw in () if snapshot.is_retired(name) else hidden.items():
            for link in supply.links(name, snapshot.cutoff, year):
                above[link.parent][year] += abs(link.weight) * mw
    return added
