"""The sites and their supply links on a map, which needs nothing from any other host."""

import json
import re
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from pydantic_core import to_json

from forecasting.errors import ZonecastError
from forecasting.readers.geojson import read_shapes
from network.editing import one_edit
from tasks.maps import mapped_sites, places, positions
from tasks.models.maps import MapBackground
from tasks.scenarios import system_outcomes
from tasks.summaries import ground_rules
from webui.access import Role, allowed
from webui.middleware import security_policy
from webui.selection import selected_run, selected_season
from webui.templatetags.zonecast import substation_url

LARGEST_BACKDROP_MB = 20
# Strict, because its origin goes into the page's security policy.
TILE_ADDRESS = re.compile(r"(?P<origin>https?://[A-Za-z0-9.-]+(:\d{1,5})?)/\S*", re.ASCII)


class BackgroundForm(forms.Form):
    backdrop = forms.FileField(
        label="Backdrop",
        required=False,
        help_text="A GeoJSON file in degrees, such as a coastline or the network's boundary.",
    )
    remove = forms.BooleanField(label="Remove the backdrop", required=False)
    tile_address = forms.CharField(
        required=False,
        max_length=500,
        help_text="Such as https://tiles.example.com/{z}/{x}/{y}.png. Each viewer's browser then "
        "asks that server for the area shown.",
    )
    credit = forms.CharField(
        required=False, max_length=200, help_text="What the owner of either asks to be shown."
    )

    def clean_backdrop(self) -> tuple[str, str] | None:
        if not (file := self.cleaned_data["backdrop"]):
            return None
        if file.size > LARGEST_BACKDROP_MB * 1_000_000:
            raise forms.ValidationError(f"It is over {LARGEST_BACKDROP_MB} MB: simplify it first.")
        try:
            return file.name, json.dumps(read_shapes(file.read(), file.name), separators=(",", ":"))
        except ZonecastError as failure:
            raise forms.ValidationError(str(failure)) from None

    def clean_tile_address(self) -> str:
        address: str = self.cleaned_data["tile_address"]
        parts = sorted(part.replace("-y", "y") for part in re.findall(r"\{.*?\}", address))
        if address and not (TILE_ADDRESS.fullmatch(address) and parts == ["{x}", "{y}", "{z}"]):
            raise forms.ValidationError(
                "Give http:// or https://, one host, and a path with {z}, {x} and {y} in it."
            )
        return address


@allowed(Role.PLANNER, anyone_reads=True)
def page(request: HttpRequest) -> HttpResponse:
    background = MapBackground.current()
    form = BackgroundForm(initial={n: getattr(background, n) for n in ("tile_address", "credit")})
    if (
        request.method == "POST"
        and (form := BackgroundForm(request.POST, request.FILES)).is_valid()
    ):
        _save(form.cleaned_data)
        messages.success(request, "Saved the map's background.")
        return redirect(request.get_full_path())
    if not background.file_name:
        del form.fields["remove"]
    run = selected_run(request)
    context: dict[str, Any] = {"run": run, "form": form, "background": background}
    if run:
        placed, outcomes = positions(run), system_outcomes(run)
        context |= {
            "season": selected_season(request),
            "any_placed": bool(placed),
            "unplaced": [
                n for n, place in places(run).items() if n not in placed and not place.is_retired
            ],
            "scenarios": [outcome.scenario.name for outcome in outcomes.compared]
            if outcomes
            else [],
        }
    response = render(request, "map/page.html", context)
    if tiles := TILE_ADDRESS.fullmatch(background.tile_address):
        response.headers["Content-Security-Policy"] = security_policy(images_from=tiles["origin"])
    return response


def _save(typed: dict[str, Any]) -> None:
    with one_edit():
        background = MapBackground.current()
        if typed["backdrop"] or typed["remove"]:
            background.file_name, background.geojson = typed["backdrop"] or ("", "")
        background.tile_address, background.credit = typed["tile_address"], typed["credit"]
        background.save()


def sites(request: HttpRequest) -> HttpResponse:
    """One season and scenario, with every year, so that the slider asks for nothing."""
    if not (run := selected_run(request)):
        raise Http404("There is no forecast to map.")
    season, placed = selected_season(request), positions(run)
    scenario = request.GET.get("scenario", "")
    is_default = scenario == ground_rules(run).technology.default_scenario
    try:
        mapped = mapped_sites(run, season, "" if is_default and system_outcomes(run) else scenario)
    except ZonecastError as failure:
        raise Http404(str(failure)) from None
    shown = [
        vars(site) | {"position": placed[site.name], "url": substation_url(site.name, run, season)}
        for site in mapped
        if site.name in placed
    ]
    years = list(ground_rules(run).future_years(season))
    return HttpResponse(to_json({"years": years, "sites": shown}), "application/json")


def backdrop(request: HttpRequest) -> HttpResponse:
    if not (geojson := MapBackground.current().geojson):
        raise Http404("The map has no backdrop.")
    return HttpResponse(geojson, "application/geo+json")


urlpatterns = [
    path("map/", page, name="map"),
    path("map/sites/", sites, name="map-sites"),
    path("map/backdrop/", backdrop, name="map-backdrop"),
]
