"""Where and when demand passes firm capacity."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from tasks.constraints import CONSTRAINT_LEVELS, constrained, constraints_at, unrated_substations
from tasks.scenarios import limits_passed
from webui.selection import selected_run

PAGE_ROWS = 50
HORIZONS_YEARS = (1, 5, 10, 25)


def constraints(request: HttpRequest) -> HttpResponse:
    run, poe = selected_run(request), 10 if request.GET.get("poe") == "10" else 50
    context: dict[str, Any] = {"run": run, "poe": poe, "levels": CONSTRAINT_LEVELS}
    if run:
        found = constrained(run, poe)
        page = Paginator(found, PAGE_ROWS).get_page(request.GET.get("page"))
        names = run.sites.order_by("substation").values_list("substation", flat=True).distinct()
        context |= {
            "page": page,
            # Called by the template, and so not where it has these rows already.
            "constraints": lambda: constraints_at(run, poe, list(page)),
            "counts": [
                (years, len({place.substation for place in found if place.years_within < years}))
                for years in HORIZONS_YEARS
            ],
            "unrated": unrated_substations(run),
            "any_rated": bool(found) or run.sites.exclude(firm_mva=None).exists(),
            "exporting": limits_passed(run, poe).exporting,
            "not_forecast": names.filter(next_mva=None),
        }
    return render(request, "constraints.html", context)


urlpatterns = [path("constraints/", constraints, name="constraints")]
