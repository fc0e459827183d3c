"""Charts as plotly.js figures. They are plain dicts: plotly's own classes would slow each page."""

from collections.abc import Iterable
from html import escape
from typing import Any

Figure = dict[str, Any]
Trace = dict[str, Any]

# Okabe and Ito's colours, which survive colour blindness. Shape or dash repeats each meaning.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
)
INK, GREY, BAND = "#1f2933", "#9aa5b1", "rgba(0,114,178,0.13)"


def as_text(text: str) -> str:
    """plotly reads tags in labels, so anything that a user typed goes through this."""
    return escape(text, quote=False)


def _trace(name: str, x: Iterable[Any], y: Iterable[float | None], **more: Any) -> Trace:
    values = [None if value is None or value != value else round(float(value), 3) for value in y]
    return {"type": "scatter", "name": as_text(name), "x": list(x), "y": values, **more}


def line(
    name: str,
    x: Iterable[Any],
    y: Iterable[float | None],
    colour: str,
    dash: str = "solid",
    **more: Any,
) -> Trace:
    style = {
        "color": colour,
        "dash": dash,
        "width": more.pop("width", 2),
        "shape": more.pop("shape", "linear"),
    }
    return _trace(name, x, y, mode="lines", line=style, **more)


def points(
    name: str,
    x: Iterable[Any],
    y: Iterable[float | None],
    colour: str,
    symbol: str = "circle",
    **more: Any,
) -> Trace:
    marker = {"color": colour, "symbol": symbol, "size": more.pop("size", 8)}
    return _trace(name, x, y, mode="markers", marker=marker, **more)


def figure(
    traces: Iterable[Trace], x_title: str, y_title: str, *, by_x: bool = True, **layout: Any
) -> Figure:
    axis = {"gridcolor": "#e9edf1", "zeroline": False, "automargin": True}
    return {
        "data": [
            trace for trace in traces if any(value is not None for value in trace.get("y", [0]))
        ],
        "layout": {
            "xaxis": axis | {"title": {"text": x_title}} | layout.pop("xaxis", {}),
            "yaxis": axis
            | {"title": {"text": y_title}, "hoverformat": ",.1f"}
            | layout.pop("yaxis", {}),
            "hovermode": "x unified" if by_x else "closest",
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1.02,
                "yanchor": "bottom",
                "traceorder": "normal",
            },
            "showlegend": True,
            "margin": {"l": 50, "r": 10, "t": 10, "b": 40},
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
            **layout,
        },
    }
