"""A forecast run: analyse the sites that are not cached, side by side, then project the network."""

from forecasting.pipeline import analyse_site, project_network
from forecasting.results import SiteForecast
from forecasting.sites.inputs import site_inputs
from forecasting.snapshot import Site
from forecasting.store import code_version
from forecasting.values import Severity
from network.bulk import insert_rows
from network.store import DatabaseStore, saving_together
from tasks.analyses import analysis_keys, stored_analyses
from tasks.kinds import Commit, JobKind
from tasks.models import Job, Run, SiteResult
from tasks.review.signoff import take_over_review


def plan(job: Job) -> list[str]:
    keys = analysis_keys(job.run.snapshot(), job.run.method, job.run.seed)
    stored = DatabaseStore().holding(list(keys.values()))
    names = [name for name, key in keys.items() if key not in stored]
    job.log(f"{len(names)} of {len(keys)} sites need analysing; the rest are unchanged.")
    return names


def work(job: Job, name: str) -> None:
    run = job.run
    with saving_together() as store:
        analyse_site(site_inputs(run.snapshot(), name), store, run.method, run.seed)


def finish(job: Job, commit: Commit) -> None:
    run, snapshot = job.run, job.run.snapshot()
    with saving_together() as store:
        analyses = stored_analyses(snapshot, run.method, run.seed)
        # Only if a worker of another release did a site is any of them missing.
        analyses = {
            name: analyses.get(name)
            or analyse_site(site_inputs(snapshot, name), store, run.method, run.seed)
            for name in snapshot.site
        }
        result = project_network(snapshot, analyses, store, run.method, run.seed)
    rows = [_row(run, snapshot.site[forecast.substation], forecast) for forecast in result.sites]
    run.overview_json = result.model_copy(update={"sites": ()}).model_dump_json()
    run.code_version = code_version()
    with commit():
        insert_rows(rows)
        run.save(update_fields=["overview_json", "code_version"])
        done = {forecast.substation for forecast in result.sites if forecast.demand}
        job.log(f"Forecast {len(done)} of {len(snapshot.sites)} sites.")
        take_over_review(run)


def _row(run: Run, site: Site, forecast: SiteForecast) -> SiteResult:
    next_mva = forecast.demand[50].mva[0] if forecast.demand else None
    firm_mva = forecast.firm_mva[0]
    warnings = [
        flag.model_dump(mode="json")
        for flag in forecast.flags
        if flag.severity is not Severity.NOTE
    ]
    return SiteResult(
        run=run,
        substation=site.name,
        season=forecast.season,
        kind=site.kind,
        region=site.region,
        area=site.area,
        actual_mva=forecast.latest.actual_mva if forecast.latest else None,
        next_mva=next_mva,
        firm_mva=firm_mva,
        utilisation_percent=100 * next_mva / firm_mva
        if next_mva is not None and firm_mva
        else None,
        growth_percent=forecast.growth_percent[0] if forecast.demand else None,
        first_year_over_firm=forecast.first_year_over_firm(50),
        first_year_over_firm_poe10=forecast.first_year_over_firm(10),
        warnings=warnings,
        warning_count=len(warnings),
        forecast_json=forecast.model_dump_json(),
    )


KIND = JobKind(plan=plan, work=work, finish=finish, finishing="Projecting the network")
