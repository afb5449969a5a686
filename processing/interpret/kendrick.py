"""Kendrick mass defects, also with a fractional base unit (Fouquet and Sato, Anal.

Chem. 89 (2017) 2682).
"""

import numpy as np

from processing.numerics.arrays import Floats


def kendrick_defect(mz: Floats, repeat_u: float, divisor: int = 1) -> Floats:
    """Equal for all oligomers of a series. A `divisor` above 1 spreads the series further apart."""
    base = repeat_u / divisor
    kendrick_mass = mz * max(round(base), 1) / base
    return np.rint(kendrick_mass) - kendrick_mass


def mass_remainder(mz: Floats, repeat_u: float) -> Floats:
    return np.mod(mz, repeat_u)
