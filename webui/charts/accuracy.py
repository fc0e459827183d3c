"""A backtest's scores, and one site's past forecasts beside its peaks."""

from collections.abc import Iterator
from itertools import cycle

import pandas as pd

from forecasting.accuracy.scores import NAIVE
from forecasting.methods import method_names
from forecasting.values import POE_LEVELS
from webui.charts import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, Figure, Trace, figure, line, points

Style = tuple[str, str]


def _by_method(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, Style]]:
    """Each method's rows, with its colour and symbol."""
    own = ((ORANGE, "square"), (BLUE, "circle"), (GREEN, "diamond"), (PURPLE, "triangle-up"))
    styles = dict(zip(method_names(), cycle(own)))
    styles |= zip(NAIVE, ((GREY, "x"), (GREY, "circle-open")), strict=True)
    for method, rows in table.groupby("method", sort=False):
        yield str(method).capitalize(), rows, styles[str(method)]


def _joined(name: str, x: list[int], y: list[float], style: Style) -> Trace:
    dash = "dot" if style[0] == GREY else "solid"
    return points(name, x, y, *style) | {"mode": "lines+markers", "line": {"dash": dash}}


def error_chart(by_horizon: pd.DataFrame) -> Figure:
    traces = [
        _joined(name, rows["ahead"].tolist(), rows["median_error_percent"].tolist(), style)
        for name, rows, style in _by_method(by_horizon)
    ]
    axes = {"xaxis": {"dtick": 1}, "yaxis": {"rangemode": "tozero"}}
    return figure(traces, "Years ahead", "Median error of POE50 (%)", by_x=True, **axes)


def exceedance_chart(one_horizon: pd.DataFrame) -> Figure:
    traces = [line("As promised", [0, 100], [0, 100], INK, "dash", width=1, hoverinfo="skip")]
    for name, rows, style in _by_method(one_horizon[~one_horizon["method"].isin(NAIVE)]):
        observed = [rows[f"over_poe{poe}_percent"].iloc[0] for poe in POE_LEVELS]
        traces.append(_joined(name, list(POE_LEVELS), observed, style))
    levels = {"tickvals": list(POE_LEVELS), "ticktext": [f"POE{poe}" for poe in POE_LEVELS]}
    return figure(traces, "Promised", "Peaks above the level (%)", xaxis=levels)


def site_chart(cases: pd.DataFrame, actual_mw: dict[int, float], season: str) -> Figure:
    """`cases` are those of one site, season and horizon. Bars run from POE90 to POE10."""
    traces = [line("Actual", actual_mw, actual_mw.values(), INK) | {"mode": "lines+markers"}]
    methods = list(_by_method(cases[~cases["method"].isin(NAIVE)].dropna()))
    for place, (name, rows, style) in enumerate(methods):
        beside = 0.14 * (place - (len(methods) - 1) / 2)
        bars = {
            "array": (rows["poe10_mw"] - rows["poe50_mw"]).round(3).tolist(),
            "arrayminus": (rows["poe50_mw"] - rows["poe90_mw"]).round(3).tolist(),
            "thickness": 1.5,
            "width": 2,
        }
        years = (rows["year"] + beside).tolist()
        traces.append(points(name, years, rows["poe50_mw"], *style, error_y=bars))
    year_axis = {"tickformat": "d", "hoverformat": ".0f"}
    return figure(traces, season.title(), "Peak demand (MW)", by_x=False, xaxis=year_axis)
