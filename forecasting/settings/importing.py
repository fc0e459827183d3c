"""Settings: reading files."""

from forecasting.settings.base import SettingGroup


class ImportingSettings(SettingGroup):
    """Reading files"""
