"""The `sensitivity` method's part of a snapshot."""

from forecasting.method_inputs.sensitivity import SensitivityInputs
from network.rows import OwnerReadings


def read(forecast_year: int, readings: OwnerReadings) -> SensitivityInputs:
    return SensitivityInputs()
