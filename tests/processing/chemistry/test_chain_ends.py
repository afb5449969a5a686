import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.chemistry.chain_ends import built_in_agents, read_ends
from processing.chemistry.formula import NOTHING, less_repeats, parse_formula, total
from processing.chemistry.repeat_units import find_repeat_unit, repeat_library
from processing.chemistry.single_ends import end_names, has_free_bond, read_single_end
from processing.errors import SettingsError

LIBRARY = repeat_library({})
POLYMERS = ["PEG", "PLA", "PET", "PA6", "PA66", "PDMS", "PEtOx", "PS", "PEI", "PC", "hexose"]
NAMES = sorted(end_names())


def on(polymer, text, **additions):
    return read_ends(text, polymer and find_repeat_unit(polymer, LIBRARY), additions)


@pytest.mark.parametrize(
    ("polymer", "text", "structure", "formula", "reduced"),
    [
        ("PEG", "N3/OMe", "CH3O-(C2H4O)n-C2H4-N3", "C3H7N3O", "CH3N3"),
        ("PEG", "methyl/azide", "CH3O-(C2H4O)n-C2H4-N3", "C3H7N3O", "CH3N3"),
        ("PEG", "CH₃O / N₃", "CH3O-(C2H4O)n-C2H4-N3", "C3H7N3O", "CH3N3"),
        ("PEG", "methyl/mesylate", "CH3O-(C2H4O)n-SO2CH3", "C2H6O3S", "C2H6O3S"),
        ("PEG", "MeO/COOH", "CH3O-(C2H4O)n-C2H4-COOH", "C4H8O3", "C2H4O2"),
        ("PEG", "MeO/NHS", "CH3O-(C2H4O)n-C2H4-C(O)OC4H4NO2", "C8H11NO5", "C6H7NO4"),
        ("PEG", "MeO/Boc", "CH3O-(C2H4O)n-C(O)OC4H9", "C6H12O3", "C6H12O3"),
        ("PEG", "MeO/unsaturated", "CH3O-(C2H4O)n-C2H3", "C3H6O", "C3H6O"),
        ("PEG", "sec-BuLi", "C4H9-(C2H4O)n-H", "C4H10", "C4H10"),
        ("PEG", "CH4O", "(C2H4O)n + CH4O", "CH4O", "CH4O"),
        ("PEG", "MeO/*C/C=C/C", "CH3O-(C2H4O)n-CH2CH=CHCH3", "C5H10O", "C5H10O"),
        ("PVA", "methoxy/azide", "CH3O-(C2H4O)n-N3", "CH3N3O", "CH3N3O"),
        ("PLA", "OH/COOMe", "CH3O-(C3H4O2)n-H", "CH4O", "CH4O"),
        ("PLA", "cyclic", "cyclo-(C3H4O2)n", "", ""),
        ("PET", "OMe/OMe", "CH3O-(C10H8O4)n-C8H4O2-OCH3", "C10H10O4", "C10H10O4"),
        ("PET", "H/ONa", "NaO-(C10H8O4)n-H", "HNaO", "HNaO"),
        ("PA66", "NH2/NH2", "H2N-C6H13N-(C12H22N2O2)n-H", "C6H16N2", "C6H16N2"),
        ("PA6", "COOH/NH2", "HO-(C6H11NO)n-H", "H2O", "H2O"),
        ("polysarcosine", "benzylamine", "C6H5CH2NH-(C3H5NO)n-H", "C7H9N", "C7H9N"),
        ("PDMS", "H/H", "H-(C2H6OSi)n-C2H6Si-H", "C2H8Si", "C2H8Si"),
        ("PPE", "H/H", "H-(C8H8O)n-H", "H2", "H2"),
        ("PS", "C4H9/D", "C4H9-(C8H8)n-[2H]", "C4H9[2H]", "C4H9[2H]"),
        (None, "CPDB", "NCC(CH3)2-(unit)n-SC(S)C6H5", "C11H11NS2", "C11H11NS2"),
    ],
)
def test_the_structure_is_the_one_a_chemist_would_draw(polymer, text, structure, formula, reduced):
    ends = on(polymer, text)
    assert (ends.structure, ends.formula.hill, ends.reduced.hill) == (structure, formula, reduced)


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        *[(each, each) for each in ("H2O", "C4H10", "Br2", "HNaO", "CHN", "CO", "Br", "C10H10Fe")],
        ("HOH", "H2O"),
        ("CH3COOH", "C2H4O2"),
        ("none", ""),
        ("Butyl / H", "C4H10"),
        ("h/h", "H2"),
        ("CL/BR", "BrCl"),
        ("1-phenylethyl/tempo", "C17H27NO"),
        ("ethylisobutyrate/dithiobenzoate", "C13H16O2S2"),
        ("ethylene glycol", "C2H6O2"),
        # Not actinium, tennessine or praseodymium:
        ("AcOH", "C2H4O2"),
        ("TsOH", "C7H8O3S"),
        ("Pr/Ac", "C5H10O"),
    ],
)
def test_a_vinyl_polymer_adds_its_ends_as_they_are_written(text, formula):
    assert on("PS", text).formula.hill == on(None, text).formula.hill == formula


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("methoxy/azid", r"the second end of 'methoxy/azid', 'azid', is not known; .* 'azide'"),
        ("metoxy/N3", r"the first end .* 'metoxy', is not known; did you mean 'methoxy'"),
        ("CPDP", r"neither known end groups nor a formula; did you mean 'CPD"),
        ("BSPC/H", r"'BSPC', is not known; did you mean 'BSPA'"),
        ("V70", "neither known end groups nor a formula"),
        *[(each, "is one end") for each in ("NHS", "Ac", "Ts", "azide", "OMe", "*OC")],
        ("CO/H", "CO has no single free bond; SMILES needs a \\*"),
        ("CH4/H", "CH4 has no single free bond"),
        ("NMe/H", "does not have exactly one free bond"),
        ("CCCC", "neither known end groups nor a formula"),
        ("c4h10", "did you mean 'C4H10'"),
        ("H/*C(C", "second end .* not valid SMILES: 1 branch has not been closed"),
        ("H/*CC*", "needs one \\*"),
        ("H/*=O", "one single bond"),
        ("H/*C[N+](C)(C)C", "add the counter-ion"),
        ("H/*C.O", "more than one molecule"),
        ("H/", "second end .* is missing"),
        ("H/OH/H", "more than two ends"),
        ("H/*" + "C" * 200, "over 150 atoms"),
    ],
)
def test_a_faulty_spelling_is_refused_with_its_cause(text, message):
    with pytest.raises(SettingsError, match=message):
        on("PEG", text)


def test_every_built_in_end_has_one_free_bond_and_every_agent_none():
    for name in NAMES:
        assert has_free_bond(read_single_end(name).group.formula), name
    for _, names in built_in_agents():
        formulas = {on("PS", name).formula for name in names}
        assert [has_free_bond(each) for each in formulas] == [False], names


def test_a_condensed_formula_reads_back_as_the_group_that_was_written():
    for name in NAMES:
        group = read_single_end(name).group
        if any(each.block for _, each in group.walk()):
            continue  # a ring is written as its formula
        for left in (False, True):
            again = read_single_end(group.written(left)).group
            assert (again.formula, again.symbol) == (group.formula, group.symbol), (name, left)


@settings(max_examples=200)
@given(st.sampled_from(POLYMERS), st.sampled_from(NAMES), st.sampled_from(NAMES))
def test_the_formula_is_that_of_the_structure_in_either_order(polymer, first, last):
    ends, turned = on(polymer, f"{first}/{last}"), on(polymer, f"{last}/{first}")
    unit = find_repeat_unit(polymer, LIBRARY).formula
    shown = parse_formula(re.sub(r"\(\w+\)n|[-=≡]", "", ends.structure))
    assert ends.formula == shown
    assert ends.formula in (ends.reduced, total([ends.reduced, unit]))
    assert has_free_bond(ends.formula) is False
    assert less_repeats(ends.formula, unit) == less_repeats(turned.formula, unit)


@given(
    st.sampled_from(["PEG", "PPG", "PLA", "PCL", "hexose"]),
    st.sampled_from(["Me", "Bn", "Ac", "Ts", "Ms", "TMS", "Boc", "H"]),
    st.sampled_from(NAMES),
)
def test_an_end_is_the_same_with_the_backbones_oxygen_or_without(polymer, group, other):
    formulas = {
        on(polymer, f"{each}/{other}").reduced for each in (group, f"O{group}", f"{group}O")
    }
    assert len(formulas) == 1


PIECES = [*"CHNOS()[]*/=#+-.123cn@ ", "Me", "Ac", "Br", "Si", "N3", "C2H5", "NHS", "ene", "CPDB"]


@settings(max_examples=30)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=6))
def test_any_text_is_read_on_every_polymer_or_refused_on_all(text):
    for spelling in (text, f"MeO/{text}", f"*{text}/H"):
        outcomes = set()
        for polymer in (None, "PEG", "PET"):
            try:
                ends = on(polymer, spelling)
                outcomes.add(ends.formula == NOTHING or ends.formula.average_mass > 0)
            except SettingsError:
                outcomes.add("refused")
        assert outcomes in ({True}, {"refused"})


@pytest.mark.parametrize(
    ("polymer", "text", "meant"),
    [
        ("PS", "sec-BuLi/MeI", "sec-butyl/methyl"),
        ("PS", "sec-BuLi/MeOH", "sec-butyl/H"),
        ("PEG", "MeOH/BnBr", "methoxy/benzyl"),
        ("PEtOx", "MeOTs/dodecanethiol", "methyl/dodecylthio"),
        ("PMA", "EBiB/mercaptoethanol", "ethyl isobutyrate/SCH2CH2OH"),
        ("PMA", "EBiB/butylamine", "ethyl isobutyrate/butylamino"),
        ("PMA", "CPDB/hexylamine", "cyanoisopropyl/SH"),
        ("PMA", "AIBN/dodecanethiol", "cyanoisopropyl/H"),
        ("PS", "BnBr", "benzyl/Br"),
        ("PEtOx", "BnBr", "benzyl/OH"),
    ],
)
def test_an_agent_leaves_the_end_of_its_reaction_with_the_chain(polymer, text, meant):
    assert on(polymer, text).structure == on(polymer, meant).structure


def test_an_abbreviation_of_an_end_is_not_read_as_rare_elements():
    assert on("PEG", "mPEG-VS").structure == on("PEG", "methoxy/vinyl sulfone").structure
    with pytest.raises(SettingsError, match="'Np', is not known"):
        on("PEG", "MeO/Np")
