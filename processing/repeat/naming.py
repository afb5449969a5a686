"""Put a name to a measured spacing, where one fits."""

from dataclasses import replace

from processing.chemistry.formula import MassType
from processing.chemistry.repeat_units import RepeatUnit, match_repeat_units
from processing.model.method import Method
from processing.model.result import Alternative, Repeat
from processing.repeat.refine import Spacing
from processing.repeat.search import EXPECTED_TOLERANCE


def name_repeat(spacing: Spacing, snr: float, method: Method) -> Repeat:
    kind = spacing.mass_type
    units = match_repeat_units(spacing.mass_u, spacing.uncertainty_u, kind, method.library)
    expected = method.expected_unit
    if expected and _confirms(spacing, expected, units):
        units = [expected, *(unit for unit in units if unit != expected)]
    return Repeat(
        mass=round(spacing.mass_u, 4),
        formula=units[0].formula.hill if units else None,
        name=units[0].name if units else None,
        snr=round(snr, 1),
        mass_type=kind,
        mass_uncertainty=round(spacing.uncertainty_u + 5e-5, 4),
        alternatives=tuple(
            Alternative(unit.name, unit.formula.hill, round(unit.mass(kind), 4))
            for unit in units[1:]
        ),
    )


def choose_mass_type(spacing: Spacing, method: Method) -> Spacing:
    """One peak for each oligomer does not show which masses a list holds, but the library may."""
    library = (method.expected_unit,) if method.expected_unit else method.library

    def misfit(kind: MassType) -> float:
        units = match_repeat_units(spacing.mass_u, spacing.uncertainty_u, kind, library)
        return abs(units[0].mass(kind) - spacing.mass_u) if units else float("inf")

    return replace(
        spacing,
        mass_type="average" if misfit("average") < misfit("monoisotopic") else "monoisotopic",
    )


def nearest_everyday(repeat: Repeat, method: Method) -> tuple[RepeatUnit, float] | None:
    """A common unit that a poor calibration would turn into the spacing, and the relative error."""
    for unit in method.library:
        if (
            unit.everyday
            and abs(error := repeat.mass / unit.mass(repeat.mass_type) - 1) <= EXPECTED_TOLERANCE
        ):
            return unit, error
    return None


def _confirms(spacing: Spacing, expected: RepeatUnit, fitting: list[RepeatUnit]) -> bool:
    """A poor calibration is the likelier story only while no other known unit fits better."""
    error = abs(spacing.mass_u / expected.mass(spacing.mass_type) - 1)
    fits = bool(
        match_repeat_units(spacing.mass_u, spacing.uncertainty_u, spacing.mass_type, (expected,))
    )
    return fits or (error <= EXPECTED_TOLERANCE and not any(unit.everyday for unit in fitting))
