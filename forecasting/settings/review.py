"""Settings: review and sign-off."""

from forecasting.settings.base import SettingGroup


class ReviewSettings(SettingGroup):
    """Review and sign-off"""
