"""Sensors that have died or frozen but still jitter, so that no two readings are the same."""

from collections.abc import Iterator

import numpy as np

from forecasting.cleansing.faults import runs_of, slots_in
from forecasting.series import daily_max
from forecasting.settings.common import CleansingSettings
from forecasting.values import Floats, Mask

# Shares of the usual peak. Load behind rooftop solar hovers near zero for hours, but never for
# half a day, and it does not drop there in one step and leave in another.
NEAR_ZERO_SHARE, ZERO_SHARE, DROP_SHARE = 0.05, 0.01, 0.2
LONGER_THAN_SUNSHINE_HOURS = 12
# A frozen day swings by less than this share of the site's usual swing.
FROZEN_SWING_SHARE = 0.04
# Real load, however small, repeats from day to day by more than this, and a week shows it.
MIN_RHYTHM, RHYTHM_DAYS = 0.3, 7
LONG_DEAD_DAYS = 28


def find_long_dead(values: Floats) -> Mask:
    """A month or more near zero, against the whole record: the year around may be dead too."""
    peaks = daily_max(np.abs(values))
    dead = np.zeros(values.shape, bool)
    if (peaks > 0).any():
        usual = np.full(len(values), np.quantile(peaks[peaks > 0], 0.9))
        for run, _ in _runs_near_zero(values, usual, LONG_DEAD_DAYS * values.shape[1]):
            dead.flat[run] = True
    return dead


def find_near_zero(values: Floats, usual: Floats, settings: CleansingSettings) -> Mask:
    """Stretches near zero that last half a day, or that the load drops into and jumps out of."""
    dead, slots = np.zeros(values.shape, bool), values.shape[1]
    shortest = max(slots_in(settings.dead_hours, values), 2)
    for run, beside_mw in _runs_near_zero(values, usual, shortest):
        usual_mw = usual[run[0] // slots]
        dropped = (beside_mw > DROP_SHARE * usual_mw).all() and (
            np.median(np.abs(values.flat[run])) <= ZERO_SHARE * usual_mw
        )
        dead.flat[run] = dropped or len(run) >= slots_in(LONGER_THAN_SUNSHINE_HOURS, values)
    return dead


def find_frozen_days(values: Floats) -> Mask:
    """Days that hardly move, at a site whose days do."""
    swing = daily_max(values) + daily_max(-values)
    whole = np.isnan(values).mean(axis=1) < 0.25
    frozen = np.zeros(values.shape, bool)
    if whole.any():
        still = whole & (swing < FROZEN_SWING_SHARE * np.median(swing[whole]))
        for first, stop in runs_of(still):
            if not _has_rhythm(values[first:stop]):
                frozen[first:stop] = ~np.isnan(values[first:stop])
    return frozen


def _runs_near_zero(
    values: Floats, usual: Floats, shortest: int
) -> Iterator[tuple[np.ndarray, Floats]]:
    """The positions of each run's readings, and the readings on either side. Gaps end no run."""
    slots = values.shape[1]
    near = np.abs(values) <= NEAR_ZERO_SHARE * usual[:, None]
    if np.count_nonzero(near) < shortest:
        return
    positions = np.flatnonzero(~np.isnan(values))
    readings, near = values.ravel()[positions], near.ravel()[positions]
    # Nor does one reading of louder noise.
    lone = np.flatnonzero(near[:-2] & ~near[1:-1] & near[2:]) + 1
    near[lone] = np.abs(readings[lone]) <= DROP_SHARE * usual[positions[lone] // slots]
    runs = runs_of(near)
    for first, stop in runs[runs[:, 1] - runs[:, 0] >= shortest]:
        run = positions[first:stop]
        if not _has_rhythm(values[run[0] // slots + 1 : run[-1] // slots]):
            yield run, readings[[i for i in (first - 1, stop) if 0 <= i < len(readings)]]


def _has_rhythm(days: Floats) -> bool:
    """Whether a typical day's shape correlates with that of the day before."""
    days = days[~np.isnan(days).all(axis=1)]
    if len(days) < RHYTHM_DAYS:
        return False
    shapes = np.nan_to_num(days - np.nanmean(days, axis=1, keepdims=True))
    sizes = np.linalg.norm(shapes, axis=1)
    alike = (shapes[1:] * shapes[:-1]).sum(axis=1) / np.maximum(sizes[1:] * sizes[:-1], 1e-12)
    return bool(np.median(alike) > MIN_RHYTHM)
