"""Forecasts as of each past year, beside the peaks that have been measured since."""

from collections.abc import Iterator, Sequence

from forecasting.accuracy.hindsight import as_of
from forecasting.methods import DEFAULT_METHOD
from forecasting.pipeline import DEFAULT_SEED, analyse_site, run_forecast
from forecasting.sites.inputs import site_inputs
from forecasting.snapshot import Snapshot
from forecasting.store import Store, cached, code_version, content_key
from forecasting.values import Frozen, Season

BACKTEST_FORMAT = 1
CSV_COLUMNS = ("method", "forecast_year", "substation", "season", "year", "poe", "mw")


class PastForecast(Frozen):
    """One site and season, as one method saw it in one year."""

    method: str
    forecast_year: int
    substation: str
    season: Season
    first_year: int
    mw: dict[int, tuple[float, ...]]
    """By POE level, from `first_year` on; empty if the method gave no forecast."""


class PastForecasts(Frozen):
    forecasts: tuple[PastForecast, ...]


class BacktestResult(PastForecasts):
    format: int = BACKTEST_FORMAT
    actual_mw: dict[str, dict[Season, dict[int, float]]]
    """Cleansed peaks as they are known now, by site, season and year."""

    def rows(self) -> Iterator[tuple[str, int, str, str, int, int, float]]:
        """In the order of `CSV_COLUMNS`."""
        for made in self.forecasts:
            which = (made.method, made.forecast_year, made.substation, made.season.value)
            for poe, levels in made.mw.items():
                for year, mw in enumerate(levels, made.first_year):
                    yield (*which, year, poe, mw)


def past_forecasts(then: Snapshot, store: Store, method: str, seed: int) -> PastForecasts:
    """One method's forecast from a snapshot that `as_of` has made."""

    def compute() -> PastForecasts:
        forecasts = (
            PastForecast(
                method=method,
                forecast_year=then.forecast_year,
                substation=site.substation,
                season=site.season,
                first_year=site.years[0],
                mw={poe: [round(mw, 3) for mw in level.mw] for poe, level in site.demand.items()},
            )
            for site in run_forecast(then, store, method, seed).sites
        )
        return PastForecasts(forecasts=tuple(forecasts))

    key = content_key("past-forecasts", code_version(), method, str(seed), then.model_dump_json())
    return cached(store, key, PastForecasts, compute)


def run_backtest(
    snapshot: Snapshot,
    store: Store,
    forecast_years: Sequence[int],
    methods: Sequence[str] = (DEFAULT_METHOD,),
    seed: int = DEFAULT_SEED,
) -> BacktestResult:
    """The whole backtest in this process. `snapshot` is today's, and gives the actual peaks."""
    forecasts: list[PastForecast] = []
    for year in forecast_years:
        then = as_of(snapshot, year)
        for method in methods:
            forecasts += past_forecasts(then, store, method, seed).forecasts
    return BacktestResult(
        forecasts=tuple(forecasts),
        actual_mw={name: actual_peaks(snapshot, name, store) for name in snapshot.site},
    )


def actual_peaks(snapshot: Snapshot, name: str, store: Store) -> dict[Season, dict[int, float]]:
    # Any method would give the same record; this way a site whose data fails has no peaks.
    record = analyse_site(site_inputs(snapshot, name), store, DEFAULT_METHOD, DEFAULT_SEED).record
    return {
        season: {year: round(peak.actual_mw or 0, 3) for year, peak in record.peaks(season).items()}
        for season in Season
    }
