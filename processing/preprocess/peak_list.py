"""Recognise a peak list, and draw it as a trace so that the rest of the analysis applies to it."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.numerics.arrays import Floats, median, quantile

MIN_PROFILE_POINTS = 64
COARSEST_PROFILE_STEP = 2e-3  # of m/z; no instrument samples its peaks more coarsely
ISOTOPE_GAPS_U = (0.99, 1.012)  # between listed isotope peaks, with the error of their centroids
MIN_EVEN_SHARE = 0.15  # of the steps in a profile equal the step before; zeros may be dropped
DRAWING_STEP_U = 0.03
MAX_DRAWING_POINTS = 400_000
PEAK_SIGMA_POINTS = 1.5


def looks_like_peak_list(mz: Floats, precision_u: float) -> bool:
    """Whether an axis has the few or uneven steps of a peak list, and not those of a profile.

    `mz` is ascending and was printed to `precision_u`.
    """
    if len(mz) < MIN_PROFILE_POINTS:
        return True
    rows = slice(None, None, max(len(mz) // 5000, 1))
    position = mz[1:-1][rows]
    before, after = position - mz[:-2][rows], mz[2:][rows] - position
    if median(after / position) > COARSEST_PROFILE_STEP and median(after) > 2:
        return True
    rounding = 2.1 * precision_u + 3e-7 * position
    even = np.abs(after - before) <= rounding + 1e-3 * after
    isotopic = (after >= ISOTOPE_GAPS_U[0]) & (after <= ISOTOPE_GAPS_U[1])
    # A grid of whole units is a profile; isotope peaks lie a little further apart, in clusters.
    if not (np.abs(after[isotopic] - 1) < 1e-6).all() and (after > 1.5).any():
        if isotopic.mean() > 0.4:
            return True
        even &= np.abs(after - ISOTOPE_STEP_U) > 0.03  # however many noise peaks lie between
    # Among steps of several units, a few equal ones are just two series.
    return bool(even.mean() < (0.9 if quantile(after, 0.1) > 3 else MIN_EVEN_SHARE))


def has_isotopes(mz: Floats) -> bool:
    """Whether over a fifth of the steps of an ascending peak list are one isotope long."""
    steps = np.diff(mz)
    return bool(len(steps) and np.mean(np.abs(steps - ISOTOPE_STEP_U) < 0.05) > 0.2)


def draw_peaks(mz: Floats, intensity: Floats) -> tuple[Floats, Floats]:
    """The m/z and counts of a trace with narrow peaks whose areas are the listed intensities."""
    margin = 1.5 * float(np.quantile(np.diff(mz), 0.98)) + 20 if len(mz) > 1 else 20.0
    low, high = np.sqrt(max(mz[0] - margin, mz[0] / 2)), np.sqrt(mz[-1] + margin)
    points = int(min(2 * high * (high - low) / DRAWING_STEP_U, MAX_DRAWING_POINTS))
    position = (np.sqrt(mz) - low) / (high - low) * (points - 1)
    whole = np.minimum(position.astype(np.intp), points - 2)
    part = position - whole
    sticks = np.bincount(whole, intensity * (1 - part), points) + np.bincount(
        whole + 1, intensity * part, points
    )
    return np.linspace(low, high, points) ** 2, gaussian_filter1d(sticks, PEAK_SIGMA_POINTS)
