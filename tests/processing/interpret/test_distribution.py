"""The signal range, the averages and the findings on them, on simulated spectra."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tofwatch
from processing.simulation.model import Chains, Instrument, Peak, Spot
from testkit import cases
from tests.support import LINEAR, checks, error_of, measured, method

HEAVY = replace(LINEAR, mz_min=15_000, mz_max=120_000, resolution=150)


def test_a_good_spot_passes_with_all_its_averages():
    chains = Chains("PMMA", 3000, 1.04, "H2")
    result = measured(chains, using=method(polymer={"cations": ["Na"]}))
    mz, share = chains.ions()
    mass, found = mz - 22.989, result.distribution
    assert (result.qc.verdict, found.basis) == ("pass", "neutral")
    assert found.m_n == pytest.approx(3000, rel=0.002)
    assert found.m_z == pytest.approx(share @ mass**3 / (share @ mass**2), rel=0.003)
    assert found.m_p == pytest.approx(mass[np.argmax(share)], abs=0.3)
    assert found.dispersity == pytest.approx(1.04, abs=0.002)


def test_the_range_and_the_windows_mark_where_the_polymer_is():
    result = measured(Chains("PEG", 4000, 1.005))
    assert 2500 < result.signal_range.mz_min < 3400
    assert 4700 < result.signal_range.mz_max < 5800
    windows = result.windowed_snr
    assert np.interp(4000, windows.mz, windows.snr) > 50
    assert np.interp(7000, windows.mz, windows.snr) < windows.threshold


def test_tall_unassigned_peaks_inside_and_below_the_range_are_kept_out():
    unassigned_peaks = tuple(Peak(mz, 20_000) for mz in (450, 620, 1333, 1710, 2871))
    assert measured(Chains(), peaks=unassigned_peaks).distribution.m_n == pytest.approx(
        measured(Chains()).distribution.m_n, rel=0.002
    )


@pytest.mark.parametrize("share", [1.0, 0.03])
def test_both_modes_of_a_blend_are_counted(share):
    blend = (Chains(m_n=1000, share=share), Chains(m_n=5000, dispersity=1.01))
    found = measured(*blend, height=20_000).distribution
    assert found.m_n == pytest.approx(cases.true_moments(Spot(blend), found.basis)[0], rel=0.005)


def test_snr_rises_with_the_signal_and_a_weak_one_is_flagged():
    weak, fair, strong = (measured(Chains(), height=height) for height in (24, 300, 3000))
    assert weak.repeat.snr < fair.repeat.snr < strong.repeat.snr
    assert "low_snr" in checks(weak)
    assert "low_snr" not in checks(fair)


@pytest.mark.parametrize(("m_n", "side"), [(7500, "high"), (560, "low")])
def test_a_cut_off_distribution_is_flagged(m_n, side):
    findings = measured(Chains("PEG", m_n, 1.08), on=LINEAR).qc.findings
    (finding,) = (each for each in findings if each.check == "truncated_distribution")
    assert f"{side} end" in finding.message
    assert finding.value > finding.limit


def test_the_methods_range_is_respected():
    result = measured(Chains(), using=method(processing={"mz_min": 1800}))
    assert result.signal_range.mz_min >= 1800
    assert "leave too little" in error_of(
        measured(Chains(), using=method(processing={"mz_min": 9000}))
    )


def test_a_protein_and_its_other_charge_states_are_no_unresolved_envelope():
    albumin = (Peak(66_400, 3000), Peak(33_200, 1500), Peak(22_140, 400))
    result = measured(on=replace(HEAVY, resolution=35), peaks=albumin)
    assert (result.distribution, checks(result)) == (None, {"no_polymer"})


@pytest.mark.parametrize(
    "shape", [lambda x: 1 - x, lambda x: np.exp(-4 * x**2)], ids=["straight", "shoulder"]
)
@pytest.mark.parametrize("end_mz", [25_000, 120_000])
def test_a_baseline_that_arches_in_time_is_no_unresolved_envelope(shape, end_mz):
    mz = np.linspace(np.sqrt(end_mz / 8), np.sqrt(end_mz), 20_000) ** 2
    counts = np.random.default_rng(0).normal(1000 * shape((mz - mz[0]) / np.ptp(mz)), 3)
    result = tofwatch.analyze_arrays(mz, counts)
    assert (result.distribution, checks(result)) == (None, {"no_polymer"})


def test_what_snip_leaves_of_a_ramp_is_no_unresolved_envelope():
    mz, snip = np.linspace(63_220, 442_540, 880), method(processing={"baseline": "snip"})
    assert tofwatch.analyze_arrays(mz, np.arange(880.0), snip).distribution is None


def test_an_unresolved_envelope_that_is_only_a_bulge_in_a_steep_baseline_is_kept():
    result = measured(Chains("PS", 45_000, 1.01), on=HEAVY, height=300, baseline_level=5000)
    assert result.distribution.m_n == pytest.approx(45_000, rel=0.01)


def test_the_dimer_of_an_unresolved_envelope_is_left_out():
    chains = Chains("PS", 40_000, 1.003)
    result = measured(chains, replace(chains, m_n=80_000, share=0.2), on=HEAVY)
    assert result.distribution.m_n == pytest.approx(40_023, rel=0.003)
    assert checks(result) == {"unresolved"}


@settings(max_examples=40)
@given(
    st.integers(0, 999),
    st.integers(0, 3000),
    st.floats(1, 1e5),
    st.floats(1.0001, 50),
    st.sampled_from(["noise", "zeros", "spikes", "ramp", "comb"]),
    st.sampled_from(["auto", "valley", "decay", "snip", "none"]),
)
def test_any_finite_trace_gives_a_result_without_nan(seed, points, start, ratio, kind, baseline):
    rng, index = np.random.default_rng(seed), np.arange(points)
    intensity = {
        "noise": rng.normal(size=points),
        "zeros": np.zeros(points),
        "spikes": (rng.random(points) < 0.01) * 1e9,
        "ramp": index * 1.0,
        "comb": (index % rng.integers(5, 300) == 0) * 100.0,
    }[kind]
    mz = np.linspace(start, start * ratio, points)
    result = tofwatch.analyze_arrays(mz, intensity, method(processing={"baseline": baseline}))
    assert "internal error" not in result.to_json()
    assert "nan" not in repr(result).replace("nant", "")
    assert (
        result.distribution is None or kind == "comb" or result.processing.sampling == "peak_list"
    )


@pytest.mark.parametrize(("m_n", "named"), [(40_000, True), (None, False)])
def test_an_unresolved_mode_beyond_the_oligomers_is_not_dropped_in_silence(m_n, named):
    heavy = [Chains("PS", m_n, 1.02, "C4H10", "Ag", 0.05)] if m_n else []
    instrument = Instrument("linear", 1000, 70_000, 60_000, resolution=180)
    result = measured(Chains("PS", 4000, 1.03, "C4H10", "Ag"), *heavy, on=instrument, height=50_000)
    assert result.distribution.m_n == pytest.approx(4050, rel=0.02)
    assert (
        any("An unresolved envelope at m/z" in each.message for each in result.qc.findings) == named
    )
