"""Settings of the `regression` method. Defaults are ActewAGL's values where it gives one."""

from pydantic import Field

from forecasting.settings.base import Count, Positive, SettingGroup, Share


class RegressionSettings(SettingGroup):
    """The regression method"""

    seasons: int = Field(11, ge=3)
    """Seasons that a model is fitted to."""
    peaks_per_season: int = Field(3, ge=1, le=30)
    """Highest daily peaks that a site's model takes from each season."""
    base_temperature_c: float = 18
    """Degree days are the daily mean's distance from this."""
    significance: float = Field(0.05, gt=0, lt=1)
    """Forward selection adds a variable if its F-test's p-value is below this."""
    max_variables: int = Field(4, ge=1, le=6)
    """Most variables in one model."""
    max_vif: float = Field(10, gt=1)
    """Forward selection passes over a model with a variance inflation factor above this."""
    min_seasons: int = Field(3, ge=2)
    """With fewer seasons than this there is no model, and the latest peak is held."""
    min_spare_points: Count = 3
    """A model needs this many more points than it has coefficients."""
    min_weather_share: Share = 0.6
    """A weather variable is tried if it is known on this share of the peak days."""
    bootstrap: bool = False
    """Take each weather percentile as its mean over resamples of the peak days."""
    bootstrap_samples: int = Field(2000, ge=100, le=100_000)
    """Resamples drawn when bootstrapping."""
    interval_percent: float = Field(90, gt=0, lt=100)
    """Coverage of the prediction intervals."""
    back_fit_percent: Positive = 5
    """A model that misses the latest peak by more than this is flagged."""
    steep_trend_percent: Positive = 5
    """A trend of more than this much of the starting point a year is flagged."""
    kva_per_dwelling: Positive = 2.5
    """Demand of a new home at the peak."""
    falling_drivers: tuple[str, ...] = ("price", "tariff", "unemployment", "solar", "efficiency")
    """A driver whose name has one of these words must lower demand; any other must raise it."""
    driver_trend_years: int = Field(5, ge=2)
    """A driver that stops early goes on along a line through this many of its last years."""
    measure_losses: bool = True
    """Take losses from past system peaks and the sites' load at them, where both are known."""
    loss_percent: float = Field(8.5, ge=0, le=50)
    """Losses at the system's peak where they are not measured. ActewAGL found 7 to 10%."""
    top_down_gap_percent: Positive = 5
    """A first-year gap between the bottom-up and top-down forecasts above this is flagged."""
    load_factor_margin: Share = 0.02
    """A forecast load factor this far outside the range of past ones is flagged."""
