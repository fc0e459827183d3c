"""Where a run's capacity runs out and why, and which of its forecasts are in doubt."""

from collections import defaultdict
from dataclasses import dataclass

from forecasting.bridge import bridge
from forecasting.constraints import Risk, is_rated, risks
from forecasting.plausibility import IMPLAUSIBLE
from forecasting.results import Part, SiteForecast
from forecasting.values import Season
from tasks.models import Run
from tasks.scenarios import result_in
from tasks.summaries import summary

CAUSES = {
    Part.OWN_GROWTH: "growth",
    Part.REGIONAL_SHIFT: "growth",
    Part.TOP_DOWN_RATE: "growth",
    "spot": "new connections",
    "transfer": "transfers",
    "generator": "less generation",
}


@dataclass(frozen=True)
class Shortfall:
    """A site in the season in which it first passes its firm capacity at POE50."""

    substation: str
    season: Season
    year: int
    year_at_poe10: int | None
    firm_mva: float
    short_mva: dict[int, float]
    """In each year that it is over."""
    cause: str


@dataclass(frozen=True)
class Outlook:
    shortfalls: list[Shortfall]
    """One for each site, the soonest first and then the largest."""
    over_at_poe10: list[tuple[int, str]]
    """Each site's first year in each season, the soonest first."""
    any_rated: bool
    not_forecast: list[str]
    implausible: dict[str, list[str]]
    """The sites that have each of those flags."""


@summary
def outlook_of(run: Run, scenario: str) -> Outlook:
    sites = result_in(run, scenario).sites
    forecast = {f.substation for f in sites if f.demand}
    return Outlook(
        shortfalls=_shortfalls(sites),
        over_at_poe10=sorted((y, f.substation) for f in sites if (y := f.first_year_over_firm(10))),
        any_rated=any(map(is_rated, sites)),
        not_forecast=[f.substation for f in sites if f.substation not in forecast],
        implausible={
            code: [f.substation for f in sites if any(flag.code == code for flag in f.flags)]
            for code in IMPLAUSIBLE
        },
    )


def _shortfalls(sites: tuple[SiteForecast, ...]) -> list[Shortfall]:
    no_curve = {"load_duration_hours": ()}  # which spares working out hours and energy
    found = [(f, over) for f in sites if (over := risks(f.model_copy(update=no_curve), 50))]
    first: dict[str, Shortfall] = {}
    for forecast, over in sorted(found, key=lambda p: (p[1][0].year, -p[1][-1].mva_at_risk)):
        if forecast.substation not in first:
            first[forecast.substation] = Shortfall(
                substation=forecast.substation,
                season=forecast.season,
                year=over[0].year,
                year_at_poe10=forecast.first_year_over_firm(10),
                firm_mva=over[0].firm_mva,
                short_mva={risk.year: risk.mva_at_risk for risk in over},
                cause=_cause(forecast, over[0]),
            )
    return list(first.values())


def _cause(forecast: SiteForecast, first: Risk) -> str:
    """The largest part of its account by then, unless today's load is already too much."""
    if first.mva < 0:
        return "export"
    if first.year == forecast.years[0] and (
        (forecast.start_mw or 0) * first.mva > first.firm_mva * forecast.demand[50].mw[0]
    ):
        return "today's load"
    if first.mva <= (forecast.firm_mva[0] or 0):
        return "a lower rating"
    mw: defaultdict[str, float] = defaultdict(float)
    for entry, added_mw in bridge(forecast, first.year):
        if entry.part != Part.START:
            mw[CAUSES.get(entry.part, entry.part.replace("_", " "))] += added_mw
    return max(mw, key=mw.__getitem__, default="today's load")
