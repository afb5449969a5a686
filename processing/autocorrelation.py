"""The mass autocorrelation function (Wallace and Guttman 2002, equations 1 and 9)."""

import numpy as np
from scipy import fft

from processing.arrays import TINY, Floats
from processing.massgrid import MassGrid


def mass_autocorrelation(grid: MassGrid, max_lag_u: float, mass_weighted: bool = False) -> Floats:
    """G at lags of 0, 1, 2 ... grid steps up to `max_lag_u`.

    G(0) is 1 unless there is no signal.
    """
    values = grid.values * grid.mz if mass_weighted else grid.values
    return autocorrelate(values, int(max_lag_u / grid.step_u) + 1)


def autocorrelate(values: Floats, lags: int) -> Floats:
    """Sum of x[i] x[i + lag] over the sum of squares, along the last axis, by FFT."""
    size = fft.next_fast_len(values.shape[-1] + lags, real=True)
    transform = fft.rfft(values, size)
    products = fft.irfft(transform.real**2 + transform.imag**2, size)[..., :lags]
    return np.asarray(products / (products[..., :1] + TINY))
