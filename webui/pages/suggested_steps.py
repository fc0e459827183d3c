"""Step changes found in the readings, for a planner to record or dismiss."""

import django_filters as filters
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.views.decorators.http import require_POST

from forecasting.detection import SuggestionKind
from forecasting.errors import ZonecastError
from network import suggested_steps
from network.models.base import choices
from network.models.detection import SuggestedStep
from network.models.settings import current_settings
from tasks.celery import wake_workers
from tasks.detection import create_search, latest_search
from webui.access import Role, allowed, signed_in_user
from webui.charts.levels import suggestion_chart
from webui.navigation import Link

PAGE_ROWS = 10
ACTIONS = {
    "record": (suggested_steps.record, "Recorded the {}. The next run will use it."),
    "dismiss": (suggested_steps.dismiss, "Dismissed the {}. It will not be suggested again."),
    "reopen": (suggested_steps.reopen, "Reopened the {}."),
}


class SuggestionFilters(filters.FilterSet):
    substation = filters.CharFilter(label="Substation", method="at_either_end")
    kind = filters.ChoiceFilter(choices=choices(SuggestionKind), empty_label="All")
    status = filters.ChoiceFilter(choices=SuggestedStep.Status.choices, empty_label=None)

    class Meta:
        model = SuggestedStep
        fields = ["substation", "kind", "status"]

    def at_either_end(
        self, rows: QuerySet[SuggestedStep], field: str, text: str
    ) -> QuerySet[SuggestedStep]:
        return rows.filter(
            Q(substation__name__icontains=text) | Q(from_substation__name__icontains=text)
        )


def listed() -> QuerySet[SuggestedStep]:
    return SuggestedStep.objects.select_related("substation", "from_substation", "decided_by")


def suggestions(request: HttpRequest) -> HttpResponse:
    chosen = SuggestionFilters({"status": "open"} | request.GET.dict(), listed())
    page = Paginator(chosen.qs, PAGE_ROWS).get_page(request.GET.get("page"))
    job, rules = latest_search(), current_settings().detection
    shown = [
        (row, found, suggestion_chart(found), len(suggested_steps.excluded_days(found, rules)))
        for row, found in ((row, row.suggestion) for row in page)
    ]
    context = {"job": job, "searching": job and not job.is_finished, "form": chosen.form}
    return render(request, "suggested_steps.html", context | {"page": page, "shown": shown})


@require_POST
@allowed(Role.PLANNER)
def search(request: HttpRequest) -> HttpResponse:
    try:
        wake_workers(create_search(signed_in_user(request)).pk)
    except ZonecastError as failure:
        messages.error(request, str(failure))
    return redirect("suggested-steps")


@require_POST
@allowed(Role.PLANNER)
def decide(request: HttpRequest, pk: int, action: str) -> HttpResponse:
    if action not in ACTIONS:
        raise Http404(f"A suggestion has no action '{action}'.")
    do, done = ACTIONS[action]
    try:
        messages.success(request, done.format(do(pk)))
    except ZonecastError as failure:
        messages.error(request, str(failure))
    return redirect(reverse("suggested-steps", query=request.GET))


LINKS = [Link("Suggested steps", "suggested-steps", 33, "Data")]
urlpatterns = [
    path("suggested-steps/", suggestions, name="suggested-steps"),
    path("suggested-steps/search/", search, name="search-for-steps"),
    path("suggested-steps/<int:pk>/<slug:action>/", decide, name="decide-suggestion"),
]
