"""Regional growth rates, and the parts of the regional model."""

from collections.abc import Mapping, Sequence
from itertools import cycle

from forecasting.regional_model import RegionYear
from forecasting.values import Season
from webui.charts import BLUE, GREEN, INK, ORANGE, PURPLE, RED, SKY, Figure, figure, line
from webui.charts.forecast import YEAR_AXIS


def rates_chart(by_region: Mapping[str, Mapping[int, float | None]], season: Season) -> Figure:
    colours = cycle((BLUE, ORANGE, GREEN, PURPLE, RED, SKY, INK))
    dashes = cycle(("solid", "dash", "dot", "dashdot"))
    traces = [
        line(name, percent, percent.values(), next(colours), next(dashes))
        for name, percent in by_region.items()
    ]
    axis = {"hoverformat": ".2f", "zeroline": True}
    return figure(traces, season.title(), "Growth (% a year)", xaxis=YEAR_AXIS, yaxis=axis)


def parts_chart(model: Sequence[RegionYear], season: Season) -> Figure:
    years = [part.year for part in model]
    reductions = (part.peak_mw - part.residential_mw - part.non_residential_mw for part in model)
    traces = [
        line("Peak", years, (part.peak_mw for part in model), INK, width=3),
        line("Residential", years, (part.residential_mw for part in model), BLUE),
        line("Non-residential", years, (part.non_residential_mw for part in model), ORANGE, "dash"),
        line("Reductions", years, reductions, GREEN, "dot"),
    ]
    return figure(traces, season.title(), "Demand (MW)", xaxis=YEAR_AXIS)
