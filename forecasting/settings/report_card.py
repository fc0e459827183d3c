"""Settings of the report card. The grades' limits are ActewAGL's."""

from typing import Self

from pydantic import model_validator

from forecasting.settings.base import Positive, SettingGroup


class ReportCardSettings(SettingGroup):
    """The report card"""

    amber_from_percent: Positive = 5
    """A forecast that misses the actual peak by this much is amber; by less, green."""
    red_above_percent: Positive = 8
    """A forecast that misses by more than this is red."""
    structure_change_percent: Positive = 5
    """A site is yellow if its transfers differed from the forecast's by this much of its peak."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.red_above_percent < self.amber_from_percent:
            raise ValueError("red must not begin below amber")
        return self
