"""Sampling, the mass grid and the autocorrelation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tofwatch
from processing.model.spectrum import Spectrum
from processing.preprocess.mass_grid import MassGrid, to_mass_grid
from processing.preprocess.sampling import Trace, recover_trace
from processing.repeat.autocorrelation import mass_autocorrelation
from processing.simulation.model import Chains, Spot
from testkit import cases
from tests.support import LINEAR, measured, method

MZ = np.linspace(20, 100, 8000) ** 2
BROAD = Chains("PMMA", 2500, 1.1)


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


@pytest.fixture(scope="module")
def exports():
    spectrum = cases.measure(Spot((BROAD,), baseline="none"), LINEAR, None)
    mz, counts = spectrum.mz, np.rint(spectrum.intensity)
    even = np.arange(401, 7999, 0.1)
    curved = np.geomspace(401, 7999, 50_000)
    jittered = mz.copy()
    jittered[5000::997] -= 2.5 * np.diff(mz)[4999::997]
    return {
        "digitiser": (mz, counts),
        "digitiser, stepping back": (jittered, counts),
        "digitiser, descending": (mz[::-1], counts[::-1]),
        "zeros_dropped": (mz[counts > 0], counts[counts > 0]),
        "even_mass": (even, np.interp(even, mz, counts)),
        "irregular": (curved, np.interp(curved, mz, counts)),
    }


@pytest.mark.parametrize(
    "kind",
    [
        "digitiser",
        "digitiser, stepping back",
        "digitiser, descending",
        "zeros_dropped",
        "even_mass",
        "irregular",
    ],
)
def test_the_jacobian_is_applied_once_whatever_the_sampling(exports, kind):
    result = tofwatch.analyze_arrays(*exports[kind])
    assert result.processing.sampling == kind.partition(",")[0]
    assert result.distribution.m_n == pytest.approx(
        measured(BROAD, on=LINEAR).distribution.m_n, rel=2e-3
    )
    assert any("rows" in note for note in result.notes)


def test_an_export_that_has_applied_the_jacobian_is_not_corrected_again(exports):
    mz, signal = exports["even_mass"]
    result = tofwatch.analyze_arrays(
        mz, signal / np.sqrt(mz), method(input={"jacobian_applied": True})
    )
    assert result.distribution.m_n == pytest.approx(
        tofwatch.analyze_arrays(mz, signal).distribution.m_n, rel=3e-4
    )


@given(st.integers(0, 999), st.floats(0.05, 0.8))
def test_dropped_zeros_come_back_in_their_places(seed, kept):
    rng = np.random.default_rng(seed)
    counts = np.repeat(rng.random(len(MZ) // 8) < kept, 8) * rng.integers(1, 99, len(MZ)).astype(
        float
    )
    counts[[0, -1]] = 1
    trace = recover_trace(Spectrum(MZ[counts > 0].round(4), counts[counts > 0]))
    np.testing.assert_array_equal(trace.counts[trace.counts > 0], counts[counts > 0])
    np.testing.assert_allclose(trace.mz[trace.counts > 0], MZ[counts > 0], atol=1e-4)
    assert len(trace.mz) == pytest.approx(len(MZ), rel=5e-3)
