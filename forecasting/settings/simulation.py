"""Settings of the `simulation` method."""

from pydantic import Field

from forecasting.settings.base import Count, Positive, SettingGroup, Share


class SimulationSettings(SettingGroup):
    """The simulation method"""

    summer_knee_c: float = 22
    """Summer demand is fitted on days warmer than this."""
    winter_knee_c: float = 15
    """Winter demand is fitted on days colder than this."""
    min_fit_days: int = Field(5, ge=3)
    """Days beyond the knee that a regression line needs."""
    significance: Share = 0.05
    """The working-day slope's p-value must be below this for a season to be corrected."""
    simulated_seasons: int = Field(2000, ge=100, le=1_000_000)
    """Seasons drawn in the Monte Carlo simulation."""
    long_trend_seasons: int = Field(7, ge=3)
    """Seasons in the long trendline, which is the default."""
    short_trend_seasons: int = Field(5, ge=3)
    """Seasons in the short trendline."""
    min_trend_seasons: int = Field(3, ge=2)
    """With fewer seasons than this, growth is zero."""
    growth_cap_percent: Positive = 3
    """Calculated growth rates are held within plus or minus this."""
    poor_fit_r_squared: Share = 0.3
    """A working-day line that explains less than this is flagged."""
    steep_slope_ratio: Positive = 2
    """A non-working line this many times as steep as the working one is excessive."""
    rare_non_working_peaks: int = Field(2, ge=0)
    """A site with at most this many non-working-day peaks in the long trend rarely has one."""
    mild_season_deviations: Positive = 1
    """A season is mild if its severest days fall this many standard deviations short of usual."""
    severe_days: Count = 5
    """Days whose mean temperature measures how severe a season was."""
