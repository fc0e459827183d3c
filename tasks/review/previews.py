"""The forecast that a choice would give, from the method itself."""

from forecasting.methods.base import SiteAnalysis
from forecasting.pipeline import project_network
from forecasting.results import SiteForecast
from forecasting.snapshot import GrowthDecision
from forecasting.store import code_version
from network.store import DatabaseStore
from tasks.analyses import stored_analyses
from tasks.models import Run
from tasks.remembering import per_run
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
    return _projected(run, decision)


@per_run(maxsize=256)
def _projected(run: Run, decision: GrowthDecision) -> SiteForecast | None:
    snapshot, analyses = run.snapshot(), _analyses(run)
    if len(analyses) < len(snapshot.sites):  # analysing a network again is a job, not a page's work
        return None
    trial = snapshot.replace(decisions=(*snapshot.decisions, decision))  # the last one holds
    wanted = (decision.substation, decision.season)
    return project_network(trial, analyses, DatabaseStore(), run.method, run.seed, {wanted}).of(
        *wanted
    )


@per_run(maxsize=1)
def _analyses(run: Run) -> dict[str, SiteAnalysis]:
    return stored_analyses(run.snapshot(), run.method, run.seed)
