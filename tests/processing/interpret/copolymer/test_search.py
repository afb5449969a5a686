"""With no method: a copolymer, a blend, or one polymer with several series."""

from dataclasses import replace

import numpy as np
import pytest

import tofwatch
from processing.simulation.copolymer import CopolymerChains
from testkit.independent.acquire import measure
from testkit.independent.cases import make_case
from testkit.independent.fairness import UnfairError
from testkit.independent.peak_list import Picking
from testkit.independent.sample import (
    copolymer,
    homopolymer,
    length_distribution,
    random_composition,
)
from testkit.independent.scoring import score
from testkit.scoring.copolymers import POLOXAMERS, spectrum_of

MA, BA, MMA, VP = "C4H6O2", "C7H12O2", "C5H8O2", "C6H9NO"


def measured(sample, **options):
    """The first fair case of `sample`, which makes a list of series from a random generator."""
    for seed in range(100):
        rng = np.random.default_rng([11, seed])
        try:
            return measure(rng, sample(rng), snr=(300, 1000), **options)
        except UnfairError:
            continue
    raise UnfairError("in every draw")


def random_chains(rng, units, fraction=0.5, **fields):
    shares = random_composition(length_distribution(rng, 20, 1.05), fraction)
    return copolymer(rng, units, shares, **({"ends": "H2"} | fields))


def analyzed(case):
    return tofwatch.analyze_arrays(case.mz, case.intensity)


def assert_right(case, *formulas):
    result = analyzed(case)
    assert score(result, case.truth).faults == ()
    assert (result.copolymer.a.formula, result.copolymer.b.formula) == formulas
    assert result.fit.explained > 0.9
    return result


@pytest.mark.parametrize("seed", [0, 3, 4, 10, 127])
def test_random_and_block_copolymers_get_both_units_and_mn(seed):
    case = make_case("random_or_block_copolymer", seed)
    result = analyzed(case)
    assert score(result, case.truth).faults == ()
    assert {result.copolymer.a.formula, result.copolymer.b.formula} == set(case.truth.units)
    assert result.qc.verdict == "warn"


def test_units_near_two_to_three_with_bromine_in_the_ends_are_no_repeat_of_43(data):
    (result,) = tofwatch.analyze(data.parent / "cases/samples/acrylate-copolymer.txt.gz")
    assert (result.copolymer.a.formula, result.copolymer.b.formula) == (MA, BA)
    assert result.distribution.basis == "ion"
    assert result.distribution.m_n - 22.99 == pytest.approx(2126, rel=0.005)


def test_a_second_cation_is_the_same_contour_again():
    def sample(rng):
        sodium = random_chains(rng, (MMA, VP))
        return [sodium, replace(sodium, cation="K", share=0.3)]

    assert_right(measured(sample), MMA, VP)


def test_two_units_in_a_chain_of_twenty_make_a_copolymer():
    assert_right(measured(lambda rng: [random_chains(rng, (VP, MA), 0.1)]), MA, VP)


@pytest.mark.parametrize("masses", ["isotopes", "monoisotopic"])
def test_a_peak_list_will_do(masses):
    case = measured(lambda rng: [random_chains(rng, (MMA, VP))], picking=Picking(masses, 30))
    assert_right(case, MMA, VP)


def test_beside_a_unit_in_no_table_neither_is_named():
    assert_right(measured(lambda rng: [random_chains(rng, ("C5H6OS", BA))]), None, None)


def test_a_poloxamer_is_not_named_after_ppg_and_poly_thf_which_give_the_same_masses():
    chains = CopolymerChains(means=POLOXAMERS[6][:2], dispersities=POLOXAMERS[6][2:])
    found = tofwatch.analyze_arrays(*spectrum_of(chains, 6)).copolymer
    assert (found.a.name, found.b.name) == ("PEG", "PPG")


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        ("blend", 19),
        ("several_ends", 6),
        ("two_cations", 8),
        ("electrospray", 9),
        ("doubly_charged", 0),
        ("axis_off", 0),
    ],
)
def test_homopolymers_that_correlate_at_two_lags_are_no_copolymer(kind, seed):
    result = analyzed(make_case(kind, seed))
    assert result.copolymer is None
    assert result.repeat is not None


def test_a_blend_with_the_same_ends_lies_on_the_lattice_but_is_no_contour():
    case = measured(
        lambda rng: [homopolymer(rng, unit, 2000, ends="H2", cation="Na") for unit in (MMA, VP)]
    )
    result = analyzed(case)
    assert result.copolymer is None
    assert {each.repeat.formula for each in result.components} == {MMA, VP}


@pytest.mark.parametrize("unit", ["C2H3Cl", "C5H6Cl2O", "C6H4S2", "C2H6OSi"])
def test_wide_isotope_patterns_are_no_second_unit(unit):
    result = analyzed(measured(lambda rng: [homopolymer(rng, unit, 2800)]))
    assert result.copolymer is None
    assert result.repeat is not None


def test_an_explained_homopolymer_is_not_searched_for_a_second_unit(monkeypatch):
    calls = []
    monkeypatch.setattr(
        "processing.interpret.copolymer.search.crowded_range", lambda *given: calls.append(given)
    )
    for kind in ("reflector", "linear"):
        assert analyzed(make_case(kind, 0)).repeat.formula
    assert not calls
    analyzed(make_case("blank_baseline", 0))  # which nothing explains
    assert calls
