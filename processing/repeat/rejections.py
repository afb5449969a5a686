"""Why evenly spaced peaks were not accepted as a polymer. output/notes.py words the reasons."""

from dataclasses import dataclass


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
