import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tofwatch
from processing.chemistry.cations import find_cation
from processing.chemistry.formula import parse_formula
from processing.fit.copolymer.lattice import IonType, enumerate_compositions
from processing.interpret.copolymer.statistics import Composition
from processing.model.result import Source
from processing.model.spectrum import Spectrum
from processing.output.summary import summarize
from processing.pipeline import analyze_spectrum
from processing.simulation.copolymer import CopolymerChains
from testkit.scoring import copolymers, qc
from testkit.scoring.copolymers import ISOPRENE, method_for, spectrum_of
from tests.support import checks

POLOXAMER = CopolymerChains()
DIOL = IonType(parse_formula("H2O"), find_cation("Na"))


@pytest.fixture(scope="module")
def poloxamer():
    return spectrum_of(POLOXAMER)


@pytest.fixture(scope="module")
def named(poloxamer):
    """The poloxamer's analysis by a method that names its chemistry."""
    return analyze_spectrum(Spectrum(*poloxamer), method_for(POLOXAMER))


def test_the_isotope_pattern_of_eo28_po29_is_the_published_one():
    lattice = enumerate_compositions(POLOXAMER.units, [DIOL], (2950, 2970))
    (row,) = np.flatnonzero((lattice.a == 28) & (lattice.b == 29))
    pattern = lattice.abundances[row] / lattice.abundances[row].max()
    assert lattice.masses[row, 0] == pytest.approx(2956.948, abs=0.002)
    assert pattern[:7] == pytest.approx([0.625, 1, 0.869, 0.536, 0.262, 0.107, 0.038], abs=0.003)


def test_the_published_cluster_of_four_species_is_taken_apart(named):
    found = summarize(named, Source()).copolymer
    shares = {(each.a, each.b): each.share for each in found.species}
    for species in [(16, 38), (20, 35), (24, 32), (28, 29)]:
        assert shares[species] == pytest.approx(POLOXAMER.matrix()[species], rel=0.15, abs=1e-4)


def test_units_of_134_and_74_explain_the_published_lags():
    chains = CopolymerChains("C8H10Si", "C2H6OSi", "random", (10, 12), (1.08, 1))
    found = tofwatch.analyze_arrays(*spectrum_of(chains)).copolymer
    assert (found.a.mass, found.b.mass) == pytest.approx((74, 134), abs=0.3)
    lags = np.array([each.lag for each in found.lags])
    for lag in (14, 28, 46, 60, 74, 88, 106, 120, 134, 148):
        assert np.abs(lags - lag).min() < 0.6


@pytest.mark.parametrize("number", [2, 7], ids=["the narrowest blocks", "the broadest block"])
def test_poloxamers_are_told_from_isobaric_compositions(number):
    assert (copolymers.poloxamer_errors(number) < [0.02, 0.02, 0.01, 0.02]).all()


@pytest.mark.parametrize("number", [0, len(ISOPRENE) - 1], ids=["shortest", "longest"])
def test_the_styrene_block_stays_as_the_isoprene_block_grows(number):
    assert copolymers.styrene_block(number) == pytest.approx(20.0, abs=0.2)


@pytest.mark.parametrize("number", range(4), ids=copolymers.TOPOLOGIES)
def test_each_topology_is_recognised(number):
    true, found = copolymers.topology(5 * number)  # each with another pair of units
    assert found == true == copolymers.TOPOLOGIES[number]


@pytest.mark.usefixtures("data")
@pytest.mark.parametrize("name", ["P1", "P2"])
def test_measured_pbttt_lands_on_the_listed_species(name):
    assert copolymers.pbttt_share(name) >= 0.8


@pytest.mark.parametrize("name", ["P1", "P2"])
def test_measured_pbttt_is_no_homopolymer_and_gets_no_name_by_chance(data, name):
    (result,) = tofwatch.analyze(data / f"copolymers/pbttt-{name}.csv")
    assert result.repeat is None
    assert result.copolymer is None
    (finding,) = (each for each in result.qc.findings if each.check == "composition_not_determined")
    assert re.search("every 69[45] u", finding.message)  # one BT and one TT


def test_a_method_with_a_comonomer_fits_no_homopolymer(poloxamer, monkeypatch):
    calls = []
    monkeypatch.setattr("processing.pipeline.fit_homopolymers", lambda *given: calls.append(given))
    result = tofwatch.analyze_arrays(*poloxamer, method_for(POLOXAMER))
    assert result.copolymer.fraction_a == pytest.approx(23.3 / 51.9, abs=0.002)
    assert not calls


def test_the_fit_is_held_against_the_spectrum_and_the_averages_have_uncertainties(named):
    result = summarize(named, Source())
    found, matrix = result.distribution, POLOXAMER.matrix()
    mass = np.tensordot([44.053, 58.080], np.indices(matrix.shape), 1) + 18.015
    m_n, m_w = (np.average(mass, weights=matrix * mass**power) for power in (0, 1))
    assert result.fit.explained > 0.98
    assert abs(found.m_n - m_n) < 2 * found.m_n_uncertainty < 0.01 * m_n
    assert abs(found.m_w - m_w) < 2 * found.m_w_uncertainty < 0.01 * m_w


def test_a_polymer_beside_the_copolymer_is_unexplained_signal():
    chains = CopolymerChains("PMMA", "PnBA", "random", (10, 9), (1.08, 1), "H2")
    other = replace(chains, repeat="PS", comonomer="PI", means=(14, 10), share=0.25)
    result = tofwatch.analyze_arrays(*spectrum_of(chains, others=[other]), method_for(chains))
    assert result.fit.explained < 0.9
    assert "unexplained_signal" in checks(result)


@pytest.mark.parametrize("ends", [[], ["H2O"]])
@pytest.mark.parametrize("span", [(20, 90), (100, 130), (500, 90_000)])
def test_random_peaks_get_a_reason_and_no_averages(span, ends):
    rng = np.random.default_rng(0)
    mz, intensity = np.sort(rng.uniform(*span, 30)), rng.uniform(1, 9, 30)
    method = method_for(POLOXAMER, polymer={"end_groups": ends}, input={"kind": "peak_list"})
    result = tofwatch.analyze_arrays(mz, intensity, method)
    assert result.copolymer.reason
    assert result.distribution is None


def test_without_a_method_the_units_and_ends_are_proposed(poloxamer):
    result = tofwatch.analyze_arrays(*poloxamer)
    found = result.copolymer
    assert result.repeat is None
    assert (found.a.formula, found.b.formula) == ("C2H4O", "C3H6O")
    assert (found.candidates[0].end_groups, found.candidates[0].cation) == ("H2O", "Na")
    assert found.fraction_a is None
    assert "composition_not_determined" in checks(result)


@pytest.mark.parametrize(
    ("polymer", "reason"),
    [
        ({"comonomer": "C2H4O"}, "weigh the same"),
        ({"repeat": "PS", "comonomer": "PMMA"}, "explain only"),
        ({"end_groups": [f"C{n}H{2 * n + 2}O" for n in range(1, 12)]}, "limit is 30,000"),
    ],
)
def test_a_model_that_cannot_work_gives_a_reason_and_no_composition(poloxamer, polymer, reason):
    result = tofwatch.analyze_arrays(*poloxamer, method_for(POLOXAMER, polymer=polymer))
    assert reason in result.copolymer.reason
    assert result.copolymer.fraction_a is None
    assert result.qc.verdict == "fail"


def test_low_resolution_gives_no_composition(poloxamer):
    mz, intensity = poloxamer
    blurred = np.convolve(intensity, np.hanning(round(6 / np.median(np.diff(mz)))), "same")
    result = tofwatch.analyze_arrays(mz, blurred, method_for(POLOXAMER))
    assert "resolution is too low" in result.copolymer.reason
    assert result.copolymer.fraction_a is None


def test_the_composition_is_held_against_the_methods_limits(named):
    def judged(**limits):
        limited = replace(named, method=method_for(POLOXAMER, limits=limits))
        return checks(summarize(limited, Source()))

    assert judged(fraction_a=[0.4, 0.5], pdr=[1.0, 1.25]) == set()
    assert len(judged(fraction_a=[0.5, 0.6], pdr=[0.9, 1.05])) == 2


def test_diblocks_in_a_triblock_are_hinted_at():
    clean = CopolymerChains(means=(26, 28), dispersities=(1.04, 1.02))
    diblock = replace(clean, means=(11, 17), share=0.2)
    method = method_for(clean, polymer={"triblock": True})
    assert "diblocks_suspected" not in checks(tofwatch.analyze_arrays(*spectrum_of(clean), method))
    mixed = tofwatch.analyze_arrays(*spectrum_of(clean, others=[diblock]), method)
    assert "diblocks_suspected" in checks(mixed)


@given(st.floats(10, 30), st.floats(10, 30), st.floats(1.02, 1.15), st.floats(1.02, 1.15))
def test_uncoupled_blocks_give_back_their_averages(mean_a, mean_b, spread_a, spread_b):
    chains = CopolymerChains(means=(mean_a, mean_b), dispersities=(spread_a, spread_b))
    found = Composition(chains.matrix())
    assert found.means == pytest.approx((mean_a, mean_b), rel=0.002)
    assert found.weight_means[0] / found.means[0] == pytest.approx(spread_a, abs=0.002)
    assert found.topology == "block"


def test_the_peak_mass_is_the_top_of_the_mass_distribution():
    chains = CopolymerChains(means=(24, 23), dispersities=(1.02, 1.02))
    found = tofwatch.analyze_arrays(*spectrum_of(chains), method_for(chains)).distribution
    assert found.m_n == pytest.approx(24 * 44.053 + 23 * 58.080 + 18.015, rel=0.002)
    assert found.m_p == pytest.approx(0.99 * found.m_n, rel=0.012)


@pytest.mark.parametrize("seed", [20_026, 20_030])
def test_a_blend_with_merged_peaks_stays_the_expected_homopolymer(seed):
    (contamination,) = [n for n, each in enumerate(qc.FAULTS) if each[0] == "contamination"]
    assert qc.is_named(contamination, seed)


@pytest.mark.parametrize("seed", [20_080, 20_320])
def test_the_wide_isotope_pattern_of_pdms_is_no_second_unit(seed):
    assert qc.findings_of_good_spot(seed) == set()
