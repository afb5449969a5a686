"""The end-group correlation function (Staal 2005, section 5.2.2).

Equation 5.5 sums the spectrum over all chain lengths. Folded at the average repeat, that blurs the
isotopes. The thesis sharpens it by aligning each cluster's tallest peak (equation 5.7), which jumps
by an isotope now and then; folding at the monoisotopic repeat aligns them all with no jumps.
"""

from dataclasses import dataclass

import numpy as np

from processing.numerics.arrays import Floats, even_steps, median
from processing.preprocess.folding import widen_phase
from processing.preprocess.mass_grid import MassGrid

UNASSIGNED_FACTOR = 2.5  # times the taller of the adjoining repeats


@dataclass(frozen=True)
class Correlation:
    """`rows` holds one repeat each, the first being number `first_length`; they sum to `values`."""

    repeat_u: float
    first_length: int
    rows: Floats

    @property
    def step_u(self) -> float:
        return self.repeat_u / int(self.rows.shape[1])

    @property
    def values(self) -> Floats:
        return np.asarray(self.rows.sum(axis=0))

    @property
    def residual_mass(self) -> Floats:
        return self.step_u * (np.arange(self.rows.shape[1]) + 0.5)

    @property
    def row_mz(self) -> Floats:
        return self.repeat_u * (self.first_length + np.arange(len(self.rows)) + 0.5)


def end_group_correlation(
    grid: MassGrid, repeat_u: float, span: tuple[float, float], step_u: float
) -> Correlation:
    """Ions against their mass modulo the repeat, over the m/z `span`, without unassigned peaks."""
    first, stop = int(span[0] / repeat_u), int(span[1] / repeat_u) + 1
    columns = max(int(repeat_u / step_u), 8)
    edges = even_steps(repeat_u * (first - 1), repeat_u / columns, (stop - first + 2) * columns + 1)
    rows = grid.crop(edges[0], edges[-1]).sums_between(edges).reshape(-1, columns)
    taller = widen_phase(np.maximum(rows[:-2], rows[2:]))
    ceiling = UNASSIGNED_FACTOR * np.maximum(taller, 0) + 0.01 * median(rows.max(axis=1))
    return Correlation(repeat_u, first, np.minimum(rows[1:-1], ceiling))
