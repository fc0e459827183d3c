"""Which sites moved between two runs, and why."""

from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from forecasting.errors import ZonecastError
from tasks.comparison import compare_runs
from tasks.models import Run
from tasks.review.cases import last_approved_before
from tasks.review.staleness import in_words
from webui.charts.choices import movements_chart
from webui.selection import selected_season

CHARTED_SITES, PAGE_ROWS = 12, 100


class RunField(forms.ModelChoiceField):
    def __init__(self, label: str) -> None:
        runs = Run.objects.finished().defer("overview_json")
        super().__init__(runs, label=label, empty_label=None)

    def label_from_instance(self, run: Any) -> str:
        return f"{run}: {run.forecast_year}, {run.method}, {run.get_status_display().lower()}"


class ComparisonForm(forms.Form):
    before = RunField("From")
    after = RunField("To")
    year = forms.IntegerField(required=False)


def _defaults(request: HttpRequest) -> dict[str, Any]:
    """The latest run against the last approved, else against the one before it."""
    runs, asked = Run.objects.finished(), request.GET.get("after", "")
    after = (runs.filter(pk=asked) if asked.isdecimal() and len(asked) < 10 else runs).first()
    if not after:
        return {}
    before = last_approved_before(after) or runs.exclude(pk=after.pk).first()
    return {"before": before and before.pk, "after": after.pk}


def compare(request: HttpRequest) -> HttpResponse:
    season = selected_season(request)
    if Run.objects.finished().count() < 2:
        return render(request, "runs/compare.html")
    asked = _defaults(request) | request.GET.dict()
    form = ComparisonForm(asked)
    context: dict[str, Any] = {"form": form, "season": season}
    if form.is_valid():
        try:
            comparison = compare_runs(**form.cleaned_data, season=season)
        except ZonecastError as failure:
            form.add_error(None, str(failure))
        else:
            split = [m for m in comparison.movements if m.start_mw is not None]
            context |= {
                "form": ComparisonForm(asked | {"year": comparison.year}),
                "comparison": comparison,
                "page": Paginator(comparison.movements, PAGE_ROWS).get_page(
                    request.GET.get("page")
                ),
                "differences": in_words(comparison.differences),
                "chart": split and movements_chart(split[:CHARTED_SITES]),
            }
    return render(request, "runs/compare.html", context)


urlpatterns = [path("runs/compare/", compare, name="compare-runs")]
