"""Kendrick mass defects, also with a fractional base unit.

Fouquet and Sato, Anal. Chem. 89 (2017) 2682.
"""

import numpy as np

from processing.numerics.arrays import Floats


def kendrick_defect(mz: Floats, repeat_u: float, divisor: int = 1) -> Floats:
    """round(KM) - KM, where the Kendrick mass KM is m/z x round(base) / base.

    The base is `repeat_u` / `divisor`. The defect is equal for all oligomers of a series, and a
    `divisor` above 1 spreads the series further apart.
    """
    base = repeat_u / divisor
    kendrick_mass = mz * max(round(base), 1) / base
    return np.rint(kendrick_mass) - kendrick_mass


def mass_remainder(mz: Floats, repeat_u: float) -> Floats:
    """m/z modulo the repeat, in u, which is equal for all oligomers of a series."""
    return np.mod(mz, repeat_u)
