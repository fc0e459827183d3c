"""How the `simulation` method corrected one season for weather."""

from typing import Any

from django.http import HttpRequest

from forecasting.methods.simulation.adjustments import SeasonFit
from forecasting.methods.simulation.correction import fitted_days
from forecasting.results import SiteForecast
from forecasting.seasons import season_slice
from forecasting.sites.record import SeasonRecord, get_detail
from network.store import DatabaseStore
from tasks.models import Run
from webui.charts.temperature import temperature_chart


def explain(request: HttpRequest, run: Run, forecast: SiteForecast) -> dict[str, Any]:
    """For the season in `?year=`, else the latest."""
    fits = forecast.diagnostics.get("fits", {})
    if not fits:
        return {}
    asked = request.GET.get("year", "")
    year = int(asked if asked in fits else max(fits))
    fit = SeasonFit.model_validate(fits[str(year)])
    past = next(past for past in forecast.history if past.year == year)
    peak = SeasonRecord(
        season=forecast.season, year=year, source=past.source, actual_mw=past.actual_mw
    )
    days = get_detail(DatabaseStore(), forecast.detail_key).days
    days = days.loc[season_slice(forecast.season, year, run.snapshot().settings.calendar)]
    days = days.assign(fitted=fitted_days(days, peak, fit.knee_c))
    return {
        "year": year,
        "years": sorted(map(int, fits)),
        "fit": fit,
        "lines": [("Working", fit.working), ("Non-working", fit.non_working)],
        "past": past,
        "proposals": forecast.diagnostics["proposals"],
        "chart": temperature_chart(days, forecast.season, fit, forecast.temperature_scale),
    }
