"""Several methods' forecasts of one site."""

from collections.abc import Mapping
from itertools import cycle

from forecasting.results import SiteForecast
from webui.charts import BLUE, GREEN, INK, ORANGE, PURPLE, RED, Figure, figure, line, points
from webui.charts.forecast import YEAR_AXIS

STYLES = ((BLUE, "solid"), (GREEN, "dash"), (ORANGE, "dashdot"), (PURPLE, "dot"))


def methods_chart(
    shown: SiteForecast, by_title: Mapping[str, SiteForecast | None], poe: int
) -> Figure:
    """A method with no forecast keeps its place, so that each has one colour on every page."""
    past = shown.history
    traces = [points("Actual", (p.year for p in past), (p.actual_mva for p in past), INK)]
    for (title, forecast), style in zip(by_title.items(), cycle(STYLES)):
        if forecast and forecast.demand:
            traces.append(line(title, forecast.years, forecast.demand[poe].mva, *style, width=2.5))
    traces.append(
        line("Firm capacity", shown.years, shown.firm_mva, RED, "longdash", shape="hvh", width=1)
    )
    return figure(traces, shown.season.title(), f"POE{poe} peak demand (MVA)", xaxis=YEAR_AXIS)
