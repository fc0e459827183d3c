"""Planned sizes against actual ones: entering the actuals, and how good the plans were."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, F, Q, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from forecasting.projection.steps import step_ends, year_of
from forecasting.results import SiteForecast
from forecasting.values import Season
from network.editing import records_of
from network.models import StepChange
from network.models.settings import current_settings
from network.registers.common import STEP_CHANGES
from tasks.models import Run
from tasks.step_effects import as_step
from tasks.summaries import ground_rules
from webui.access import Role, allowed
from webui.registers.forms import RecordForm

PAGE_ROWS = 50
SIZES = ("actual_mva", "winter_actual_mva")


@dataclass(frozen=True)
class Shift:
    """How far a site's weather-corrected peak moved in the step's first summer."""

    site: str
    year: int
    mva: float


class ActualsForm(RecordForm):
    def __init__(self, step: StepChange, data: Any = None) -> None:
        super().__init__(STEP_CHANGES, data, step, columns=SIZES, prefix=str(step.pk))
        self.step = step
        for column in SIZES:
            self.fields[column].help_text = ""
            self.fields[column].widget.attrs["aria-label"] = f"{self[column].label} of {step}"

    def values(self) -> dict[str, Any]:
        """A box left blank leaves its size as it is."""
        sizes = {column: mva for column, mva in super().values().items() if mva is not None}
        return sizes | {"reconciled_on": timezone.localdate()}

    @property
    def is_filled(self) -> bool:
        return any(self.data.get(self.add_prefix(column), "").strip() for column in SIZES)


def due_for_reconciling() -> QuerySet[StepChange]:
    """Committed steps whose date has passed and that have no actual size."""
    return records_of(STEP_CHANGES).filter(
        committed=True, date__lte=timezone.localdate(), actual_mva=None, winter_actual_mva=None
    )


def _shifts(run: Run | None, steps: list[StepChange]) -> dict[int, list[Shift]]:
    if run is None:
        return {}
    drafts = {record.pk: as_step(record) for record in steps}
    names = {name for step in drafts.values() for name, _, _ in step_ends(step)}
    results = run.sites.filter(season=Season.SUMMER, substation__in=names)
    corrected = {result.substation: _corrected_mva(result.forecast()) for result in results}
    shifts = {}
    for pk, step in drafts.items():
        year = year_of(ground_rules(run), step.date, Season.SUMMER)
        shifts[pk] = [
            Shift(name, year, mva[year] - mva[year - 1])
            for name, _, _ in step_ends(step)
            if {year - 1, year} <= (mva := corrected.get(name, {})).keys()
        ]
    return shifts


def _corrected_mva(forecast: SiteForecast) -> dict[int, float]:
    return {past.year: past.corrected_mva for past in forecast.history if past.corrected_mva}


def _record_so_far() -> list[dict[str, Any]]:
    totals = (
        StepChange.objects.filter(~Q(actual_mva=None), mva__gt=0)
        .order_by("kind")
        .values("kind")
        .annotate(count=Count("pk"), planned=Sum("mva"), actual=Sum("actual_mva"))
        .annotate(percent=100 * F("actual") / F("planned"))
    )
    return [dict(row) for row in totals]


def reconcile(request: HttpRequest, refused: list[ActualsForm] | None = None) -> HttpResponse:
    kept = refused or []
    due = due_for_reconciling().exclude(pk__in=[form.pk for form in kept])
    page = Paginator(due, PAGE_ROWS).get_page(request.GET.get("page"))
    forms = [*kept, *map(ActualsForm, page)]
    run = Run.objects.finished().first()
    shifts = _shifts(run, [form.step for form in forms])
    context = {
        "page": page,
        "run": run,
        "rows": [(form, shifts.get(form.step.pk, [])) for form in forms],
        "totals": _record_so_far(),
        "spot_percent": 100 * current_settings().steps.spot_scale,
        "here": reverse("reconcile-steps"),
    }
    return render(request, "steps/reconcile.html", context)


@require_POST
@allowed(Role.PLANNER)
def save(request: HttpRequest) -> HttpResponse:
    """Each row stands alone: one that is refused keeps what was typed, and the others are saved."""
    ids = {
        name.split("-")[0] for name, text in request.POST.items() if text and name.endswith(SIZES)
    }
    asked = [int(pk) for pk in ids if pk.isdecimal() and len(pk) < 19]
    steps = list(records_of(STEP_CHANGES).filter(pk__in=asked))
    forms = [form for step in steps if (form := ActualsForm(step, request.POST)).is_filled]
    refused = [form for form in forms if not form.save()]
    if gone := len(asked) - len(steps):
        messages.warning(request, f"{gone} of the steps had been deleted, so took no size.")
    messages.success(request, f"Reconciled {len(forms) - len(refused)} of {len(asked)}.")
    return reconcile(request, refused) if refused else redirect("reconcile-steps")


urlpatterns = [
    path("registers/step-changes/reconcile/", reconcile, name="reconcile-steps"),
    path("registers/step-changes/reconcile/save/", save, name="save-actuals"),
]
