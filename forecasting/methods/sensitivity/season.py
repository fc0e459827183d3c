"""One season from corrected peaks to reconciled zones."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from forecasting.methods.base import NetworkContext
from forecasting.methods.sensitivity.correction import Correction
from forecasting.methods.sensitivity.growth import find_outlooks
from forecasting.methods.sensitivity.large_loads import judge_steps
from forecasting.methods.sensitivity.levels import (
    Levels,
    TopDownRatios,
    follow_poe10,
    terminal_winters,
)
from forecasting.methods.sensitivity.rates import TopDownRates
from forecasting.methods.sensitivity.reconciliation import (
    Reconciliation,
    compare,
    find_scale,
    scaled,
)
from forecasting.methods.sensitivity.supply import Supply
from forecasting.methods.sensitivity.top_down import TOTAL, TopDownForecast
from forecasting.methods.sensitivity.years import GreaterGrowth
from forecasting.power import mvar_per_mw
from forecasting.projection.outlook import Outlook
from forecasting.projection.past_steps import PastSteps
from forecasting.projection.years import Path
from forecasting.values import HORIZON_YEARS, POE_LEVELS, Floats, Season


@dataclass(frozen=True)
class SeasonForecast:
    past: PastSteps
    outlooks: Mapping[str, Outlook]
    paths: Mapping[str, Path]
    top_down_percent: Mapping[str, Mapping[int, float]]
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

    rates = TopDownRates(supply, {name: o.start_mw for name, o in outlooks.items()}, top_down)
    projection = GreaterGrowth(network, season, outlooks, rates)
    projection.run(verdicts)
    own = {
        poe: supply.roll_up(
            {name: _level_mw(path, outlooks[name], poe) for name, path in projection.paths.items()}
        )
        for poe in POE_LEVELS
    }
    levels = {name: {poe: own[poe][name] for poe in POE_LEVELS} for name in projection.paths}

    total_mw = top_down.mw(TOTAL, season, 10, snapshot.future_years(season)) if top_down else None
    scale = (
        find_scale(supply, own[10], total_mw) if total_mw is not None and rates.credible else None
    )
    if top_down and scale is not None:
        ratios, poe10_mw = TopDownRatios(snapshot, top_down), scaled(supply, own[10], scale)
        levels = {
            name: follow_poe10(snapshot.site[name], season, poe10_mw[name], levels[name], ratios)
            for name in levels
        }
    reconciliation = compare(supply, own[10], top_down, scale).model_copy(
        update={"first_year_percent": rates.measured_percent}
    )
    return SeasonForecast(
        past,
        outlooks,
        projection.paths,
        projection.top_down_percent,
        supply,
        own[10],
        levels,
        reconciliation,
    )


def with_terminal_winters(
    network: NetworkContext,
    summer: SeasonForecast,
    winter: SeasonForecast,
    top_down: TopDownForecast | None,
) -> SeasonForecast:
    """The ratios give a terminal a winter even where none of its zones has one."""
    snapshot = network.snapshot
    ratios = TopDownRatios(snapshot, top_down) if top_down and summer.reconciliation.scale else None
    levels = terminal_winters(snapshot, summer.levels, winter.levels, ratios)
    outlooks, paths = dict(winter.outlooks), dict(winter.paths)
    for name in levels.keys() - paths.keys():
        ratio = mvar_per_mw(network.factors[Season.WINTER][name].power.value)
        mw, flat = levels[name][10].tolist(), [0.0] * HORIZON_YEARS
        outlooks[name] = Outlook(mw[0], ratio * mw[0])
        paths[name] = Path(mw, [ratio * value for value in mw], [1.0, *flat], flat, flat)
    return replace(winter, levels=levels, outlooks=outlooks, paths=paths)


def _level_mw(path: Path, outlook: Outlook, poe: int) -> Floats:
    """Only the load that grows varies with the weather; steps are the same at every level."""
    poe10_mw = np.array(path.mw, float)
    milder_mw = (1 - outlook.poe_ratios[poe][0]) * path.mw[0] * np.array(path.grown_start)
    return np.maximum(poe10_mw - milder_mw, np.minimum(poe10_mw, 0))
