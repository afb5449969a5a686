"""How far the masses may be off, to judge by the spacing of a series with a known repeat unit."""

from dataclasses import dataclass

import numpy as np

SUPPORTED_SIGMAS = 2.5
SAME_NOMINAL_U = 0.5  # with resolved isotopes, a larger miss fits another nominal mass better
# Masses are off by the spacing's relative error e if the scale is wrong, by 2e if the start time
# is, and by nothing between two calibration points. This much of e takes in all three.
SPREAD_PER_ERROR = 0.5


@dataclass(frozen=True)
class Shift:
    """An error of the masses, beside the one that the spacing lets one expect and its tolerance."""

    error_ppm: float
    expected_ppm: float
    tolerance_ppm: float

    @property
    def is_supported(self) -> bool:
        """Whether the instrument could have made this error."""
        return abs(self.error_ppm - self.expected_ppm) <= self.tolerance_ppm


@dataclass(frozen=True)
class AxisError:
    """The relative error to expect of the masses, and its standard uncertainty `spread`.

    `placing_u` adds to that how well a peak can be placed, in u.
    """

    expected: float
    spread: float
    placing_u: float

    def sigma_u(self, mass_u: float) -> float:
        """The standard uncertainty of a mass, once the expected error is taken off."""
        return float(np.hypot(self.spread * mass_u, self.placing_u))

    def tolerance_u(self, mass_u: float) -> float:
        """The largest error beyond the expected one that the spacing supports, at this mass."""
        return SUPPORTED_SIGMAS * self.sigma_u(mass_u)

    def shift(self, surplus_u: float, mass_u: float) -> Shift:
        """That of an ion of this mass which lies `surplus_u` beyond the expected error."""
        ppm = 1e6 / mass_u
        expected = 1e6 * self.expected
        return Shift(expected + ppm * surplus_u, expected, ppm * self.tolerance_u(mass_u))


def axis_error(
    spacing_error: float, uncertainty: float, calibration_uncertainty: float, placing_u: float
) -> AxisError:
    """From the relative error of the spacing, its uncertainty and that of the calibration.

    An error of the spacing counts only as far as it exceeds twice its own uncertainty.
    """
    is_shown = abs(spacing_error) > 2 * uncertainty
    weight = 1 - (2 * uncertainty / spacing_error) ** 2 if is_shown else 0.0
    shown = weight * spacing_error
    spread = np.linalg.norm(
        [calibration_uncertainty, SPREAD_PER_ERROR * shown, weight * uncertainty]
    )
    return AxisError(shown, float(spread), placing_u)
