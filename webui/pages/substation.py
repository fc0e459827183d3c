"""One site's forecast, and how each number came about."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from forecasting.results import SiteForecast
from forecasting.values import Severity
from webui.charts.forecast import forecast_chart, trend_chart
from webui.methods import explanation
from webui.selection import selected_run, selected_season


def substation(request: HttpRequest, name: str) -> HttpResponse:
    run, season = selected_run(request), selected_season(request)
    result = run.sites.filter(substation=name, season=season).first() if run else None
    if not run or not result:
        raise Http404(
            f"There is no forecast for {name}" + (f" in run {run.pk}." if run else " yet.")
        )
    forecast = result.forecast()
    return render(
        request,
        "substations/detail.html",
        {
            "run": run,
            "season": season,
            "site": run.snapshot().site[name],
            "result": result,
            "forecast": forecast,
            "warnings": [flag for flag in forecast.flags if flag.severity is not Severity.NOTE],
            "notes": [flag for flag in forecast.flags if flag.severity is Severity.NOTE],
            "forecast_chart": forecast_chart(forecast),
            "trend_chart": trend_chart(forecast),
            "explanation": explanation(request, run, forecast),
            "year_rows": _year_rows(forecast),
        },
    )


def _year_rows(forecast: SiteForecast) -> list[dict[str, Any]]:
    if not forecast.demand:
        return []
    middle = forecast.demand[50]
    return [
        {
            "year": year,
            "growth_percent": forecast.growth_percent[n],
            "step_mw": forecast.step_mw[n],
            "mw": middle.mw[n],
            "uncompensated_mvar": middle.uncompensated_mvar[n],
            "mvar": middle.mvar[n],
            "mva": [forecast.demand[poe].mva[n] for poe in (90, 50, 10)],
            "firm_mva": forecast.firm_mva[n],
        }
        for n, year in enumerate(forecast.years)
    ]


urlpatterns = [path("substations/<path:name>/", substation, name="substation")]
