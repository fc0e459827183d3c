"""A run's sites that pass their firm capacity."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from forecasting.chances import chances_over_firm
from forecasting.constraints import Risk, is_rated, risks
from forecasting.results import SiteForecast
from forecasting.values import Season
from tasks.models import Run, SiteResult
from tasks.summaries import summary

CONSTRAINT_LEVELS = (50, 10)
CHANCE_YEARS = (1, 5, 10)


@dataclass(frozen=True)
class Constraint:
    forecast: SiteForecast
    poe: int
    region: str
    risks: list[Risk]
    """Each season above firm capacity."""

    @property
    def first(self) -> Risk:
        return self.risks[0]

    @property
    def chance_percent(self) -> list[float | None]:
        """That it has passed firm capacity, by each of `CHANCE_YEARS` ahead."""
        by_year = chances_over_firm(self.forecast)[1]
        return [by_year[ahead - 1] for ahead in CHANCE_YEARS]

    @property
    def utilisation_percent(self) -> dict[int, float | None]:
        forecast = self.forecast
        rows = zip(forecast.years, forecast.demand[self.poe].mva, forecast.firm_mva, strict=True)
        return {year: 100 * mva / firm_mva if firm_mva else None for year, mva, firm_mva in rows}


class Constrained(NamedTuple):
    """A constraint's place in the list."""

    substation: str
    season: Season
    years_within: int
    """Of the forecast's, how many come before the first that is over."""


class Unrated(NamedTuple):
    by_season: dict[Season, frozenset[str]]
    substations: list[str]
    """Those that lack one in either season. A customer's plant needs no rating."""


def constraints_of(run: Run, poe: int) -> list[Constraint]:
    """At one of `CONSTRAINT_LEVELS`: the soonest first, and then the most at risk."""
    return constraints_at(run, poe, constrained(run, poe))


def constraints_at(run: Run, poe: int, places: Sequence[Constrained]) -> list[Constraint]:
    """Only these sites' forecasts are read."""
    names = {place.substation for place in places}
    rows = {(row.substation, row.season): row for row in run.sites.filter(substation__in=names)}
    found = []
    for place in places:
        row = rows[place.substation, place.season]
        forecast = row.forecast()
        found.append(Constraint(forecast, poe, row.region, risks(forecast, poe)))
    return found


@summary
def constrained(run: Run, poe: int) -> list[Constrained]:
    """In the order of `constraints_of`."""
    found = []
    for forecast in run.result().sites:
        if year := forecast.first_year_over_firm(poe):
            at = forecast.years.index(year)
            over_mva = abs(forecast.demand[poe].mva[at]) - (forecast.firm_mva[at] or 0)
            found.append(((year, -over_mva), Constrained(forecast.substation, forecast.season, at)))
    return [place for _, place in sorted(found, key=lambda pair: pair[0])]


@summary
def unrated(run: Run) -> Unrated:
    """The sites that have no firm capacity in any year."""
    found = [forecast for forecast in run.result().sites if not is_rated(forecast)]
    return Unrated(
        {s: frozenset(f.substation for f in found if f.season is s) for s in Season},
        sorted({f.substation for f in found if not f.kind.is_dedicated}),
    )


def unrated_substations(run: Run) -> list[str]:
    return list(unrated(run).substations)


def has_rating(row: SiteResult) -> bool:
    """As `is_rated`, for a row of a list, whose forecast is not loaded."""
    return (
        bool(row.firm_mva) or row.substation not in unrated(row.run).by_season[Season(row.season)]
    )
