"""How the `regression` method modelled one site, in brief. Its model page has the rest."""

from typing import Any

from django.http import HttpRequest

from forecasting.methods.regression.fitting import Fit
from forecasting.methods.regression.model import Model
from forecasting.methods.regression.outlooks import MODEL
from forecasting.methods.regression.variables import label
from forecasting.results import SiteForecast
from forecasting.values import Season
from tasks.models import Run
from webui.charts.regression import back_fit_chart


def model_of(forecast: SiteForecast) -> Model | None:
    found = forecast.diagnostics.get(MODEL)
    return Model.model_validate(found) if found else None


def figures(value: float) -> str:
    """Five significant figures, which an intercept needs where the year is a variable."""
    return (
        f"{value:,.5g}".replace("-", "−") if abs(value) < 1e4 else f"{value:,.1f}".replace("-", "−")
    )


def equation(fit: Fit, season: Season) -> str:
    terms = (
        f" {'−' if slope < 0 else '+'} {figures(abs(slope))} × {label(name, season)}"
        for name, slope in fit.slopes.items()
    )
    return f"MVA = {figures(fit.coefficients[0])}{''.join(terms)}"


def explain(request: HttpRequest, run: Run, forecast: SiteForecast) -> dict[str, Any]:
    if not (model := model_of(forecast)):
        return {}
    return {
        "model": model,
        "in_use": bool(model.half_interval_mva[50]),
        "equation": equation(model.fit, forecast.season),
        "chart": back_fit_chart(model, forecast.season),
    }
