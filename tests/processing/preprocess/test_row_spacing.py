"""A list is read as a list and a profile as a profile, whatever the rounding and the flag."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tofwatch
from processing.evaluate import examine_spectrum
from processing.model.method import Input
from processing.model.plan import Plan
from processing.model.result import Source
from processing.model.spectrum import Spectrum
from processing.preprocess.row_spacing import looks_like_peak_list
from processing.preprocess.sampling import recover_trace
from processing.simulation.model import Chains, Instrument, Spot
from testkit import cases
from testkit.independent.cases import make_case
from testkit.picking import coarsened, draw_picker, pick
from tests.support import checks, read

PROFILE = cases.measure(
    Spot((Chains("PEG", 1800, 1.02),), baseline="none"),
    Instrument(mz_min=800, mz_max=3000, points=60_000),
    np.random.default_rng(0),
)
LENGTHS = np.arange(20, 62)
SHARES = np.exp(-0.5 * ((LENGTHS - 40) / 7) ** 2)


def listed(rng, noise_peaks, charge=1):
    """PEG with four isotopes of each oligomer, among noise at a hundredth of the tallest."""
    mz = (41 + 44.0262 * LENGTHS[:, None] + 1.0034 * np.arange(4)).ravel() / charge
    height = np.outer(SHARES, [1, 0.9, 0.45, 0.15]).ravel()
    mz = np.r_[mz + rng.normal(0, 0.004, len(mz)), rng.uniform(mz[0], mz[-1], noise_peaks)]
    height = np.r_[height, 0.005 + rng.exponential(0.003, noise_peaks)]
    return np.sort(mz), 1000 * height[np.argsort(mz)]


@given(st.integers(0, 999), st.sampled_from([0, 400, 4000]), st.integers(0, 4), st.integers(1, 3))
def test_a_list_is_one_at_any_rounding_and_among_any_noise(seed, noise_peaks, decimals, charge):
    mz, height = listed(np.random.default_rng(seed), noise_peaks, charge if decimals > 1 else 1)
    assert looks_like_peak_list(mz.round(decimals), height, 10.0**-decimals)


@given(st.integers(1, 2), st.floats(0.02, 1) | st.just(1), st.integers(0, 4))
def test_a_profile_is_one_at_any_rounding_and_threshold(every, kept, decimals):
    mz, intensity = coarsened(PROFILE.mz, PROFILE.intensity, every, kept, decimals)
    assert not looks_like_peak_list(mz, intensity, 10.0**-decimals)


@pytest.mark.parametrize("step", [0.25, 0.5, 1.0])
def test_a_thresholded_grid_with_the_step_of_isotopes_is_a_profile(step):
    mz = np.arange(3000, 9000, step)
    signal = np.exp(-0.5 * ((mz % 100 - 50) / 5) ** 2)
    assert not recover_trace(Spectrum(mz[signal > 0.01], signal[signal > 0.01])).is_peak_list


def test_a_list_padded_with_zeros_is_a_list():
    mz, height = listed(np.random.default_rng(0), 0)
    padded = (mz[:, None] + [-0.001, 0, 0.001]).ravel(), np.outer(height, [0, 1, 0]).ravel()
    assert recover_trace(Spectrum(*padded)).is_peak_list


def test_a_list_whose_noise_peaks_hide_its_isotopes_is_a_list():
    case = make_case("peak_list_with_isotopes", 13)
    assert recover_trace(Spectrum(case.mz, case.intensity)).is_peak_list


@pytest.mark.parametrize("is_list", [False, True])
def test_a_wrong_flag_is_overruled_with_a_note_but_the_method_is_not(is_list):
    rows = listed(np.random.default_rng(0), 0) if is_list else (PROFILE.mz, PROFILE.intensity)
    spectrum = Spectrum(*rows, centroided=not is_list)
    result = examine_spectrum(spectrum, Plan(), Source()).result
    assert result.processing.sampling == ("peak_list" if is_list else "digitiser")
    assert result.repeat.name == "PEG"
    assert sum("is flagged as" in note for note in result.notes) == 1
    assert not recover_trace(Spectrum(*rows, centroided=is_list)).is_flag_overruled
    forced = recover_trace(spectrum, Input(kind="peak_list"))
    assert (forced.is_peak_list, forced.is_flag_overruled) == (True, False)


@pytest.mark.parametrize("kept", [1, 0.1])
def test_a_profile_rounded_to_whole_numbers_keeps_its_ions_and_warns(kept):
    mz, intensity = coarsened(PROFILE.mz, PROFILE.intensity, 1, kept, 4)
    trace = recover_trace(Spectrum(mz.round(), intensity))
    assert np.average(trace.mz, weights=trace.counts) == pytest.approx(
        np.average(mz, weights=intensity), rel=1e-3
    )
    result = tofwatch.analyze_arrays(mz.round(), intensity)
    assert (result.repeat.name, "rounded_mz" in checks(result)) == ("PEG", True)


def test_a_list_rounded_to_whole_numbers_has_no_whole_repeat():
    mz, height = listed(np.random.default_rng(0), 0)
    result = tofwatch.analyze_arrays((mz + 0.5).round(), height)  # the rounding turns at the apex
    assert result.repeat.mass == pytest.approx(44.05, abs=0.03)
    assert result.distribution.m_n == pytest.approx(np.average(mz, weights=height), rel=0.015)
    assert "rounded_mz" in checks(result)


def test_a_chosen_grid_of_whole_units_was_not_rounded():
    mz = np.arange(1000.0, 3000)
    assert not recover_trace(Spectrum(mz, 2 + np.sin(mz / 7))).is_mz_whole


def test_rows_without_a_positive_mz_are_mentioned():
    mz, height = listed(np.random.default_rng(0), 0)
    result = tofwatch.analyze_arrays(np.r_[0, 0, mz], np.r_[5, 5, height])
    assert "Rows with an m/z of 0 or less were left out: 2." in result.notes


@pytest.mark.parametrize(
    ("name", "blurs_u"), [("peg-sodium-potassium", (0.02, 1)), ("ps-9k", (0.3, 4))]
)
def test_a_measured_spectrum_is_told_from_the_lists_picked_from_it(data, name, blurs_u):
    found, rng = read(data / f"polymers/{name}.txt"), np.random.default_rng(7)
    for decimals in (0, 1, 3):
        picked = pick(found.mz, found.intensity, draw_picker(rng, blurs_u), rng)
        assert recover_trace(Spectrum(*picked)).is_peak_list
        coarse = coarsened(found.mz, found.intensity, 2, 0.1, decimals)
        assert not recover_trace(Spectrum(*coarse)).is_peak_list
