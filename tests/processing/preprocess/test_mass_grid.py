"""From equal steps of time to equal steps of mass."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.preprocess.mass_grid import MassGrid, mean_signal, to_mass_grid
from processing.preprocess.sampling import Trace

MZ = np.linspace(20, 100, 8000) ** 2


@given(st.integers(0, 999), st.none() | st.floats(0.3, 50))
def test_partial_integration_conserves_counts(seed, step):
    counts = np.random.default_rng(seed).poisson(30, len(MZ)).astype(float)
    assert to_mass_grid(Trace(MZ, counts), step_u=step).values.sum() == pytest.approx(
        counts.sum(), rel=1e-12
    )


@pytest.mark.parametrize(
    ("resampling", "ratio"), [("partial_integration", 1), ("jacobian", 1), ("interpolation", 3)]
)
def test_equal_ion_counts_stay_equal_only_with_the_jacobian(resampling, ratio):
    sample = np.arange(len(MZ))
    counts = sum(np.exp(-0.5 * ((sample - centre) / 20) ** 2) for centre in (1000, 7000))
    grid = to_mass_grid(Trace(MZ, counts), resampling)
    assert grid.values[grid.mz > 4000].sum() / grid.values[grid.mz < 4000].sum() == pytest.approx(
        ratio, rel=2e-3
    )


seeds = st.integers(0, 2**32 - 1)


def noise(seed, *shape):
    return np.random.default_rng(seed).normal(size=shape)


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
