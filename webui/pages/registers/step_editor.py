"""Adding or editing a spot or transfer, with its effect shown before it is saved."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django_htmx.http import HttpResponseClientRefresh

from forecasting.errors import ZonecastError
from forecasting.methods import method_names
from network.editing import validate
from network.models import StepChange
from network.models.settings import house_method
from network.registers.common import STEP_CHANGES
from tasks.previews import preview_next
from tasks.step_effects import as_step, effect_of, standings, with_step
from webui.access import Role, allowed
from webui.charts.steps import effect_chart
from webui.pages.registers.records import announce, form_context, opened, way_back
from webui.registers.forms import RecordForm
from webui.selection import latest_run


@allowed(Role.PLANNER)
def edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """A row of the list for htmx, else a page."""
    in_place = bool(request.headers.get("HX-Request"))
    record = opened(request, STEP_CHANGES, pk)
    data = request.POST if request.method == "POST" else None
    form = RecordForm(
        STEP_CHANGES, data, record, initial={"kind": "spot"} | request.GET.dict(), auto_id="step_%s"
    )
    if saved := form.save():
        announce(request, saved, added=record is None)
        return (
            HttpResponseClientRefresh() if in_place else redirect(way_back(request, STEP_CHANGES))
        )
    latest = latest_run()
    context = form_context(request, form, record) | {
        "in_place": in_place,
        "methods": method_names(),
        "method": request.POST.get("method") or (latest.method if latest else house_method()),
    }
    return render(request, "steps/editor_row.html" if in_place else "steps/edit.html", context)


def effect(request: HttpRequest) -> HttpResponse:
    """Of the step that the query string describes, in place of the one with its `id`."""
    form, asked = RecordForm(STEP_CHANGES, request.GET), request.GET.get("id", "")
    record = StepChange(pk=int(asked) if asked.isdecimal() and len(asked) < 19 else None)
    record._state.adding = record.pk is None
    if form.is_valid():
        try:
            validate(STEP_CHANGES, record, form.values())
        except ValidationError as invalid:
            form.add_problems(invalid)
    if form.errors:
        blank = [field.label for field in form if form.has_error(field.name, "required")]
        return render(request, "steps/effect.html", {"form": form, "blank": blank})
    return render(request, "steps/effect.html", _effect(record, request.GET.get("method", "")))


def _effect(record: StepChange, method: str) -> dict[str, Any]:
    step = as_step(record)
    try:
        preview = preview_next(method if method in method_names() else "")
    except ZonecastError as failure:
        return {"unavailable": str(failure)}
    context: dict[str, Any] = {
        "forecast_year": preview.snapshot.forecast_year,
        "method": preview.method,
    }
    try:
        found = effect_of(preview, step)
    except ZonecastError as failure:
        by_rules = standings(with_step(preview, step).snapshot, preview.method)[step.id]
        return context | {"unavailable": str(failure), "standings": by_rules}
    ends = found.sites[: 2 if step.from_substation else 1]
    context["rest_as_in"] = preview.rest_as_in(step.substation)
    return context | {"effect": found, "standings": found.standings, "chart": effect_chart(ends)}


urlpatterns = [
    path("registers/step-changes/add/", edit, name="add-step"),
    path("registers/step-changes/<int:pk>/edit/", edit, name="edit-step"),
    path("registers/step-changes/effect/", effect, name="step-effect"),
]
