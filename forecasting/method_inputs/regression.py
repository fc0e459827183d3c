"""What only the `regression` method reads."""

from forecasting.values import Frozen


class RegressionInputs(Frozen):
    pass
