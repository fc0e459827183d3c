"""Putting a substation's page together."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.vary import vary_on_headers

from forecasting.chances import chances_over_firm
from forecasting.errors import ZonecastError
from forecasting.results import HistoryYear, SiteForecast
from forecasting.values import Severity
from network.counting import count_records
from network.editing import links_of, records_of, values_of
from network.models import Substation
from network.registers import REGISTERS, Register, common
from network.registers.common import OVERRIDES, SUBSTATIONS
from tasks.previews import caveat_of
from webui.charts.forecast import forecast_chart, trend_chart
from webui.methods import explanation
from webui.pages.substation.bridge import bridge_context
from webui.pages.substation.readings import automatic_exclusions, day_panel, heat_map_panel
from webui.pages.substation.view import SiteView, site_view
from webui.registers.forms import RecordForm
from webui.registers.layout import lay_out

# Each has a template of its name in `substations/tabs`.
TABS = {
    "forecast": "Forecast",
    "workings": "How it adds up",
    "readings": "Readings and weather",
    "technology": "Technology",
    "tables": "Tables",
    "methods": "Compare methods",
    "records": "Records",
}
READINGS_QUERY = ("year", "day", "stage", "show")


@vary_on_headers("HX-Target")
def substation(request: HttpRequest, name: str) -> HttpResponse:
    view = site_view(request, name)
    if request.headers.get("HX-Target") == "day" and view.years:
        return render(request, "substations/day.html", {"view": view, "day": day_panel(view)})
    return render_site(request, view)


def render_site(request: HttpRequest, view: SiteView, **more: Any) -> HttpResponse:
    context: dict[str, Any] = {
        "view": view,
        "run": view.run,
        "season": view.season,
        "here": view.url(),
        "run_url": view.url(show="run"),
        "preview_url": view.url(show=None),
        "readings_url": view.url(tab="readings"),
        "tabs": TABS,
        "tab": _open_tab(request),
    }
    if view.record:
        form = more.get("override_form") or override_form(view)
        context |= {
            "records": _record_counts(view.record),
            "overrides": records_of(OVERRIDES).filter(substation=view.record),
            "override_form": form,
            **lay_out(form),
        }
    if view.years:
        context |= {
            "day": day_panel(view),
            "heat_map": heat_map_panel(view),
            "exclusions": automatic_exclusions(view),
        }
    if view.run and (forecast := view.forecast):
        context |= {
            "site": view.run.snapshot().site[view.name],
            "result": view.result,
            "forecast": forecast,
            "warnings": [flag for flag in forecast.flags if flag.severity is not Severity.NOTE],
            "notes": [flag for flag in forecast.flags if flag.severity is Severity.NOTE],
            "forecast_chart": forecast_chart(forecast),
            "trend_chart": trend_chart(forecast),
            "explanation": explanation(
                request, view.run, forecast, view.preview if view.is_preview else None
            ),
            "bridge": bridge_context(view.run, forecast),
            "year_rows": _year_rows(forecast),
        }
        return render(request, "substations/detail.html", context | more)
    assert view.record, "a site in no run is in the register"
    values = values_of(SUBSTATIONS, view.record)
    context["facts"] = [(SUBSTATIONS.field_of(c), value) for c, value in values.items() if value]
    if view.previewed:
        record, analysis = view.previewed
        peaks = [peak for peak in reversed(record.seasons) if peak.season is view.season]
        context["peaks"] = [(p, analysis and analysis[view.season].as_measured(p)) for p in peaks]
    return render(request, "substations/unforecast.html", context | more)


def _open_tab(request: HttpRequest) -> str:
    """`?tab=`; else the readings, after a correction or where the address picks among them."""
    if (asked := request.GET.get("tab", "")) in TABS:
        return asked
    picks_readings = any(request.GET.get(name) for name in READINGS_QUERY)
    return "readings" if picks_readings or request.method == "POST" else "forecast"


def forecast_preview(request: HttpRequest, name: str) -> HttpResponse:
    """Fetched after the page, since projecting takes a while."""
    view = site_view(request, name)
    context: dict[str, Any] = {"view": view}
    if view.preview and view.forecast:
        try:
            result = view.preview.result(view.name)
            now = result.of(view.name, view.season)
            moved = _moved_seasons(view.forecast, now)
            context |= {"now": now, "moved": moved, "caveat": caveat_of(result)}
        except ZonecastError as failure:
            context["unavailable"] = str(failure)
    return render(request, "substations/forecast_preview.html", context)


def override_form(view: SiteView, data: Mapping[str, Any] | None = None) -> RecordForm:
    form = RecordForm(OVERRIDES, data, initial={"substation": view.name}, auto_id="override_%s")
    form.fields["substation"].widget = forms.HiddenInput()
    form.columns.sort(key=lambda column: column == "reason")  # last
    return form


def _record_counts(site: Substation) -> list[tuple[Register, int]]:
    """The registers that every method reads, and the others in which it has a record."""
    counts = count_records(
        [r for r in REGISTERS.values() if r is not SUBSTATIONS and links_of(r.model, Substation)],
        site,
    )
    return [
        (register, count) for register, count in counts if count or register in common.REGISTERS
    ]


def _moved_seasons(
    in_run: SiteForecast, now: SiteForecast
) -> list[tuple[HistoryYear, HistoryYear]]:
    """Each past season whose peak or correction differs, before and after, latest first."""
    before, after = ({past.year: past for past in each.history} for each in (in_run, now))
    pairs = (
        (before.get(year, HistoryYear(year=year)), after.get(year, HistoryYear(year=year)))
        for year in sorted(before | after, reverse=True)
    )
    return [(a, b) for a, b in pairs if (a.actual_mw, a.poe_mw) != (b.actual_mw, b.poe_mw)]


def _year_rows(forecast: SiteForecast) -> list[dict[str, Any]]:
    if not forecast.demand:
        return []
    middle, high = forecast.demand[50], forecast.demand[10]
    weather_mw = high.weather_mw if high.beyond_weather_mw else ()
    chances = chances_over_firm(forecast)[1]
    return [
        {
            "year": year,
            "growth_percent": forecast.growth_percent[n],
            "step_mw": forecast.step_mw[n],
            "mw": middle.mw[n],
            "uncompensated_mvar": middle.uncompensated_mvar[n],
            "mvar": middle.mvar[n],
            "mva": [forecast.demand[poe].mva[n] for poe in (90, 50, 10)],
            "firm_mva": forecast.firm_mva[n],
            "weather_mw": weather_mw[n] if weather_mw else None,
            "chance_percent": chances[n],
        }
        for n, year in enumerate(forecast.years)
    ]
