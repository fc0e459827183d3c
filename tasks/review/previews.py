"""The forecast that a choice would give, from the method itself."""

from collections.abc import Hashable
from functools import lru_cache

from forecasting.methods.base import SiteAnalysis
from forecasting.pipeline import analysis_key, project_network
from forecasting.results import SiteForecast
from forecasting.sites.inputs import site_inputs
from forecasting.snapshot import GrowthDecision
from forecasting.store import code_version, get_value
from network.store import DatabaseStore
from tasks.models import Run
from tasks.review.cases import Case


def forecast_with(
    run: Run, case: Case, substation: str, choice: str, growth_percent: float | None = None
) -> SiteForecast | None:
    """With every other site as the run has it. None if the run's analyses are no longer kept."""
    if case.used and (case.used.choice, case.used.growth_percent) == (choice, growth_percent):
        return run.forecast_of(substation, case.season)
    if run.code_version != code_version():
        return None
    decision = GrowthDecision(
        substation=substation, season=case.season, choice=choice, growth_percent=growth_percent
    )
    return _projected(run, run.identity, decision)


@lru_cache(maxsize=256)
def _projected(run: Run, identity: Hashable, decision: GrowthDecision) -> SiteForecast | None:
    snapshot = run.snapshot()
    try:
        analyses = _analyses(run, identity)
    except KeyError:
        return None
    trial = snapshot.replace(decisions=(*snapshot.decisions, decision))  # the last one holds
    result = project_network(trial, analyses, DatabaseStore(), run.method, run.seed)
    return result.of(decision.substation, decision.season)


@lru_cache(maxsize=1)
def _analyses(run: Run, identity: Hashable) -> dict[str, SiteAnalysis]:
    """Only from the store: analysing a network again is a job, not a page's work."""
    snapshot, store = run.snapshot(), DatabaseStore()
    keys = {
        name: analysis_key(site_inputs(snapshot, name), run.method, run.seed)
        for name in snapshot.site
    }
    return {name: get_value(store, key, SiteAnalysis) for name, key in keys.items()}
