"""Each method's own part of a substation's page: a module with `explain`, and a template."""

from importlib import import_module
from typing import Any

from django.http import HttpRequest

from forecasting.results import SiteForecast
from tasks.models import Run


def explanation(request: HttpRequest, run: Run, forecast: SiteForecast) -> dict[str, Any]:
    """Context for `{% include explanation.template %}`."""
    context: dict[str, Any] = import_module(f"{__name__}.{run.method}").explain(
        request, run, forecast
    )
    return context | {"template": f"methods/{run.method}.html"}
