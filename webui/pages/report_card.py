"""How last year's forecast did, site by site."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from forecasting.errors import ZonecastError
from forecasting.report_card import Grade, Mark
from tasks.report_card import gradable_runs, report_card
from tasks.summaries import ground_rules
from webui.reports.accuracy import how_it_is_graded
from webui.selection import selected_run

PAGE_ROWS = 100
WORST_FIRST = (Grade.RED, Grade.AMBER, Grade.YELLOW, Grade.GREEN, None)


def _urgency(mark: Mark) -> tuple[bool, int, bool, float]:
    return (
        mark.substation is not None,
        WORST_FIRST.index(mark.grade),
        not mark.is_amber_again,
        -abs(mark.variance_percent or 0),
    )


def page(request: HttpRequest) -> HttpResponse:
    run, asked = selected_run(request), request.GET.get("graded", "")
    context: dict[str, Any] = {"run": run}
    if run:
        if asked and not (asked.isdecimal() and len(asked) < 10):
            raise Http404(f"There is no run {asked}.")
        try:
            graded = report_card(run, int(asked) if asked else None)
        except ZonecastError as failure:
            raise Http404(str(failure)) from None
        context |= {"graded": graded.graded, "last_year": run.forecast_year - 1}
    if run and graded.graded:
        counts, marks = graded.card.counts(), sorted(graded.card.marks, key=_urgency)
        total = sum(counts.values())
        context |= {
            "offered": gradable_runs(run),
            "counts": [(g, n, 100 * n / total if total else None) for g, n in counts.items()],
            "page": Paginator(marks, PAGE_ROWS).get_page(request.GET.get("page")),
            "how": how_it_is_graded(ground_rules(run).settings.report_card),
            "downloadable": not asked or graded.graded == gradable_runs(run)[0],
        }
    return render(request, "report_card.html", context)


urlpatterns = [path("report-card/", page, name="report-card")]
