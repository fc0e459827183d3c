"""Readings that a meter got wrong: impossible sizes, stuck stretches, state codes and spikes."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from forecasting.series import MINUTES_PER_DAY, daily_max
from forecasting.settings.common import CleansingSettings
from forecasting.values import Floats, Mask

# A site that is flat for more of its readings than this has a flat load, not a stuck meter.
HABITUALLY_FLAT_SHARE = 0.5
# The least step onto a state code, as a share of the usual peak; and the most that codes such as
# 253 and 254 differ by, as a share of that step.
CODE_STEP_SHARE, CODE_SPREAD_SHARE = 0.2, 0.02
# Plant may really step onto a steady load, but not onto this many times its usual peak.
PLANT_CODE_MULTIPLE = 1.5


def slots_in(hours: float, values: Floats) -> int:
    return math.ceil(hours * values.shape[1] / 24)


def runs_of(mask: Mask) -> np.ndarray:
    """The start and stop of each run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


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
    starts, lasts = runs_of(flat[1:] == flat[:-1]).T
    lengths, zero = lasts - starts + 1, flat[starts] == 0
    dead = zero & (lengths >= max(slots_in(settings.dead_hours, values), 2))
    stuck = ~zero & (lengths >= max(slots_in(settings.stuck_hours, values), 3))
    if lengths[stuck].sum() > HABITUALLY_FLAT_SHARE * np.count_nonzero(np.abs(flat) > 0):
        stuck[:] = False
    faulty = np.zeros(len(flat), bool)
    for start, last in zip(starts[dead | stuck], lasts[dead | stuck], strict=True):
        faulty[start : last + 1] = True
    return faulty.reshape(values.shape)


def find_state_codes(values: Floats, usual: Floats, *, dedicated: bool) -> Mask:
    """Three or more like readings that the load steps onto and then steps back from."""
    codes, present = np.zeros(values.shape, bool), ~np.isnan(values)
    readings, counts = values[present], np.count_nonzero(present, axis=1)
    if len(readings) < 4:
        return codes
    steps, day_stops = np.diff(readings), np.cumsum(counts)
    # A step belongs to the day of the reading that it leads to.
    day_starts, sizes = np.unique((day_stops - counts - 1)[counts > 0].clip(0)), np.abs(steps)
    # A block of load that comes on every day, such as water heating, is no code.
    habitual = np.median(np.maximum.reduceat(sizes, day_starts))
    limits = np.fmax(CODE_STEP_SHARE * usual, 2 * habitual)
    edges = np.flatnonzero(sizes > np.repeat(limits, counts)[1:])
    coded = np.zeros(len(readings), bool)
    for onto, off in pairwise(edges):
        held = readings[onto + 1 : off + 1]
        if len(held) < 3 or steps[onto] * steps[off] > 0:
            continue
        usual_mw = usual[day_stops.searchsorted(onto, "right")]
        if dedicated and not abs(held[0]) > PLANT_CODE_MULTIPLE * usual_mw:
            continue
        # Load that is switched in goes on moving, and a code repeats.
        repeats = 2 * np.count_nonzero(np.diff(held) == 0) >= len(held) - 1
        if repeats and np.ptp(held) <= CODE_SPREAD_SHARE * abs(steps[onto]):
            coded[onto + 1 : off + 1] = True
    codes[present] = coded
    return codes


def find_spikes(values: Floats, usual: Floats, settings: CleansingSettings) -> Mask:
    """One or two readings far from the median of their five, in either direction."""
    if not (present := ~np.isnan(values)).any():
        return present
    median = np.zeros_like(values)
    median[present] = _median_of_five(values[present])
    distance = np.where(present, np.abs(values - median), 0)
    # A real peak stands further out from hourly neighbours than from quarter-hourly ones.
    share = settings.spike_share * math.sqrt(max(MINUTES_PER_DAY / values.shape[1] / 15, 1))
    # Near zero a share of the reading means nothing.
    spikes = distance > share * np.fmax(np.abs(median), usual[:, None] / 2)
    # What happens at the same time on many days, such as off-peak water heating, is load.
    if len(slots := np.flatnonzero(spikes.any(axis=0))):
        distance = distance[:, slots]
        spikes[:, slots] &= distance > 3 * np.quantile(distance[present.any(axis=1)], 0.9, axis=0)
    return spikes


def _median_of_five(readings: Floats) -> Floats:
    """As SciPy's `median_filter` with mirrored ends, in a fraction of the time."""
    padded = np.pad(readings, 2, "reflect")
    lower, higher = np.minimum(padded[:-1], padded[1:]), np.maximum(padded[:-1], padded[1:])
    # The middle two of the four neighbours, which are the pair before and the pair after.
    one, other = np.maximum(lower[:-3], lower[3:]), np.minimum(higher[:-3], higher[3:])
    low, high = np.minimum(one, other, out=lower[3:]), np.maximum(one, other, out=higher[3:])
    return np.minimum(np.maximum(readings, low, out=low), high, out=high)
