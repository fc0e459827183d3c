"""Settings: reading files."""

from typing import Literal

from forecasting.settings.base import Positive, SettingGroup


class ImportingSettings(SettingGroup):
    """Reading files"""

    date_order: Literal["dmy", "mdy"] = "dmy"
    """How to read 01/02/2024 where nothing in the file decides it: dmy or mdy."""
    time_basis: Literal["clock", "standard"] = "clock"
    """Of files that do not show it: clock (follows daylight saving) or standard."""
    largest_site_mw: Positive = 1000
    """Load with no stated unit is taken as MW up to this size; above it, the unit must be given."""
