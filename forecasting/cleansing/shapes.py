"""Repairs that compare a day with its cluster: sudden jumps and gaps."""

from itertools import pairwise

import numpy as np

from forecasting.cleansing.faults import slots_in
from forecasting.settings.common import CleansingSettings
from forecasting.values import Floats, Mask


def find_jumps(
    profiles: Floats, means: Floats, deviations: Floats, settings: CleansingSettings
) -> Mask:
    """Stretches that jump out of the cluster's band and jump back.

    A day that leaves the band smoothly is never touched: that is what a heatwave looks like.
    """
    residuals = profiles - means
    outside = np.abs(residuals) > settings.band_deviations * deviations
    changes = np.diff(residuals, axis=1)
    level = np.fmax(np.abs(means).max(axis=1), np.fmax.reduce(np.abs(profiles), axis=1) / 2)
    sudden = np.abs(changes) > settings.jump_share * level[:, None]
    longest = slots_in(settings.max_jump_hours, profiles)
    jumps = np.zeros(profiles.shape, bool)
    for day in np.flatnonzero(sudden.sum(axis=1) >= 2):
        for out, back in pairwise(np.flatnonzero(sudden[day])):
            stretch = slice(out + 1, back + 1)
            returns = 0.5 < -changes[day, back] / changes[day, out] < 2
            away = changes[day, out] * residuals[day, out + 1] > 0
            if returns and away and back - out <= longest and outside[day, stretch].any():
                jumps[day, stretch] = not jumps[day, out]
    return jumps


def fill_gaps(profile: Floats, mean: Floats) -> Floats:
    """Follow the cluster's mean, stretched to the day's own swing and joined to it at both ends."""
    present = ~np.isnan(profile)
    shape = mean - mean[present].mean()
    spread = float(shape[present] @ shape[present])
    stretch = np.clip(shape[present] @ profile[present] / spread, 0, 2) if spread > 1e-9 else 1
    slots = np.arange(len(profile))
    offset = np.interp(slots, slots[present], (profile - stretch * shape)[present])
    return np.where(present, profile, stretch * shape + offset)
