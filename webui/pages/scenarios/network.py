"""Which sites are constrained in every scenario, and which only in some."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from forecasting.errors import ZonecastError
from forecasting.technology.outcomes import POE50, SEASONS, SYSTEM, Outcome, Outcomes
from forecasting.values import Season, Severity
from network.models.technology import Scenario
from tasks.models import Run
from tasks.previews import preview_next
from tasks.scenarios import find_outcomes, limited_sites, system_outcomes
from webui.charts.technology import maxima_chart, minima_chart
from webui.reports.scenarios import figure
from webui.selection import selected_run, selected_season

HORIZONS_YEARS = (5, 10, 25)
EFFECT_YEARS = (5, 10, 20)


def scenarios(request: HttpRequest) -> HttpResponse:
    run, season = selected_run(request), selected_season(request)
    context: dict[str, Any] = {"run": run, "season": season, "listed": Scenario.objects.all()}
    if run and (outcomes := system_outcomes(run)):
        poe = 10 if request.GET.get("poe") == "10" else 50
        horizon = next((n for n in HORIZONS_YEARS if request.GET.get("within") == str(n)), 10)
        limited = limited_sites(run, poe, run.forecast_year + horizon)
        flags = (*outcomes.flags, *(f for outcome in outcomes.scenarios for f in outcome.flags))
        context |= {
            "outcomes": outcomes,
            "poe": poe,
            "horizon": horizon,
            "horizons": HORIZONS_YEARS,
            "always": [site for site in limited if all(site.years)],
            "sometimes": [site for site in limited if not all(site.years)],
            "flags": sorted(dict.fromkeys(flags), key=lambda flag: flag.severity is Severity.NOTE),
            **_system_charts(run, outcomes, season),
        }
    return render(request, "scenarios/network.html", context)


def _system_charts(run: Run, outcomes: Outcomes, season: Season) -> dict[str, Any]:
    if SYSTEM not in outcomes.position:
        return {}
    totals = (t for t in run.overview().totals if t.area is None and not t.customers)
    actual_mw = next((total.actual_mw for total in totals if total.season is season), {})
    return {
        "system": SYSTEM,
        "maxima_chart": maxima_chart(outcomes, SYSTEM, season, actual_mw),
        "minima_chart": minima_chart(outcomes, SYSTEM),
    }


def effect(request: HttpRequest) -> HttpResponse:
    """What a saved scenario now gives, beside the latest run. No site is analysed for it."""
    name, run = request.GET.get("scenario", ""), Run.objects.finished().first()
    try:
        now = preview_next().outcomes()
        outcome = now.of(name)
    except ZonecastError as failure:
        return render(request, "scenarios/effect.html", {"unavailable": str(failure)})
    before = find_outcomes(run) if run and run.forecast_year == now.forecast_year else None
    after = _figures(now, outcome)
    was, compared_with = after, ""
    if before:
        same = (o for o in before.scenarios if o.scenario.name == outcome.scenario.name)
        old = next(same, before.of())
        was, compared_with = _figures(before, old), old.scenario.name
    context = {
        "run": run,
        "compared_with": compared_with,
        "years": [now.forecast_year + ahead for ahead in EFFECT_YEARS],
        "rows": [
            (label, list(zip(was.get(label, values), values, strict=True)), int("MW" in label))
            for label, values in after.items()
        ],
        "flags": outcome.flags,
    }
    return render(request, "scenarios/effect.html", context)


def _figures(outcomes: Outcomes, outcome: Outcome) -> dict[str, list[float | None]]:
    """At POE50, so many years ahead as `EFFECT_YEARS` lists."""
    limits = [outcomes.first_limits(outcome, name) for name in outcomes.sites]
    figures: dict[str, list[float | None]] = {}
    if (at := outcomes.position.get(SYSTEM)) is not None:
        for label, years_mw, first in (
            *(
                (f"{season} maximum", outcome.mw[at, s, POE50], outcomes.first_years[season])
                for s, season in enumerate(SEASONS)
            ),
            ("minimum", outcome.minimum_mw[at, POE50], outcomes.forecast_year + 1),
        ):
            by_ahead = dict(enumerate(years_mw, first - outcomes.forecast_year))
            figures[f"System {label} (MW)"] = [figure(by_ahead[n]) for n in EFFECT_YEARS]
    labels = ("over firm capacity", "with reverse flow", "over their export limit")
    for label, years in zip(labels, zip(*limits, strict=True), strict=True):
        ahead = [year - outcomes.forecast_year for year in years if year]
        figures[f"Sites {label}"] = [sum(a <= n for a in ahead) for n in EFFECT_YEARS]
    return figures
