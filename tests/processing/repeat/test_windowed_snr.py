"""The windowed S/N, on signals with a known period."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

from processing.preprocess.folding import fold_signal
from processing.repeat.row_correlation import RowCorrelation
from processing.repeat.windowed_snr import THRESHOLD, WINDOW_ROWS, windowed_snr
from tests.combs import MZ, comb, noisy

PERIOD_U, APEX_MZ = 58.08, 3500.0


def profile_of(signal):
    return windowed_snr(signal, PERIOD_U, APEX_MZ)


@settings(max_examples=20)
@given(st.floats(-9, 9), st.floats(-1e3, 1e3))
def test_scale_and_offset_change_nothing(exponent, offset):
    signal = noisy(comb(PERIOD_U, 10))
    scaled = replace(signal, values=10**exponent * (signal.values + offset))
    np.testing.assert_allclose(profile_of(scaled).snr, profile_of(signal).snr, atol=1e-3)


def test_a_clear_signal_twice_as_tall_has_twice_the_snr():
    low, high = (profile_of(noisy(comb(PERIOD_U, height))).peak_snr for height in (10, 20))
    assert high / low == pytest.approx(2, rel=0.15)


def snr_of_noise(smoothing_bins):
    for seed in range(10):
        white = noisy(0.0, seed)
        signal = replace(white, values=gaussian_filter1d(white.values, smoothing_bins))
        rows = RowCorrelation(fold_signal(signal, PERIOD_U).detrended())
        yield from rows.windows({WINDOW_ROWS: (1,)}, {1: rows.pairs(1)}).snr[0, :, -1]


@pytest.mark.parametrize("smoothing_bins", [0.1, 3])
def test_noise_with_many_independent_values_in_a_repeat_is_standard_normal(smoothing_bins):
    values = list(snr_of_noise(smoothing_bins))
    assert np.mean(values) == pytest.approx(0, abs=0.25)
    assert np.std(values) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("smoothing_bins", [0.1, 3, 8])
def test_noise_of_any_colour_seldom_reaches_the_threshold(smoothing_bins):
    assert np.mean([each >= THRESHOLD for each in snr_of_noise(smoothing_bins)]) < 0.01


def test_noise_alone_has_no_profile():
    assert [profile_of(noisy(0.0, seed)) for seed in range(20)] == [None] * 20


def rows_beyond_the_peaks(first, last, seed):
    """How many rows with signal lie below peak number `first`, and how many above `last`."""
    is_inside = np.abs(MZ / PERIOD_U - (first + last) / 2) < (last - first + 1) / 2
    profile = profile_of(noisy(comb(PERIOD_U, 20, spread_u=1e5) * is_inside, seed))
    low, high = profile.fold.row_mz[profile.has_signal][[0, -1]] / PERIOD_U
    return round(first - low), round(high - last)


@settings(max_examples=20)
@given(st.integers(26, 52), st.integers(69, 112), st.integers(0, 99))
def test_the_rows_with_signal_hold_all_peaks(first, last, seed):
    assert min(rows_beyond_the_peaks(first, last, seed)) >= 0


def test_noise_seldom_adds_a_window_of_rows_to_the_signal():
    added = np.ravel([rows_beyond_the_peaks(35, 90, seed) for seed in range(50)])
    assert np.median(added) == 0
    assert np.mean(added >= WINDOW_ROWS) <= 0.03


@pytest.mark.parametrize(("sigma_u", "is_resolved"), [(2.5, True), (10, False)])
def test_the_width_of_the_peaks_says_whether_the_valleys_are_empty(sigma_u, is_resolved):
    profile = profile_of(noisy(comb(PERIOD_U, sigma_u=sigma_u)))
    assert (profile.resolved_below_mz > APEX_MZ) == is_resolved
