"""Picking peaks."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.preprocess.mass_grid import MassGrid
from processing.preprocess.peaks import find_peaks


@given(st.floats(1200, 1800), st.floats(0.05, 2), st.integers(0, 99))
def test_a_peak_gets_its_centroid_area_and_width(centre, sigma, seed):
    mz = 1000.005 + 0.01 * np.arange(100_000)
    shape = 500 * np.exp(-0.5 * ((mz - centre) / sigma) ** 2)
    peaks = find_peaks(
        MassGrid(1000, 0.01, shape + np.random.default_rng(seed).normal(0, 1, len(mz)))
    )
    top = np.argmax(peaks.area)
    assert peaks.mz[top] == pytest.approx(centre, abs=0.02 * sigma)
    assert (peaks.area[top], peaks.width_u[top]) == pytest.approx(
        (shape.sum(), 2.355 * sigma), rel=0.03
    )
