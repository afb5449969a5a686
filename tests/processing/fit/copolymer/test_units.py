import numpy as np
import pytest
from scipy import stats

from processing.chemistry.repeat_units import repeat_library
from processing.fit.copolymer.units import are_commensurate, choose_units, mimics_isotopes

LIBRARY = repeat_library({})
EO, PO, THF = 44.0262, 58.0419, 72.0575


COUNTS = np.indices((60, 60)).reshape(2, -1).T.astype(float)
NORMAL = stats.multivariate_normal((30, 30), ((9.0, 1.0), (1.0, 12.0))).pdf(COUNTS)


def chosen(masses, basis, ions=NORMAL):
    """From a fit that came upon the same contour in the units `basis` times `masses`."""
    fitted = tuple(np.array(basis) @ masses)
    return choose_units(fitted, COUNTS @ np.linalg.inv(basis), ions, "monoisotopic", LIBRARY)


in_any_basis = pytest.mark.parametrize(
    "basis", [[[1, 0], [0, 1]], [[1, 0], [1, 1]], [[0, 1], [-1, 2]], [[1, 1], [1, 2]]], ids=str
)


@in_any_basis
@pytest.mark.parametrize("error", [-2e-4, 0, 2e-4])
def test_the_counts_tell_eo_and_po_from_po_and_thf_in_any_basis(basis, error):
    for masses, names in (((EO, PO), ["PEG", "PPG"]), ((PO, THF), ["PPG", "PTHF"])):
        assert [each.name for each in chosen(np.array(masses) * (1 + error), basis)] == names


@in_any_basis
@pytest.mark.parametrize(
    ("minor_u", "formulas"), [(58.0055, ["C2H2O2", "C3H4O2"]), (86.0368, ["C3H4O2", "C4H6O2"])]
)
def test_the_tail_of_a_minor_unit_tells_one_below_lactide_from_one_above(basis, minor_u, formulas):
    length = COUNTS.sum(axis=1)
    ions = stats.poisson.pmf(length, 24) * stats.binom.pmf(COUNTS[:, 1], length, 0.2)
    units = chosen(np.array([72.0211, minor_u]), basis, ions)
    assert [each.formula for each in units] == formulas


@in_any_basis
@pytest.mark.parametrize("kept", [slice(None, 3100), slice(3000, None)], ids=["low", "high"])
def test_a_cut_mass_range_mirrors_no_unit(basis, kept):
    mass = COUNTS @ (EO, PO)
    ions = NORMAL * (mass > (kept.start or 0)) * (mass < (kept.stop or np.inf))
    assert [each.name for each in chosen(np.array([EO, PO]), basis, ions)] == ["PEG", "PPG"]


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
