"""Our method: today's weather-free level, a damped trend, and widths learnt from past errors."""

from forecasting.methods.base import Method, NetworkContext
from forecasting.methods.calibrated.correction import analyse
from forecasting.methods.calibrated.outlooks import find_outlooks
from forecasting.projection import forecast_from_outlooks
from forecasting.results import ForecastResult


def project(network: NetworkContext) -> ForecastResult:
    return forecast_from_outlooks(METHOD.name, network, find_outlooks)


METHOD = Method(
    name="calibrated",
    title="Calibrated (Zonecast)",
    summary="Starts from today's level in normal weather, and sets POE levels by its past errors.",
    analyse=analyse,
    project=project,
)
