"""Mild days whose peak is far above what their weather explains: usually load switched in."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from forecasting.repeats import repeated
from forecasting.series import daily_max
from forecasting.settings.common import CleansingSettings
from forecasting.values import Floats, Frozen, Mask, Season

MIN_DAYS = 30
# A rise that lasts over half this window is a change of level, not an outlier.
LEVEL_WINDOW_DAYS = 29
MAD_TO_DEVIATION = 1.4826
# Several sites that agree need less evidence each than one alone.
SHARED_DEVIATIONS = 3


def daily_rise(values: Floats) -> Floats:
    """Each day's largest rise from one reading to the next, the one at midnight included."""
    return daily_max(np.diff(values.ravel(), prepend=np.nan).reshape(values.shape))


class OddDay(Frozen):
    """A day that may be false if other sites say so, or one that can vouch for theirs."""

    day: date
    ratio: float
    """Its peak over what its weather and the surrounding month explain."""
    high: bool
    """Its peak is well above that."""
    lifted: bool
    """So is its overnight low."""
    abrupt: bool
    """It is high, and demand stepped up, on it or the day before, by more than weather can."""
    severe: bool
    """It is among the season's severest days, or its weather is not known."""


@repeated
def judge_days(
    days: Floats, first_day: date, season: Season, settings: CleansingSettings
) -> tuple[Mask, list[OddDay]]:
    """The outliers among a run of days, and the days to compare with other sites.

    A day's row is its peak, low and `daily_rise` in MW, 1 if it is a working day, and its mean and
    highest °C. Without weather no day is an outlier.
    """
    sign = 1 if season is Season.SUMMER else -1
    table, outliers = days.copy(), np.zeros(len(days), bool)
    if not (has_weather := np.isfinite(table).all(axis=1).sum() >= MIN_DAYS):
        table[:, -2:] = 0
    known = np.isfinite(table).all(axis=1)
    if known.sum() < MIN_DAYS:
        return outliers, []
    peak_mw, low_mw, rise_mw, working, mean_c, max_c = (table[known] * [1, 1, 1, 1, sign, sign]).T

    columns = [working, np.ones(len(working))]
    for temperature in (mean_c, max_c, _day_before(mean_c)):
        columns += [temperature, np.maximum(temperature - np.median(temperature), 0)]
    # A cold day in summer, or a hot one in winter, raises demand too.
    design = np.column_stack([*columns, np.minimum(mean_c - np.quantile(mean_c, 0.15), 0)])
    peak = _Excess.of(peak_mw, design)
    far_above = peak.above(settings.outlier_share, settings.outlier_deviations)
    high = peak.above(settings.outlier_share, SHARED_DEVIATIONS) & (peak.ratio > 1)
    # The low is read only on those days, and many seasons have none.
    low = _Excess.of(low_mw, design) if (far_above | high).any() else peak

    both_c = np.array([mean_c, max_c])
    quantiles = (0.5, settings.mild_day_quantile, settings.extreme_day_quantile)
    limits_c = np.quantile(both_c, quantiles, axis=1, keepdims=True)
    below_middle, moderate, below_extreme = (both_c <= limits_c).all(axis=1) & has_weather
    # A hot night can set the next day's peak, just after midnight.
    mild, severe = below_middle & _day_before(moderate), ~below_extreme
    # A coastal station misses some inland heat, but only switching lifts the small hours too.
    switched = far_above & low.above(settings.outlier_share, settings.outlier_deviations)
    # No weather, however severe, arrives between one reading and the next.
    sudden = rise_mw > np.maximum(settings.jump_share * peak_mw, 2 * np.median(rise_mw))
    abrupt = sudden | _day_before(sudden)
    evident = (moderate & _day_before(moderate)) | (abrupt & ~severe)
    # Switching that is plain on one day is still in place on the severe day next to it.
    found = scipy.ndimage.binary_propagation(switched & evident, mask=switched)
    # The days on which it starts and ends have an ordinary low.
    ends = (sudden & np.append(found[1:], False)) | _day_before(found)
    outliers[known] = found | (far_above & (mild | ends))

    lifted = high & low.above(settings.outlier_share, SHARED_DEVIATIONS)
    ratios, rows = peak.ratio.round(2), np.flatnonzero(known).tolist()
    odd = [
        OddDay(
            day=first_day + timedelta(rows[n]),
            ratio=ratios[n],
            high=high[n],
            lifted=lifted[n],
            abrupt=abrupt[n] & high[n],
            severe=severe[n],
        )
        for n in np.flatnonzero(high | (severe & has_weather))
    ]
    return outliers, odd


def _day_before(values: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([values[:1], values[:-1]])


def _running_median(values: Floats) -> Floats:
    """Over a centred window that shortens at the ends; pandas takes several times as long."""
    half, days = LEVEL_WINDOW_DAYS // 2, np.arange(len(values))
    padding = np.full(half, np.inf)
    windows = np.sort(sliding_window_view(np.concatenate([padding, values, padding]), 2 * half + 1))
    counts = np.minimum(days, half) + 1 + np.minimum(days[::-1], half)
    return (windows[days, (counts - 1) // 2] + windows[days, counts // 2]) / 2


@dataclass(frozen=True)
class _Excess:
    """Each day's load over a robust fit, and the standard deviation of that."""

    mw: Floats
    expected_mw: Floats
    deviation_mw: float

    @classmethod
    def of(cls, load_mw: Floats, design: Floats) -> "_Excess":
        """The fit is on `design`, whose first column marks working days, and on a level."""
        level: Floats = np.zeros(len(load_mw))
        ordinary = np.ones(len(load_mw), bool)
        for _ in range(3):
            weights = np.linalg.lstsq(design[ordinary], (load_mw - level)[ordinary])[0]
            residuals = load_mw - design @ weights
            level = _running_median(residuals)
            excess = residuals - level
            deviation = MAD_TO_DEVIATION * np.median(np.abs(excess))
            ordinary = np.abs(excess) <= 3 * deviation
        # Offices that stay open on a holiday are no fault, so no day is held below a workday.
        excess = excess - (1 - design[:, 0]) * max(weights[0], 0)
        return cls(excess, load_mw - excess, deviation)

    @property
    def ratio(self) -> Floats:
        positive = self.expected_mw > 0
        return 1 + np.divide(self.mw, self.expected_mw, np.zeros(len(self.mw)), where=positive)

    def above(self, share: float, deviations: float) -> Mask:
        return self.mw > np.maximum(
            share * np.abs(self.expected_mw), deviations * self.deviation_mw
        )
