"""Put a name to a measured spacing where one fits, and list the units that it could also be."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from processing.chemistry.formula import Formula, MassType
from processing.chemistry.repeat_units import RepeatUnit, match_repeat_units
from processing.model.method import Method
from processing.model.result import Alternative, Repeat
from processing.repeat.search import EXPECTED_TOLERANCE

# Among so many rare units, one that fits no closer than this (relative) may well do so by chance.
RARE_TOLERANCE = 4e-4
# The distance between isotopes gives the error of the axis no better than this, since it also
# depends on the elements.
ISOTOPE_STEP_SPREAD = 1.2e-3
SIGMAS = 3.0


@dataclass(frozen=True)
class MeasuredRepeat:
    """A repeat in u with its standard uncertainty, which leaves out the calibration's.

    `axis_error` is the relative error of the axis that the distance between isotopes shows, and
    `axis_uncertainty` that of it: infinite where isotopes are merged.
    """

    mass_u: float
    uncertainty_u: float
    mass_type: MassType
    axis_error: float = 0.0
    axis_uncertainty: float = np.inf

    def error_as(self, unit: RepeatUnit) -> float:
        """The relative error that the axis would have if this were the unit."""
        return self.mass_u / unit.mass(self.mass_type) - 1

    def could_be(self, unit: RepeatUnit) -> bool:
        """Whether a poor calibration would account for the difference, isotopes included."""
        error, spread = self.error_as(unit), np.hypot(self.axis_uncertainty, ISOTOPE_STEP_SPREAD)
        return bool(
            abs(error) <= EXPECTED_TOLERANCE and abs(error - self.axis_error) < SIGMAS * spread
        )


def name_repeat(
    measured: MeasuredRepeat, snr: float, method: Method, has_isotopes_of: Callable[[Formula], bool]
) -> Repeat:
    """The result's record. Alternatives are isomers, and units that a poor axis would confuse.

    `has_isotopes_of` says whether the measured isotope patterns allow a formula.
    """
    kind, library, expected = measured.mass_type, method.library, method.expected_unit
    library = tuple(
        each
        for each in library
        if abs(measured.error_as(each)) < 3 * EXPECTED_TOLERANCE and has_isotopes_of(each.formula)
    )
    close = match_repeat_units(measured.mass_u, measured.uncertainty_u, kind, library)
    distant = [each for each in library if each not in close and measured.could_be(each)]
    distant.sort(key=lambda each: (not each.everyday, abs(measured.error_as(each))))
    allowed = RARE_TOLERANCE + 2 * measured.uncertainty_u / measured.mass_u
    named = next(
        (each for each in close if each.everyday or abs(measured.error_as(each)) < allowed), None
    )
    # The isotopes overrule a unit that fits only because the axis is off.
    if named and not measured.could_be(named) and distant:
        named = None
    # A poor calibration is the likelier story only while no other common unit fits better.
    if expected and (
        match_repeat_units(measured.mass_u, measured.uncertainty_u, kind, (expected,))
        or (
            abs(measured.error_as(expected)) <= EXPECTED_TOLERANCE
            and not (named and named.everyday)
        )
    ):
        named = expected
    return Repeat(
        mass=round(measured.mass_u, 5),
        formula=named.formula.hill if named else None,
        name=named.name if named else None,
        snr=round(snr, 1),
        mass_type=kind,
        mass_uncertainty=round(measured.uncertainty_u + 5e-6, 5),
        alternatives=tuple(
            Alternative(unit.name, unit.formula.hill, round(unit.mass(kind), 4))
            for unit in (*close, *distant)
            if unit != named
        ),
    )


def listed_mass_type(mass_u: float, uncertainty_u: float, method: Method) -> MassType:
    """One peak for each oligomer does not show which masses a list holds, but the library may."""
    library = (method.expected_unit,) if method.expected_unit else method.library

    def misfit(kind: MassType) -> float:
        units = match_repeat_units(mass_u, uncertainty_u, kind, library)
        return abs(units[0].mass(kind) - mass_u) if units else np.inf

    return "average" if misfit("average") < misfit("monoisotopic") else "monoisotopic"


def everyday_alternative(repeat: Repeat, method: Method) -> Alternative | None:
    """For an unnamed repeat, a common polymer that it would be on a poorly calibrated axis."""
    common = {each.formula.hill for each in method.library if each.everyday}
    found = (each for each in repeat.alternatives if each.formula in common)
    return None if repeat.formula else next(found, None)
