"""Mild days whose peak is far above what their weather explains: usually load switched in."""

import numpy as np
import pandas as pd
from scipy.ndimage import binary_dilation, binary_propagation

from forecasting.settings.common import CleansingSettings
from forecasting.values import Floats, Mask, Season

MIN_DAYS = 30
# A rise that lasts over half this window is a change of level, not an outlier.
LEVEL_WINDOW_DAYS = 29
MAD_TO_DEVIATION = 1.4826


def find_mild_day_outliers(days: pd.DataFrame, season: Season, settings: CleansingSettings) -> Mask:
    """`days` is a run of days with `peak_mw`, `low_mw`, `working`, `temperature_c` and `max_c`."""
    sign = 1 if season is Season.SUMMER else -1
    table = days[["peak_mw", "low_mw", "working", "temperature_c", "max_c"]].to_numpy(float)
    known = np.isfinite(table).all(axis=1)
    outliers = np.zeros(len(days), bool)
    if known.sum() < MIN_DAYS:
        return outliers
    peak_mw, low_mw, working, mean_c, max_c = (table[known] * [1, 1, 1, sign, sign]).T

    columns = [working, np.ones(len(working))]
    for temperature in (mean_c, max_c, np.concatenate([mean_c[:1], mean_c[:-1]])):
        columns += [temperature, np.maximum(temperature - np.median(temperature), 0)]
    design = np.column_stack(columns)

    def no_more_severe_than(quantile: float) -> Mask:
        return (mean_c <= np.quantile(mean_c, quantile)) & (max_c <= np.quantile(max_c, quantile))

    far_above = _far_above(peak_mw, design, settings.outlier_share, settings.outlier_deviations)
    if far_above.any():
        # A coastal station misses some inland heat, but only switching lifts the small hours too.
        switched = _far_above(low_mw, design, settings.outlier_share, settings.outlier_deviations)
        clear = no_more_severe_than(0.5) | (
            switched & no_more_severe_than(settings.mild_day_quantile)
        )
        # Switching that is plain on a mild day is still in place on the severe day next to it.
        seeds = far_above & clear
        found = binary_propagation(seeds, mask=seeds | (far_above & switched))
        # The days on which it starts and ends have an ordinary low.
        outliers[known] = found | (binary_dilation(found & switched) & far_above)
    return outliers


def _far_above(load_mw: Floats, design: Floats, share: float, deviations: float) -> Mask:
    """Against a robust fit on `design`, whose first column marks working days, and a level."""
    level, ordinary = np.zeros(len(load_mw)), np.ones(len(load_mw), bool)
    for _ in range(3):
        weights = np.linalg.lstsq(design[ordinary], (load_mw - level)[ordinary])[0]
        residuals = pd.Series(load_mw - design @ weights)
        level = residuals.rolling(LEVEL_WINDOW_DAYS, center=True, min_periods=1).median().to_numpy()
        excess = residuals.to_numpy() - level
        deviation = MAD_TO_DEVIATION * np.median(np.abs(excess))
        ordinary = np.abs(excess) <= 3 * deviation
    # Offices that stay open on a holiday are not a fault, so no day is held to less than a workday.
    excess = excess - (1 - design[:, 0]) * max(weights[0], 0)
    return (excess > deviations * deviation) & (excess > share * np.abs(load_mw - excess))
