"""The signal range, the averages and the findings on them, on simulated spectra."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tofwatch
from processing.simulation.model import Chains, Peak, Spot
from testkit import cases
from tests.support import LINEAR, checks, error_of, measured, method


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
    assert any("the range chosen" in each.message for each in result.qc.findings)
    assert "leave too little" in error_of(
        measured(Chains(), using=method(processing={"mz_min": 9000}))
    )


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
