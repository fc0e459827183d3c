"""Ausgrid's method: Monte Carlo weather correction, trendlines, then regional growth."""

from forecasting.methods.base import Method
from forecasting.methods.simulation.correction import analyse
from forecasting.methods.simulation.outlooks import find_outlooks
from forecasting.projection.forecast import Rules, from_outlooks

METHOD = Method(
    name="simulation",
    title="Simulation (Ausgrid)",
    summary="Simulates 2,000 seasons to correct for weather, then extends a 5- or 7-year trend.",
    analyse=analyse,
    projects_parts=True,
    project=from_outlooks(find_outlooks, Rules(steps_in_mva=True)),
    overrides=("knee_c", "working_days_only", "mild_season"),
)
