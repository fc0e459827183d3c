"""Which seasons each site and weather station has data for."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from forecasting.seasons import season_dates
from forecasting.series import Channel
from forecasting.settings import Settings
from forecasting.values import Season
from network.coverage import NO_COVERAGE, Coverage, coverage_of, summed
from network.models import MeterTerm, SeasonalPeak, Station, Substation
from network.models.base import Named
from network.models.settings import current_settings
from webui.selection import selected_season

PAGE_ROWS = 50
YEARS_SHOWN = 16

CHANNEL_LABELS = {
    Channel.MW: "MW",
    Channel.MVAR: "MVAr",
    Channel.MVA: "MVA",
    Channel.CAPACITOR_MVAR: "capacitors",
    Channel.TEMPERATURE_C: "temperature",
    Channel.HUMIDITY_PERCENT: "humidity",
    Channel.WIND_MS: "wind",
    Channel.MAX_C: "daily max",
    Channel.MIN_C: "min",
    Channel.MEAN_C: "daily mean",
    Channel.SOLAR_MJ_M2: "solar exposure",
}


class CoverageFilters(forms.Form):
    search = forms.CharField(required=False, widget=forms.SearchInput({"placeholder": "Name"}))


@dataclass(frozen=True)
class Row:
    owner: Named
    coverage: Coverage
    entered: frozenset[int] = frozenset()
    """The years with a peak in the register."""

    @property
    def channels(self) -> str:
        return ", ".join(CHANNEL_LABELS.get(c, c.value) for c in self.coverage.channels)

    def cell(self, season: Season, year: int, settings: Settings) -> dict[str, Any]:
        share = self.coverage.share(season, year, settings)
        if share and share >= settings.cleansing.min_season_coverage:
            state = "whole" if share == 1 else "enough"
        else:
            state = "entered" if year in self.entered else "short" if share else "none"
        return {"year": year, "state": state, "percent": max(int(100 * share), 1)}


def _site_rows(sites: list[Substation], season: Season, settings: Settings) -> list[Row]:
    meters, entered = defaultdict(list), defaultdict(set)
    terms = MeterTerm.objects.filter(substation__in=sites)
    for site_id, meter_id in terms.values_list("substation", "meter"):
        meters[site_id].append(("meter", meter_id))
    peaks = SeasonalPeak.objects.filter(season=season, substation__in=sites)
    for site_id, year in peaks.values_list("substation", "year"):
        entered[site_id].add(year)
    sources = {site: meters[site.pk] or [("substation", site.pk)] for site in sites}
    found = coverage_of([owner for owners in sources.values() for owner in owners], settings)
    return [
        Row(site, summed([found.get(o, NO_COVERAGE) for o in owners]), frozenset(entered[site.pk]))
        for site, owners in sources.items()
    ]


def _years(rows: list[Row], season: Season, settings: Settings) -> list[int]:
    years = {year for row in rows for year in row.entered}
    if firsts := [row.coverage.first_day for row in rows if row.coverage.first_day]:
        first = min(firsts)
        last = max(row.coverage.last_day or first for row in rows)
        for year in range(first.year, last.year + 2):
            begins, ends = season_dates(season, year, settings.calendar)
            if first <= ends and begins <= last:
                years.add(year)
    return list(range(min(years), max(years) + 1)) if years else []


def coverage(request: HttpRequest) -> HttpResponse:
    season, settings = selected_season(request), current_settings()
    form = CoverageFilters(request.GET)
    search = form.cleaned_data["search"] if form.is_valid() else ""
    matching = Substation.objects.filter(name__icontains=search)
    page = Paginator(matching, PAGE_ROWS).get_page(request.GET.get("page"))
    sites = _site_rows(list(page), season, settings)
    all_stations = list(Station.objects.all())
    found = coverage_of([("station", station.pk) for station in all_stations], settings)
    stations = [Row(s, found.get(("station", s.pk), NO_COVERAGE)) for s in all_stations]

    # Weather records run far longer than load records, and matter only beside them.
    years = _years(sites, season, settings) or _years(stations, season, settings)
    shown = years if "all" in request.GET else years[-YEARS_SHOWN:]
    context = {
        "form": form,
        "season": season,
        "page": page,
        "years": shown,
        "has_earlier": len(shown) < len(years),
        "needed_percent": 100 * settings.cleansing.min_season_coverage,
        "sites": [(row, [row.cell(season, y, settings) for y in shown]) for row in sites],
        "stations": [(row, [row.cell(season, y, settings) for y in shown]) for row in stations],
    }
    return render(request, "coverage/page.html", context)


urlpatterns = [path("coverage/", coverage, name="coverage")]
