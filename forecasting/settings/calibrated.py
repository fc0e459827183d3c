"""Settings: the calibrated method."""

from forecasting.settings.base import SettingGroup


class CalibratedSettings(SettingGroup):
    """The calibrated method"""
