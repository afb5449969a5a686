"""Cut a spectrum into rows one repeat long, so that the oligomers of a series share a column."""

from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import correlate1d, uniform_filter1d

from processing.numerics.arrays import Floats, Mask, even_steps, moving_mean
from processing.preprocess.mass_grid import MassGrid

Scalar = TypeVar("Scalar", np.float64, np.bool_)

MAX_COLUMNS = 1001
MIN_COLUMNS = 9
MATRIX_ROWS = 256  # up to here a matrix product is faster than a filter


@dataclass(frozen=True)
class Fold:
    """A signal cut into rows of `period_u`, the first of which begins at `start_mz`.

    `cells` has shape (rows, columns). Only the flat range `inside` lies within the spectrum.
    """

    start_mz: float
    period_u: float
    cells: Floats
    inside: slice

    @property
    def cell_u(self) -> float:
        """The width of one cell, in u."""
        return self.period_u / int(self.cells.shape[1])

    @property
    def least_cell_u(self) -> float:
        """What to ask `fold_signal` for in order to get these cells."""
        return self.period_u / (int(self.cells.shape[1]) + 0.5)

    @property
    def row_mz(self) -> Floats:
        """The m/z at the centre of each row."""
        return self.start_mz + self.period_u * (np.arange(len(self.cells)) + 0.5)

    @property
    def cell_mz(self) -> Floats:
        """The m/z at the centre of each cell, shape (rows, columns)."""
        centres = even_steps(self.start_mz + 0.5 * self.cell_u, self.cell_u, self.cells.size)
        return centres.reshape(self.cells.shape)

    def detrended(self) -> "Fold":
        """Without the running mean over one period, which leaves whatever repeats untouched."""
        columns = self.cells.shape[1]
        values = self.cells.ravel()[self.inside]
        flat = np.zeros(self.cells.size)
        if len(values) > 2 * columns:
            values = values - values[-1]
            # One pass leaves the curvature of a broad peak, which rows would cut into a sawtooth.
            for _ in range(2):
                values -= _trend(values, columns)
            flat[self.inside] = values
        return replace(self, cells=flat.reshape(self.cells.shape))


@dataclass(frozen=True)
class PolymerRows:
    """A spectrum folded at its repeat. `has_signal` marks the rows that hold polymer.

    Below `resolved_below_mz` the valleys between the oligomers reach down to the baseline.
    """

    fold: Fold
    has_signal: Mask
    resolved_below_mz: float


def _trend(values: Floats, width: int) -> Floats:
    """The running mean over an odd `width`, continued to both ends along its own slope."""
    trend, half = moving_mean(values, width), width // 2
    for inward in (trend, trend[::-1]):
        inward[:half] = 2 * inward[half] - inward[2 * half : half : -1]
    return trend


def fold_signal(
    signal: MassGrid, period_u: float, boundary_mz: float | None = None, cell_u: float = 1.0
) -> Fold:
    """Fold a mean signal, keeping its units. One row begins at `boundary_mz`.

    Cells are about `cell_u` wide, but no finer than 1 u or than the signal's bins.
    """
    # An odd count lets a running mean over one period be centred.
    columns = (
        min(max(int(period_u / max(signal.step_u, cell_u, 1.0)), MIN_COLUMNS), MAX_COLUMNS) | 1
    )
    cell_u = period_u / columns
    start = signal.start_mz
    if boundary_mz is not None:
        start -= (signal.start_mz - boundary_mz) % period_u
    first = int(np.ceil((signal.start_mz - start) / cell_u))
    stop = max(int((signal.end_mz - start) / cell_u), first)
    flat = np.zeros(-(-max(stop, 1) // columns) * columns)
    edges = even_steps(start + cell_u * first, cell_u, stop + 1 - first)
    flat[first:stop] = signal.sums_between(edges) * (signal.step_u / cell_u)
    return Fold(start, period_u, flat.reshape(-1, columns), slice(first, stop))


def neighbour_sum(rows: Floats, reach: int) -> Floats:
    """For each row, the sum of the others within `reach`, the nearest weighted most.

    A choice made on this sum is independent of the row's own noise, and so biases nothing.
    """
    if len(rows) <= MATRIX_ROWS and reach > 1:
        return _neighbour_weights(reach)[: len(rows), : len(rows)] @ rows
    weights = reach + 1.0 - np.abs(np.arange(-reach, reach + 1))
    weights[reach] = 0
    return correlate1d(rows, weights, axis=0, mode="constant")


@cache
def _neighbour_weights(reach: int) -> Floats:
    distance = np.abs(np.subtract.outer(*[np.arange(MATRIX_ROWS)] * 2))
    return np.asarray(np.maximum(reach + 1.0 - distance, 0) * (distance > 0))


def smooth_phase(rows: Floats, width: int) -> Floats:
    """Running mean along each row, which wraps around."""
    return uniform_filter1d(rows, width | 1, -1, np.empty_like(rows), "wrap")


def widen_phase(rows: NDArray[Scalar]) -> NDArray[Scalar]:
    """The greatest of each cell and its two neighbours in the row, which wraps around."""
    wrapped = np.concatenate([rows[:, -1:], rows, rows[:, :1]], axis=1)
    return np.asarray(np.maximum(np.maximum(wrapped[:, :-2], wrapped[:, 2:]), rows))


def emptiest_mz(fold: Fold) -> float:
    """An m/z in the widest gap between the peaks, where a row boundary cuts nothing."""
    profile = fold.cells.sum(axis=0)
    width = len(profile) // 6
    column = int(np.argmin(smooth_phase(smooth_phase(profile, width), width)))
    return fold.start_mz + (column + 0.5) * fold.cell_u
