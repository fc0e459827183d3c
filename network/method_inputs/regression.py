"""The `regression` method's part of a snapshot."""

from forecasting.method_inputs.regression import RegressionInputs
from network.rows import OwnerReadings


def read(forecast_year: int, readings: OwnerReadings) -> RegressionInputs:
    return RegressionInputs()
