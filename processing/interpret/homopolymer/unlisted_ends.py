"""Formulas from outside the library that fit the mass of a series' ends. They get no score."""

from collections.abc import Iterator

import numpy as np

from processing.chemistry.end_groups import search_formulas
from processing.chemistry.formula import Formula, MassType
from processing.interpret.homopolymer.end_mass import EndMass

SEARCH_BELOW_U = 0.03  # with a larger uncertainty nearly any formula fits
SEARCH_MAX_MASS_U = 300.0


def fitting_formulas(
    end: EndMass, adducts_u: float, mass_type: MassType
) -> Iterator[tuple[Formula, float]]:
    """Each with its miss in u, for ions whose cations weigh `adducts_u`; the lightest first."""
    if end.uncertainty_u > SEARCH_BELOW_U:
        return
    lightest = (end.mass_u - adducts_u) % end.repeat_u
    masses = np.arange(lightest, max(SEARCH_MAX_MASS_U, lightest + 1), end.repeat_u)
    for mass in masses[:3].tolist():
        for formula in search_formulas(mass, 3 * end.uncertainty_u + 1e-3, mass_type):
            yield formula, mass - formula.mass(mass_type)
