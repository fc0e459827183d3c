"""Each method's own part of a substation's page: a module with `explain`, and a template.

A method with neither gets a plain one, from its summary and its diagnostics.
A module that can draw itself from a site's analysis alone also defines `explain_preview`, which
saves waiting for the whole network to be projected.
"""

from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from django.http import HttpRequest

from forecasting.errors import ZonecastError
from forecasting.methods import get_method
from forecasting.results import SiteForecast
from tasks.models import Run
from tasks.previews import Preview


def explanation(
    request: HttpRequest, run: Run, forecast: SiteForecast, preview: Preview | None = None
) -> dict[str, Any]:
    """Context for `{% include explanation.template %}`; of the preview, where it can be had."""
    if not find_spec(f"{__name__}.{run.method}"):
        return _plain(run, forecast)
    module = import_module(f"{__name__}.{run.method}")
    common: dict[str, Any] = {"template": f"methods/{run.method}.html"}
    if preview and hasattr(module, "explain_preview"):
        return {**module.explain_preview(request, preview, forecast), **common, "is_preview": True}
    with suppress(ZonecastError):  # the preview's own panel says why it has no forecast
        if preview:
            run = preview.as_run(forecast.substation)
            forecast = preview.result(forecast.substation).of(forecast.substation, forecast.season)
            common["is_preview"] = True
    return {**module.explain(request, run, forecast), **common}


def _plain(run: Run, forecast: SiteForecast) -> dict[str, Any]:
    workings = [
        (name.replace("_", " "), f"{value:,.4g}" if isinstance(value, float) else str(value))
        for name, value in forecast.diagnostics.items()
    ]
    return {
        "template": "methods/plain.html",
        "method": get_method(run.method),
        "workings": workings,
    }
