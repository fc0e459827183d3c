"""A season's daily peaks against temperature, with the lines that were fitted to them."""

import pandas as pd

from forecasting.cleansing.status import DayStatus
from forecasting.methods.simulation.adjustments import SeasonFit
from forecasting.values import Season
from webui.charts import BLUE, GREY, ORANGE, RED, Figure, Trace, figure, line, points


def temperature_chart(
    days: pd.DataFrame, season: Season, fit: SeasonFit, scale: str, run_fit: SeasonFit | None = None
) -> Figure:
    """`days` has a `fitted` column beside those of `SiteDetail.days`.

    In a preview, `run_fit` is the run's own, whose lines are drawn faintly where they differ.
    """
    days = days.assign(peak_mw=days["peak_mw"].fillna(days["raw_mw"]))
    days = days.dropna(subset=["temperature_c", "peak_mw"])

    def scatter(
        name: str, chosen: "pd.Series[bool]", colour: str, symbol: str, size: int = 7
    ) -> Trace:
        shown = days[chosen]
        dates = pd.DatetimeIndex(shown.index)
        return points(
            name,
            shown["temperature_c"].round(2).tolist(),
            shown["drawn_mw"],
            colour,
            symbol,
            size=size,
            customdata=dates.strftime("%Y-%m-%d").tolist(),
            text=[
                f"{day:%a %d %b %Y}: {DayStatus(status).label.lower()}<br>{mw:.1f} MW"
                for day, status, mw in zip(dates, shown["status"], shown["peak_mw"], strict=True)
            ],
            hovertemplate="%{text} at %{x:.1f} °C<extra></extra>",
        )

    used = days["status"] == DayStatus.USED
    # A day of impossible readings would flatten the rest, so it is drawn at the edge.
    reach_mw = days["peak_mw"][used].abs().max() * 1.5 if used.any() else float("inf")
    days = days.assign(drawn_mw=days["peak_mw"].clip(-reach_mw, reach_mw))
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
    for name, day_type, colour, dash in (
        ("Working-day line", "working", BLUE, "solid"),
        ("Non-working line", "non_working", ORANGE, "dash"),
    ):
        fitted, in_run = getattr(fit, day_type), getattr(run_fit, day_type, None)
        if in_run and in_run != fitted:
            was = map(in_run.at, span)
            traces.append(line("In the run", span, was, GREY, dash, hoverinfo="skip"))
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
