"""Mild days whose peak is far above what their weather explains: usually load switched in."""

from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from forecasting.series import daily_max
from forecasting.settings.common import CleansingSettings
from forecasting.values import Floats, Mask, Season

MIN_DAYS = 30
# A rise that lasts over half this window is a change of level, not an outlier.
LEVEL_WINDOW_DAYS = 29
MAD_TO_DEVIATION = 1.4826


def daily_rise(values: Floats) -> Floats:
    """Each day's largest rise from one reading to the next, the one at midnight included."""
    return daily_max(np.diff(values.ravel(), prepend=np.nan).reshape(values.shape))


def find_mild_day_outliers(days: pd.DataFrame, season: Season, settings: CleansingSettings) -> Mask:
    """`days` is a run of days with `peak_mw`, `low_mw`, `working`, `temperature_c` and `max_c`.

    It also has `rise_mw`, from `daily_rise`.
    """
    sign = 1 if season is Season.SUMMER else -1
    names = ("peak_mw", "low_mw", "rise_mw", "working", "temperature_c", "max_c")
    table = days.to_numpy(float)[:, [list(days.columns).index(name) for name in names]]
    known = np.isfinite(table).all(axis=1)
    outliers = np.zeros(len(days), bool)
    if known.sum() < MIN_DAYS:
        return outliers
    peak_mw, low_mw, rise_mw, working, mean_c, max_c = (table[known] * [1, 1, 1, 1, sign, sign]).T

    columns = [working, np.ones(len(working))]
    for temperature in (mean_c, max_c, _day_before(mean_c)):
        columns += [temperature, np.maximum(temperature - np.median(temperature), 0)]
    # A cold day in summer, or a hot one in winter, raises demand too.
    design = np.column_stack([*columns, np.minimum(mean_c - np.quantile(mean_c, 0.15), 0)])
    far_above = _far_above(peak_mw, design, settings)
    if not far_above.any():
        return outliers

    def milder_than(quantile: float) -> Mask:
        return (mean_c <= np.quantile(mean_c, quantile)) & (max_c <= np.quantile(max_c, quantile))

    # A hot night can set the next day's peak, just after midnight.
    moderate = milder_than(settings.mild_day_quantile)
    mild = milder_than(0.5) & _day_before(moderate)
    # A coastal station misses some inland heat, but only switching lifts the small hours too.
    switched = far_above & _far_above(low_mw, design, settings)
    # No weather, however severe, arrives between one reading and the next.
    sudden = rise_mw > np.maximum(settings.jump_share * peak_mw, 2 * np.median(rise_mw))
    jumped = (sudden | _day_before(sudden)) & milder_than(settings.extreme_day_quantile)
    evident = (moderate & _day_before(moderate)) | jumped
    # Switching that is plain on one day is still in place on the severe day next to it.
    found = scipy.ndimage.binary_propagation(switched & evident, mask=switched)
    # The days on which it starts and ends have an ordinary low.
    ends = (sudden & np.append(found[1:], False)) | _day_before(found)
    outliers[known] = found | (far_above & (mild | ends))
    return outliers


def _day_before(values: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([values[:1], values[:-1]])


def _running_median(values: Floats) -> Floats:
    """Over a centred window that shortens at the ends; pandas takes several times as long."""
    half, days = LEVEL_WINDOW_DAYS // 2, np.arange(len(values))
    padding = np.full(half, np.inf)
    windows = np.sort(sliding_window_view(np.concatenate([padding, values, padding]), 2 * half + 1))
    counts = np.minimum(days, half) + 1 + np.minimum(days[::-1], half)
    return (windows[days, (counts - 1) // 2] + windows[days, counts // 2]) / 2


def _far_above(load_mw: Floats, design: Floats, settings: CleansingSettings) -> Mask:
    """Against a robust fit on `design`, whose first column marks working days, and a level."""
    level: Floats = np.zeros(len(load_mw))
    ordinary = np.ones(len(load_mw), bool)
    for _ in range(3):
        weights = np.linalg.lstsq(design[ordinary], (load_mw - level)[ordinary])[0]
        residuals = load_mw - design @ weights
        level = _running_median(residuals)
        excess = residuals - level
        deviation = MAD_TO_DEVIATION * np.median(np.abs(excess))
        ordinary = np.abs(excess) <= 3 * deviation
    # Offices that stay open on a holiday are not a fault, so no day is held to less than a workday.
    excess = excess - (1 - design[:, 0]) * max(weights[0], 0)
    return (excess > settings.outlier_deviations * deviation) & (
        excess > settings.outlier_share * np.abs(load_mw - excess)
    )
