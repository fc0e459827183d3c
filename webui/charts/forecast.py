"""Demand over the years, for a site or a total."""

from collections.abc import Sequence

from forecasting.results import SiteForecast, Total
from webui.charts import (
    BAND,
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    Figure,
    Trace,
    figure,
    line,
    points,
)

YEAR_AXIS = {"tickformat": "d"}


def poe_traces(years: Sequence[int], by_poe: dict[int, Sequence[float]]) -> list[Trace]:
    return [
        line("POE10", years, by_poe[10], BLUE, "dash", width=1),
        line("POE90", years, by_poe[90], BLUE, "dot", width=1, fill="tonexty", fillcolor=BAND),
        line("POE50", years, by_poe[50], BLUE, width=2.5),
    ]


def forecast_chart(forecast: SiteForecast) -> Figure:
    past_years = [past.year for past in forecast.history]
    traces = [points("Actual", past_years, (past.actual_mva for past in forecast.history), INK)]
    if forecast.demand:
        traces += poe_traces(
            forecast.years, {poe: level.mva for poe, level in forecast.demand.items()}
        )
    firm_mva = [*(past.firm_mva for past in forecast.history), *forecast.firm_mva]
    traces.append(
        line(
            "Firm capacity", [*past_years, *forecast.years], firm_mva, RED, "longdash", shape="hvh"
        )
    )
    title = forecast.season.title()
    return figure(
        traces, title, "Peak demand (MVA)", xaxis=YEAR_AXIS, yaxis={"rangemode": "tozero"}
    )


def trend_chart(forecast: SiteForecast) -> Figure:
    """Each stage of the history, in uncompensated MVA, with every candidate's line."""
    first = min(
        (min(c.line_mva) for c in forecast.candidates if c.line_mva), default=forecast.years[0] - 7
    )
    history = [past for past in forecast.history if past.year >= first]
    years = [past.year for past in history]
    actual_mva = (
        past.actual_mw and past.actual_mw / abs(forecast.power_factor.in_year(past.year))
        for past in history
    )
    traces = [
        points("Actual", years, actual_mva, GREY, "x"),
        points(
            "Weather-corrected",
            years,
            (past.corrected_mva for past in history),
            BLUE,
            "circle-open",
            size=12,
        ),
        points("Less step changes", years, (past.adjusted_mva for past in history), INK, size=7),
    ]
    styles = [(GREEN, "solid"), (ORANGE, "dash"), (PURPLE, "dot")]
    for number, candidate in enumerate(forecast.candidates):
        name = f"{candidate.label} ({candidate.uncapped_percent:+.1f}%)"
        traces.append(
            line(
                name, candidate.line_mva, candidate.line_mva.values(), *styles[number % len(styles)]
            )
        )
    return figure(
        traces, forecast.season.title(), "MVA before capacitors", xaxis=YEAR_AXIS | {"dtick": 1}
    )


def total_chart(total: Total) -> Figure:
    traces = [
        points("Actual", total.actual_mw, total.actual_mw.values(), INK),
        *poe_traces(total.years, {poe: level.mw for poe, level in total.demand.items()}),
    ]
    return figure(
        traces,
        total.season.title(),
        "Diversified demand (MW)",
        xaxis=YEAR_AXIS,
        yaxis={"rangemode": "tozero"},
    )
