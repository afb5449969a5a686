"""Where along the mass axis there is polymer signal (Wallace and Guttman 2002, section 6).

The paper judges by eye whether the autocorrelation of a window peaks at the repeat lag. Here that
correlation r becomes t = r sqrt(n / (1 - r^2)), with n independent values in the window. It is
proportional to the peak height for a clear signal. On noise it is about standard normal only at one
bandwidth, and only if a repeat holds many independent values. The S/N is the greatest over several
bandwidths, so its mean on noise lies above zero, and its false-alarm rate has to be measured.
"""

from dataclasses import dataclass

import numpy as np

from processing.numerics.arrays import (
    TINY,
    Floats,
    Indices,
    Mask,
    extent_above,
    row_medians,
    running_sums,
    runs,
)
from processing.preprocess.folding import (
    Fold,
    PolymerRows,
    emptiest_mz,
    fold_signal,
    neighbour_sum,
    smooth_phase,
)
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.row_correlation import RowCorrelation

WINDOW_ROWS = 9
CELLS_PER_PEAK = 6  # across the tallest, at half height; finer cells would only cost time
THRESHOLD = 4.0  # its false-alarm rate is measured by benchmarks/accuracy.py
DETACHED_THRESHOLD = 10.0  # for a stretch that does not adjoin the main one
MIN_RELATIVE_RANGE = 0.05  # of m/z; a Poisson distribution of 1000 units spans 0.12
TEMPLATE_ROWS = 24  # on each side; lends weak rows the peak shape of stronger ones
LOUD_EDGE_SIGMAS = 1.5
EDGE_SIGMAS = 0.4  # the range grows while its rows match the template by this much on average
# Peaks that fill less of a repeat than this, at half height, leave the valleys empty even if they
# tail.
RESOLVED_FILL = 0.22


@dataclass(frozen=True)
class SnrProfile(PolymerRows):
    """The S/N of the repeat along the mass axis. `snr` is that of the window at `window_mz`."""

    window_rows: int
    window_mz: Floats
    snr: Floats
    peak_snr: float


def windowed_snr(signal: MassGrid, period_u: float, apex_mz: float) -> SnrProfile | None:
    """The S/N of a repeat of `period_u` in windows along the signal, and the rows with polymer.

    None if the signal around `apex_mz` is too faint or too narrow to be a polymer's.
    """
    near_apex = signal.crop(apex_mz - 4 * period_u, apex_mz + 4 * period_u)
    probe = fold_signal(near_apex, period_u)
    cell_u = _peak_width(probe.detrended()) / CELLS_PER_PEAK
    fold = fold_signal(signal, period_u, emptiest_mz(probe), min(cell_u, period_u / 40)).detrended()
    rows = RowCorrelation(fold)
    length = min(WINDOW_ROWS, len(rows))
    by_band = rows.windows({length: (1,)}, {1: rows.pairs(1)}).snr[0]
    snr = by_band.max(axis=1)
    window_mz = fold.row_mz[: len(snr)] + (length - 1) / 2 * period_u

    nearby = np.flatnonzero(np.abs(window_mz - apex_mz) <= length * period_u)
    anchor = int(nearby[np.argmax(snr[nearby])])
    significant = snr >= THRESHOLD
    if not significant[anchor]:
        return None
    stretches = [
        (start, stop)
        for start, stop in runs(significant)
        if start <= anchor < stop or snr[start:stop].max() >= DETACHED_THRESHOLD
    ]
    in_stretch = np.zeros(len(snr), dtype=bool)
    for start, stop in stretches:
        in_stretch[start:stop] = True
    has_signal = _rows_with_signal(rows, by_band, in_stretch, length)
    if has_signal.sum() * period_u < MIN_RELATIVE_RANGE * apex_mz and has_signal.mean() < 0.8:
        return None
    peak_snr = float(snr[in_stretch].max())
    strong = np.flatnonzero(in_stretch & (snr >= min(0.25 * peak_snr, 20.0, peak_snr)))
    fill = _fill_fractions(fold, strong, length)
    resolved = strong[fill < RESOLVED_FILL]
    return SnrProfile(
        fold=fold,
        window_rows=length,
        window_mz=window_mz,
        snr=snr,
        has_signal=has_signal,
        peak_snr=peak_snr,
        # Peaks widen at least in proportion to mass, which says where the valleys fill up.
        resolved_below_mz=float(
            window_mz[resolved[-1]] * RESOLVED_FILL / fill[fill < RESOLVED_FILL][-1]
        )
        if resolved.size
        else 0.0,
    )


def _peak_width(fold: Fold) -> float:
    """Of the tallest peak in the mean row, at half height and in u."""
    profile = smooth_phase(fold.cells.sum(axis=0), 3)
    profile = np.roll(profile - profile.min(), len(profile) // 2 - int(np.argmax(profile)))
    start, stop = extent_above(profile, len(profile) // 2, profile.max() / 2)
    return (stop - start) * fold.cell_u


def _fill_fractions(fold: Fold, windows: Indices, length: int) -> Floats:
    """How much of a repeat lies above half height, in the mean row of each window."""
    rows = fold.cells / (np.abs(fold.cells).max(axis=1, keepdims=True) + TINY)
    below = running_sums(rows)
    profiles = smooth_phase(below[windows + length] - below[windows], max(rows.shape[1] // 24, 3))
    low, high = profiles.min(axis=1, keepdims=True), profiles.max(axis=1, keepdims=True)
    # A soft threshold, so that the answer does not jump by whole cells.
    above = np.clip(((profiles - low) / (high - low + TINY) - 0.4) / 0.2, 0, 1)
    return np.asarray(np.maximum(above.mean(axis=1), 1 / rows.shape[1]))


def _rows_with_signal(rows: RowCorrelation, snr: Floats, significant: Mask, length: int) -> Mask:
    """Sharpen the ends of each stretch of windows to single rows.

    A window is blind to where in it the signal lies, and to a tail that a matched filter still
    finds. So each end moves to the change point of the rows' match with their neighbours' shape.
    """
    half = length // 2
    weight = np.zeros(len(rows))
    weight[half : half + len(snr)] = np.where(significant, np.minimum(snr.max(axis=1), 30), 0)
    shapes = rows.harmonics * (weight / np.sqrt(rows.power[:, -1]))[:, None]
    templates = neighbour_sum(shapes.view(np.float64), TEMPLATE_ROWS).view(np.complex128)
    # A row full of other peaks would add more error than signal, so it must match better.
    apex_power = row_medians(rows.power[weight >= 0.5 * weight.max()].T)
    relative_amplitude = np.sqrt(rows.power / rows.degrees_of_freedom / apex_power)
    matches = rows.against(templates) - np.minimum(
        EDGE_SIGMAS + 10 * relative_amplitude, LOUD_EDGE_SIGMAS
    )

    has_signal = np.zeros(len(rows), dtype=bool)
    for start, stop in runs(significant):
        core = start + int(np.argmax(snr[start:stop].max(axis=1))) + half
        low, high = min(start + length - 1, core), max(stop - 1, core)
        upward = matches[high + 1 :, _best_band(snr[max(stop - length, start) : stop])]
        downward = matches[:low, _best_band(snr[start : min(start + length, stop)])][::-1]
        has_signal[low - _extension(downward) : high + 1 + _extension(upward)] = True
    return has_signal


def _best_band(snr: Floats) -> int:
    return int(np.argmax(snr.sum(axis=0)))


def _extension(matches: Floats) -> int:
    """How many of these rows, counted outward, still belong to the signal."""
    gain = np.append(0, np.cumsum(matches[: 2 * TEMPLATE_ROWS]))
    return int(np.argmax(gain))
