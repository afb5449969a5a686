"""What every baseline must do, and what the decay does under envelopes and behind a gate."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.preprocess.baseline.decay import never_rising
from processing.preprocess.baseline.subtract import BASELINES, BaselineInput, subtract_baseline
from processing.preprocess.baseline.valleys import find_valleys
from processing.preprocess.folding import fold_signal
from processing.preprocess.mass_grid import mean_signal
from processing.preprocess.sampling import Trace
from processing.repeat.windowed_snr import windowed_snr
from tests.combs import MZ, comb, noisy
from tests.support import method

PERIOD_U = 104.15
TIME = (np.sqrt(MZ) - np.sqrt(MZ[0])) / np.ptp(np.sqrt(MZ))
DECAY = 20 + 200 * np.exp(-3 * TIME)
GATED = 20 + 200 * (0.5 + TIME / 0.08) / (1 + (TIME / 0.08) ** 2)
every_baseline = pytest.mark.parametrize("name", sorted(set(BASELINES) - {"none"}))


def envelope(centre_mz, spread_u):
    return 300 * np.exp(-0.5 * ((MZ - centre_mz) / spread_u) ** 2)


def baseline_of(counts, name="auto", period_u=None):
    trace = Trace(MZ, counts)
    signal = mean_signal(trace, 0.5)
    profile = period_u and windowed_snr(signal, period_u, 3500)
    given = BaselineInput(trace, signal, method(processing={"baseline": name}).processing, profile)
    corrected, baseline = subtract_baseline(given)
    np.testing.assert_allclose(corrected.counts + baseline, counts, atol=1e-9 * counts.max())
    return baseline


def rms(values):
    return np.sqrt(np.mean(values**2))


@every_baseline
@pytest.mark.parametrize("period_u", [PERIOD_U, None])
def test_it_passes_under_the_peaks_and_through_the_middle_of_the_noise(name, period_u):
    counts = noisy(DECAY + comb(PERIOD_U, 500, sigma_u=1), noise=5).values
    error = baseline_of(counts, name, period_u) - DECAY
    assert rms(error) < (2 if period_u else 5)
    assert abs(error.mean()) < (0.5 if period_u else 2.5)


@every_baseline
@settings(max_examples=5)
@given(st.floats(-6, 6), st.floats(-1e3, 1e3))
def test_it_follows_a_change_of_unit_or_of_zero(name, exponent, offset):
    counts, scale = noisy(DECAY + comb(PERIOD_U), noise=5).values, 10**exponent
    moved = baseline_of(scale * (counts + offset), name, PERIOD_U) / scale - offset
    np.testing.assert_allclose(moved, baseline_of(counts, name, PERIOD_U), atol=0.1)


@every_baseline
@pytest.mark.parametrize("level", [0.0, 7.0])
def test_a_flat_trace_is_its_own_baseline(name, level):
    np.testing.assert_allclose(baseline_of(np.full(len(MZ), level), name), level, atol=1e-6)


@pytest.mark.parametrize("name", ["auto", "decay"])
@settings(max_examples=10)
@given(st.floats(3000, 5000), st.floats(150, 500))
def test_a_decay_bridges_an_unresolved_envelope(name, centre_mz, spread_u):
    counts = noisy(DECAY + envelope(centre_mz, spread_u), noise=5).values
    assert rms(baseline_of(counts, name) - DECAY) < 2


@pytest.mark.parametrize("polymer", [0.0, envelope(4500, 400)], ids=["alone", "before a polymer"])
def test_the_hump_behind_a_gate_is_baseline(polymer):
    assert rms(baseline_of(noisy(GATED + polymer, noise=5).values) - GATED) < 3


def test_a_valley_that_one_foreign_peak_fills_is_passed_over():
    foreign = 3000 * np.exp(-0.5 * ((MZ - 33.5 * PERIOD_U) / 12) ** 2)
    signal = noisy(50 + comb(PERIOD_U, sigma_u=9) + foreign)
    valleys = find_valleys(signal, fold_signal(signal, PERIOD_U))
    np.testing.assert_allclose(valleys.level, 50, atol=2)


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=30))
def test_the_closest_decay_never_rises_and_keeps_the_mean(values):
    level = never_rising(np.array(values))
    assert (np.diff(level) <= 0).all()
    assert level.mean() == pytest.approx(np.mean(values), abs=1e-6)
