"""Polymers whose oligomers have merged, and what only looks like them."""

from dataclasses import replace

import numpy as np
import pytest

import tofwatch
from processing.simulation.model import Chains, Instrument, Peak
from testkit.scoring.baselines import envelope_errors, gives_a_polymer
from tests.support import LINEAR, checks, measured, method

HEAVY = replace(LINEAR, mz_min=15_000, mz_max=120_000, resolution=150)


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


@pytest.mark.parametrize(("m_n", "named"), [(40_000, True), (None, False)])
def test_an_unresolved_mode_beyond_the_oligomers_is_not_dropped_in_silence(m_n, named):
    heavy = [Chains("PS", m_n, 1.02, "C4H10", "Ag", 0.05)] if m_n else []
    instrument = Instrument("linear", 1000, 70_000, 60_000, resolution=180)
    result = measured(Chains("PS", 4000, 1.03, "C4H10", "Ag"), *heavy, on=instrument, height=50_000)
    assert result.distribution.m_n == pytest.approx(4050, rel=0.02)
    assert (
        any("An unresolved envelope at m/z" in each.message for each in result.qc.findings) == named
    )


@pytest.mark.parametrize("seed", range(15))
def test_a_smoothed_subtracted_or_noise_free_baseline_is_no_polymer(seed):
    assert not gives_a_polymer(seed)


@pytest.mark.parametrize(
    "shape",
    [
        lambda x: (0.5 + x / 0.1) / (1 + (x / 0.1) ** 2),
        lambda x: 0.5 - 12 * (x - 0.2) ** 2 * (x - 0.9),
    ],
    ids=["behind a gate", "left by a polynomial"],
)
def test_a_hump_without_a_foot_is_no_unresolved_envelope(shape):
    mz = np.linspace(100, 300, 20_000) ** 2
    counts = np.random.default_rng(0).normal(1000 * shape(np.linspace(0, 1, len(mz))), 3)
    assert checks(tofwatch.analyze_arrays(mz, counts)) == {"no_polymer"}


def test_the_uncertainties_cover_the_errors_and_grow_with_the_baselines_fall():
    flat, falling = (
        np.abs([envelope_errors(shape, seed) for seed in range(8)]) for shape in ("flat", "wavy")
    )
    errors, uncertainties = np.concatenate([flat, falling]).swapaxes(0, 1)
    assert np.mean(errors <= 2 * uncertainties) >= 0.85
    assert np.median(flat[:, 1]) < min(0.005, np.median(falling[:, 1]) / 1.5)
