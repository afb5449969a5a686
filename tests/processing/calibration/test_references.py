"""Reference masses are paired with the right isotope peak."""

import numpy as np
import pytest

from processing.calibration.references import peak_matches
from processing.chemistry.formula import parse_formula
from processing.chemistry.isotopes import series_patterns
from processing.model.peaks import Peaks

UNIT = parse_formula("C44H70N12O13")  # of about the composition of a peptide


@pytest.mark.parametrize("charge", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("length", [1, 2, 3, 4, 6])
def test_the_monoisotopic_peak_is_found_at_any_charge(length, charge):
    masses, abundances = series_patterns(UNIT, np.array([float(length)]), [])
    seen = abundances[0] > 0.01
    mz = 1.0004 * masses[0, seen] / charge
    peaks = Peaks(mz, abundances[0, seen], np.full(len(mz), 0.05), *np.full((2, len(mz)), np.nan))
    matches = peak_matches(peaks, [length * UNIT.monoisotopic_mass / charge])
    assert matches.errors_ppm == pytest.approx([400], abs=5)
