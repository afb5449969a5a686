"""Draw a peak list as a trace so that the rest of the analysis applies to it."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.numerics.arrays import Floats

DRAWING_STEP_U = 0.03
# Whole numbers would draw a comb with teeth exactly 1 u apart, which this step blurs away.
WHOLE_NUMBER_STEP_U = 0.35
MIN_DRAWING_POINTS, MAX_DRAWING_POINTS = 128, 400_000
PEAK_SIGMA_POINTS = 1.5


def has_isotopes(mz: Floats) -> bool:
    """Whether over a fifth of the steps of an ascending peak list are one isotope long."""
    steps = np.diff(mz)
    return bool(len(steps) and np.mean(np.abs(steps - ISOTOPE_STEP_U) < 0.05) > 0.2)


def draw_peaks(mz: Floats, intensity: Floats, is_mz_whole: bool) -> tuple[Floats, Floats]:
    """The m/z and counts of a trace with narrow peaks whose areas are the listed intensities."""
    margin = 1.5 * float(np.quantile(np.diff(mz), 0.98)) + 20 if len(mz) > 1 else 20.0
    low, high = np.sqrt(max(mz[0] - margin, mz[0] / 2)), np.sqrt(mz[-1] + margin)
    step_u = WHOLE_NUMBER_STEP_U if is_mz_whole else DRAWING_STEP_U
    points = int(np.clip(2 * high * (high - low) / step_u, MIN_DRAWING_POINTS, MAX_DRAWING_POINTS))
    position = (np.sqrt(mz) - low) / (high - low) * (points - 1)
    whole = np.minimum(position.astype(np.intp), points - 2)
    part = position - whole
    sticks = np.bincount(whole, intensity * (1 - part), points) + np.bincount(
        whole + 1, intensity * part, points
    )
    return np.linspace(low, high, points) ** 2, gaussian_filter1d(sticks, PEAK_SIGMA_POINTS)
