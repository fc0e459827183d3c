from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import median_filter

from forecasting.cleansing import _interpolated, cleanse
from forecasting.cleansing.clusters import cluster_days, cubic_clustering_criterion
from forecasting.cleansing.faults import _median_of_five
from forecasting.cleansing.status import DayStatus, Repair
from forecasting.series import DayGrid
from forecasting.settings import Settings
from forecasting.settings.common import CleansingSettings
from forecasting.snapshot import DayOverride
from tests.forecasting.builders import DAYS, FIRST_DAY, daily_cycle, row

# Ausgrid's worked example: Bass Hill, days A to J of November 2005, 11:45 to 12:45.
BASS_HILL = np.array(
    [
        [733, 778, 890, 781, 534, 496, 709, 676, 928, 949],
        [755, 783, 923, 791, 535, 487, 716, 692, 947, 953],
        [749, 792, 930, 796, 532, 493, 711, 693, 975, 952],
        [730, 796, 931, 785, 532, 472, 706, 680, 999, 944],
        [724, 794, 937, 764, 518, 454, 703, 681, 991, 939],
    ],
    float,
).T


def test_bass_hill_merges_scores_and_clusters_as_checked():
    found = cluster_days(BASS_HILL, CleansingSettings())
    merges = [33.3, 56.1, 71.0, 88.9, 94.0, 113.9, 169.3, 459.8, 699.1]
    assert found.merge_distances == pytest.approx(merges, abs=0.05)
    assert found.ccc == pytest.approx({2: -1.906, 3: 0.666, 4: 0.651}, abs=5e-4)
    members = {"".join(np.array(list("ABCDEFGHIJ"))[found.labels == label]) for label in range(3)}
    assert members == {"ABDGH", "CIJ", "EF"}


def test_the_fewest_clusters_that_pass_are_taken_before_the_best():
    assert len(set(cluster_days(BASS_HILL, CleansingSettings(ccc_threshold=-2)).labels)) == 2


def test_the_criterion_is_zero_for_what_a_uniform_line_would_give():
    # One dimension, 100 days, 2 clusters: u = 2, so E = 1 − (1/102)/4 × 98²/100 × 1.04.
    expected_r_squared = 1 - (1 / 102) / 4 * 98**2 / 100 * 1.04
    assert cubic_clustering_criterion(expected_r_squared, np.array([5.0]), 100, 2) == pytest.approx(
        0
    )


@pytest.fixture
def weather():
    mean_c = 22 + np.random.default_rng(3).uniform(-4, 6, len(DAYS))
    mean_c[row("2020-01-15")], mean_c[row("2020-01-22")] = 19, 34
    return pd.DataFrame({"temperature_c": mean_c, "max_c": mean_c + 5}, DAYS)


@pytest.fixture
def true_mw(weather):
    """About 40 MW, and 3% more for each degree above 22."""
    heat = 1 + 0.03 * np.maximum(weather["temperature_c"].to_numpy() - 22, 0)
    noise = np.random.default_rng(4).normal(1, 0.01, len(DAYS))
    return daily_cycle(40, slots=96) * (heat * noise)[:, None]


def cleansed(values, weather=None, *overrides, **options):
    return cleanse(DayGrid(FIRST_DAY, values), Settings(), weather, overrides, **options)


MILD, HEATWAVE = row("2020-01-15"), row("2020-01-22")


def test_sound_readings_and_the_raw_grid_are_left_alone(true_mw, weather):
    raw = true_mw.astype(np.float32)
    raw[MILD, 10] = 500
    before = raw.copy()
    result = cleansed(raw, weather)
    assert np.array_equal(raw, before)
    assert np.argwhere(result.grid.values != raw).tolist() == [[MILD, 10]]
    assert not result.status.any()


@pytest.mark.parametrize(
    ("slots", "fault", "repair"),
    [
        (slice(60, 61), lambda mw: mw * 1.3, Repair.SPIKE),
        (slice(60, 62), lambda mw: mw * 0.5, Repair.SPIKE),
        (slice(60, 61), lambda mw: -1200, Repair.IMPOSSIBLE),
        (slice(56, 68), lambda mw: mw + 15, Repair.JUMP),
        (slice(52, 78), lambda mw: np.nan, Repair.GAP),
        (slice(52, 78), lambda mw: mw[0], Repair.STUCK),
        (slice(52, 60), lambda mw: 0, Repair.STUCK),
    ],
)
def test_a_short_fault_is_repaired_along_the_days_shape(true_mw, weather, slots, fault, repair):
    raw = true_mw.copy()
    raw[HEATWAVE, slots] = fault(raw[HEATWAVE, slots])
    result = cleansed(raw, weather)
    assert set(result.repairs[HEATWAVE, slots]) == {repair}
    assert result.status[HEATWAVE] == DayStatus.USED
    assert result.grid.values[HEATWAVE] == pytest.approx(true_mw[HEATWAVE], rel=0.005)


@pytest.mark.parametrize(
    ("fault", "status"),
    [
        (lambda mw: mw * 20, DayStatus.IMPOSSIBLE),
        (lambda mw: 0, DayStatus.STUCK),
        (lambda mw: 33, DayStatus.STUCK),
        (lambda mw: mw * 1.4, DayStatus.OUTLIER),
        (lambda mw: np.where(np.arange(96) < 40, mw, np.nan), DayStatus.MISSING),
    ],
)
def test_a_bad_day_is_left_out_until_a_planner_restores_it(true_mw, weather, fault, status):
    true_mw[MILD] = fault(true_mw[MILD])
    result = cleansed(true_mw, weather)
    assert np.flatnonzero(result.status).tolist() == [MILD]
    assert result.status[MILD] == status
    assert np.isnan(result.used().values[MILD]).all()
    restored = cleansed(true_mw, weather, DayOverride(date=date(2020, 1, 15), action="restore"))
    np.testing.assert_allclose(restored.used().values[MILD], true_mw[MILD], rtol=1e-6)


def test_a_heatwave_far_outside_the_band_and_the_fit_is_untouched(true_mw, weather):
    true_mw[HEATWAVE] *= 1.5
    assert cleansed(true_mw, weather).used().values[HEATWAVE] == pytest.approx(true_mw[HEATWAVE])


def test_a_lasting_rise_is_not_an_outlier(true_mw, weather):
    true_mw[MILD:] *= 1.4
    assert not cleansed(true_mw, weather).status.any()


def test_a_planner_can_exclude_a_day_or_keep_its_spike(true_mw):
    true_mw[MILD, 60] = 70
    day = date(2020, 1, 15)
    assert cleansed(true_mw, None, DayOverride(date=day)).status[MILD] == DayStatus.EXCLUDED
    assert (
        cleansed(true_mw, None, DayOverride(date=day, action="as_measured")).used().values[MILD, 60]
        == 70
    )


def test_reverse_flow_a_flat_load_and_a_customers_shutdown_are_real(true_mw):
    for values in (true_mw - 28, np.full_like(true_mw, 12)):
        result = cleansed(values)
        assert not result.repairs.any()
        assert not result.status.any()
    true_mw[MILD] = 0
    assert cleansed(true_mw, dedicated=True).used().values[MILD].tolist() == [0] * 96


@pytest.mark.parametrize("count", [1, 3, 5, 200])
def test_the_median_of_five_is_scipys(count):
    readings = np.random.default_rng(count).integers(9, size=count).astype(np.float32)
    expected = median_filter(readings, size=5, mode="mirror")
    assert _median_of_five(readings).tolist() == expected.tolist()


def test_a_gap_in_an_example_day_is_filled_from_that_day_alone():
    days = np.array([[1, np.nan, 3, np.nan], [np.nan, 8, np.nan, 6]])
    assert _interpolated(days).tolist() == [[1, 2, 3, 3], [8, 8, 7, 6]]
