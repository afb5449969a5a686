"""Polynomials in elution volume, their order chosen by the F test (Staal 2005, appendix 3F)."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy import stats

from processing.errors import UnreadableError
from processing.numerics.arrays import Floats

MAX_ORDER, CONFIDENCE = 7, 0.95
EXACT = 1e-18  # a sum of squares that is only rounding


@dataclass(frozen=True)
class Column:
    """A polynomial that goes on as its tangent beyond the volumes it was fitted to."""

    polynomial: Polynomial
    volume: Floats
    values: Floats

    def __call__(self, volume: Floats) -> Floats:
        inside = np.clip(volume, self.volume.min(), self.volume.max())
        return np.asarray(
            self.polynomial(inside) + self.polynomial.deriv()(inside) * (volume - inside)
        )

    def covers(self, volume: Floats) -> Floats:
        """1 for each volume in mL within the range of the standards, and 0 beyond it."""
        return np.where((volume >= self.volume.min()) & (volume <= self.volume.max()), 1.0, 0.0)


def calibrate(volume: Floats, values: Floats, order: int | None = None) -> Column:
    """Fit a polynomial in elution volume (mL) to the standards' values, such as log10 M.

    Without `order`, terms are added for as long as each is significant.
    """
    standards = min(len(np.unique(volume)), len(np.unique(values)))
    if standards < (needed := (order or 1) + 2):
        raise UnreadableError(f"there are {standards} different standards, and {needed} are needed")

    def squares(degree: int) -> float:
        return float(((Polynomial.fit(volume, values, degree)(volume) - values) ** 2).sum())

    def improves(degree: int, more: int) -> bool:
        if degree + more > min(MAX_ORDER, standards - 2) or squares(degree) < EXACT:
            return False
        degrees_of_freedom, rest = len(volume) - degree - more - 1, squares(degree + more)
        critical = float(stats.f.ppf(CONFIDENCE, more, degrees_of_freedom))
        return (squares(degree) - rest) / more * degrees_of_freedom > critical * rest

    if order is None:
        # An S-shaped column needs its cubic term although the square adds nothing.
        order = 3 if not improves(1, 1) and improves(1, 2) else 1
        while improves(order, 1):
            order += 1
    return Column(Polynomial.fit(volume, values, order), volume, values)
