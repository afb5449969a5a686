"""The banded solver gives what dense non-negative least squares gives."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import nnls

from processing.fit.solver import NormalEquations

seeds = st.integers(0, 2**32 - 1)


def overlapping_peaks(seed, count):
    """A dense design of Gaussians in no order, their places, and a noisy sum of some of them."""
    rng = np.random.default_rng(seed)
    mz = rng.permutation(10 + np.cumsum(rng.uniform(1.5, 8, count)))
    offsets = np.arange(mz.max() + 10) - mz[:, None]
    design = np.exp(-0.5 * (offsets / 1.5) ** 2) * (np.abs(offsets) < 6)
    amounts = rng.uniform(0, 100, count) * (rng.random(count) < 0.6)
    return design, mz, amounts @ design + rng.normal(0, 3, design.shape[1])


@given(seeds, st.integers(1, 40))
def test_amounts_are_those_of_nnls(seed, count):
    design, mz, target = overlapping_peaks(seed, count)
    found = NormalEquations(sparse.csr_array(design), mz).solve(target)
    np.testing.assert_allclose(found, nnls(design.T, target)[0], atol=0.02)


@given(seeds, st.integers(1, 30))
def test_a_prior_is_one_more_observation_of_each_amount(seed, count):
    design, mz, target = overlapping_peaks(seed, count)
    prior, spread = np.random.default_rng(seed).uniform(0.2, 5, (2, count))
    found = NormalEquations(sparse.csr_array(design), mz).solve(target, prior, spread)
    expected = nnls(np.vstack([design.T, np.diag(1 / spread)]), np.append(target, prior / spread))
    np.testing.assert_allclose(found, expected[0], atol=0.02)


@given(seeds, st.floats(1e-6, 1e12))
def test_amounts_follow_the_unit_of_intensity(seed, scale):
    design, mz, target = overlapping_peaks(seed, 12)
    equations = NormalEquations(sparse.csr_array(design), mz)
    found = equations.solve(scale * target) / scale
    np.testing.assert_allclose(found, equations.solve(target), atol=1e-6)


def test_species_that_coincide_share_their_ions():
    peak = np.exp(-0.5 * (np.arange(20.0) - 10) ** 2)
    equations = NormalEquations(sparse.csr_array([peak, peak]), np.array([10.0, 10.0]))
    assert equations.solve(8 * peak) == pytest.approx([4, 4], rel=1e-4)


def test_a_species_outside_the_spectrum_gets_no_ions():
    design = sparse.csr_array([[1.0, 2.0, 0.0], [0.0, 0.0, 0.0]])
    found = NormalEquations(design, np.array([1.0, 9.0])).solve(np.array([3.0, 6.0, 1.0]))
    assert found == pytest.approx([3, 0], abs=1e-4)


@given(seeds)
def test_what_the_amounts_absorb_is_the_projection_on_the_free_species(seed):
    design, mz, _ = overlapping_peaks(seed, 10)
    rng = np.random.default_rng(seed)
    columns, free = rng.normal(size=(design.shape[1], 3)), np.arange(10) % 3 > 0
    found = NormalEquations(sparse.csr_array(design), mz).absorbed(design @ columns, free)
    projected = design[free].T @ np.linalg.lstsq(design[free].T, columns, rcond=None)[0]
    np.testing.assert_allclose(found, columns.T @ projected, atol=1e-3)
