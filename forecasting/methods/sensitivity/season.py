"""One season from corrected peaks to reconciled zones."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from forecasting.methods.base import NetworkContext
from forecasting.methods.sensitivity.correction import Correction
from forecasting.methods.sensitivity.growth import find_outlooks
from forecasting.methods.sensitivity.large_loads import judge_steps
from forecasting.methods.sensitivity.levels import Levels, TopDownRatios, follow_poe10, supply_chain
from forecasting.methods.sensitivity.reconciliation import (
    Reconciliation,
    compare,
    find_scale,
    scaled,
)
from forecasting.methods.sensitivity.supply import Supply
from forecasting.methods.sensitivity.top_down import TOTAL, TopDownForecast
from forecasting.methods.sensitivity.years import GreaterGrowth, TopDownRate
from forecasting.projection.outlook import Outlook
from forecasting.projection.past_steps import PastSteps
from forecasting.projection.years import Path
from forecasting.snapshot import Site
from forecasting.values import HORIZON_YEARS, POE_LEVELS, Floats, Season


@dataclass(frozen=True)
class SeasonForecast:
    past: PastSteps
    outlooks: Mapping[str, Outlook]
    projection: GreaterGrowth
    supply: Supply
    preliminary: Mapping[str, Floats]
    """POE10 before scaling."""
    levels: Mapping[str, Levels]
    reconciliation: Reconciliation


def forecast_season(
    network: NetworkContext,
    season: Season,
    corrections: Mapping[str, Correction],
    top_down: TopDownForecast | None,
) -> SeasonForecast:
    snapshot = network.snapshot
    past, verdicts = judge_steps(network, season)
    outlooks = find_outlooks(network, season, past)
    actual_mw = {
        name: {year: peak.actual_mw + peak.added_back_mw for year, peak in found.peaks.items()}
        for name, found in corrections.items()
    }
    factors = {name: network.factors[season][name] for name in snapshot.site if name in outlooks}
    supply = Supply(snapshot, season, actual_mw, factors)

    projection = GreaterGrowth(
        network, season, outlooks, _top_down_rate(supply, outlooks, top_down)
    )
    projection.run(verdicts)
    own = {
        poe: supply.roll_up(
            {name: _level_mw(path, outlooks[name], poe) for name, path in projection.paths.items()}
        )
        for poe in POE_LEVELS
    }
    levels = {name: {poe: own[poe][name] for poe in POE_LEVELS} for name in projection.paths}

    total_mw = top_down.mw(TOTAL, season, 10, snapshot.future_years(season)) if top_down else None
    scale = None if total_mw is None else find_scale(supply, own[10], total_mw)
    if top_down and scale is not None:
        ratios, poe10_mw = TopDownRatios(snapshot, top_down), scaled(supply, own[10], scale)
        levels = {
            name: follow_poe10(snapshot.site[name], season, poe10_mw[name], levels[name], ratios)
            for name in levels
        }
    reconciliation = compare(supply, own[10], top_down, scale)
    return SeasonForecast(past, outlooks, projection, supply, own[10], levels, reconciliation)


def _level_mw(path: Path, outlook: Outlook, poe: int) -> Floats:
    """Only the load that grows varies with the weather; steps are the same at every level."""
    poe10_mw = np.array(path.mw, float)
    milder_mw = (1 - outlook.poe_ratios[poe][0]) * path.mw[0] * np.array(path.grown_start)
    return np.maximum(poe10_mw - milder_mw, np.minimum(poe10_mw, 0))


def _top_down_rate(
    supply: Supply, outlooks: Mapping[str, Outlook], top_down: TopDownForecast | None
) -> TopDownRate:
    """Each terminal's rates and the total's. The first is measured from the corrected actuals."""
    snapshot, season = supply.snapshot, supply.season
    years = snapshot.future_years(season)
    start_mw = supply.roll_up(
        {name: np.full(HORIZON_YEARS + 1, float(o.start_mw)) for name, o in outlooks.items()}
    )
    at_start = compare(supply, start_mw, top_down)
    entered = {
        name: adjustment.first_year_growth_percent
        for name, adjustment in snapshot.sensitivity.adjustments_for(snapshot.forecast_year).items()
    } | {TOTAL: snapshot.settings.sensitivity.first_year_growth_percent}

    percent: dict[str, dict[int, float]] = {}
    for name, line in {TOTAL: at_start.total, **at_start.terminals}.items():
        if line.top_down_mw and line.bottom_up_mw[0] > 0:
            mw = np.array([line.bottom_up_mw[0], *line.top_down_mw])
            percent[name] = dict(zip(years, (100 * (mw[1:] / mw[:-1] - 1)).tolist(), strict=False))
    for name, first_percent in entered.items():
        if first_percent is not None and percent and season is Season.SUMMER:
            percent.setdefault(name, {})[years[0]] = first_percent

    def rate(site: Site, year: int) -> float | None:
        chain = supply_chain(snapshot, site, season, year) if percent else []
        return next((percent[name][year] for name in chain if year in percent.get(name, {})), None)

    return rate
