"""However a spectrum was exported, its ions are counted alike."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tofwatch
from processing.model.spectrum import Spectrum
from processing.preprocess.sampling import recover_trace
from processing.simulation.model import Chains, Spot
from testkit import cases
from tests.support import LINEAR, measured, method

MZ = np.linspace(20, 100, 8000) ** 2
BROAD = Chains("PMMA", 2500, 1.1)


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
