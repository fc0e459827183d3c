"""The answer that a manager comes for."""

from dataclasses import replace
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from tasks.models import Run
from webui.charts.forecast import total_chart
from webui.reports.briefing.content import briefing_of
from webui.reports.document import Source
from webui.selection import selected_run

PAGE_ROWS = 100


def briefing(request: HttpRequest) -> HttpResponse:
    run = selected_run(request, Run.Status.APPROVED)
    context: dict[str, Any] = {"run": run}
    if run:
        content = briefing_of(Source(run))
        page = Paginator(content.capacity.rows, PAGE_ROWS).get_page(request.GET.get("page"))
        context |= {
            "briefing": replace(content, capacity=replace(content.capacity, rows=list(page))),
            "page": page,
            "charts": [(total.season, total_chart(total)) for total in content.totals],
        }
    return render(request, "briefing/page.html", context)


urlpatterns = [path("briefing/", briefing, name="briefing")]
