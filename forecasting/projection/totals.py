"""Diversified totals for each area and for the whole system."""

from collections.abc import Sequence

import numpy as np

from forecasting.methods.base import NetworkContext
from forecasting.results import Demand, SiteForecast, Total
from forecasting.snapshot import SiteKind
from forecasting.topology import is_top_level
from forecasting.values import HORIZON_YEARS, POE_LEVELS, Season


def sum_totals(network: NetworkContext, forecasts: Sequence[SiteForecast]) -> tuple[Total, ...]:
    """STSs and the zones that no STS feeds, with top-level customers on a line of their own."""
    site = network.snapshot.site
    areas = sorted({s.area for s in site.values()})
    totals = []
    for season in Season:
        for area in [None, *areas] if len(areas) > 1 else [None]:
            for kinds in ((SiteKind.STS, SiteKind.ZONE), (SiteKind.CUSTOMER,)):
                members = [
                    forecast
                    for forecast in forecasts
                    if forecast.season is season and forecast.kind in kinds
                    if area in (None, site[forecast.substation].area)
                ]
                if total := _total(network, season, area, members):
                    totals.append(total)
    return tuple(totals)


def _total(
    network: NetworkContext, season: Season, area: str | None, members: list[SiteForecast]
) -> Total | None:
    snapshot = network.snapshot
    years = snapshot.future_years(season)
    cutoffs = [snapshot.step_cutoff(season, year) for year in years]
    sums = {poe: np.zeros((3, HORIZON_YEARS)) for poe in POE_LEVELS}
    missing: list[SiteForecast] = []
    counted: list[SiteForecast] = []
    for forecast in members:
        site = snapshot.site[forecast.substation]
        days = cutoffs if site.parent_changes else cutoffs[:1]
        top_level = np.array([is_top_level(snapshot, site, day) for day in days])
        if not top_level.any() or (site.retired and site.retired <= snapshot.cutoff):
            continue
        (counted if forecast.demand else missing).append(forecast)
        weight = top_level * (forecast.area_diversity or forecast.diversity).value
        for poe, demand in forecast.demand.items():
            sums[poe] += weight * np.array([demand.mw, demand.uncompensated_mvar, demand.mvar])
    if not counted and not missing:
        return None

    actual_mw: dict[int, float] = {}
    incomplete = set()
    for forecast in counted:
        diversity = forecast.area_diversity or forecast.diversity
        peaks = {
            past.year: past.actual_mw for past in forecast.history if past.actual_mw is not None
        }
        for year, mw in peaks.items():
            actual_mw[year] = actual_mw.get(year, 0) + mw * diversity.in_year(year)
        # A season that a site lacks would show as a dip in the total.
        incomplete |= set(range(min(peaks, default=years[0]), years[0])) - set(peaks)
    return Total(
        area=area,
        season=season,
        customers=members[0].kind is SiteKind.CUSTOMER,
        years=tuple(years),
        demand={
            poe: Demand(
                mw=mw.tolist(),
                uncompensated_mvar=uncompensated.tolist(),
                mvar=mvar.tolist(),
                mva=np.hypot(mw, mvar).tolist(),
            )
            for poe, (mw, uncompensated, mvar) in sums.items()
        },
        actual_mw={year: mw for year, mw in sorted(actual_mw.items()) if year not in incomplete},
        missing=tuple(forecast.substation for forecast in missing),
    )
