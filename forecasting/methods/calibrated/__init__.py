"""Our method: today's weather-free level, a damped trend, and widths learnt from past errors."""

from forecasting.methods.base import Method
from forecasting.methods.calibrated.correction import analyse
from forecasting.methods.calibrated.projecting import project

METHOD = Method(
    name="calibrated",
    title="Calibrated (Zonecast)",
    summary="Starts from today's level in normal weather, and sets POE levels by its past errors.",
    analyse=analyse,
    projects_parts=True,
    project=project,
    poe_basis="weather and forecast error",
)
