"""Draw isotope peaks of a given shape on the bins of a spectrum: the linear part of the model."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from processing.fit.peak_shape import OFFSETS, TABLE_STEP, PeakShape
from processing.fit.solver import Matrix
from processing.numerics.arrays import Floats, Indices

MAX_ENTRIES = 4_000_000  # each takes about 100 bytes; sound hypotheses need a tenth of them


class DesignTooLargeError(Exception):
    """The peaks of a hypothesis cover each bin so many times over that it cannot be right."""


@dataclass(frozen=True)
class Sticks:
    """Isotope peaks before they are broadened, grouped by the species that they belong to.

    `share` is that of the species' ions, and `width_u` the nominal width of the peak.
    """

    species: Indices
    mz: Floats
    share: Floats
    width_u: Floats


class Design:
    """`matrix[species, bin]` is the share of a species' ions that fall between two of `edges`."""

    def __init__(self, sticks: Sticks, count: int, shape: PeakShape, edges: Floats) -> None:
        self.sticks, self._shape, self._edges = sticks, shape, edges
        low, high = (sticks.mz + side * sticks.width_u for side in shape.reach)
        first = (edges.searchsorted(low) - 1).clip(0, len(edges) - 1)
        sizes = edges.searchsorted(high).clip(first, len(edges) - 1) - first + 1
        if sizes.sum() > MAX_ENTRIES:
            raise DesignTooLargeError
        # One entry for each stick and each edge within its reach.
        self._starts = np.append(0, sizes.cumsum())
        self._stick = np.arange(len(sizes)).repeat(sizes)
        self._edge = np.arange(self._starts[-1]) + (first - self._starts[:-1]).repeat(sizes)
        self._offset = (edges[self._edge] - sticks.mz[self._stick]) / sticks.width_u[self._stick]
        place = ((self._offset - OFFSETS[0]) / TABLE_STEP).clip(0, len(OFFSETS) - 1.001)
        self._cell = place.astype(np.intp)
        below = shape.cumulative[self._cell]
        below += (place - self._cell) * (shape.cumulative[self._cell + 1] - below)
        self._area = np.zeros(len(below))
        self._area[:-1] = below[1:] - below[:-1]
        self._area[self._starts[1:] - 1] = 0
        self._bin, self._count = np.minimum(self._edge, len(edges) - 2), count
        self.matrix = self._by_species(self._area * sticks.share[self._stick])

    def draw(self, amounts: Floats) -> Floats:
        """The counts that these ions of each species put in each bin."""
        return np.asarray(self.matrix.T @ amounts)

    def weighted(self, weights: Floats) -> Matrix:
        """`matrix` with each bin multiplied by its weight."""
        plain = self.matrix
        data = plain.data * weights[plain.indices]
        return sparse.csr_array((data, plain.indices, plain.indptr), shape=plain.shape)

    def shifts(self, amounts: Floats) -> Matrix:
        """How each species' counts change as it moves up by 1 u; shape (species, bins)."""
        slope = self._slope(amounts)
        change = np.append(slope[1:] - slope[:-1], 0)
        change[self._starts[1:] - 1] = 0
        return self._by_species(change)

    def derivatives(
        self, amounts: Floats, mz: Floats, log_width: Floats, share: Floats
    ) -> tuple[Indices, Floats]:
        """The bins that the model reaches, and its derivatives there; shape (bins, parameters).

        `mz`, `log_width` and `share` are the derivatives of the sticks by three groups of
        parameters, each with the shape (sticks, parameters). The shape's stretches come last.
        """
        reached = np.zeros(len(self._edges), dtype=bool)
        reached[self._edge] = True
        edges = np.flatnonzero(reached)
        row = (reached.cumsum() - 1)[self._edge]

        def spread(values: Floats, by_stick: Floats) -> Floats:
            size = len(edges), len(by_stick)
            return np.asarray(sparse.csc_array((values, row, self._starts), shape=size) @ by_stick)

        slope, ions = self._slope(amounts), amounts[self.sticks.species][self._stick]
        by_cell = sparse.coo_array(
            (ions * self.sticks.share[self._stick], (row, self._cell)),
            shape=(len(edges), len(OFFSETS)),
        )
        moved, widened, reshaped = (
            each[1:] - each[:-1]
            for each in (
                spread(slope, mz),
                spread(slope * self._offset, log_width * self.sticks.width_u[:, None]),
                by_cell @ self._shape.derivatives(),
            )
        )
        enriched = spread(self._area * ions, share)[:-1]
        return edges[:-1], np.hstack([moved, widened, enriched, reshaped])

    def _by_species(self, values: Floats) -> Matrix:
        """One value for each entry, summed over the sticks of a species; shape (species, bins)."""
        species, shape = self.sticks.species, (self._count, len(self._edges) - 1)
        first, last = np.full(self._count, shape[1]), np.full(self._count, -1)
        np.minimum.at(first, species, self._bin[self._starts[:-1]])
        np.maximum.at(last, species, self._bin[self._starts[1:] - 1])
        sizes = (last - first + 1).clip(0)
        rows = np.append(0, sizes.cumsum())
        shift = rows[:-1] - first
        data = np.bincount(self._bin + shift[species][self._stick], values, rows[-1])
        bins = np.arange(rows[-1]) - shift.repeat(sizes)
        matrix: Matrix = sparse.csr_array((data, bins, rows), shape=shape)
        matrix.eliminate_zeros()
        return matrix

    def _slope(self, amounts: Floats) -> Floats:
        """The change in the ions below each entry's edge as its stick moves up by 1 u."""
        height = amounts[self.sticks.species] * self.sticks.share / self.sticks.width_u
        return np.asarray(-height[self._stick] * self._shape.density[self._cell])


def ramps(place: Floats, edges: Floats) -> Matrix:
    """The counts of triangles whose sums make any broken line; shape (corners, bins).

    The corners lie where `place`, which rises from bin to bin, is a whole number.
    """
    corner, part, bins = place.astype(np.intp), place % 1, np.arange(len(place))
    values = np.concatenate([(1 - part) * np.diff(edges), part * np.diff(edges)])
    where = np.concatenate([corner, corner + 1]), np.concatenate([bins, bins])
    return sparse.csr_array((values, where))
