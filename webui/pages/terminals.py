"""A run's terminal stations, bus groups and feeders."""

from itertools import groupby
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from forecasting.feeders import FeederForecast
from forecasting.terminals.bus_groups import StationLine
from tasks.summaries import ground_rules
from tasks.terminals import feeders_of, station_lines_of
from webui.reports.sensitivity import PLANNING_LEVELS
from webui.reports.timeline import FORECAST_YEARS
from webui.selection import selected_run, selected_season

PAGE_ROWS, PAGE_STATIONS = 100, 25


def terminals(request: HttpRequest) -> HttpResponse:
    run, season = selected_run(request), selected_season(request)
    context: dict[str, Any] = {"run": run, "season": season}
    if run:
        lines = groupby(station_lines_of(run, season), lambda line: line.terminal)
        stations = [list(own) for _, own in lines]
        page = Paginator(stations, PAGE_STATIONS).get_page(request.GET.get("page"))
        context |= {
            "years": ground_rules(run).future_years(season)[:FORECAST_YEARS],
            "page": page,
            "lines": [(line, _rows(line)) for station in page for line in station],
        }
    return render(request, "sensitivity/terminals.html", context)


def _rows(line: StationLine) -> list[tuple[str, list[tuple[float | None, bool]]]]:
    """Each row's label, and its values with whether each is above the rating."""
    ratings, rows = line.rating_mva[:FORECAST_YEARS], []
    for poe in PLANNING_LEVELS:
        for unit in ("MW", "MVAr", "MVA"):
            values = zip(getattr(line.demand[poe], unit.lower()), ratings, strict=False)
            cells = [(v, bool(unit == "MVA" and rating and v > rating)) for v, rating in values]
            rows.append((f"POE{poe} {unit}", cells))
    return rows + [("Rating MVA", [(rating, False) for rating in ratings])] * any(ratings)


def feeders(request: HttpRequest) -> HttpResponse:
    run, search = selected_run(request), request.GET.get("search", "").strip()
    context: dict[str, Any] = {"run": run, "search": search}
    if run:
        found, flags = feeders_of(run)
        shown = [f for f in found if search.casefold() in f"{f.substation} {f.feeder}".casefold()]
        shown.sort(key=lambda feeder: (bool(feeder.mva), -(_loading_percent(feeder) or 0)))
        page = Paginator(shown, PAGE_ROWS).get_page(request.GET.get("page"))
        context |= {
            "count": len(found),
            "over": sum(bool(feeder.first_year_over_rating) for feeder in found),
            "not_forecast": sum(not feeder.mva for feeder in found),
            "years": found[0].years if found else (),
            "flags": flags,
            "page": page,
            "rows": [
                (f, list(zip(f.mva, f.rating_mva, strict=False)), _loading_percent(f)) for f in page
            ],
        }
    return render(request, "sensitivity/feeders.html", context)


def _loading_percent(feeder: FeederForecast) -> float | None:
    years = zip(feeder.mva, feeder.rating_mva, strict=False)
    return max((100 * mva / rating for mva, rating in years if rating), default=None)


urlpatterns = [
    path("terminals/", terminals, name="terminals"),
    path("feeders/", feeders, name="feeders"),
]
