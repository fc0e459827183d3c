"""Ausgrid's method: Monte Carlo weather correction, trendlines, then regional growth."""

from forecasting.methods.base import Method, NetworkContext
from forecasting.methods.simulation.correction import analyse
from forecasting.methods.simulation.outlooks import find_outlooks
from forecasting.projection import forecast_from_outlooks
from forecasting.results import ForecastResult


def project(network: NetworkContext) -> ForecastResult:
    return forecast_from_outlooks(METHOD.name, network, find_outlooks)


METHOD = Method(
    name="simulation",
    title="Simulation (Ausgrid)",
    summary="Simulates 2,000 seasons to correct for weather, then extends a 5- or 7-year trend.",
    analyse=analyse,
    project=project,
)
