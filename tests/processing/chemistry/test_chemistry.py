import molmass
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.chemistry.cations import find_cation
from processing.chemistry.formula import parse_formula
from processing.chemistry.isotopes import series_patterns
from processing.chemistry.repeat_units import find_repeat_unit, match_repeat_units, repeat_library
from processing.errors import SettingsError

LIBRARY = repeat_library({})


def test_the_library_has_sixty_different_formulas_and_no_name_twice():
    assert len({unit.formula.hill for unit in LIBRARY}) >= 60
    for unit in LIBRARY:
        assert all(find_repeat_unit(name, LIBRARY) == unit for name in (unit.name, *unit.synonyms))


@pytest.mark.parametrize(
    "text", ["PEG", "peg", "Poly(ethylene glycol)", "polyethylene oxide", "C2H4O", "CH2CH2O"]
)
def test_names_and_formulas_find_the_same_unit(text):
    assert find_repeat_unit(text, LIBRARY).name == "PEG"


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("polystirene", "'polystyrene'"),
        ("PVB", "did you mean"),
        ("C2H3Cll", "no element Cll; did you mean 'Cl'"),
        ("c9h8o", "'C9H8O'"),
    ],
)
def test_an_unknown_unit_is_refused(text, hint):
    with pytest.raises(SettingsError, match=hint):
        find_repeat_unit(text, LIBRARY)


def test_near_isobars_are_ranked_by_fit_and_a_poor_fit_gets_no_name():
    def names(mass):
        return [unit.name for unit in match_repeat_units(mass, 0.001, "monoisotopic", LIBRARY)]

    assert names(72.021)[0] == "PLA"
    assert names(72.057)[0] == "PTHF"
    assert "PLA" in names(72.057)
    assert names(104.7) == []


@pytest.mark.parametrize(
    ("text", "mass"), [("Na", 22.98922), ("ag+", 107.8676), ("none", -0.00055)]
)
def test_a_cation_lacks_an_electron(text, mass):
    assert find_cation(text).average_mass == pytest.approx(mass, abs=1e-4)


@given(st.text("CHONSi()[]0123456789+-. ", max_size=10))
def test_any_text_is_a_formula_or_our_error(text):
    try:
        assert parse_formula(text).average_mass > 0
    except SettingsError as error:
        assert repr(text) in str(error)  # noqa: PT017  (either outcome is right)


@given(st.sampled_from(["C8H8", "C2H3Cl", "C2H6OSi", "C8H7Br"]), st.integers(1, 40))
def test_isotope_patterns_agree_with_direct_convolution(unit, length):
    (masses,), (pattern,) = series_patterns(
        parse_formula(unit), np.array([float(length)]), [parse_formula("Ag")]
    )
    for entry in molmass.Formula(f"({unit}){length}Ag").spectrum(min_fraction=1e-12).values():
        if entry.fraction > 1e-3:
            nearest = np.argmin(np.abs(masses - entry.mass))
            assert pattern[nearest] == pytest.approx(entry.fraction, abs=1e-6)
            assert masses[nearest] == pytest.approx(entry.mass, abs=1e-4)
