"""The network stage: both seasons, put into the shape that every method returns."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from forecasting.methods.base import NetworkContext, SeasonAnalysis, SiteAnalysis
from forecasting.methods.sensitivity.correction import Correction, correct_network
from forecasting.methods.sensitivity.growth import generic_growth_mw
from forecasting.methods.sensitivity.levels import Levels
from forecasting.methods.sensitivity.season import (
    SeasonForecast,
    forecast_season,
    with_terminal_winters,
)
from forecasting.methods.sensitivity.supply import Balance
from forecasting.methods.sensitivity.top_down import TopDownForecast, choose_top_down
from forecasting.power import mvar_per_mw
from forecasting.projection.assembly import compensated_demand, site_forecast, switchable_in
from forecasting.projection.totals import sum_totals
from forecasting.projection.years import NO_LOAD_MW
from forecasting.results import Factor, ForecastResult, SiteForecast
from forecasting.seasons import season_dates
from forecasting.sites.factors import SiteFactors
from forecasting.snapshot import Site
from forecasting.topology import all_parents
from forecasting.values import Flag, Floats, Frozen, Season, error, note, warning
from forecasting.weather import TemperatureScale

# Less than this share of a station's actual is within the error of its meters.
METERING_ERROR = 0.01

Corrections = Mapping[Season, Mapping[str, Correction]]


class Workings(Frozen):
    """How one site's POE10 came about. It is kept in the result's diagnostics."""

    preliminary_mw: tuple[float, ...]
    """The starting point, then each year before any scaling."""
    generic_growth_mw: float | None = None
    """None for a station that is the sum of its sites."""
    top_down_years: tuple[int, ...] = ()
    """Those in which the top-down rate was the greater."""
    balance: Balance | None = None


@dataclass(frozen=True)
class _Corrected(NetworkContext):
    """The network with this method's corrected peaks and diversity."""

    base_factors: dict[Season, dict[str, SiteFactors]]

    @cached_property
    def factors(self) -> dict[Season, dict[str, SiteFactors]]:
        return self.base_factors


def project(measured: NetworkContext) -> ForecastResult:
    snapshot, corrections = measured.snapshot, correct_network(measured)
    network = _corrected(measured, corrections)
    top_down, choice_flag = choose_top_down(snapshot)
    seasons = {s: forecast_season(network, s, corrections[s], top_down) for s in Season}
    summer, winter = seasons[Season.SUMMER], seasons[Season.WINTER]
    seasons[Season.WINTER] = with_terminal_winters(network, summer, winter, top_down)

    forecasts = [
        _site_forecast(network, season, name, seasons[season])
        for season in Season
        for name in snapshot.site
    ]
    flags = [choice_flag]
    if top_down:
        for done in seasons.values():
            flags += _reconciliation_flags(done, top_down, forecasts)
    return ForecastResult(
        method="sensitivity",
        forecast_year=snapshot.forecast_year,
        sites=tuple(forecasts),
        totals=sum_totals(network, forecasts),
        flags=tuple(flags),
        diagnostics={
            "reconciliation": {
                season.value: done.reconciliation.model_dump(mode="json")
                for season, done in seasons.items()
            }
        },
    )


def _corrected(network: NetworkContext, corrections: Corrections) -> _Corrected:
    analyses = {}
    for name, analysis in network.analyses.items():
        seasons = {
            season: SeasonAnalysis(
                poe_mw={year: peak.poe_mw for year, peak in by_site[name].peaks.items()},
                flags=by_site[name].flags,
                diagnostics={
                    "correction": by_site[name].model_dump(mode="json", exclude={"flags"})
                },
            )
            for season, by_site in corrections.items()
        }
        # This method reads air temperature whatever else the station has.
        flags = tuple(flag for flag in analysis.record.flags if flag.code != "air_temperature")
        scale = analysis.record.scale and TemperatureScale.AIR
        record = analysis.record.model_copy(update={"flags": flags, "scale": scale})
        analyses[name] = SiteAnalysis(record=record, seasons=seasons)
    factors = {season: _base_factors(network, season, corrections[season]) for season in Season}
    return _Corrected(
        network.snapshot, analyses, network.diversity, network.store, network.seed, factors
    )


def _base_factors(
    network: NetworkContext, season: Season, corrections: Mapping[str, Correction]
) -> dict[str, SiteFactors]:
    """Diversity as it was in the base season: a mild one's would overstate the scaled zones."""
    snapshot = network.snapshot
    bases = Counter(found.base_year for found in corrections.values() if found.fit)
    # One season for all, since the factors describe one moment.
    year = max(bases, key=lambda year: (bases[year], year), default=None)
    year = year or snapshot.latest_year(season)
    began = season_dates(season, year, snapshot.settings.calendar)[0]
    options = snapshot.sensitivity.options_for(season, snapshot.forecast_year)

    def in_base(site: Site, factor: Factor) -> Factor:
        changes = [site.reconfigured, *(change.date for change in site.parent_changes)]
        changed = any(day and began < day <= snapshot.cutoff for day in changes)
        if changed or year not in factor.by_year:
            return factor
        update = {"value": factor.by_year[year], "source": f"{season} {year}, the base season"}
        return factor.model_copy(update=update)

    factors = {}
    for name, own in network.factors[season].items():
        site = snapshot.site[name]
        to_area = own.area_diversity and in_base(site, own.area_diversity)
        if to_area and name in options and options[name].system_diversity is not None:
            to_area = Factor(value=options[name].system_diversity, source="entered")
        to_parent = to_area if to_area and not all_parents(site) else in_base(site, own.diversity)
        factors[name] = replace(own, diversity=to_parent, area_diversity=to_area)
    return factors


def _site_forecast(
    network: NetworkContext, season: Season, name: str, done: SeasonForecast
) -> SiteForecast:
    outlook, path = done.outlooks.get(name), done.paths.get(name)
    forecast = site_forecast(network, season, name, done.past, outlook, path)
    if outlook is None or path is None:
        return forecast
    snapshot, levels = network.snapshot, done.levels[name]
    summed = name in done.supply.weights or name not in done.preliminary
    mvar_ratios = _mvar_per_mw(forecast.power_factor, path.mw, path.mvar, summed)
    switchable = [switchable_in(snapshot, snapshot.site[name], season, y) for y in forecast.years]
    workings = Workings(
        preliminary_mw=done.preliminary.get(name, levels[10]).tolist(),
        generic_growth_mw=None if summed else generic_growth_mw(outlook),
        top_down_years=sorted(done.top_down_percent.get(name, ())),
        balance=done.supply.balances.get(name),
    )
    update = {
        "start_mw": float(levels[50][0]),
        "start_mvar": float(levels[50][0] * mvar_ratios[0]),
        "growth_percent": _growth_percent(levels, path.step_mw),
        "demand": {
            poe: compensated_demand(mw[1:].tolist(), (mw * mvar_ratios)[1:].tolist(), switchable)
            for poe, mw in levels.items()
        },
        "diagnostics": forecast.diagnostics | {"workings": workings.model_dump(mode="json")},
    }
    if summed:
        # Its own trend and weather correction play no part in a sum of other sites.
        unused = (*outlook.flags, *network.analyses[name].seasons[season].flags)
        flags = [*_station_flags(name, done), *(f for f in forecast.flags if f not in unused)]
        update |= {"candidates": (), "choice": "", "justification": "", "flags": tuple(flags)}
    return forecast.model_copy(update=update)


def _mvar_per_mw(power: Factor, mw: list[float], mvar: list[float], summed: bool) -> Floats:
    """A station keeps the power factor of its last peak; a zone's moves with its transfers."""
    if summed and power.by_year:
        return np.full(len(mw), mvar_per_mw(power.by_year[max(power.by_year)]))
    usual = np.full(len(mw), mvar_per_mw(power.value))
    return np.divide(mvar, mw, out=usual, where=np.abs(mw) > NO_LOAD_MW)


def _growth_percent(levels: Levels, step_mw: list[float]) -> tuple[float, ...]:
    """So that POE50 = last POE50 × (1 + growth) + steps, with any scaling inside the growth."""
    last_mw, grown_mw = levels[50][:-1], levels[50][1:] - step_mw
    ratios = np.divide(grown_mw, last_mw, out=np.ones_like(last_mw), where=last_mw > NO_LOAD_MW)
    return tuple((100 * (ratios - 1)).round(10).tolist())


def _station_flags(name: str, done: SeasonForecast) -> list[Flag]:
    snapshot, season = done.supply.snapshot, done.supply.season
    if name not in done.preliminary:
        return [note("winter_by_ratio", "Its winter is its summer times the top-down ratio.")]
    flags = []
    if lacking := [
        site.name
        for site in snapshot.site.values()
        if name in all_parents(site) and site.name not in done.levels
        if site.in_service(snapshot.cutoff)
    ]:
        flags.append(warning("sites_missing", f"It lacks a forecast for {', '.join(lacking)}."))
    if (balance := done.supply.balances.get(name)) is None:
        unknown = (
            f"It has no {season} peak in a year when all its sites have one, so its losses are "
            "taken as zero. Import its readings or its seasonal peaks."
        )
        flags.append(warning("no_losses", unknown))
    elif abs(balance.unexplained_mw) > METERING_ERROR * abs(balance.actual_mw):
        unexplained = (
            f"Its sites and losses leave {balance.unexplained_mw:+.1f} MW of its {season} "
            f"{balance.year} peak unexplained, which is carried forward. Check its sites, their "
            "diversity, and its railway and cross-border flows."
        )
        flags.append(warning("unexplained_load", unexplained))
    return flags


def _reconciliation_flags(
    done: SeasonForecast, top_down: TopDownForecast, forecasts: list[SiteForecast]
) -> list[Flag]:
    found, season = done.reconciliation, done.supply.season
    if not found.total.top_down_mw:
        lacks = f"{top_down} has no total for {season} {found.years[0]} at POE10"
        return [note("season_not_reconciled", f"{lacks}, so {season} is not reconciled.")]
    if not found.scale:
        cause = f"No credible scaling of the zones meets the {season} total of {top_down}"
        return [error("not_reconciled", f"{cause}. Check that it is in MW and for this network.")]
    flags = found.warnings()
    if years := top_down.out_of_order(season):
        swapped = f"In {season} {years[0]}, {top_down} has a milder POE level above a severer one"
        flags.append(warning("top_down_out_of_order", f"{swapped}. It is held down to that one."))
    if len(found.total.top_down_mw) < len(found.years):
        last = found.years[len(found.total.top_down_mw) - 1]
        flags.append(note("scale_held", f"After {season} {last} the last scale holds."))
    if lacking := [
        forecast.substation
        for forecast in forecasts
        if forecast.season is season and any(f.code == "no_forecast" for f in forecast.flags)
    ]:
        spread = f"The other zones may be scaled up to cover {', '.join(lacking)}"
        flags.append(warning("scaled_over_missing", f"{spread}, with no {season} forecast."))
    return flags
