"""The SNIP baseline (Ryan et al., Nucl. Instrum. Methods B 34 (1988) 396)."""

import numpy as np

from processing.numerics.arrays import Floats, moving_mean
from processing.preprocess.mass_grid import MassGrid, mean_signal
from processing.preprocess.sampling import Trace

BINS_PER_HALF_WIDTH = 25
QUIET_SIGMAS = 3.0


def snip_baseline(trace: Trace, half_width_u: float) -> Floats:
    """Clip peaks up to twice `half_width_u` wide, then lift that to the middle of the noise."""
    from pybaselines.smooth import snip  # slow to import, and seldom needed

    span = float(trace.mz[-1] - trace.mz[0])
    signal = mean_signal(trace, min(max(half_width_u / BINS_PER_HALF_WIDTH, span / 1e6), span / 60))
    half_window = int(np.clip(half_width_u / signal.step_u, 1, len(signal.values) // 2 - 1))
    floor, _ = snip(signal.values, max_half_window=half_window, decreasing=True)
    level: Floats = floor + _noise_offset(signal, floor, 8 * half_window)
    return np.asarray(np.interp(trace.mz, signal.mz, level))


def _noise_offset(signal: MassGrid, floor: Floats, width: int) -> Floats:
    """The local mean height above the floor, of the bins that hold no peak."""
    height = signal.values - floor
    quiet = height <= moving_mean(height, width)
    mean = np.zeros(len(height))
    for _ in range(12):
        share = np.maximum(moving_mean(quiet.astype(float), width), 1e-9)
        mean = moving_mean(height * quiet, width) / share
        # Peaks only add, so the spread is taken from the bins below the mean.
        below = height <= mean
        variance = moving_mean((height - mean) ** 2 * below, width)
        variance /= np.maximum(moving_mean(below.astype(float), width), 1e-9)
        quiet = height <= mean + QUIET_SIGMAS * np.sqrt(np.maximum(variance, 0))
    return mean
