"""What only the `sensitivity` method reads."""

from forecasting.values import Frozen


class SensitivityInputs(Frozen):
    pass
