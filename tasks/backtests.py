"""Starting a backtest, and writing out what it forecast."""

import csv
import io
from collections.abc import Sequence
from functools import lru_cache

import pandas as pd
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from forecasting.accuracy.backtest import CSV_COLUMNS, MINIMA_COLUMNS, BacktestResult
from forecasting.accuracy.scores import NAIVE_SEASONS, cases_of
from forecasting.errors import ZonecastError
from forecasting.methods import DEFAULT_METHOD, get_method, method_names
from forecasting.pipeline import DEFAULT_SEED
from forecasting.snapshot import Snapshot
from forecasting.topology import check_network
from network.snapshots import latest_complete_year, take_snapshot
from tasks.jobs import create_job
from tasks.models import Job
from tasks.models.backtests import Backtest
from tasks.runs import check_seed, store_snapshot

COMPARED_YEARS = 5


def create_backtest(
    first_year: int,
    last_year: int,
    methods: Sequence[str] = (DEFAULT_METHOD,),
    seed: int = DEFAULT_SEED,
    user: User | None = None,
    *,
    with_minima: bool = False,
) -> Backtest:
    """Snapshot the inputs as they stand, and make the job. `wake_workers` or `run_here` does it."""
    if not methods:
        raise ZonecastError("Choose at least one method.")
    for method in methods:
        get_method(method)
    check_seed(seed)
    if first_year > last_year:
        raise ZonecastError(f"The first year, {first_year}, is after the last, {last_year}.")
    snapshot = take_snapshot(latest_complete_year(), DEFAULT_METHOD)
    check_network(snapshot)
    earliest, latest = _first_year_of_data(snapshot), snapshot.forecast_year
    if first_year < earliest or last_year > latest:
        raise ZonecastError(
            f"The data allows forecasts as of {earliest} to {latest}, "
            f"not {first_year} to {last_year}."
        )
    with transaction.atomic():
        key = store_snapshot(snapshot)
        return Backtest.objects.create(
            job=create_job("backtest", user),
            first_year=first_year,
            last_year=last_year,
            methods=list(dict.fromkeys(methods)),
            seed=seed,
            with_minima=with_minima,
            snapshot_key=key,
        )


def backtest_every_method(user: User | None = None) -> Backtest:
    """As of the latest years that have later peaks to be scored against."""
    latest = latest_complete_year()
    earliest = _first_year_of_data(take_snapshot(latest, DEFAULT_METHOD)) + NAIVE_SEASONS - 1
    if earliest >= latest:
        raise ZonecastError(
            f"Comparing methods takes at least {NAIVE_SEASONS + 1} years of demand."
        )
    first = max(earliest, latest - COMPARED_YEARS)
    return create_backtest(first, latest - 1, method_names(), user=user)


def _first_year_of_data(snapshot: Snapshot) -> int:
    years = [snapshot.forecast_year]
    for site in snapshot.sites:
        years += [peak.year for peak in site.seasonal_peaks]
        for meter in site.meters:
            years += [block.year for blocks in meter.readings.values() for block in blocks]
    return min(years)


def backtest_csv(backtest: Backtest) -> bytes:
    return _as_csv([CSV_COLUMNS, *scored(backtest)[0].rows()])


def minima_csv(backtest: Backtest) -> bytes:
    return _as_csv([MINIMA_COLUMNS, *scored(backtest)[0].minimum_rows()])


def _as_csv(rows: Sequence[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def finished_backtests() -> QuerySet[Backtest]:
    return Backtest.objects.filter(job__status=Job.Status.DONE)


def scored(backtest: Backtest) -> tuple[BacktestResult, pd.DataFrame]:
    """Its result and its cases, which callers must not change."""
    if backtest.job.status != Job.Status.DONE:
        raise ZonecastError(f"{backtest} has no results: it is {backtest.job.status}.")
    return _scored(backtest.result_json)


@lru_cache(maxsize=2)
def _scored(result_json: str) -> tuple[BacktestResult, pd.DataFrame]:
    result = BacktestResult.model_validate_json(result_json)
    return result, cases_of(result)
