"""A run's sites and supply links, year by year, for the map."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from forecasting.results import SiteForecast
from forecasting.technology.outcomes import POE50
from forecasting.topology import parent_shares
from forecasting.values import NO_LOAD_MW, Floats, Season
from network.models import Substation
from tasks.models import Run
from tasks.scenarios import find_outcomes, result_in
from tasks.summaries import summary

Figures = list[float | None]


@dataclass(frozen=True)
class MappedSite:
    """Each list has an item for each of the season's forecast years, at POE50."""

    name: str
    kind: str
    in_service: list[bool]
    parents: list[list[str]]
    mva: Figures
    firm_mva: Figures
    utilisation: Figures
    """In % of firm capacity."""
    growth: Figures
    """In % a year, compounded from today's load, with steps and technology in it."""
    minimum_mw: Figures
    headroom: Figures
    """How many MVA more it could export."""


class Place(NamedTuple):
    latitude: float | None
    longitude: float | None
    is_retired: bool


@summary
def places(run: Run) -> dict[str, Place]:
    """As the run's register had them, in name order."""
    snapshot = run.snapshot()
    return {
        name: Place(site.latitude, site.longitude, snapshot.is_retired(name))
        for name, site in snapshot.site.items()
    }


def positions(run: Run) -> dict[str, tuple[float, float]]:
    """Latitude and longitude. Today's register comes first, since a position changes no figure."""
    known = places(run)
    then = ((name, place.latitude, place.longitude) for name, place in known.items())
    rows = (*then, *Substation.objects.values_list("name", "latitude", "longitude"))
    return {
        name: (latitude, longitude)
        for name, latitude, longitude in rows
        if latitude is not None and longitude is not None and name in known
    }


@summary
def mapped_sites(run: Run, season: Season, scenario: str) -> list[MappedSite]:
    """Raises `ZonecastError` for a scenario that the run lacks."""
    snapshot, outcomes = run.snapshot(), find_outcomes(run)
    years = snapshot.future_years(season)
    days = [snapshot.step_cutoff(season, year) for year in years]
    forecasts = [f for f in result_in(run, scenario).sites if f.season is season]
    unknown = (math.nan,) * len(years)
    mva = np.array([f.demand[50].mva if f.demand else unknown for f in forecasts])
    firm_mva = np.array([f.firm_mva for f in forecasts], float)
    minimum_mw, headroom_mva = np.full((2, len(forecasts), len(years)), math.nan)
    if outcomes:
        outcome, names = outcomes.of(scenario), [f.substation for f in forecasts]
        lowest = outcome.minimum_mw[[outcomes.position[name] for name in names], POE50]
        spare = np.array([outcomes.export_headroom_mva(outcome, name)[POE50] for name in names])
        _, here, there = np.intersect1d(years, outcomes.years(), return_indices=True)
        minimum_mw[:, here], headroom_mva[:, here] = lowest[:, there], spare[:, there]
    columns = {
        "mva": _figures(mva),
        "firm_mva": _figures(firm_mva),
        "utilisation": _figures(100 * abs(mva) / np.where(firm_mva, firm_mva, math.nan)),
        "growth": _figures([_growth_percent(forecast) for forecast in forecasts]),
        "minimum_mw": _figures(minimum_mw),
        "headroom": _figures(headroom_mva),
    }
    return [
        MappedSite(
            name=site.name,
            kind=site.kind,
            in_service=[site.in_service(day) for day in days],
            parents=[list(parent_shares(site, day)) for day in days]
            if site.parent_changes
            else [list(parent_shares(site, days[0]))] * len(days),
            **{name: rows[n] for name, rows in columns.items()},
        )
        for n, site in enumerate(snapshot.site[f.substation] for f in forecasts)
    ]


def _growth_percent(forecast: SiteForecast) -> Floats:
    ahead = np.arange(1, len(forecast.years) + 1)
    if not forecast.demand or (start_mw := forecast.start_mw or 0) <= NO_LOAD_MW:
        return ahead * math.nan
    return 100 * ((np.maximum(forecast.demand[50].mw, 0) / start_mw) ** (1 / ahead) - 1)


def _figures(by_site: ArrayLike) -> list[Figures]:
    rounded = np.round(np.asarray(by_site, float), 3)
    rows: list[Figures] = np.where(np.isnan(rounded), np.array(None), rounded).tolist()
    return rows
