"""Each estimator finds the standard deviation of Gaussian noise beside what it is meant for."""

import numpy as np
import pytest

from processing.numerics.noise import (
    local_noise_on_curve,
    noise_about_baseline,
    noise_on_curve,
    noise_under_peaks,
)

SIGMA = 3.0
NOISE = np.random.default_rng(0).normal(0, SIGMA, 20_000)


def test_a_smooth_curve_is_no_noise():
    values = 1000 * np.sin(np.linspace(0, 20, len(NOISE))) + NOISE
    assert noise_on_curve(values) == pytest.approx(SIGMA, rel=0.05)
    assert local_noise_on_curve(values).mean() == pytest.approx(SIGMA, rel=0.05)


def test_the_local_noise_follows_a_change_in_level():
    found = local_noise_on_curve(np.concatenate([NOISE, 10 * NOISE]))
    assert found[-10_000:].mean() / found[:10_000].mean() == pytest.approx(10, rel=0.05)


def test_peaks_are_no_noise():
    values = NOISE + 500 * (np.arange(len(NOISE)) % 100 < 5)
    assert noise_under_peaks(values) == pytest.approx(SIGMA, rel=0.15)


def test_a_baseline_that_is_too_high_over_a_stretch_is_little_noise():
    baseline = 100.0 * (np.arange(len(NOISE)) < 1000)
    assert noise_about_baseline(NOISE, baseline) == pytest.approx(SIGMA, rel=0.2)


@pytest.mark.parametrize("height", [0.0, 500.0])
def test_a_trace_without_noise_still_gives_something_to_divide_by(height):
    values = height * (np.arange(5000) % 100 == 0)
    assert 0 < noise_under_peaks(values) <= max(height / 1e4, 1e-100)
