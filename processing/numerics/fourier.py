"""Fourier transforms in single precision, which is plenty for finding peaks and twice as fast."""

import numpy as np
from numpy.typing import NDArray

from processing.numerics.arrays import Floats

Singles = NDArray[np.float32]


def to_singles(values: Floats) -> Singles:
    """The values in single precision, scaled to at most 1 so that no square can overflow."""
    largest = max(float(values.max(initial=0)), -float(values.min(initial=0)), 1e-300)
    scaled = np.empty(values.shape, np.float32)
    np.multiply(values, 1 / largest, out=scaled, casting="same_kind")
    return scaled


def round_size(least: int) -> int:
    """A fast FFT length of at least `least`, from a short list, since scipy keeps few plans."""
    unit = 1 << max(least.bit_length() - 3, 0)
    return next(unit * factor for factor in (4, 5, 6, 8) if unit * factor >= least)
