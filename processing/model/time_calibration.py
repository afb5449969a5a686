"""Flight time to m/z and back (Staal 2005, equations 2.3 and 2.7, with Bruker's higher terms)."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from processing.numerics.arrays import Floats

NEWTON_STEPS = 20  # an upper limit; real cubic calibrations converge in three
NEWTON_TOLERANCE = 1e-13  # relative
CORRECTION_STEPS = 3  # fixed-point steps that reproduce the vendor's corrected axis


@dataclass(frozen=True)
class HpcCorrection:
    """Bruker's high-precision calibration (HPC): a polynomial in m/z that fades outside a range."""

    coefficients: tuple[float, ...]  # constant term first
    mz_min: float
    mz_max: float

    def __call__(self, mz: Floats) -> Floats:
        """The amount in u by which the uncorrected mass exceeds the true `mz`."""
        inside = np.clip(mz, self.mz_min, self.mz_max)
        return np.asarray(polynomial.polyval(inside, self.coefficients) * _fade(mz - inside))


def _fade(distance_u: Floats) -> Floats:
    return np.exp(-np.minimum(distance_u**2, 700.0))


@dataclass(frozen=True)
class Calibration:
    """t = t0 + c1 r + c2 r^2 + c3 r^3 in ns, where r = sqrt(m/z + mass_offset)."""

    t0_ns: float
    c1: float
    c2: float = 0.0
    c3: float = 0.0
    mass_offset_u: float = 0.0
    correction: HpcCorrection | None = None

    def mz(self, time_ns: Floats) -> Floats:
        """m/z at each flight time; NaN where the curve has no physical solution."""
        elapsed = time_ns - self.t0_ns
        with np.errstate(all="ignore"):
            root = self._cubic_root(elapsed) if self.c3 else self._quadratic_root(elapsed)
            uncorrected = np.square(root, out=root)
            if self.mass_offset_u:
                uncorrected -= self.mass_offset_u
            if elapsed.min(initial=1) <= 0:
                uncorrected[elapsed <= 0] = np.nan
            mz = uncorrected
            if self.correction is not None:
                for _ in range(CORRECTION_STEPS):
                    mz = uncorrected - self.correction(mz)
        return mz

    def time_ns(self, mz: Floats) -> Floats:
        """Flight time of each m/z."""
        uncorrected = mz if self.correction is None else mz + self.correction(mz)
        root = np.sqrt(uncorrected + self.mass_offset_u)
        return self.t0_ns + root * (self.c1 + root * (self.c2 + root * self.c3))

    def _dt_droot(self, root: Floats) -> Floats:
        return self.c1 + root * (2 * self.c2 + 3 * self.c3 * root)

    def _quadratic_root(self, elapsed: Floats) -> Floats:
        # This form of the quadratic formula also holds for c2 = 0.
        # It is worked in place, as fresh arrays of this size cost more than the arithmetic.
        divisor = self.c2 * elapsed
        divisor += (self.c1 / 2) ** 2
        np.sqrt(divisor, out=divisor)
        divisor += self.c1 / 2
        return np.divide(elapsed, divisor, out=divisor)

    def _cubic_root(self, elapsed: Floats) -> Floats:
        root = elapsed / self.c1
        for _ in range(NEWTON_STEPS):
            miss = root * (self.c1 + root * (self.c2 + root * self.c3)) - elapsed
            step = miss / self._dt_droot(root)
            root = root - step
            converged = np.abs(step) <= NEWTON_TOLERANCE * np.abs(root)
            if converged.all():
                break
        return np.where(converged, root, np.nan)
