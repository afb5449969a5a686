import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.chemistry.repeat_units import (
    find_repeat_unit,
    match_repeat_units,
    named_only_units,
    repeat_library,
    spelled_unit,
)
from processing.errors import SettingsError

LIBRARY = repeat_library({})
EVERY_UNIT = (*LIBRARY, *named_only_units())


def test_every_unit_is_found_by_its_names_and_by_a_smiles_with_its_formula():
    for unit in EVERY_UNIT:
        assert spelled_unit(unit.smiles).formula == unit.formula, unit.name
        for text in (unit.smiles, unit.name, *unit.synonyms):
            assert find_repeat_unit(text, LIBRARY) == unit


@pytest.mark.parametrize(
    ("kind", "link", "names"),
    [
        ("vinyl", "", "PS PBD PVA PVME PAA PEMA PNIPAM PSSNa PMPC PTFE"),
        ("ether", "O", "PEG PPG PTHF POM PECH hexose"),
        ("ether", "N", "PEI"),
        ("ester", "O", "PLA PCL PET lactide PTMC PC PPDO"),
        ("amide", "N", "PA6 PA66 PBLG polysarcosine"),
        ("siloxane", "O", "PDMS PMHS MPSQ"),
        ("oxazoline", "", "PMeOx PEtOx PPhOx PMeOzi"),
        ("other", "", "P3HT PPE PES PPS epoxy C9H9FO2"),
    ],
)
def test_the_backbone_follows_from_the_structure(kind, link, names):
    for name in names.split():
        backbone = find_repeat_unit(name, LIBRARY).backbone
        assert (backbone.kind, backbone.link) == (kind, link), name


@pytest.mark.parametrize(
    ("text", "name", "formula"),
    [
        ("styrenesulfonate", "PSS", "C8H8O3S"),
        ("*CC(*)c1ccc(cc1)S(=O)(=O)[O-].[Na+]", None, "C8H7NaO3S"),
        ("[*:1]CC([*:2])O", "PVA", "C2H4O"),
        ("*C/C=C\\C*", "PBD", "C4H6"),
        ("CH2CHOAc", "PMA", "C4H6O2"),
        ("*C(C)O*", None, "C2H4O"),
        ("*OCCOC(=O)c1cccc(c1)C(*)=O", None, "C10H8O4"),
    ],
)
def test_smiles_takes_the_name_of_the_same_structure_only(text, name, formula):
    unit = find_repeat_unit(text, LIBRARY)
    assert (unit.name, unit.formula.hill) == (name, formula)


@pytest.mark.parametrize("text", ["CCO", "*CCO", "*CC(*)*", "**", "*C.C*", "*c1cccc1*"])
def test_smiles_without_two_proper_joints_is_refused(text):
    with pytest.raises(SettingsError):
        find_repeat_unit(text, LIBRARY)


def test_no_common_polymer_shares_its_spacing_with_a_unit_of_controlled_polymerisation():
    added = LIBRARY[[each.name for each in LIBRARY].index("PNAM") :]
    for unit in (each for each in LIBRARY if each.everyday):
        for kind in ("monoisotopic", "average"):
            for times in (1, 2, 3):
                assert match_repeat_units(times * unit.mass(kind), 0.01, kind, added) == []


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"CNOSc()=1", "[Si]", "C(=O)", "[H]"]), max_size=8).map("".join))
def test_any_smiles_is_a_unit_with_a_backbone_or_our_error(inner):
    try:
        unit = find_repeat_unit(f"*{inner}*", LIBRARY)
    except SettingsError as error:
        assert inner in str(error).replace("\\", "")  # noqa: PT017  (either outcome is right)
    else:
        assert not unit.backbone.link or unit.formula.count(unit.backbone.link)


def test_an_abbreviation_of_a_unit_is_not_read_as_rare_elements():
    meant = {"VAc": "PVAc", "BO": "PBO", "BD": "PBD", "IB": "PIB", "Am": "PAM", "P3HB": "PHB"}
    assert {text: find_repeat_unit(text, LIBRARY).name for text in meant} == meant
    for text in ("P4HB", "PTh", "PVB1000"):
        with pytest.raises(SettingsError, match="neither a known polymer"):
            find_repeat_unit(text, LIBRARY)
    for text, hill in {"S": "S", "ZnO": "OZn", "PNCl2": "Cl2NP", "P2O5": "O5P2"}.items():
        assert find_repeat_unit(text, LIBRARY).formula.hill == hill
