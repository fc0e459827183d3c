"""Settings of the model that turns drivers into regional growth rates."""

from pydantic import Field

from forecasting.settings.base import SettingGroup, Share


class RegionalModelSettings(SettingGroup):
    """The regional-rate model"""

    penetration_points_a_year: float = Field(2, ge=0)
    """Yearly rise in the percentage of existing homes with air conditioning."""
    saturation_percent: float = Field(80, ge=0, le=100)
    """Where that rise stops."""
    new_home_percent: float = Field(80, ge=0, le=100)
    """Percentage of new homes with air conditioning."""
    gsp_elasticity: float = 0.69
    """Of non-residential peak demand to real gross state product."""
    price_elasticity: float = -0.39
    """Of non-residential peak demand to the two-year mean price."""
    solar_load_factor: float = Field(0.14, gt=0, le=1)
    """Solar's mean output over its capacity."""
    solar_at_summer_peak: Share = 0.35
    """Solar's output at the summer peak, over its capacity."""
    solar_at_winter_peak: Share = 0
    """Solar's output at the winter peak, over its capacity."""
    savings_achieved: Share = 0.4
    """Share of an efficiency scheme's estimate that is counted."""
    residential_savings_share: Share = 0.3
    """Share of those savings that falls on homes."""
