"""Forecasts as of each past year, beside the peaks that have been measured since."""

from collections.abc import Iterator, Sequence

import numpy as np
from pydantic import Field

from forecasting.accuracy.hindsight import as_of
from forecasting.methods import DEFAULT_METHOD
from forecasting.pipeline import (
    DEFAULT_SEED,
    analyse_site,
    analysed,
    analysis_keys,
    prepare_network,
)
from forecasting.repeats import sharing_repeats
from forecasting.sites.compared import record_sites
from forecasting.sites.record import SiteRecord
from forecasting.snapshot import Snapshot
from forecasting.stages import stage
from forecasting.store import Store
from forecasting.technology.scenarios import project_all, project_default
from forecasting.values import POE_LEVELS, Frozen, Season

BACKTEST_FORMAT = 1
CSV_COLUMNS = ("method", "forecast_year", "substation", "season", "year", "poe", "mw")
MINIMA_COLUMNS = ("method", "forecast_year", "substation", "year", "poe", "mw")


class PastForecast(Frozen):
    """One site and season, as one method saw it in one year."""

    method: str
    forecast_year: int
    substation: str
    season: Season
    first_year: int
    mw: dict[int, tuple[float, ...]]
    """By POE level, from `first_year` on; empty if the method gave no forecast."""
    minimum_mw: dict[int, tuple[float, ...]] = Field(default_factory=dict)
    """The same for the lowest demand of each year, which is kept with its summer."""


class PastTotal(Frozen):
    """The system total for one season, as one method saw it in one year."""

    method: str
    forecast_year: int
    season: Season
    mw: dict[int, tuple[float, ...]]
    weights: dict[str, float]
    """What one MW at each of its sites was in it."""


class BacktestResult(Frozen):
    """Every past forecast, in MW, with the actual peaks that it is scored against."""

    forecasts: tuple[PastForecast, ...]
    format: int = BACKTEST_FORMAT
    actual_mw: dict[str, dict[Season, dict[int, float]]]
    """Cleansed peaks as they are known now, by site, season and year."""
    totals: tuple[PastTotal, ...] = ()

    def rows(self) -> Iterator[tuple[str, int, str, str, int, int, float]]:
        """In the order of `CSV_COLUMNS`."""
        for made in self.forecasts:
            which = (made.method, made.forecast_year, made.substation, made.season.value)
            for poe, levels in made.mw.items():
                for year, mw in enumerate(levels, made.first_year):
                    yield (*which, year, poe, mw)

    def minimum_rows(self) -> Iterator[tuple[str, int, str, int, int, float]]:
        """In the order of `MINIMA_COLUMNS`."""
        for made in self.forecasts:
            for poe, levels in made.minimum_mw.items():
                for year, mw in enumerate(levels, made.first_year):
                    yield made.method, made.forecast_year, made.substation, year, poe, mw


@stage
def past_forecasts(
    store: Store, then: Snapshot, method: str, seed: int, with_minima: bool
) -> tuple[list[PastForecast], list[PastTotal]]:
    """One method's forecast from a snapshot that `as_of` has made."""
    network = prepare_network(then, store, method, seed)
    for name, key in analysis_keys(network).items():
        if key not in store:
            with sharing_repeats():
                analyse_site(network, name)
    network = analysed(network)
    result, outcomes = project_all(network) if with_minima else (project_default(network), None)

    def minimum_mw(name: str) -> dict[int, list[float]]:
        if outcomes is None:
            return {}
        levels = outcomes.of().minimum_mw[outcomes.position[name]].round(3)
        return {} if np.isnan(levels).any() else dict(zip(POE_LEVELS, levels.tolist(), strict=True))

    totals = [
        PastTotal(
            method=method,
            forecast_year=then.forecast_year,
            season=total.season,
            mw={poe: [round(mw, 3) for mw in level.mw] for poe, level in total.demand.items()},
            weights=total.weights,
        )
        for total in result.totals
        if total.area is None and not total.customers
    ]
    sites = [
        PastForecast(
            method=method,
            forecast_year=then.forecast_year,
            substation=site.substation,
            season=site.season,
            first_year=site.years[0],
            mw={poe: [round(mw, 3) for mw in level.mw] for poe, level in site.demand.items()},
            minimum_mw=minimum_mw(site.substation) if site.season is Season.SUMMER else {},
        )
        for site in result.sites
    ]
    return sites, totals


def run_backtest(
    snapshot: Snapshot,
    store: Store,
    forecast_years: Sequence[int],
    methods: Sequence[str] = (DEFAULT_METHOD,),
    seed: int = DEFAULT_SEED,
    *,
    with_minima: bool = True,
) -> BacktestResult:
    """The whole backtest in this process. `snapshot` is today's, and gives the actual peaks."""
    forecasts: list[PastForecast] = []
    totals: list[PastTotal] = []
    for year in forecast_years:
        then = as_of(snapshot, year)
        for method in methods:
            of_sites, of_system = past_forecasts(store, then, method, seed, with_minima)
            forecasts += of_sites
            totals += of_system
    return BacktestResult(
        forecasts=tuple(forecasts),
        totals=tuple(totals),
        actual_mw={name: _peaks_mw(own) for name, own in record_sites(snapshot, store)[1].items()},
    )


def _peaks_mw(record: SiteRecord) -> dict[Season, dict[int, float]]:
    return {s: {year: round(mw, 3) for year, mw in record.peak_mw(s).items()} for s in Season}
