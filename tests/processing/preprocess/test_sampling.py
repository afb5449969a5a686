"""However a spectrum was exported, its ions are counted alike."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tofwatch
from processing.evaluate import examine_file
from processing.model.method import Input
from processing.model.plan import Plan
from processing.model.spectrum import Spectrum
from processing.preprocess.sampling import STEP_EXPONENTS, recover_trace
from processing.simulation.model import Chains, Spot
from testkit import cases
from testkit.independent.cases import make_case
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


@pytest.fixture(scope="module")
def m_n():
    return measured(BROAD, on=LINEAR).distribution.m_n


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
def test_the_jacobian_is_applied_once_whatever_the_sampling(exports, m_n, kind):
    result = tofwatch.analyze_arrays(*exports[kind])
    assert result.processing.sampling == kind.partition(",")[0]
    assert result.distribution.m_n == pytest.approx(m_n, rel=2e-3)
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


def resampled(analyser, axis):
    """Two peaks of equally many ions at m/z 500 and 2000, as the analyser's signal on an axis."""
    exponent = STEP_EXPONENTS[analyser]
    centres = np.array([[500.0], [2000.0]])
    widths = 0.5 * (centres / 500) ** exponent  # equal in the analyser's own variable
    return np.exp(-0.5 * ((axis - centres) / widths) ** 2).sum(axis=0)


def own_axis(analyser, points=40_000):
    power = 1 - STEP_EXPONENTS[analyser]
    return np.linspace(400**power, 2500**power, points) ** (1 / power)


def heavy_over_light(trace):
    return trace.counts[trace.mz > 1000].sum() / trace.counts[trace.mz < 1000].sum()


@pytest.mark.parametrize("stated", [None, "time_of_flight", "scanning"])
@pytest.mark.parametrize("analyser", ["time_of_flight", "orbitrap", "ft_icr"])
def test_the_steps_of_the_axis_show_the_analyser_whatever_the_header_says(analyser, stated):
    mz = own_axis(analyser)
    trace = recover_trace(Spectrum(mz.round(5), resampled(analyser, mz), analyser=stated))
    assert (trace.analyser, trace.analyser_source) == (analyser, "steps")
    assert heavy_over_light(trace) == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("axis", [np.arange(400, 2500, 0.05), np.geomspace(400, 2500, 40_000)])
@pytest.mark.parametrize("analyser", list(STEP_EXPONENTS))
def test_a_resampled_export_gets_the_jacobian_of_the_analyser_that_it_names(analyser, axis):
    trace = recover_trace(Spectrum(axis, resampled(analyser, axis), analyser=analyser))
    assert (trace.analyser, trace.analyser_source) == (analyser, "header")
    assert heavy_over_light(trace) == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("is_resampled", [False, True])
@pytest.mark.parametrize("analyser", list(STEP_EXPONENTS))
def test_ions_per_unit_mass_get_no_jacobian_from_any_analyser(analyser, is_resampled):
    mz = np.arange(400, 2500, 0.05) if is_resampled else own_axis(analyser)
    spectrum = Spectrum(mz, resampled("scanning", mz), analyser=analyser)
    trace = recover_trace(spectrum, Input(jacobian_applied=True))
    assert heavy_over_light(trace) == pytest.approx(1, rel=1e-3)


@given(st.sampled_from(["orbitrap", "ft_icr"]), st.integers(0, 999), st.floats(0.02, 0.8))
def test_dropped_zeros_come_back_on_a_frequency_axis(analyser, seed, kept):
    mz = own_axis(analyser)
    counts = np.repeat(np.random.default_rng(seed).random(len(mz) // 16) < kept, 16) * 1.0
    counts[[0, -1]] = 1
    trace = recover_trace(Spectrum(mz[counts > 0], counts[counts > 0]))
    assert (trace.sampling, trace.analyser) == ("even_frequency", analyser)
    np.testing.assert_array_equal(trace.counts[trace.counts > 0], counts[counts > 0])
    np.testing.assert_allclose(trace.mz[trace.counts > 0], mz[counts > 0], atol=1e-4)
    assert len(trace.mz) == pytest.approx(len(mz), rel=5e-3)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("", "names no analyser, so time of flight was assumed"),
        ("MALDI-TOF\n", "names a time-of-flight analyser"),
        ("FTMS + p ESI Full ms [400.00-8000.00]\n", "names an Orbitrap"),
        ("ITMS + p ESI Full ms [400.00-8000.00]\n", "no Jacobian was applied"),
    ],
)
def test_a_note_says_which_analyser_was_assumed(exports, tmp_path, header, words):
    path = tmp_path / "export.txt"
    np.savetxt(
        path, np.transpose(exports["even_mass"])[:15_000], "%.3f", header=header, comments=""
    )
    assert any(words in note for note in tofwatch.analyze(path)[0].notes)


def test_a_measured_orbitrap_profile_keeps_its_rows(data):
    (found,) = examine_file(data / "mixtures" / "cyclic-pdms.mzML", Plan(method()))
    spectrum, raw = found.analysis.spectrum, found.analysis.raw
    assert spectrum.analyser == raw.analyser == "orbitrap"
    assert found.result.processing.sampling == "even_frequency"
    np.testing.assert_array_equal(raw.counts[raw.counts > 0], spectrum.signal[spectrum.signal > 0])
    assert any("no time-of-flight Jacobian" in note for note in found.result.notes)


def test_a_simulated_orbitrap_spectrum_has_its_true_mn():
    case = make_case("electrospray", 8)  # 2.2 % too high with the time-of-flight Jacobian
    result = tofwatch.analyze_arrays(case.mz, case.intensity)
    assert result.distribution.m_n == pytest.approx(2218, rel=0.005)
