"""Settings: the regression method."""

from forecasting.settings.base import SettingGroup


class RegressionSettings(SettingGroup):
    """The regression method"""
