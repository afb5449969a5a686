"""The level of the signal between the peaks (Staal 2005, section 2.4).

The thesis joins the lowest points between peaks, which follows the bottom of the noise and so adds
area to every peak. Here the neighbouring repeats say where the valley is, and its mean is taken.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from processing.numerics.arrays import TINY, Floats, row_medians
from processing.numerics.noise import local_noise_on_curve
from processing.preprocess.folding import Fold, fold_signal, neighbour_sum, smooth_phase
from processing.preprocess.mass_grid import MassGrid

VALLEY_FRACTION = 0.25  # of each repeat
NEIGHBOUR_ROWS = 6
OUTLIER_SIGMAS = 4.0
ROWS_WITHOUT_REPEAT = 300
SHORTEST_ROW_U = 40.0


@dataclass(frozen=True)
class Valleys:
    """One valley for each repeat: its m/z, its mean signal, and the standard error of that."""

    mz: Floats
    level: Floats
    noise: Floats


def find_valleys(signal: MassGrid, repeats: Fold | None) -> Valleys:
    """The mean signal in the lowest part of each repeat of the fold `repeats`.

    Without a repeat, it is the level of the signal with its narrow peaks left out.
    """
    span = signal.end_mz - signal.start_mz
    if repeats:
        fold = fold_signal(signal, repeats.period_u, cell_u=repeats.least_cell_u)
    else:
        fold = fold_signal(signal, min(max(span / ROWS_WITHOUT_REPEAT, SHORTEST_ROW_U), span / 8))
    columns = fold.cells.shape[1]
    whole = fold.inside.stop // columns
    if whole < 3:
        level = np.full(2, np.median(signal.values))
        return Valleys(signal.mz[[0, -1]], level, np.full(2, signal.values.std()))
    cells, mz = fold.cells[:whole], fold.cell_mz[:whole]
    if repeats:
        ripple = fold.detrended().cells
        # A tall foreign peak must not decide where the valleys of the rows around it lie.
        tallest = np.abs(ripple).max(axis=1, keepdims=True) + TINY
        usual = median_filter(tallest, (NEIGHBOUR_ROWS | 1, 1), mode="mirror")
        ripple = ripple * np.minimum(usual / tallest, 1) ** 2
        shape = smooth_phase(neighbour_sum(ripple, NEIGHBOUR_ROWS), columns // 8)[:whole]
        count = max(int(VALLEY_FRACTION * columns), 3)
        lowest = np.argpartition(shape, count - 1, axis=1)[:, :count]
        cells, mz = np.take_along_axis(cells, lowest, 1), np.take_along_axis(mz, lowest, 1)

    centre = mz.mean(axis=1)
    rough = _despiked(row_medians(cells))
    residual = cells - interpolate(mz, centre, rough)
    # A standard deviation, not a median deviation, which is zero for a thresholded trace.
    spread = median_filter(residual.std(axis=1), 7, mode="mirror")[:, None]
    ordinary = np.abs(residual - row_medians(residual)[:, None]) <= OUTLIER_SIGMAS * spread
    level = rough + (residual * ordinary).sum(axis=1) / np.maximum(ordinary.sum(axis=1), 1)
    noise = local_noise_on_curve(level) + 1e-9 * np.abs(level).max() + 1e-100
    return Valleys(centre, _despiked(level), noise)


def interpolate(mz: Floats, anchor_mz: Floats, level: Floats) -> Floats:
    """Straight lines between the anchors, continued a little beyond both ends."""
    span = min(3, len(level) - 1)
    before = [2 * values[0] - values[span] for values in (anchor_mz, level)]
    after = [2 * values[-1] - values[-1 - span] for values in (anchor_mz, level)]
    knots = np.concatenate([before[:1], anchor_mz, after[:1]])
    return np.asarray(np.interp(mz, knots, np.concatenate([before[1:], level, after[1:]])))


def _despiked(level: Floats) -> Floats:
    """A running median leaves a falling baseline alone, and drops a valley that a peak filled."""
    return median_filter(level, 5, mode="nearest")
