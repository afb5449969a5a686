import pytest

from processing.chemistry.cations import find_cation
from processing.chemistry.formula import parse_formula
from processing.chemistry.ions import Ion, chain_formula

PEG_20 = chain_formula(parse_formula("C2H4O"), 20, parse_formula("H2O"))


# From atomic masses: C40H82O21 is 898.53486 u, Na 22.98977, H 1.00783 and the electron 0.00055.
@pytest.mark.parametrize(
    ("cation", "charge", "negative", "formula", "mz"),
    [
        ("Na", 1, False, "C40H82NaO21", 921.5241),
        ("Na", 2, False, "C40H82Na2O21", 472.2567),
        ("-H", 2, True, "C40H80O21", 448.2602),
        ("none", 1, False, "C40H82O21", 898.5343),
        ("none", 1, True, "C40H82O21", 898.5354),
    ],
)
def test_an_ion_has_its_exact_mz_and_a_pattern_that_starts_there(
    cation, charge, negative, formula, mz
):
    ion = Ion(PEG_20, find_cation(cation), charge, negative)
    peaks, shares = ion.isotope_pattern()
    assert ion.formula.hill == formula
    assert [ion.mz("monoisotopic"), peaks[0]] == pytest.approx([mz, mz], abs=1e-4)
    assert peaks @ shares / shares.sum() == pytest.approx(ion.mz("average"), abs=2e-3)
    assert shares[1] / shares[0] == pytest.approx(0.45, abs=0.005)
