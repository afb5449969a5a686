import numpy as np
import pytest

from processing.chemistry.repeat_units import repeat_library
from processing.fit.copolymer.units import are_commensurate, choose_units, mimics_isotopes

LIBRARY = repeat_library({})
EO, PO, THF = 44.0262, 58.0419, 72.0575


def chosen(masses, basis, covariance=((9.0, 1.0), (1.0, 12.0))):
    """From a fit that came upon the same contour in the units `basis` times `masses`."""
    inverse = np.linalg.inv(basis)
    fitted = tuple(np.array(basis) @ masses)
    return choose_units(fitted, inverse.T @ covariance @ inverse, "monoisotopic", LIBRARY)


in_any_basis = pytest.mark.parametrize(
    "basis", [[[1, 0], [0, 1]], [[1, 0], [1, 1]], [[0, 1], [-1, 2]], [[1, 1], [1, 2]]], ids=str
)


@in_any_basis
@pytest.mark.parametrize("error", [-2e-4, 0, 2e-4])
def test_the_counts_tell_eo_and_po_from_po_and_thf_in_any_basis(basis, error):
    for masses, names in (((EO, PO), ["PEG", "PPG"]), ((PO, THF), ["PPG", "PTHF"])):
        assert [each.name for each in chosen(np.array(masses) * (1 + error), basis)] == names


@in_any_basis
def test_unknown_units_are_those_whose_counts_hardly_correlate(basis):
    units = chosen(np.array([97.31, 151.47]), basis)
    assert [each.mass for each in units] == pytest.approx([97.31, 151.47])
    assert [each.formula for each in units] == [None, None]


def test_a_unit_that_is_near_a_known_one_only_on_another_axis_gets_no_name():
    units = chosen(np.array([114.014, 128.0837]), np.eye(2))  # PCL is 114.068
    assert [each.name for each in units] == [None, None]


def test_multiples_of_one_mass_and_isotope_steps_are_recognised():
    assert are_commensurate((EO, 3 * EO + 1))
    assert are_commensurate((4 * EO, 5 * EO))
    assert not are_commensurate((86.037, 128.084))
    assert mimics_isotopes((86.037, 128.084))
    assert not mimics_isotopes((EO, PO))
