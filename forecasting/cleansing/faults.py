"""Readings that a meter got wrong: impossible sizes, dead or stuck stretches, and spikes."""

import math

import numpy as np
import pandas as pd
import scipy

from forecasting.series import MINUTES_PER_DAY, daily_max
from forecasting.settings.common import CleansingSettings
from forecasting.values import Floats, Mask

# A site that is flat for more of its readings than this has a flat load, not a stuck meter.
HABITUALLY_FLAT_SHARE = 0.5


def slots_in(hours: float, values: Floats) -> int:
    return math.ceil(hours * values.shape[1] / 24)


def usual_peak(values: Floats, *, intermittent: bool) -> Floats:
    """For each day, the size of an ordinary daily peak in the year around it."""
    peaks = pd.Series(daily_max(np.abs(values)), dtype=float).replace(0, np.nan)
    # Plant that runs on few days is judged against those days.
    quantile = 0.98 if intermittent else 0.75
    return peaks.rolling(365, center=True, min_periods=1).quantile(quantile).to_numpy()


def find_impossible(values: Floats, usual: Floats, settings: CleansingSettings) -> Mask:
    return np.abs(values) > settings.impossible_multiple * usual[:, None]


def find_dead_or_stuck(values: Floats, settings: CleansingSettings) -> Mask:
    flat = values.ravel()
    starts = np.flatnonzero(np.concatenate([[True], flat[1:] != flat[:-1]]))
    lengths = np.diff(starts, append=len(flat))
    zero = flat[starts] == 0
    dead = zero & (lengths >= max(slots_in(settings.dead_hours, values), 2))
    stuck = ~zero & (lengths >= max(slots_in(settings.stuck_hours, values), 3))
    live_readings = lengths[~zero & ~np.isnan(flat[starts])].sum()
    if lengths[stuck].sum() > HABITUALLY_FLAT_SHARE * live_readings:
        stuck[:] = False
    return np.repeat(dead | stuck, lengths).reshape(values.shape)


def find_spikes(values: Floats, usual: Floats, settings: CleansingSettings) -> Mask:
    """One or two readings far from the median of their five, in either direction."""
    present = ~np.isnan(values)
    median = np.zeros_like(values)
    median[present] = scipy.ndimage.median_filter(values[present], size=5, mode="mirror")
    distance = np.where(present, np.abs(values - median), 0)
    # A real peak stands further out from hourly neighbours than from quarter-hourly ones.
    share = settings.spike_share * math.sqrt(max(MINUTES_PER_DAY / values.shape[1] / 15, 1))
    # Near zero a share of the reading means nothing.
    level = np.fmax(np.abs(median), usual[:, None] / 2)
    # What happens at the same time on many days, such as off-peak water heating, is load.
    habitual = np.quantile(distance[present.any(axis=1)], 0.9, axis=0) if present.any() else 0
    return (distance > share * level) & (distance > 3 * habitual)
