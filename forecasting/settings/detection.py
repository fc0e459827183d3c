"""Settings: finding step changes."""

from forecasting.settings.base import SettingGroup


class DetectionSettings(SettingGroup):
    """Finding step changes"""
