"""Settings: finding step changes."""

from pydantic import Field

from forecasting.settings.base import Count, Positive, SettingGroup, Share


class DetectionSettings(SettingGroup):
    """Finding step changes"""

    min_shift_percent: Positive = 6
    """A shift in level must be at least this large to be suggested."""
    min_shift_mw: Positive = 0.5
    """It must also be at least this many MW."""
    shift_deviations: Positive = 4
    """It must also be this many standard deviations of the site's ordinary wandering."""
    weather_doubt_share: Share = 0.7
    """To those is added this share of the effect of rare weather across the shift."""
    faint_share: Share = 0.6
    """A shift of this share of those thresholds can end switching, or be a transfer's other end."""
    min_shift_days: int = Field(10, ge=3)
    """Working days for which a level must hold; anything shorter is left to cleansing."""
    compared_days: int = Field(40, ge=5)
    """Working days on each side of a shift over which its size is measured."""
    staged_days: Count = 60
    """Shifts within this many days of each other are stages of one change."""
    longest_switching_days: Count = 330
    """A level that returns within this many days was temporary switching."""
    returned_share: Share = 0.35
    """A level has returned once no more than this share of its excursion is left."""
    returned_percent: Positive = 8
    """It must also be within this of where it began."""
    longest_exclusion_days: int = Field(45, ge=0)
    """Switching up to this long is recorded as excluded days; longer, as steps out and back."""
    pairing_days: Count = 30
    """The two ends of a transfer shift within this many days of each other."""
    pairing_size_ratio: float = Field(2, ge=1)
    """Neither end of a transfer is more than this many times the other."""
    nearby_km: Positive = 25
    """The furthest apart that the ends of a transfer can be, where both have coordinates."""
    matching_days: Count = 90
    """A recorded step within this many days of a shift can explain it."""
    explained_share: Share = 0.5
    """Recorded steps explain a shift if they add up to this share of it."""
