"""A forecast run: analyse the sites that are not cached, side by side, then project the network."""

from dataclasses import replace

from forecasting.health import check_site
from forecasting.pipeline import (
    analysis_keys,
    finish_run,
    finish_site,
    record_keys,
    start_site,
)
from forecasting.repeats import sharing_repeats
from forecasting.results import SiteForecast
from forecasting.snapshot import Site
from forecasting.stages import CODE_VERSION
from forecasting.values import Severity
from network.bulk import insert_rows
from network.store import DatabaseStore, saving_together
from tasks.analyses import not_stored, stored_network
from tasks.health import keep_problems
from tasks.kinds import Commit, JobKind
from tasks.models import Job, Run, SiteResult
from tasks.review.signoff import take_over_review
from tasks.scopes import keep_notes
from tasks.summarising import summaries_of

ANALYSIS_OF = "the analysis of "


def plan(job: Job) -> list[str]:
    """Sites are cleansed first. Past steps can then be carried up, and the rest analysed."""
    run = job.run
    if not (names := not_stored(record_keys(run.snapshot()))):
        network = stored_network(run.snapshot_key, run.method, run.seed)
        names = [ANALYSIS_OF + name for name in not_stored(analysis_keys(network))]
    if not job.parts_done:
        count = f"{len(names)} of {len(run.snapshot().sites)}"
        job.log(f"{count} sites need analysing; the rest are unchanged.")
    return names


def work(job: Job, part: str) -> None:
    run = job.run
    with saving_together() as store, sharing_repeats():
        if part in run.snapshot().site:
            start_site(run.snapshot(), part, store, run.method, run.seed)
            check_site(run.snapshot(), part, store)
        else:
            network = stored_network(run.snapshot_key, run.method, run.seed)
            finish_site(replace(network, store=store), part.removeprefix(ANALYSIS_OF))


def finish(job: Job, commit: Commit) -> None:
    run, snapshot = job.run, job.run.snapshot()
    network = stored_network(run.snapshot_key, run.method, run.seed)
    with saving_together() as store:
        result, _ = finish_run(replace(network, store=store))
        keep_notes(run, network, store)
        keep_problems(snapshot, store)
    rows = [_row(run, snapshot.site[forecast.substation], forecast) for forecast in result.sites]
    run.overview_json = result.model_copy(update={"sites": ()}).model_dump_json()
    run.code_version = CODE_VERSION
    summaries = summaries_of(run, result)
    with commit():
        insert_rows(rows)
        DatabaseStore().update(summaries)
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
        utilisation_percent=100 * abs(next_mva) / firm_mva
        if next_mva is not None and firm_mva
        else None,
        growth_percent=forecast.growth_percent[0] if forecast.demand else None,
        first_year_over_firm=forecast.first_year_over_firm(50),
        first_year_over_firm_poe10=forecast.first_year_over_firm(10),
        warnings=warnings,
        warning_count=len(warnings),
        forecast_json=forecast.model_dump_json(),
    )


KIND = JobKind(
    plan=plan, work=work, finish=finish, finishing="Projecting the network", replans=True
)
