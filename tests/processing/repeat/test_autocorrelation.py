"""The mass autocorrelation function."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tofwatch
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.autocorrelation import autocorrelate, mass_autocorrelation
from processing.simulation.model import Chains, Spot
from testkit import cases
from tests.support import LINEAR


@given(st.integers(0, 999), st.booleans())
def test_the_autocorrelation_is_the_papers_sum(seed, weighted):
    grid = MassGrid(100.0, 0.5, np.random.default_rng(seed).random(200))
    values = grid.values * grid.mz if weighted else grid.values
    direct = np.correlate(values, values, "full")[199 : 199 + 61] / (values @ values)
    np.testing.assert_allclose(mass_autocorrelation(grid, 30, weighted), direct, atol=1e-12)


def test_the_public_autocorrelation_peaks_at_the_repeat():
    spectrum = cases.measure(Spot((Chains(),)), LINEAR, None)
    lags, values = tofwatch.mass_autocorrelation(
        spectrum.mz, spectrum.intensity, mass_weighted=True
    )
    assert lags[lags > 20][np.argmax(values[lags > 20])] == pytest.approx(44.05, abs=0.2)


@given(st.integers(0, 2**32 - 1), st.sampled_from([1e-90, 1.0, 1e90]))
def test_single_precision_correlates_at_any_scale(seed, scale):
    values = np.random.default_rng(seed).normal(size=300)
    exact = np.correlate(values, values, "full")[299:339] / (values @ values)
    np.testing.assert_allclose(autocorrelate(scale * values, 40), exact, atol=1e-6)
