"""Where this year's forecast stands."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from network.models import Substation
from webui.charts.forecast import total_chart
from webui.navigation import Link
from webui.selection import selected_run

LISTED_SITES = 10


def overview(request: HttpRequest) -> HttpResponse:
    run = selected_run(request)
    context: dict[str, Any] = {"run": run, "site_count": Substation.objects.count()}
    if run:
        sites = run.sites.defer("forecast_json")
        totals = [
            total for total in run.overview().totals if total.area is None and not total.customers
        ]
        over = sites.exclude(first_year_over_firm=None).order_by(
            "first_year_over_firm", "-utilisation_percent"
        )
        context |= {
            "totals": [(total, total_chart(total)) for total in totals],
            "over_firm": over[:LISTED_SITES],
            "flagged": sites.filter(warning_count__gt=0).order_by("-warning_count", "substation")[
                :LISTED_SITES
            ],
        }
    return render(request, "overview.html", context)


LINKS = [Link("Overview", "overview", 10)]
urlpatterns = [path("", overview, name="overview")]
