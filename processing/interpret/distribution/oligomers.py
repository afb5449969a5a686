"""The polymer's share of a spectrum with a repeat: whatever recurs from one repeat to the next."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter

from processing.interpret.distribution.moments import FragmentTail, PolymerIons, edge_heights
from processing.numerics.arrays import (
    TINY,
    Floats,
    Mask,
    extent_above,
    moving_mean,
    quantile,
    row_medians,
    runs,
)
from processing.numerics.noise import SIGMA_PER_MAD, local_noise_on_curve
from processing.preprocess.folding import Fold, neighbour_sum, smooth_phase, widen_phase
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.windowed_snr import SnrProfile

UNASSIGNED_FACTOR = 1.6  # no oligomer is this much taller than both of its neighbours
UNASSIGNED_SIGMAS = 4.0
SHAPE_ROWS = 20  # on each side; their sum says in which columns the series lie
SHAPE_FLOOR = 0.003  # of the tallest column
MIN_CORRELATION = 0.95  # correlation with the adjoining rows, above which a row needs no fit
MERGED_FLOOR = 5e-4  # of the maximum by weight
PEDESTAL_HEIGHT = 0.04  # of the most abundant oligomer
PEDESTAL_ROWS = 6
EMPTY_SHARE = 1e-3
FAR_SIGMAS = 4.5
NOTEWORTHY_SHARE = 0.003
ENVELOPE_REACH_U = 4.0


def polymer_ions(grid: MassGrid, profile: SnrProfile, keep_background: bool) -> PolymerIons | None:
    """`keep_background` sums the range as it is, for users who asked for no baseline."""
    fold = profile.fold.refold(grid)
    present = profile.has_signal | _merged_rows(fold.cells, profile)
    rows = np.flatnonzero(present)
    first, stop = int(rows[0]), int(rows[-1]) + 1
    around = slice(max(first - 1, 0), stop + 1)
    cells = _without_unassigned_peaks(fold.cells[around])[
        first - around.start : stop - around.start
    ]
    unfitted = MassGrid(fold.start_mz + first * fold.period_u, fold.cell_u, cells.ravel())
    if not keep_background:
        resolved = fold.row_mz[first:stop] < profile.resolved_below_mz
        cells = np.where(resolved[:, None], _recurring_part(cells), cells)
    cells = cells * present[first:stop, None]
    amounts = cells.sum(axis=1)
    if amounts.max() <= 0:
        return None

    mz = np.maximum(fold.row_mz[first:stop], 1.0)
    low, high = _empty_rows(amounts, mz), _empty_rows((amounts * mz)[::-1], mz[::-1])
    cells, amounts = cells[low : len(cells) - high], amounts[low : len(cells) - high]
    first, stop = first + low, stop - high

    tail: tuple[FragmentTail, ...] = ()
    if skipped := 0 if keep_background else _pedestal_rows(amounts):
        first += skipped
        if (share := amounts[:skipped].sum() / amounts.sum()) >= NOTEWORTHY_SHARE:
            tail = (FragmentTail(fold.start_mz + first * fold.period_u, float(share)),)
        cells, amounts = cells[skipped:], amounts[skipped:]
    ions = MassGrid(fold.start_mz + first * fold.period_u, fold.cell_u, cells.ravel())
    whole = _whole_rows(fold, first, stop)
    edges = edge_heights(fold.row_mz[first:stop][whole], amounts[whole])
    return PolymerIons(
        ions, _peak_mz(ions, profile), edges, tail, unfitted.crop(ions.start_mz, ions.end_mz)
    )


def _without_unassigned_peaks(cells: Floats) -> Floats:
    """Replace peaks that have no counterpart in the adjoining repeats by what those predict."""
    columns = cells.shape[1]
    second = min(1, len(cells) - 1)
    padded = np.concatenate([cells[None, second], cells, cells[None, -1 - second]])
    expected = 0.5 * (padded[:-2] + padded[2:])
    widened = widen_phase(padded)
    ceiling = np.maximum(np.maximum(widened[:-2], widened[2:]), 0)
    ceiling[[0, -1]] *= 2  # with only one neighbour, a steep flank is no unassigned peak
    scatter = SIGMA_PER_MAD * row_medians(np.abs(cells - expected))
    noise = median_filter(scatter, 5, mode="mirror")[:, None]
    unassigned = (cells > UNASSIGNED_FACTOR * ceiling + UNASSIGNED_SIGMAS * noise).ravel()
    if not unassigned.any():
        return cells
    # The flanks of an unassigned peak go with it.
    flanks = maximum_filter1d(unassigned, columns // 12 | 1).reshape(cells.shape) & (
        cells > ceiling
    )
    return np.where(unassigned.reshape(cells.shape) | flanks, expected, cells)


def _merged_rows(cells: Floats, profile: SnrProfile) -> Mask:
    """Rows that continue the series as a smooth envelope, where its peaks are too wide to show."""
    amounts = cells.sum(axis=1)
    mz = profile.fold.row_mz
    floor = (
        0.5 * local_noise_on_curve(amounts)
        + MERGED_FLOOR * (amounts * mz)[profile.has_signal].max() / mz
    )
    raised = (moving_mean(amounts, 9) > floor) & (mz >= profile.resolved_below_mz)
    merged = np.zeros(len(amounts), dtype=bool)
    for start, stop in runs(raised):
        merged[start:stop] = profile.has_signal[max(start - 1, 0) : stop].any()
    return merged


def _recurring_part(cells: Floats) -> Floats:
    """Rows that resemble their neighbours as they are, and the others as a fit to that shape.

    The fit is a matched filter with an offset, so noise, leftover baseline and a forest of matrix
    peaks add little to a weak row. Cells in which no neighbour has signal are dropped.
    """
    smooth = smooth_phase(cells, 3)
    centred = smooth - smooth.mean(axis=1, keepdims=True)
    correlation = _cosine(centred, neighbour_sum(centred, 1))
    shape = neighbour_sum(cells * np.maximum(correlation, 0.05)[:, None] ** 4, SHAPE_ROWS)
    outline = smooth_phase(shape, 3)
    occupied = outline >= SHAPE_FLOOR * outline.max(axis=1, keepdims=True)
    occupied = widen_phase(occupied)
    outline -= outline.mean(axis=1, keepdims=True)
    scale = (centred * outline).sum(axis=1) / ((outline**2).sum(axis=1) + TINY)
    fitted = shape * scale[:, None]
    return np.asarray(np.where(correlation[:, None] >= MIN_CORRELATION, cells, fitted) * occupied)


def _cosine(left: Floats, right: Floats) -> Floats:
    norm = np.linalg.norm(left, axis=1) * np.linalg.norm(right, axis=1)
    return np.asarray((left * right).sum(axis=1) / (norm + TINY))


def _empty_rows(inward: Floats, mz: Floats) -> int:
    """How many rows at an end are far out and add up to next to nothing: they are noise."""
    weights, position = np.maximum(inward, 0), np.log(mz)
    offset = position - np.average(position, weights=weights)
    far = np.abs(offset) > FAR_SIGMAS * np.sqrt(np.average(offset**2, weights=weights))
    apex = np.argmax(inward)
    empty = np.flatnonzero(far[:apex] & (np.cumsum(inward[:apex]) <= EMPTY_SHARE * weights.sum()))
    return int(empty[-1]) + 1 if empty.size else 0


def _pedestal_rows(amounts: Floats) -> int:
    """How many rows at the low end form a low, flat tail that the distribution stands on.

    Chains that break in the source give such a tail at the polymer's own spacing. A tail that is
    tall, that keeps falling, or that has a maximum of its own is part of the distribution.
    """
    smooth = moving_mean(amounts, 5)
    apex = int(np.argmax(smooth))
    level = smooth[:apex] / smooth[apex]
    if apex < 2 * PEDESTAL_ROWS:
        return 0
    trough = max(quantile(level, 0.15), 0.0)
    rows = int(np.flatnonzero(level <= 1.5 * trough + 1e-4)[-1]) + 1
    tail = level[:rows]
    if (
        rows < PEDESTAL_ROWS
        or not 0.001 < trough < PEDESTAL_HEIGHT
        or tail.max() > 3 * PEDESTAL_HEIGHT
    ):
        return 0
    outer = tail[: rows // 3].mean()
    return rows if outer >= 0.7 * tail[rows // 3 :].mean() else 0


def _whole_rows(fold: Fold, first: int, stop: int) -> slice:
    """Leave out an end row that the acquired range cuts short."""
    columns = fold.cells.shape[1]
    cut_low, cut_high = first * columns < fold.inside.start, stop * columns > fold.inside.stop
    return slice(int(cut_low), stop - first - int(cut_high)) if stop - first > 2 else slice(None)


def _peak_mz(ions: MassGrid, profile: SnrProfile) -> float:
    """The centroid of the isotope envelope with the largest area."""
    period = profile.fold.period_u
    reach = min(max(1.5 * profile.peak_width_u, ENVELOPE_REACH_U), period / 2)
    top = float(ions.mz[np.argmax(moving_mean(ions.values, round(2 * reach / ions.step_u) | 1))])
    row = ions.crop(top - reach, top + reach)
    envelope = gaussian_filter1d(row.values, 1.0, mode="nearest")
    start, stop = extent_above(envelope, int(np.argmax(envelope)), 0.02 * envelope.max())
    weights = envelope[start:stop] - min(envelope[start:stop].min(), envelope[0], envelope[-1])
    return float(np.average(row.mz[start:stop], weights=weights + 1e-100))
