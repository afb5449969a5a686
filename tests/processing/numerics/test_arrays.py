"""The quick helpers give what numpy's and scipy's plain functions give."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from processing.numerics import arrays
from processing.numerics.fourier import round_size
from processing.preprocess.mass_grid import MassGrid, mean_signal, to_mass_grid
from processing.preprocess.sampling import Trace
from processing.repeat.autocorrelation import autocorrelate

seeds = st.integers(0, 2**32 - 1)


def noise(seed, *shape):
    return np.random.default_rng(seed).normal(size=shape)


@given(seeds, st.integers(1, 50), st.floats(0, 1))
def test_quantiles_and_medians(seed, count, share):
    rows = noise(seed, 3, count)
    assert arrays.quantile(rows[0], share) == pytest.approx(np.quantile(rows[0], share))
    np.testing.assert_allclose(arrays.row_medians(rows), np.median(rows, axis=1))


@given(seeds, st.integers(1, 60), st.floats(0.3, 4))
def test_blurring(seed, count, sigma):
    values = noise(seed, count)
    expected = gaussian_filter1d(values, sigma, truncate=3.5)
    np.testing.assert_allclose(arrays.blurred(values, sigma), expected, atol=1e-12)


@given(st.lists(st.integers(0, 3), min_size=1, max_size=30), st.data())
def test_the_extent_above_a_level(values, data):
    index = start = data.draw(st.integers(0, len(values) - 1))
    stop = index + 1
    while start > 0 and values[start - 1] > 1:
        start -= 1
    while stop < len(values) and values[stop] > 1:
        stop += 1
    assert arrays.extent_above(np.array(values, float), index, 1.0) == (start, stop)


@given(st.integers(1, 10**7))
def test_a_round_size_is_long_enough_and_wastes_a_third_at_most(least):
    assert least <= round_size(least) <= max(4 * least / 3, 4)


@given(seeds, st.sampled_from([1e-90, 1.0, 1e90]))
def test_single_precision_correlates_at_any_scale(seed, scale):
    values = noise(seed, 300)
    exact = np.correlate(values, values, "full")[299:339] / (values @ values)
    np.testing.assert_allclose(autocorrelate(scale * values, 40), exact, atol=1e-6)


@given(seeds, st.floats(0.01, 5))
def test_the_mean_signal_is_the_counts_over_the_samples(seed, step_u):
    mz = np.linspace(20, 30, 20_000) ** 2
    trace = Trace(mz, noise(seed, len(mz)) + 5)
    found = mean_signal(trace, step_u).values
    counts, samples = (
        to_mass_grid(Trace(mz, each), step_u=step_u).values[: len(found)]
        for each in (trace.counts, np.ones(len(mz)))
    )
    np.testing.assert_allclose(found, counts / samples, atol=1e-3)


@given(seeds, st.floats(300, 700), st.floats(1, 400))
def test_a_cropped_grid_sums_its_own_bins_only(seed, low, span):
    mz = np.linspace(20, 30, 2000) ** 2
    part = to_mass_grid(Trace(mz, noise(seed, len(mz)))).crop(low, max(low + span, 410))
    edges = np.linspace(250, 1200, 40)
    fresh = MassGrid(part.start_mz, part.step_u, part.values)
    np.testing.assert_allclose(part.sums_between(edges), fresh.sums_between(edges), atol=1e-9)


@given(seeds, st.integers(3, 200), st.integers(1, 12))
def test_local_maxima_are_those_of_a_maximum_filter(seed, count, within):
    values = noise(seed, count)
    is_top = (values == maximum_filter1d(values, 2 * within + 1)) & (values > 0.2)
    expected = 1 + np.flatnonzero(is_top[1:-1])
    np.testing.assert_array_equal(arrays.local_maxima(values, 0.2, within), expected)
