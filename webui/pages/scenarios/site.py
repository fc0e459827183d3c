"""One site's technology: its scenarios against its limits, its peak and lowest days, its solar."""

from typing import Any

import numpy as np
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from forecasting.errors import ZonecastError
from forecasting.technology.curves import Curves
from forecasting.technology.inputs import UNITS
from forecasting.technology.outcomes import POE50, SEASONS, SYSTEM, Outcome, Outcomes, clock_time
from forecasting.values import Season
from network.store import DatabaseStore
from tasks.models import Run
from tasks.scenarios import find_outcomes, system_outcomes
from tasks.summaries import ground_rules
from webui.charts.technology import (
    day_chart,
    maxima_chart,
    minima_chart,
    solar_chart,
    technology_label,
)
from webui.reports.scenarios import figure
from webui.selection import selected_run, selected_season

SHOWN_YEARS_AHEAD = 10


def technology(request: HttpRequest, name: str) -> HttpResponse:
    run, season = selected_run(request), selected_season(request)
    context: dict[str, Any] = {"run": run, "season": season, "name": name, "system": name == SYSTEM}
    if run and (outcomes := system_outcomes(run) if name == SYSTEM else find_outcomes(run)):
        if name not in outcomes.position:
            raise Http404(f"{run} has no site '{name}'.")
        try:
            outcome = outcomes.of(request.GET.get("scenario", ""))
        except ZonecastError as unknown:
            raise Http404(str(unknown)) from None
        years, asked = outcomes.years(season), request.GET.get("year", "")
        year = next((y for y in years if str(y) == asked), run.forecast_year + SHOWN_YEARS_AHEAD)
        history = outcomes.histories[name]
        context |= {
            "outcomes": outcomes,
            "outcome": outcome,
            "years": years,
            "year": year,
            "flags": (*history.maximum_flags, *history.minimum_flags),
            "limits": [(o.scenario, outcomes.first_limits(o, name)) for o in outcomes.scenarios],
            "has_firm": not np.isnan(outcome.firm_mva[outcomes.position[name]]).all(),
            "reverse_mva": outcomes.reverse_mva.get(name),
            "maxima_chart": maxima_chart(outcomes, name, season, _actuals(run, name, season)),
            "minima_chart": minima_chart(outcomes, name),
            "solar_chart": solar_chart(history, ground_rules(run).cutoff),
            **_year_panel(run, outcomes, outcome, name, season, year),
        }
    return render(request, "scenarios/site.html", context)


def _actuals(run: Run, name: str, season: Season) -> dict[int, float | None]:
    if forecast := run.forecast_of(name, season):
        return {past.year: past.actual_mva for past in forecast.history}
    totals = (t for t in run.overview().totals if t.area is None and not t.customers)
    return next((dict(t.actual_mw) for t in totals if t.season is season and name == SYSTEM), {})


def _year_panel(
    run: Run, outcomes: Outcomes, outcome: Outcome, name: str, season: Season, year: int
) -> dict[str, Any]:
    curves = Curves(ground_rules(run), DatabaseStore(), outcomes, outcome, name)
    peak, low = curves.peak_day(season, year), curves.lowest_day(year)
    at = (outcomes.position[name], SEASONS.index(season), POE50, outcomes.years(season).index(year))
    held = outcomes.holding(outcome, name, season).quantity.tolist()
    return {
        "peak": peak,
        "peak_chart": peak and day_chart(peak),
        "peak_mw": figure(outcome.mw[at]),
        "peak_time": clock_time(outcome.peak_slot[at]),
        "low": low,
        "low_chart": low and day_chart(low),
        "low_mw": low and float(np.nanmin(low.demand_mw)),
        "low_time": low and clock_time(int(np.nanargmin(low.demand_mw))),
        "held": [
            (technology_label(technology), UNITS.get(technology, "units"), own[0], then, mw)
            for technology, own, mw in zip(
                outcomes.technologies, held, outcome.parts_mw[at].tolist(), strict=True
            )
            if (then := own[year - outcomes.forecast_year]) or own[0]
        ],
    }
