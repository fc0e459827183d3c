"""Every site's forecast for one season: models, shared trends, block loads, then the projection."""

from dataclasses import replace
from functools import partial

from forecasting.method_inputs.regression import SiteTreatment, Treatment, in_force
from forecasting.methods.base import NetworkContext, SeasonAnalysis
from forecasting.methods.regression.blocks import as_counted, count_blocks, past_size
from forecasting.methods.regression.model import Modeller
from forecasting.methods.regression.outlooks import site_outlook
from forecasting.methods.regression.sharing import share_trends
from forecasting.projection.assembly import site_forecast
from forecasting.projection.outlook import Outlook, outlooks_without_history
from forecasting.projection.past_steps import find_past_steps
from forecasting.projection.years import Path, project_years
from forecasting.results import SiteForecast
from forecasting.snapshot import Snapshot
from forecasting.values import HORIZON_YEARS, Season, warning


def forecast_sites(network: NetworkContext, season: Season) -> list[SiteForecast]:
    snapshot = as_counted(network.snapshot, season)
    network = replace(network, snapshot=snapshot)
    measured = {name for name, found in network.analyses.items() if found.record.peaks(season)}
    past = find_past_steps(
        network, season, partial(past_size, rules=snapshot.settings.regression, modelled=measured)
    )
    treatments = in_force(
        snapshot.regression.treatments, snapshot.forecast_year, lambda entry: entry.substation
    )
    modeller = Modeller(network, season)
    found = {
        name: own
        for name in snapshot.site
        if (own := site_outlook(modeller, name, past.mva_by_year(name), treatments.get(name)))
    }
    outlooks = {name: own.outlook for name, own in found.items()}
    for name, outlook in outlooks_without_history(network, season, past, outlooks).items():
        outlooks[name] = _without_trend(snapshot, outlook, treatments.get(name))
    outlooks, first_shares = share_trends(snapshot, season, outlooks, treatments)

    rises = {name: outlook.rise_mva for name, outlook in outlooks.items()}
    trendless = {name for name in outlooks if not (name in found and found[name].has_model)}
    verdicts = [*count_blocks(snapshot, season, rises, trendless), *first_shares]
    paths = project_years(snapshot, season, outlooks, network.factors[season], verdicts)
    line_years = snapshot.settings.growth.adjusted_rate_years
    for name, path in paths.items():
        outlooks[name] = _with_steady_weather(outlooks[name], path, line_years)
        if -100 in path.growth_percent[:line_years]:
            year = snapshot.future_years(season)[path.growth_percent.index(-100)]
            path.flags.append(warning("trend_reaches_zero", f"Its trend reaches zero in {year}."))

    # The peaks have served: the result keeps the model's own sample, and the corrected history.
    analyses = {}
    for name, analysis in network.analyses.items():
        picked = analysis.seasons[season]
        poe_mw = found[name].corrected_mw if name in found else picked.poe_mw
        seasons = {season: SeasonAnalysis(poe_mw=poe_mw, flags=picked.flags)}
        analyses[name] = analysis.model_copy(update={"seasons": seasons})
    network = replace(network, analyses=analyses)
    return [
        site_forecast(network, season, name, past, outlooks.get(name), paths.get(name))
        for name in network.wanted_in(season)
    ]


def _without_trend(
    snapshot: Snapshot, outlook: Outlook, treatment: SiteTreatment | None
) -> Outlook:
    flat = treatment is not None and treatment.treatment is Treatment.FLAT
    years = HORIZON_YEARS if flat else snapshot.settings.growth.adjusted_rate_years
    return replace(
        outlook, rise_mva=[0.0] * years, justification=treatment.reason if treatment else ""
    )


def _with_steady_weather(outlook: Outlook, path: Path, line_years: int) -> Outlook:
    """Severe weather adds the same MVA each year of the line, and only then grows with the load."""
    grown = [path.grown_start[min(ahead, line_years)] for ahead in range(1, HORIZON_YEARS + 1)]
    ratios = {
        poe: [1 + (own[0] - 1) / multiple if multiple else 1 for multiple in grown]
        for poe, own in outlook.poe_ratios.items()
    }
    return replace(outlook, poe_ratios=ratios)
