import pytest

import tofwatch
from processing.chemistry.end_groups import end_library
from processing.chemistry.formula import less_repeats, parse_formula
from processing.chemistry.side_products import usual_side_products
from processing.model.method import Method, Polymer
from tests.support import method

SODIUM_ION = 22.989221


def ranked(unit, ends, **polymer):
    """The end groups that are suggested for exact masses."""
    step, rest = parse_formula(unit).monoisotopic_mass, parse_formula(ends).monoisotopic_mass
    masses = [n * step + rest + SODIUM_ION for n in range(18, 30)]
    return tofwatch.analyze_end_groups(masses, method(polymer=polymer), mass_uncertainty_u=0.005)


@pytest.mark.parametrize(
    ("unit", "ends", "name"),
    [
        ("C2H4O", "CH3N3", "methoxy / azide"),
        ("C2H4O", "C8H10O3S", "methoxy / tosylate"),
        ("C5H8O2", "C11H11NS2", "cyanoisopropyl / dithiobenzoate"),
        ("C5H9NO", "CH4O", "methyl / OH"),
    ],
)
def test_the_ends_that_chemists_make_on_a_backbone_rank_first(unit, ends, name):
    best = ranked(unit, ends).candidates[0]
    assert (best.end_groups, best.name, best.cation) == (ends, name, "Na")


def test_ends_are_read_on_the_unit_that_was_found():
    found = ranked("C2H4O", "CH3N3", end_groups=["methoxy/azide"])
    assert (found.end_groups, found.cation) == ("CH3N3", "Na")


@pytest.mark.parametrize(
    ("vinyl", "linked"), [("PEMA", "PCL"), ("PAA", "PLA"), ("PVA", "PEG"), ("PVME", "PPG")]
)
def test_hydrocarbon_ends_go_by_structure_and_not_by_formula(vinyl, linked):
    formula, hydrogen = Method(polymer=Polymer(vinyl)).expected_unit.formula, parse_formula("H2")

    def weight(repeat):
        library = end_library(Method(polymer=Polymer(repeat)).isomers(formula), {})
        return sum(each.weight for each in library if each.formula == hydrogen)

    assert weight(vinyl) > weight(None) == weight(formula.hill) > weight(linked) == 0
    assert ranked(formula.hill, "H2", repeat=vinyl).candidates[0].end_groups == "H2"
    assert hydrogen in Method(polymer=Polymer(end_groups=("H/H",))).end_groups_on(formula)


def test_a_block_copolymer_with_a_vinyl_block_adds_its_ends_as_written():
    polymer = Polymer("PEG", "PS", ("butyl/H",))
    assert [each.hill for each in Method(polymer=polymer).end_groups] == ["C4H10"]


@pytest.mark.parametrize("repeat", ["PEG", "PLA", "PDMS", "PS", "PEtOx", "PA6"])
def test_a_suggested_name_can_be_typed_back(repeat):
    chosen = Method(polymer=Polymer(repeat))
    unit = chosen.expected_unit
    for each in end_library([unit], {}):
        again = chosen.read_ends(each.name).formula
        assert less_repeats(again, unit.formula) == less_repeats(each.formula, unit.formula), each


@pytest.mark.parametrize(
    ("repeat", "product", "present", "absent"),
    [
        ("PEG", "MeO/N3", "CH3N CH5N CH4O H2O C2H4N6 C2H6O3S -", "CH2N3Na"),
        ("PEG", "sec-BuLi", "H2O", "C10H22"),
        ("PS", "EBiB/N3", "C6H11NO2 C6H11BrO2 C6H10O2", "H2O"),
        ("PEG", "MeO/OTs", "CH4O CH3Cl C3H6O C16H18O6S2", "C8H9NaO3S"),
        ("PEG", "MeO/OCH2COOH", "C3H5NaO3 C3H5KO3 CH4O", ""),
        ("PEG", "acrylate/acrylate", "C3H4O2 H2O", "C6H5NaO3"),
        ("PEG", "MeO/NHBoc", "CH5N", ""),
        ("PEG", "CH3N3", "CH3N CH3N3O H2O", "CH2N3Na"),
        ("PMMA", "CPDB", "C4H7N C4H5N C4H7NS C11H11NOS2 C8H12N2", "H2O - C11H10NNaS2"),
        ("PMMA", "EBiB", "C6H10O2 C6H12O2 C5H8O2 C6H11ClO2 C12H22O4", "H2O"),
        ("PS", "C6H11BrO2", "C6H10O2 C6H12O2", "H2O -"),
        ("PS", "ACVA", "C12H15N2NaO4 C12H14N2Na2O4", "H2O"),
        ("PNIPAM", "DDMAT", "C17H31NaO2S3 C4H8O2S C17H31NS3", "-"),
        ("PLA", "BnO/H", "H2O - CH4O", "C7H7NaO"),
        ("PCL", "H/OH", "HNaO HKO -", ""),
        ("PCL", "H2O", "HNaO HKO -", ""),
        ("lactide", "BnOH", "C10H12O3", ""),
        ("PEtOx", "MeOTs/N3", "HN3 CH4O CH3N", "CH2N3Na"),
    ],
)
def test_side_products_are_those_that_the_product_can_give(repeat, product, present, absent):
    """A dash stands for the ring."""
    chosen = Method(polymer=Polymer(repeat))
    unit, ends = chosen.expected_unit, chosen.read_ends(product)

    def series(texts):
        formulas = (chosen.read_ends(each.replace("-", "")).formula for each in texts.split())
        return {less_repeats(each, unit.formula) for each in formulas}

    found = usual_side_products(ends, unit)
    keys = [less_repeats(each.formula, unit.formula) for each in found]
    assert series(present) <= set(keys)
    assert not (series(absent) | series(ends.formula.hill)) & set(keys)
    assert len(set(keys)) == len(keys)
    assert [each.weight for each in found] == sorted((each.weight for each in found), reverse=True)
