"""Which summaries are stored with a run: those that its pages open with."""

import logging
from collections.abc import Iterator
from typing import Any

from forecasting.results import ForecastResult
from forecasting.values import Season
from tasks import constraints, maps, scenarios
from tasks.comparison import outlines_of
from tasks.models import Run
from tasks.outlook import outlook_of
from tasks.reconciliation import compared_with, usual_top_down
from tasks.report_card import card_of, runs_to_grade
from tasks.review.cases import case_facts, earlier_runs
from tasks.summaries import ground_rules
from tasks.terminals import feeders_of, station_lines_of

logger = logging.getLogger(__name__)


def summaries_of(run: Run, result: ForecastResult) -> dict[str, bytes]:
    """Blobs for the store. One that fails is left out, so that it costs a page and not the run."""
    blobs: dict[str, bytes] = {}
    run.unstored_result = result
    for summarise, *arguments in _wanted(run):
        try:
            blobs |= summarise.blob(run, *arguments)
        except Exception:
            logger.exception("%s: no summary by %s", run, summarise.__name__)
    run.unstored_result = None
    return blobs


def _wanted(run: Run) -> Iterator[tuple[Any, ...]]:
    """Each summary, with its arguments after the run."""
    for whole in (ground_rules, constraints.unrated, scenarios.system_outcomes, maps.places):
        yield (whole,)
    yield (feeders_of,)
    yield case_facts, *earlier_runs(run)
    yield card_of, *runs_to_grade(run)
    yield outlook_of, ""
    for poe in constraints.CONSTRAINT_LEVELS:
        yield constraints.constrained, poe
        yield scenarios.limits_passed, poe
    for season in Season:
        yield maps.mapped_sites, season, ""
        yield outlines_of, season
        yield station_lines_of, season
        yield compared_with, season, usual_top_down(run)
