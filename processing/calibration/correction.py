"""Correct a mass axis by a polynomial in sqrt(m/z), which is linear in flight time."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import polynomial

from processing.errors import UnreadableError
from processing.model.method import MassCorrection
from processing.model.spectrum import Spectrum
from processing.numerics.arrays import Floats

CURVED_FROM = 4  # reference masses; with fewer, or too close together, a bend is not determined
CURVED_RANGE = 1.3  # the highest reference mass over the lowest


@dataclass(frozen=True)
class Matches:
    """Measured m/z and the true m/z that belong to them."""

    measured: Floats
    true: Floats

    @property
    def errors_ppm(self) -> Floats:
        """The error of each peak: 1e6 (measured / true - 1)."""
        return 1e6 * (self.measured / self.true - 1)

    @property
    def rms_ppm(self) -> float:
        """The root mean square of the peaks' errors, in ppm."""
        return float(np.sqrt(np.mean(self.errors_ppm**2)))

    @property
    def degree(self) -> int:
        """The degree of correction that the peaks support: 2 if many over a wide range, else 1."""
        is_wide = self.true.max() >= CURVED_RANGE * self.true.min()
        return 2 if len(self.true) >= CURVED_FROM and is_wide else 1


def fit_correction(matches: Matches) -> MassCorrection:
    """Fit sqrt(true m/z) as a polynomial in sqrt(measured m/z), by weighted least squares.

    A single peak gives a plain scale factor.
    """
    measured, true = np.sqrt(matches.measured), np.sqrt(matches.true)
    if len(true) == 1:
        coefficients = np.array([0.0, true[0] / measured[0]])
    else:
        coefficients = polynomial.polyfit(measured, true, matches.degree, w=1 / true)
    return MassCorrection(
        tuple(coefficients.tolist()), float(matches.measured.min()), float(matches.measured.max())
    )


def corrected_mz(mz: Floats, correction: MassCorrection) -> Floats:
    """The true m/z for each measured one.

    Beyond the range that it was fitted on, the polynomial goes on as a straight line.
    """
    root = np.sqrt(np.maximum(mz, 0))
    inside = np.clip(root, np.sqrt(correction.mz_min), np.sqrt(correction.mz_max))
    slope = polynomial.polyval(inside, polynomial.polyder(correction.coefficients))
    if slope.min() <= 0:
        raise UnreadableError("the mass correction does not give a rising m/z")
    return np.asarray(
        np.maximum(polynomial.polyval(inside, correction.coefficients) + slope * (root - inside), 0)
        ** 2
    )


def apply_correction(spectrum: Spectrum, correction: MassCorrection) -> Spectrum:
    """The spectrum with its m/z axis corrected, and its intensities as they were."""
    return replace(spectrum, mz=corrected_mz(spectrum.mz, correction))
