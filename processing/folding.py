"""Cut a spectrum into rows one repeat long, so that the oligomers of a series share a column."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import correlate1d, uniform_filter1d

from processing.arrays import Floats, run_sums
from processing.massgrid import MassGrid

MAX_COLUMNS = 1001
MIN_COLUMNS = 9


@dataclass(frozen=True)
class Fold:
    """`cells` has shape (rows, columns). Only the flat range `inside` lies within the spectrum."""

    start_mz: float
    period_u: float
    cells: Floats
    inside: slice

    @property
    def cell_u(self) -> float:
        return self.period_u / int(self.cells.shape[1])

    @property
    def row_mz(self) -> Floats:
        """The centre of each row."""
        return self.start_mz + self.period_u * (np.arange(len(self.cells)) + 0.5)

    @property
    def cell_mz(self) -> Floats:
        centres = self.start_mz + self.cell_u * (np.arange(self.cells.size) + 0.5)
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
                trend = run_sums(values, columns) / columns
                values = values - np.pad(trend, columns // 2, "reflect", reflect_type="odd")
            flat[self.inside] = values
        return replace(self, cells=flat.reshape(self.cells.shape))

    def refold(self, grid: MassGrid) -> "Fold":
        """Another grid's content in the same cells."""
        edges = self.start_mz + self.cell_u * np.arange(self.cells.size + 1)
        return replace(self, cells=grid.sums_between(edges).reshape(self.cells.shape))


def fold_signal(signal: MassGrid, period_u: float, boundary_mz: float | None = None) -> Fold:
    """Fold a mean signal, keeping its units. One row begins at `boundary_mz`."""
    # An odd count lets a running mean over one period be centred.
    columns = int(np.clip(period_u / max(signal.step_u, 1.0), MIN_COLUMNS, MAX_COLUMNS)) | 1
    cell_u = period_u / columns
    start = signal.start_mz
    if boundary_mz is not None:
        start -= (signal.start_mz - boundary_mz) % period_u
    first = int(np.ceil((signal.start_mz - start) / cell_u))
    stop = max(int((signal.end_mz - start) / cell_u), first)
    flat = np.zeros(-(-max(stop, 1) // columns) * columns)
    edges = start + cell_u * np.arange(first, stop + 1)
    flat[first:stop] = signal.sums_between(edges) * (signal.step_u / cell_u)
    return Fold(start, period_u, flat.reshape(-1, columns), slice(first, stop))


def neighbour_sum(rows: Floats, reach: int) -> Floats:
    """For each row, the sum of the others within `reach`, the nearest weighted most.

    A choice made on this sum is independent of the row's own noise, and so biases nothing.
    """
    weights = reach + 1.0 - np.abs(np.arange(-reach, reach + 1))
    weights[reach] = 0
    return correlate1d(rows, weights, axis=0, mode="constant")


def smooth_phase(rows: Floats, width: int) -> Floats:
    """Running mean along each row, which wraps around."""
    return uniform_filter1d(rows, width | 1, axis=-1, mode="wrap")


def emptiest_mz(fold: Fold) -> float:
    """An m/z in the widest gap between the peaks, where a row boundary cuts nothing."""
    profile = fold.cells.sum(axis=0)
    width = len(profile) // 6
    column = int(np.argmin(smooth_phase(smooth_phase(profile, width), width)))
    return fold.start_mz + (column + 0.5) * fold.cell_u
