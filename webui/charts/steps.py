"""The forecast at the ends of a step change, with it and without."""

from collections.abc import Sequence

from tasks.step_effects import SiteEffect
from webui.charts import BLUE, ORANGE, Figure, figure, line
from webui.charts.forecast import YEAR_AXIS


def effect_chart(ends: Sequence[SiteEffect]) -> Figure:
    traces = [
        line(name, forecast.years, forecast.demand[50].mva, colour, dash, width=width)
        for end, colour, full_width in zip(ends, (BLUE, ORANGE), (3, 1.5), strict=False)
        for name, forecast, dash, width in (
            (end.including.substation, end.including, "solid", full_width),
            ("without it", end.without, "dot", full_width / 2 + 0.5),
        )
        if forecast.demand
    ]
    return figure(traces, ends[0].including.season.title(), "POE50 (MVA)", xaxis=YEAR_AXIS)
