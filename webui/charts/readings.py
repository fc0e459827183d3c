"""Interval readings: one day's profile, and a season as a day-by-time heat map."""

import numpy as np
from numpy.typing import NDArray

from forecasting.cleansing.status import Repair
from forecasting.series import MINUTES_PER_DAY, DayGrid
from forecasting.values import Floats
from webui.charts import BLUE, GREY, INK, RED, Figure, figure, line, points


def _interval_ends(slots: int) -> list[str]:
    minutes = range(MINUTES_PER_DAY // slots, MINUTES_PER_DAY + 1, MINUTES_PER_DAY // slots)
    return [f"{minute // 60:02}:{minute % 60:02}" for minute in minutes]


def _time_axis(times: list[str]) -> dict[str, object]:
    ticks = [f"{hour:02}:00" for hour in range(3, 25, 3)]
    return {"type": "category", "categoryarray": times, "tickvals": ticks}


def day_chart(
    raw_mw: Floats, cleansed_mw: Floats, repairs: NDArray[np.uint8], usual_mw: Floats | None
) -> Figure:
    times = _interval_ends(len(raw_mw))
    repaired = np.flatnonzero(repairs)
    traces = [
        line(
            "Usual for such a day",
            times,
            () if usual_mw is None else usual_mw,
            GREY,
            "dash",
            width=1.5,
        ),
        line("Raw", times, raw_mw, INK, width=1),
        line("Cleansed", times, cleansed_mw, BLUE, width=2.5),
        points(
            "Repaired",
            (times[slot] for slot in repaired),
            cleansed_mw[repaired],
            RED,
            "diamond",
            size=7,
            text=[Repair(kind).label for kind in repairs[repaired]],
        ),
    ]
    return figure(traces, "End of interval, clock time", "Demand (MW)", xaxis=_time_axis(times))


def heat_map(grid: DayGrid) -> Figure:
    times = _interval_ends(grid.values.shape[1])
    mw = grid.values.T.astype(float).round(2)
    cells = {
        "type": "heatmap",
        "x": grid.days.strftime("%Y-%m-%d").tolist(),
        "y": times,
        "z": np.where(np.isnan(mw), np.array(None), mw).tolist(),
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": "MW"}, "thickness": 12},
        "hoverongaps": True,
        "hovertemplate": "%{x|%a %d %b %Y} %{y}<br>%{z:.1f} MW<extra></extra>",
    }
    plain = {"showgrid": False}
    return figure(
        [cells],
        "",
        "End of interval, clock time",
        by_x=False,
        xaxis=plain | {"type": "date"},
        yaxis=plain | _time_axis(times),
        showlegend=False,
    )
