"""The mass autocorrelation function (Wallace and Guttman 2002, equations 1 and 9)."""

import numpy as np
from scipy import fft

from processing.errors import SettingsError
from processing.numerics.arrays import TINY, Floats
from processing.numerics.fourier import Singles, round_size, to_singles
from processing.preprocess.mass_grid import MassGrid


def mass_autocorrelation(grid: MassGrid, max_lag_u: float, mass_weighted: bool = False) -> Floats:
    """G at lags of 0, 1, 2 ... grid steps up to `max_lag_u`.

    G(0) is 1 unless there is no signal.
    """
    values = grid.values * grid.mz if mass_weighted else grid.values
    return _by_fft(values, int(max_lag_u / grid.step_u) + 1)


def autocorrelation_by_lag(
    grid: MassGrid, max_lag_u: float, mass_weighted: bool
) -> tuple[Floats, Floats]:
    """The lags in u, up to `max_lag_u` or the grid's width, and G at each."""
    if not (isinstance(max_lag_u, int | float | np.number) and max_lag_u > 0):
        raise SettingsError("max_lag_u must be positive")
    values = mass_autocorrelation(grid, min(max_lag_u, grid.end_mz - grid.start_mz), mass_weighted)
    return grid.step_u * np.arange(len(values), dtype=np.float64), values


def autocorrelate(values: Floats, lags: int) -> Floats:
    """Sum of x[i] x[i + lag] over the sum of squares, along the last axis, to within 1e-6."""
    return _by_fft(to_singles(values), lags)


def _by_fft(values: Floats | Singles, lags: int) -> Floats:
    size = round_size(values.shape[-1] + lags)
    transform = fft.rfft(values, size)
    transform *= transform.conj()
    products = fft.irfft(transform, size, overwrite_x=True)[..., :lags].astype(np.float64)
    return np.asarray(products / (products[..., :1] + TINY))
