"""The made-up network's planted truth, found again."""

import numpy as np

from benchmarks.recovery import measure
from forecasting.madeup import plan_network
from forecasting.madeup.plan import FaultKind


def test_cleansing_finds_the_planted_faults_and_the_method_the_planted_growth():
    recovery = measure(plan_network(5, seed=7))
    for kind in FaultKind:
        assert recovery.planted[kind] > 3
        assert recovery.found[kind] >= 0.9 * recovery.planted[kind], kind
    assert recovery.sound_days_changed < 0.002 * recovery.sound_days
    assert np.mean(np.abs(recovery.peak_errors_percent) < 2) > 0.95
    assert all(recovery.high_peaks_flagged)
    assert np.abs(recovery.growth_errors_points).max() < 0.5
