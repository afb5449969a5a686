"""The quick helpers give what numpy's and scipy's plain functions give."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from processing.numerics import arrays
from processing.numerics.fourier import round_size

seeds = st.integers(0, 2**32 - 1)


def noise(seed, *shape):
    return np.random.default_rng(seed).normal(size=shape)


@given(seeds, st.integers(1, 50), st.floats(0, 1))
def test_quantiles_and_medians_are_numpys(seed, count, share):
    rows = noise(seed, 3, count)
    assert arrays.quantile(rows[0], share) == pytest.approx(np.quantile(rows[0], share))
    np.testing.assert_allclose(arrays.row_medians(rows), np.median(rows, axis=1))


@given(seeds, st.integers(1, 60), st.floats(0.3, 4))
def test_blurring_is_scipys_gaussian_filter(seed, count, sigma):
    values = noise(seed, count)
    expected = gaussian_filter1d(values, sigma, truncate=3.5)
    np.testing.assert_allclose(arrays.blurred(values, sigma), expected, atol=1e-12)


@given(st.lists(st.integers(0, 3), min_size=1, max_size=30), st.data())
def test_the_extent_above_a_level_ends_at_the_first_value_below_it(values, data):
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


@given(seeds, st.integers(3, 200), st.integers(1, 12))
def test_local_maxima_are_those_of_a_maximum_filter(seed, count, within):
    values = noise(seed, count)
    is_top = (values == maximum_filter1d(values, 2 * within + 1)) & (values > 0.2)
    expected = 1 + np.flatnonzero(is_top[1:-1])
    np.testing.assert_array_equal(arrays.local_maxima(values, 0.2, within), expected)
