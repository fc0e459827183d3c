"""A regression model's forecast, back-fit and diagnostic plots."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import ndtri

from forecasting.methods.regression.fitting import Influence, Point
from forecasting.methods.regression.model import Model
from forecasting.methods.regression.topdown import TopDown
from forecasting.values import Season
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
from webui.charts.forecast import YEAR_AXIS

POE_STYLES = {50: (BLUE, "solid", BAND), 10: (GREEN, "dash", "rgba(0,158,115,0.1)")}
RATING_STYLES = ((RED, "longdash"), (PURPLE, "dashdot"))


def _labels(sample: Sequence[Point]) -> list[str]:
    return [f"{point.day:%a %d %b %Y}" if point.day else str(point.year) for point in sample]


def _sample(name: str, sample: Sequence[Point], colour: str) -> Trace:
    years, mva = [point.year for point in sample], [point.mva for point in sample]
    return points(name, years, mva, colour, size=6, text=_labels(sample))


def interval_chart(
    model: Model,
    season: Season,
    years: Sequence[int],
    mva: Mapping[int, Sequence[float]],
    ratings: Mapping[str, Sequence[float | None]],
) -> Figure:
    """POE50 and POE10, each within its prediction interval, against the ratings."""
    traces = [_sample("Peaks", model.points, INK)]
    for poe, (colour, dash, band) in POE_STYLES.items():
        name, middle = f"POE{poe}", np.array(mva[poe][: len(years)])
        if half := model.half_interval_mva[poe]:
            edge: Trace = {"width": 0.5, "legendgroup": name, "showlegend": False}
            traces += [
                line(f"{name} lower", years, np.maximum(middle - half, 0), colour, **edge),
                line(
                    f"{name} upper",
                    years,
                    middle + half,
                    colour,
                    fill="tonexty",
                    fillcolor=band,
                    **edge,
                ),
            ]
        traces.append(line(name, years, middle, colour, dash, width=2.5, legendgroup=name))
    for (name, rating_mva), style in zip(ratings.items(), RATING_STYLES, strict=False):
        traces.append(line(name, years, rating_mva[: len(years)], *style, shape="hvh"))
    return figure(traces, season.title(), "Peak demand (MVA)", by_x=False, xaxis=YEAR_AXIS)


def back_fit_chart(model: Model, season: Season) -> Figure:
    tops, fitted_mva = zip(*model.back_fit(), strict=True)
    years = [top.year for top in tops]

    def at(poe: int) -> list[float]:
        return [model.fit.predict(top.values | model.conditions[poe]) for top in tops]

    traces = [
        line("At POE10 weather", years, at(10), ORANGE, "dash", width=1),
        line("At POE50 weather", years, at(50), BLUE, width=1),
        _sample("Other peaks", [point for point in model.points if point not in tops], GREY),
        points("Season's peak", years, (top.mva for top in tops), INK, text=_labels(tops)),
        points("Back-fit", years, fitted_mva, GREEN, "diamond-open", size=11),
    ]
    return figure(traces, season.title(), "Peak demand (MVA)", by_x=False, xaxis=YEAR_AXIS)


def _diagnostic(traces: list[Trace], x_title: str, y_title: str, **y_axis: str) -> Figure:
    y_axis = {"hoverformat": ".2f", **y_axis}
    return figure(traces, x_title, y_title, by_x=False, showlegend=False, yaxis=y_axis)


def residual_chart(sample: Sequence[Point], found: Influence) -> Figure:
    fitted_mva = found.fitted_mva.round(2).tolist()
    traces = [
        line("Zero", [min(fitted_mva), max(fitted_mva)], [0, 0], GREY, width=1),
        points("Peak", fitted_mva, found.studentised_residuals, BLUE, size=7, text=_labels(sample)),
    ]
    return _diagnostic(traces, "Fitted demand (MVA)", "Studentised residual")


def quantile_chart(sample: Sequence[Point], found: Influence) -> Figure:
    residuals = found.studentised_residuals
    order = [n for n in np.argsort(residuals) if not np.isnan(residuals[n])]
    normal = ndtri((np.arange(len(order)) + 0.5) / max(len(order), 1)).round(3).tolist()
    ends = normal[:1] + normal[-1:]
    labels = _labels([sample[n] for n in order])
    traces = [
        line("Normal", ends, ends, GREY, width=1),
        points("Peak", normal, residuals[order], BLUE, size=7, text=labels),
    ]
    return _diagnostic(traces, "Normal quantile", "Studentised residual")


def leverage_chart(sample: Sequence[Point], found: Influence) -> Figure:
    years = [point.year for point in sample]
    limit = 2 * found.leverage.mean()
    traces = [
        line("Twice the mean", [min(years), max(years)], [limit] * 2, RED, "dash", width=1),
        points("Peak", years, found.leverage, BLUE, size=7, text=_labels(sample)),
    ]
    chart = _diagnostic(traces, "Season", "Leverage", rangemode="tozero")
    chart["layout"]["xaxis"] |= YEAR_AXIS
    return chart


def comparison_chart(system: TopDown) -> Figure:
    traces = [
        points("System peak", system.actual_mva, system.actual_mva.values(), INK),
        line("Top-down POE50", system.years, system.mva.get(50, ()), BLUE, width=2.5),
        line("Bottom-up POE50", system.years, system.bottom_up_mva, GREEN, "dash", width=2.5),
    ]
    return figure(traces, system.season.title(), "Peak demand (MVA)", xaxis=YEAR_AXIS)


def load_factor_chart(system: TopDown) -> Figure:
    traces = [
        points(
            name,
            [factor.year for factor in system.load_factors if factor.is_forecast == ahead],
            [factor.value for factor in system.load_factors if factor.is_forecast == ahead],
            *style,
        )
        for name, ahead, style in (("Actual", False, (INK,)), ("Forecast", True, (BLUE, "diamond")))
    ]
    return figure(
        traces, "Year", "Load factor (Wh/VAh)", xaxis=YEAR_AXIS, yaxis={"hoverformat": ".2f"}
    )
