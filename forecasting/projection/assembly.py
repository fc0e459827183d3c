"""One site's result, put together from its history, outlook and path."""

import math
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache

from forecasting.methods.base import NetworkContext
from forecasting.power import compensate, mvar_per_mw, signed_mva, switchable_mvar
from forecasting.projection.outlook import Outlook
from forecasting.projection.past_steps import PastSteps
from forecasting.projection.years import Path
from forecasting.results import Demand, HistoryYear, SiteForecast
from forecasting.sites.factors import ASSUMED
from forecasting.snapshot import Site, Snapshot
from forecasting.values import POE_LEVELS, Flag, Season, error, note

# Seasons further back than this no longer shape a forecast, so their flags are only noise.
FLAGGED_SEASONS = 7


def switchable_in(snapshot: Snapshot, site: Site, season: Season, year: int) -> list[float]:
    if not site.capacitors:
        return [0.0]
    day = snapshot.step_cutoff(season, year)
    banks = tuple((c.step_mvar, c.steps) for c in site.capacitors if c.in_service(day))
    return list(_switchable(banks))


_switchable = lru_cache(maxsize=256)(switchable_mvar)


def _ratings(
    site: Site, rating_on: Callable[[Season, date], float | None], season: Season, days: list[date]
) -> tuple[float | None, ...]:
    if not (site.rating_changes or site.commissioned or site.retired):
        return (rating_on(season, days[0]),) * len(days)
    return tuple(rating_on(season, day) if site.in_service(day) else None for day in days)


def compensated_demand(
    mw: Sequence[float], uncompensated_mvar: Sequence[float], switchable: Sequence[list[float]]
) -> Demand:
    mvar = [
        compensate(load, totals) if len(totals) > 1 else load
        for load, totals in zip(uncompensated_mvar, switchable, strict=True)
    ]
    return Demand(
        mw=tuple(mw),
        uncompensated_mvar=tuple(uncompensated_mvar),
        mvar=tuple(mvar),
        mva=tuple(map(math.hypot, mw, mvar)),
    )


def site_forecast(
    network: NetworkContext,
    season: Season,
    name: str,
    past: PastSteps,
    outlook: Outlook | None,
    path: Path | None,
) -> SiteForecast:
    snapshot, site = network.snapshot, network.snapshot.site[name]
    analysis, factors = network.analyses[name], network.factors[season][name]
    years = snapshot.future_years(season)
    cutoffs = [snapshot.step_cutoff(season, year) for year in years]
    forecast = SiteForecast(
        substation=name,
        kind=site.kind,
        season=season,
        years=tuple(years),
        history=_history(network, season, site, outlook),
        power_factor=factors.power,
        diversity=factors.diversity,
        area_diversity=factors.area_diversity,
        transformers=factors.transformers,
        steps=tuple(
            sorted(
                [*past.outcomes.get(name, ()), *(path.steps if path else ())],
                key=lambda step: (step.year, step.date),
            )
        ),
        firm_mva=_ratings(site, site.firm_mva, season, cutoffs),
        total_mva=_ratings(site, site.total_mva, season, cutoffs),
        load_duration_hours=analysis.record.load_duration_hours.get(season, ()),
        weather_station=analysis.record.station,
        temperature_scale=analysis.record.scale or "",
        detail_key=analysis.record.detail_key,
        flags=_flags(network, season, site, outlook, path),
        diagnostics=analysis.seasons[season].diagnostics
        | dict(outlook.diagnostics if outlook else {}),
    )
    if outlook is None or path is None:
        return forecast

    switchable = [switchable_in(snapshot, site, season, year) for year in years]
    demand = {}
    for poe in POE_LEVELS:
        # Only the load that grows varies with the weather; steps are the same at every level.
        ratios = zip(outlook.poe_ratios[poe], path.grown_start[1:], strict=True)
        extra = [(ratio - 1) * grown for ratio, grown in ratios]
        mw = [base + share * path.mw[0] for base, share in zip(path.mw[1:], extra, strict=True)]
        mvar = [
            base + share * path.mvar[0] for base, share in zip(path.mvar[1:], extra, strict=True)
        ]
        for ahead, base in enumerate(path.mw[1:]):
            if (
                mw[ahead] < 0 <= base
            ):  # a mild season at a site that has given most of its load away
                mw[ahead] = mvar[ahead] = 0
        demand[poe] = compensated_demand(mw, mvar, switchable)
    return forecast.model_copy(
        update={
            "candidates": outlook.candidates,
            "choice": outlook.choice,
            "justification": outlook.justification,
            "start_mw": float(path.mw[0]),
            "start_mvar": float(path.mvar[0]),
            "growth_percent": tuple(map(float, path.growth_percent)),
            "step_mw": tuple(map(float, path.step_mw)),
            "demand": demand,
        }
    )


def _history(
    network: NetworkContext, season: Season, site: Site, outlook: Outlook | None
) -> tuple[HistoryYear, ...]:
    snapshot, analysis = network.snapshot, network.analyses[site.name]
    history = []
    for record in analysis.record.seasons:
        if record.season is not season:
            continue
        year, mw = record.year, record.actual_mw
        day = snapshot.step_cutoff(season, year)
        power_factor = network.factors[season][site.name].power.in_year(year)
        levels = analysis.seasons[season].poe_mw.get(year, {})
        uncompensated_mvar = mvar = mva = None
        if mw is not None:
            uncompensated_mvar = mw * mvar_per_mw(power_factor)
            mvar = compensate(uncompensated_mvar, switchable_in(snapshot, site, season, year))
            mva = signed_mva(mw, mvar)
        history.append(
            HistoryYear(
                year=year,
                source=record.source,
                raw_mw=record.raw_mw,
                actual_mw=mw,
                peak_time=record.peak_time,
                actual_uncompensated_mvar=uncompensated_mvar,
                actual_mvar=mvar,
                actual_mva=mva,
                poe_mw=levels,
                corrected_mva=levels[50] / abs(power_factor) if levels else None,
                adjusted_mva=outlook.adjusted_mva.get(year) if outlook else None,
                firm_mva=site.firm_mva(season, day),
                total_mva=site.total_mva(season, day),
            )
        )
    return tuple(history)


def _flags(
    network: NetworkContext, season: Season, site: Site, outlook: Outlook | None, path: Path | None
) -> tuple[Flag, ...]:
    snapshot, analysis = network.snapshot, network.analyses[site.name]
    factors, latest = network.factors[season][site.name], snapshot.latest_year(season)
    flags = [*(path.flags if path else ()), *(outlook.flags if outlook else ())]
    if outlook is None and site.retired and site.retired <= snapshot.cutoff:
        flags.append(note("retired", f"It was retired on {site.retired}."))
    elif outlook is None:
        remedy = "Import its readings or its seasonal peaks."
        flags.append(
            error("no_forecast", f"It has no recent {season} peak to start from. {remedy}")
        )
    flags += analysis.record.flags
    for record in analysis.record.seasons:
        if record.season is season and record.year > latest - FLAGGED_SEASONS:
            flags += record.flags
    flags += analysis.seasons[season].flags
    if factors.power.source == ASSUMED:
        unknown = f"No power factor is measured or entered: {factors.power.value:g} is assumed."
        flags.append(note("power_factor_assumed", unknown))
    if factors.diversity.source == ASSUMED:
        flags.append(
            note("diversity_assumed", "No diversity is measured or entered: 1 is assumed.")
        )
    for name, share in factors.transformers.items():
        if share.source == ASSUMED:
            whole = f"Transformer {name} has no meter or factor, so it is given the whole load."
            flags.append(note("transformer_share_assumed", whole))
    return tuple(dict.fromkeys(flags))
