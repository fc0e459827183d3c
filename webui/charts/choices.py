"""What the panel's choices give, and how two runs differ."""

from collections.abc import Mapping, Sequence
from textwrap import wrap

from forecasting.comparison import Movement
from forecasting.results import SiteForecast
from webui.charts import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    Figure,
    as_text,
    figure,
    line,
    points,
)
from webui.charts.forecast import YEAR_AXIS, trend_chart

# As the trend chart draws the same candidates, and review.css their samples.
CANDIDATE_STYLES = [(GREEN, "solid"), (ORANGE, "dash"), (PURPLE, "dot")]
SHOWN_SEASONS = 8
NAME_WIDTH = 13


def choices_chart(
    forecast: SiteForecast,
    candidates: Mapping[str, SiteForecast | None],
    own: SiteForecast | None,
    approved: SiteForecast | None,
) -> Figure:
    """POE50 under each choice, by its label, against capacity and the last approved forecast."""
    history = forecast.history[-SHOWN_SEASONS:]
    past_years = [past.year for past in history]
    paths = [("Last approved", approved, GREY, "solid")]
    for number, (label, given) in enumerate(candidates.items()):
        paths.append((label, given, *CANDIDATE_STYLES[number % len(CANDIDATE_STYLES)]))
    paths.append(("Own rate", own, BLUE, "dashdot"))
    firm_mva = [*(past.firm_mva for past in history), *forecast.firm_mva]
    traces = [
        points("Actual", past_years, (past.actual_mva for past in history), INK, size=6),
        *(
            line(label, given.years, given.demand[50].mva, colour, dash)
            for label, given, colour, dash in paths
            if given and given.demand
        ),
        line("Firm", [*past_years, *forecast.years], firm_mva, RED, "longdash", shape="hvh"),
    ]
    chart = figure(traces, forecast.season.title(), "POE50 peak (MVA)", xaxis=YEAR_AXIS)
    return _keyed_by_table(chart, forecast)


def history_chart(forecast: SiteForecast) -> Figure:
    chart = _keyed_by_table(trend_chart(forecast), forecast)
    if any(len(option.line_mva) > SHOWN_SEASONS for option in forecast.candidates):
        chart["layout"]["xaxis"]["dtick"] = 2
    return chart


def _keyed_by_table(chart: Figure, forecast: SiteForecast) -> Figure:
    """The table of choices shows each candidate's line, and a long label would crowd the plot."""
    labels = tuple(as_text(option.label) for option in forecast.candidates)
    for trace in chart["data"]:
        trace["showlegend"] = not trace["name"].startswith(labels)
    return chart


def movements_chart(movements: Sequence[Movement]) -> Figure:
    names = ["<br>".join(map(as_text, wrap(m.substation, NAME_WIDTH))) for m in movements]
    effects = [
        ("Starting point", "start_mw", BLUE, ""),
        ("Growth", "growth_mw", GREEN, "/"),
        ("Steps", "steps_mw", ORANGE, "."),
    ]
    if any(movement.technology_mw for movement in movements):
        effects.append(("Technology", "technology_mw", PURPLE, "x"))
    bars = [
        {
            "type": "bar",
            "name": label,
            "x": names,
            "y": [round(getattr(movement, field) or 0, 3) for movement in movements],
            "marker": {"color": colour, "pattern": {"shape": pattern, "solidity": 0.75}},
        }
        for label, field, colour, pattern in effects
    ]
    net = points("Net", names, (m.change_mw for m in movements), INK, "diamond")
    return figure(
        [*bars, net],
        "",
        "Change in POE50 (MW)",
        barmode="relative",
        xaxis={"type": "category", "tickangle": 0},
        yaxis={"zeroline": True, "zerolinecolor": GREY, "hoverformat": "+,.2f"},
    )
