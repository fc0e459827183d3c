"""The regional growth rates that the next forecast will use, and where each comes from."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from forecasting.errors import ZonecastError
from forecasting.projection.rates import RegionalRates, modelled_regions
from forecasting.regional_model import RegionYear, growth_percent
from forecasting.snapshot import SiteKind, Snapshot
from forecasting.technology.variants import in_scenario
from forecasting.values import Season, name_key
from tasks.previews import preview_next
from webui.charts.regions import parts_chart, rates_chart
from webui.selection import selected_season


@dataclass(frozen=True)
class Region:
    name: str
    zones: int
    source: str
    """Empty if it has no rates."""
    last_listed: int
    percent: dict[int, float | None]
    model: list[RegionYear]


def regions_of(snapshot: Snapshot, season: Season) -> list[Region]:
    snapshot = in_scenario(snapshot)
    rates = RegionalRates(snapshot, season)
    modelled = {name_key(r): ys for (r, s), ys in modelled_regions(snapshot).items() if s is season}
    zones = [site for site in snapshot.sites if site.kind is SiteKind.ZONE and site.region]
    named = (*snapshot.region_bases, *snapshot.regional_rates, *zones)
    counts, regions = Counter(name_key(site.region) for site in zones), []
    for key, name in sorted({name_key(row.region): row.region for row in named}.items()):  # type: ignore[attr-defined]
        imported = [
            rate
            for rate in snapshot.regional_rates
            if (name_key(rate.region), rate.season) == (key, season)
            and (rate.issued or 0) <= snapshot.forecast_year
        ]
        model = modelled.get(key, [])
        issue = max((rate.issued or 0 for rate in imported), default=0)
        source = f"Issued {issue}" if issue else "Entered" if imported else "Modelled" * bool(model)
        regions.append(
            Region(
                name=name,
                zones=counts[key],
                source=source,
                last_listed=max((row.year for row in imported or model), default=0),
                percent={year: rates.percent(name, year) for year in snapshot.future_years(season)},
                model=model,
            )
        )
    return regions


def _use_in(snapshot: Snapshot, ahead: int) -> str:
    rules = snapshot.settings.growth
    if ahead <= rules.own_rate_years:
        return "Own rate"
    if ahead <= rules.adjusted_rate_years:
        return "Shifted"
    return "Blended" if ahead < rules.regional_rate_from_year else "Regional"


def regional_rates(request: HttpRequest) -> HttpResponse:
    season = selected_season(request)
    context: dict[str, Any] = {"season": season}
    try:
        snapshot = preview_next().snapshot
        regions = regions_of(snapshot, season)
    except ZonecastError as failure:
        return render(request, "regional_rates.html", context | {"problem": str(failure)})
    years = snapshot.future_years(season)
    context |= {
        "forecast_year": snapshot.forecast_year,
        "regions": regions,
        "years": [(year, _use_in(snapshot, ahead)) for ahead, year in enumerate(years, 1)],
        "chart": rates_chart({region.name: region.percent for region in regions}, season),
        "models": [
            (region, growth_percent(region.model), parts_chart(region.model, season))
            for region in regions
            if region.model
        ],
        "without_region": sum(s.kind is SiteKind.ZONE and not s.region for s in snapshot.sites),
    }
    return render(request, "regional_rates.html", context)


urlpatterns = [path("regional-rates/", regional_rates, name="regional-rates")]
