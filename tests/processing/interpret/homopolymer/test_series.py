"""The series of a homopolymer, with their cations and end groups."""

from dataclasses import replace

import numpy as np
import pytest

import tofwatch
from processing.evaluate import examine_spectrum
from processing.model.plan import Plan
from processing.model.result import Source
from processing.model.spectrum import Metadata
from processing.simulation.model import Chains, Spot
from testkit import cases
from testkit.scoring import series
from tests.support import LINEAR, REFLECTOR, checks, measured, method, result_of

SHARP = replace(REFLECTOR, resolution=18_000, points=200_000)
PS = {"repeat": "PS", "end_groups": ["C4H10"], "cations": ["Ag"]}


def test_the_real_peg_is_one_chain_with_sodium_and_potassium(real_polymer):
    result = real_polymer("peg-sodium-potassium")
    assert [(each.cation, each.end_groups) for each in result.series] == [
        ("Na", "H2O"),
        ("K", "H2O"),
    ]
    assert [each.residual_mass for each in result.series] == pytest.approx(
        [40.9998, 12.9475], abs=0.02
    )
    assert result.series[1].share == pytest.approx(1 / 3, abs=0.04)
    assert result.distribution.basis == "neutral"
    assert next(each.mz for each in result.series[0].oligomers if each.n == 31) == pytest.approx(
        1405.812, abs=0.01
    )


def test_silver_is_recognised_but_a_poor_calibration_decides_no_ends(real_polymer):
    main = real_polymer("ps-1k").series[0]
    assert (main.cation, main.end_groups, main.candidates[0].end_groups) == ("Ag", None, "C4H10")
    assert "single out" in main.reason


@pytest.mark.parametrize("name", ["ps-9k", "ps-20k-miscalibrated", "ps-weak-on-steep-baseline"])
def test_merged_isotopes_assert_no_ends(real_polymer, name):
    assert {(each.end_groups, each.mass_type) for each in real_polymer(name).series} == {
        (None, "average")
    }


def test_the_mass_error_is_measured_and_recalibrated_away(data):
    (result,) = tofwatch.analyze(
        data / "polymers/ps-1k.txt", method(polymer=PS, processing={"recalibrate": True})
    )
    assert result.calibration.mass_error_ppm == pytest.approx(740, abs=30)
    assert result.calibration.mass_error_after_ppm < 30
    assert result.repeat.mass == pytest.approx(104.13, abs=0.01)
    assert result.series[0].residual_mass == pytest.approx(60.920, abs=0.02)


def test_a_miscalibrated_polystyrene_is_no_new_polymer(data):
    (result,) = tofwatch.analyze(
        data / "polymers/ps-20k-miscalibrated.txt", method(polymer={"repeat": "PS"})
    )
    assert result.calibration.spacing_error_ppm == pytest.approx(6000, abs=500)
    assert "mass_error" in checks(result)


def test_silver_and_copper_on_one_chain_merge_in_the_neutral_distribution():
    chains = Chains("PS", 2500, 1.05, "C4H10", "Ag")
    result = measured(chains, replace(chains, cation="Cu", share=0.4), on=SHARP, height=8000)
    assert [(each.cation, each.end_groups) for each in result.series] == [
        ("Ag", "C4H10"),
        ("Cu", "C4H10"),
    ]
    assert result.distribution.m_n == pytest.approx(2500, rel=0.002)


@pytest.mark.parametrize(
    "chains",
    [
        Chains("PS", 6000, 1.01, "C4H10", "Ag"),
        Chains("PDMS", 3000, 1.04, "C6H18OSi2"),
        Chains("PMMA", 2500, 1.05, "C6H11BrO2"),
        Chains("PMMA", 2500, 1.05, "C8H9Cl"),
        Chains("PEG", 2000, 1.03, "CH4O", "Li"),
    ],
    ids=["first peak invisible", "Si", "Br", "Cl", "Li"],
)
def test_monoisotopic_masses_come_from_the_pattern(chains):
    (found,) = measured(chains, on=SHARP, height=8000).series
    assert found.residual_mass == pytest.approx(
        series.ion_residual(chains) % chains.unit.monoisotopic_mass, abs=0.015
    )


def test_merged_isotopes_give_average_masses():
    result = measured(
        Chains("PMMA", 4000, 1.03, "H2"), Chains("PMMA", 4000, 1.03, "C3H8O", share=0.5), on=LINEAR
    )
    assert [each.residual_mass for each in result.series] == pytest.approx(
        [25.005, 83.085], abs=0.2
    )
    assert [each.share for each in result.series] == pytest.approx([2 / 3, 1 / 3], abs=0.02)


def test_deprotonation_in_negative_mode():
    spectrum = cases.measure(
        Spot((Chains("PLA", 1500, 1.06, "HO", "none"),), 8000), SHARP, np.random.default_rng(0)
    )
    (found,) = examine_spectrum(
        replace(spectrum, metadata=Metadata(polarity="negative")), Plan(), Source()
    ).result.series
    assert (found.cation, found.end_groups) == ("-H", "H2O")


def test_rings_have_an_empty_formula():
    result = measured(
        Chains("PDMS", 1500, 1.06, "C2H6OSi"),
        on=SHARP,
        using=method(polymer={"end_groups": ["cyclic"]}),
    )
    assert (result.series[0].end_groups, result.qc.verdict) == ("", "pass")


def test_a_silsesquioxane_gives_back_its_loops():
    rng = np.random.default_rng(0)
    spectrum = cases.measure(Spot(), replace(LINEAR, mz_max=9000), rng)
    ions = np.zeros(len(spectrum.mz))
    for length in range(5, 45):
        for loops in range(length // 2 + 2):
            offset_u = spectrum.mz - (188.2534 * length + 41.005 - 18.015 * loops)
            near = np.abs(offset_u) < 15
            share = np.exp(-((loops - 0.273 * length - 0.226) ** 2) / 2.4)
            height = 3000 * share * np.exp(-(((length - 18) / 9) ** 2))
            ions[near] += height * np.exp(-0.5 * (offset_u[near] / 2) ** 2)
    counts = spectrum.intensity + rng.poisson(ions)
    result = tofwatch.analyze_arrays(spectrum.mz, counts)
    assert result.repeat.mass == pytest.approx(188.25, abs=0.05)
    assert (result.condensation.lost_molecule, result.copolymer, result.condensation.intercept) == (
        "H2O",
        None,
        None,
    )
    assert result.condensation.slope == pytest.approx(0.273, abs=0.006)
    assert "contamination" not in checks(result)
    known = method(polymer={"end_groups": ["H2O"], "cations": ["Na"], "lost_molecule": "H2O"})
    assert tofwatch.analyze_arrays(
        spectrum.mz, counts, known
    ).condensation.intercept == pytest.approx(0.226, abs=0.1)


def test_mixtures_of_the_series_benchmark_are_taken_apart():
    found = series.summary([series.score(seed) for seed in range(40)])
    assert min(found[key] for key in ("Series found", "Residual masses within 0.02 u")) >= 0.95
    assert found["Shares within 0.03"] >= 0.9
    assert found["Invented series"] <= 0.02


def test_two_modes_with_different_ends_are_two_series():
    light, heavy = (
        Chains("PS", 3000, 1.02, "C4H10", "Ag"),
        Chains("PS", 9000, 1.01, "H2", "Ag", 0.5),
    )
    result = measured(light, heavy, on=replace(LINEAR, mz_max=14_000))
    assert [each.share for each in result.series] == pytest.approx([2 / 3, 1 / 3], abs=0.03)
    gap = result.series[0].residual_mass - result.series[1].residual_mass
    assert gap % 104.15 == pytest.approx(56.1, abs=1)
    assert result.series[1].distribution.m_n == pytest.approx(9000, rel=0.02)


def test_two_modes_with_the_same_ends_are_one_series():
    light = Chains("PS", 3000, 1.02, "C4H10", "Ag")
    heavy = replace(light, m_n=9000, dispersity=1.01, share=0.5)
    assert len(measured(light, heavy, on=replace(LINEAR, mz_max=14_000)).series) == 1


@pytest.mark.parametrize("resolution", [1400, 1700, 2000, 2400])
def test_half_resolved_isotopes_invent_no_series(resolution):
    instrument = replace(REFLECTOR, resolution=resolution, tailing=0.3)
    result = measured(Chains("PCL", 1800, 1.08, "C7H8O"), on=instrument)
    assert result.repeat.name == "PCL"
    assert len(result.series) == 1
    assert "tailing" not in checks(result)


@pytest.mark.parametrize("m_n", [1400, 1800, 2600])
def test_the_two_isotopes_of_bromine_are_one_series(m_n):
    (only,) = measured(Chains("P3HT", m_n, 1.1, "HBr", "none"), on=SHARP).series
    assert only.residual_mass == pytest.approx(79.926, abs=0.02)


def test_a_second_cation_on_the_foot_of_the_peaks_is_not_called_tailing():
    sodium = Chains("PET", 16_000, 1.02, "C2H6O2")
    instrument = replace(LINEAR, mz_min=6000, mz_max=28_000, points=100_000, resolution=2000)
    result = measured(sodium, replace(sodium, cation="K", share=0.5), on=instrument)
    assert len(result.series) == 2
    assert result.quality.asymmetry is None


@pytest.mark.parametrize(("seed", "name"), [(861, "PDMS"), (20_013, "PDMS"), (20_227, "PMMA")])
def test_several_series_are_taken_for_no_copolymer_and_no_double_repeat(seed, name):
    result = cases.analyze(*series.mixture(seed))
    assert result.repeat.name == name
    assert "contamination" not in checks(result)


@pytest.mark.parametrize("samples", [12, 16, 20])
def test_isotopes_one_sample_wide_leave_no_spurious_series(data, samples):
    table = np.loadtxt(data / "polymers/ps-1k.txt")
    binned = table[: len(table) // samples * samples].reshape(-1, samples, 2).mean(axis=1)
    result = result_of("".join(f"{mz} {counts}\n" for mz, counts in binned).encode())
    assert result.series[0].share == pytest.approx(0.97, abs=0.02)


@pytest.mark.parametrize(
    "chains",
    [
        Chains("PCL", 1500, 1.1, "C7H8O", "K"),
        Chains("PDMS", 2300, 1.05, "C6H18OSi2"),
    ],
    ids=["K", "Si"],
)
def test_isotopes_that_tail_into_each_other_are_one_series(chains):
    blunt = replace(REFLECTOR, resolution=chains.m_n / 0.45, tailing=0.6)
    (only,) = measured(chains, on=blunt, height=10_000).series
    assert only.mass_type == "monoisotopic"


def test_silver_on_a_chlorine_end_is_one_series():
    (only,) = measured(Chains("PS", 2400, 1.05, "C8H9Cl", "Ag"), on=SHARP).series
    assert (only.cation, only.residual_mass) == ("Ag", pytest.approx(38.819, abs=0.02))


@pytest.mark.parametrize("ends", ["NH3", "CH4"])
def test_recalibration_does_not_bend_a_true_axis_to_wrong_ends(data, ends):
    polymer = {"repeat": "PEG", "end_groups": [ends], "cations": ["Na"]}
    using = method(polymer=polymer, processing={"recalibrate": True})
    (result,) = tofwatch.analyze(data / "polymers/peg-sodium-potassium.txt", using)
    assert (result.series[0].end_groups, result.qc.verdict) == ("H2O", "fail")


def test_recalibration_by_more_than_half_a_repeat_is_questioned(data):
    using = method(polymer=PS, processing={"recalibrate": True})
    (result,) = tofwatch.analyze(data / "polymers/ps-20k-miscalibrated.txt", using)
    assert "mass_error" in checks(result)
    assert any("does not confirm" in note for note in result.notes)


def test_a_named_cation_that_the_isotopes_rule_out_is_not_taken_off(data):
    using = method(polymer={"repeat": "PS", "cations": ["Na"]})
    (result,) = tofwatch.analyze(data / "polymers/ps-1k.txt", using)
    assert (result.series[0].cation, result.distribution.basis) == (None, "ion")
    assert "does not fit the cation Na" in result.notes[-1]


def test_a_named_bromine_end_explains_the_pattern_on_a_poor_axis():
    polymer = {"repeat": "PMMA", "end_groups": ["C6H11BrO2"], "cations": ["Na"]}
    rng = np.random.default_rng(0)
    spectrum = cases.measure(Spot((Chains("PMMA", 2500, 1.05, "C6H11BrO2"),), 8000), SHARP, rng)
    stretched = replace(spectrum, mz=spectrum.mz * 1.0006)
    result = examine_spectrum(stretched, Plan(method(polymer=polymer)), Source()).result
    assert (result.series[0].cation, result.distribution.basis) == ("Na", "neutral")
