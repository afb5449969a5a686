"""Why evenly spaced peaks were not accepted as a polymer. output/notes.py words the reasons."""

from dataclasses import dataclass

from processing.chemistry.formula import MassType
from processing.chemistry.repeat_units import match_adduct_series, match_repeat_units
from processing.model.method import Method


@dataclass(frozen=True)
class PeriodicInTime:
    """The pattern keeps its period in flight time, as pickup does. It is `period_u` at `mz`."""

    period_u: float
    mz: float


@dataclass(frozen=True)
class PeriodicInSquare:
    """The peaks near `mz` are evenly spaced in the square of the axis, which may so be time."""

    mz: float


@dataclass(frozen=True)
class OutsideRepeatRange:
    """The spacing lies outside `allowed_u`, the method's range. A copolymer's often does."""

    period_u: float
    mz: float
    allowed_u: tuple[float, float]


@dataclass(frozen=True)
class AdductsOrClusters:
    """The spacing is that of no known repeat unit, but of `name`, such as "silver clusters"."""

    period_u: float
    mz: float
    name: str


Rejection = PeriodicInTime | PeriodicInSquare | OutsideRepeatRange | AdductsOrClusters


def adducts_or_clusters(
    spacings_u: tuple[float, float], uncertainty_u: float, method: Method
) -> str | None:
    """The name of the adduct or cluster series with this monoisotopic or this average spacing.

    None if there is none, or if a unit that the method names or knows has the spacing too.
    """
    units = (*method.library, *filter(None, [method.expected_unit, method.comonomer_unit]))
    types: tuple[MassType, MassType] = ("monoisotopic", "average")
    tries = [(mass, uncertainty_u, kind) for mass, kind in zip(spacings_u, types, strict=True)]
    name = next(filter(None, (match_adduct_series(*each) for each in tries)), None)
    return None if name and any(match_repeat_units(*each, units) for each in tries) else name
