"""Top-down against bottom-up, the load-factor check, and every site's model."""

from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from forecasting.methods.regression import METHOD, TOP_DOWN
from forecasting.methods.regression.topdown import TopDown
from forecasting.methods.regression.variables import YEAR, model_label
from forecasting.values import Season
from tasks.models import Run, SiteResult
from webui.charts.regression import comparison_chart, load_factor_chart
from webui.methods.regression import equation, model_of
from webui.selection import selected_run, selected_season

PAGE_ROWS = 100


def regression_run(request: HttpRequest) -> Run | None:
    """The selected run if it is by this method, else the latest that is."""
    run = selected_run(request)
    if run and run.method == METHOD.name:
        return run
    return Run.objects.finished().filter(method=METHOD.name).first()


def top_down_of(run: Run, season: Season) -> TopDown | None:
    found = run.overview().diagnostics[TOP_DOWN].get(season)
    return TopDown.model_validate(found) if found else None


def overview(request: HttpRequest) -> HttpResponse:
    run, season = regression_run(request), selected_season(request)
    context: dict[str, Any] = {"run": run, "season": season}
    if run:
        names = run.sites.filter(season=season).values_list("substation", flat=True)
        page = Paginator(sorted(names, key=str.casefold), PAGE_ROWS).get_page(
            request.GET.get("page")
        )
        # Called if their table is not cached.
        context |= {"page": page, "sites": partial(_site_rows, run, season, list(page))}
    if run and (system := top_down_of(run, season)):
        context |= {
            "system": system,
            "equation": equation(system.model.fit, season) if system.model else "",
            "comparison": list(
                zip(
                    system.years,
                    system.mva.get(50, ()),
                    system.bottom_up_mva,
                    system.gap_percent,
                    strict=False,
                )
            ),
            "comparison_chart": comparison_chart(system),
            "load_factor_chart": load_factor_chart(system),
        }
    return render(request, "regression/overview.html", context)


def _site_rows(run: Run, season: Season, names: list[str]) -> list[dict[str, Any]]:
    results = {r.substation: r for r in run.sites.filter(season=season, substation__in=names)}
    return [_site_row(results[name], season) for name in names]


def _site_row(result: SiteResult, season: Season) -> dict[str, Any]:
    forecast = result.forecast()
    row: dict[str, Any] = {"result": result, "model": (model := model_of(forecast))}
    if model and model.half_interval_mva[50]:
        top, fitted_mva = model.back_fit()[-1]
        return row | {
            "label": model_label(model.fit.variables, season),
            "fit": model.fit,
            "chosen": model.fit.key != model.forward_key,
            "trend_mva": model.fit.slopes.get(YEAR),
            "miss_percent": 100 * (fitted_mva / top.mva - 1) if top.mva > 0 else None,
        }
    held = forecast.candidates[0].label if forecast.candidates else "No peaks of its own"
    return row | {"label": held}
