"""A season's daily peaks against temperature, with the lines that were fitted to them."""

import pandas as pd

from forecasting.cleansing.status import DayStatus
from forecasting.methods.simulation.adjustments import SeasonFit
from forecasting.values import Season
from webui.charts import BLUE, GREY, ORANGE, RED, Figure, Trace, figure, line, points


def temperature_chart(days: pd.DataFrame, season: Season, fit: SeasonFit, scale: str) -> Figure:
    """`days` has a `fitted` column beside those of `SiteDetail.days`."""
    days = days.dropna(subset=["temperature_c", "peak_mw"])

    def scatter(
        name: str, chosen: "pd.Series[bool]", colour: str, symbol: str, size: int = 7
    ) -> Trace:
        shown = days[chosen]
        dates = pd.DatetimeIndex(shown.index)
        return points(
            name,
            shown["temperature_c"].round(2).tolist(),
            shown["peak_mw"],
            colour,
            symbol,
            size=size,
            customdata=dates.strftime("%Y-%m-%d").tolist(),
            text=[
                f"{day:%a %d %b %Y}: {DayStatus(status).label.lower()}"
                for day, status in zip(dates, shown["status"], strict=True)
            ],
            hovertemplate="%{text}<br>%{y:.1f} MW at %{x:.1f} °C<extra></extra>",
        )

    used = days["status"] == DayStatus.USED
    traces = [
        scatter("Not fitted", used & ~days["fitted"], GREY, "circle-open", 5),
        scatter("Working day", days["fitted"] & days["working"], BLUE, "circle"),
        scatter("Non-working day", days["fitted"] & ~days["working"], ORANGE, "diamond"),
        scatter("Left out", ~used, RED, "x", 9),
    ]
    severest_c = (
        days["temperature_c"].max() if season is Season.SUMMER else days["temperature_c"].min()
    )
    span = [fit.knee_c, float(severest_c)]
    for name, fitted, colour, dash in (
        ("Working-day line", fit.working, BLUE, "solid"),
        ("Non-working line", fit.non_working, ORANGE, "dash"),
    ):
        if fitted:
            traces.append(line(name, span, map(fitted.at, span), colour, dash, hoverinfo="skip"))
    knee = {"type": "line", "x0": fit.knee_c, "x1": fit.knee_c, "yref": "paper", "y0": 0, "y1": 1}
    return figure(
        traces,
        f"Daily mean {scale} temperature (°C)",
        "Daily peak (MW)",
        by_x=False,
        shapes=[knee | {"line": {"color": GREY, "dash": "dot", "width": 1}}],
    )
