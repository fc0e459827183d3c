"""Settings: the sensitivity method."""

from forecasting.settings.base import SettingGroup


class SensitivitySettings(SettingGroup):
    """The sensitivity method"""
