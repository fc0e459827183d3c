"""Each method's own part of a substation's page: a module with `explain`, and a template.

A module that can draw itself from a site's analysis alone also defines `explain_preview`.
"""

from importlib import import_module
from typing import Any

from django.http import HttpRequest

from forecasting.results import SiteForecast
from tasks.models import Run
from tasks.previews import Preview


def explanation(
    request: HttpRequest, run: Run, forecast: SiteForecast, preview: Preview | None = None
) -> dict[str, Any]:
    """Context for `{% include explanation.template %}`."""
    module = import_module(f"{__name__}.{run.method}")
    context: dict[str, Any]
    if preview and hasattr(module, "explain_preview"):
        context = module.explain_preview(request, preview, forecast) | {"is_preview": True}
    else:
        context = module.explain(request, run, forecast)
    return context | {"template": f"methods/{run.method}.html"}
