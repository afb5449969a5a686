"""The end-group correlation function (Staal 2005, section 5.2.2).

Equation 5.5 sums the spectrum over all chain lengths. Folded at the average repeat, that blurs the
isotopes. The thesis sharpens it by aligning each cluster's tallest peak (equation 5.7), which jumps
by an isotope now and then; folding at the monoisotopic repeat aligns them all with no jumps.
"""

from dataclasses import dataclass

import numpy as np

from processing.interpret.homopolymer.identify import Homopolymer
from processing.numerics.arrays import Floats, even_steps, median
from processing.preprocess.folding import widen_phase
from processing.preprocess.mass_grid import MassGrid

STRONG_MEMBER = 0.1  # of the most abundant; weaker ones add only noise
MAX_COLUMNS = 8000
UNASSIGNED_FACTOR = 2.5  # times the taller of the adjoining repeats


@dataclass(frozen=True)
class Correlation:
    """The ions in `values` at each `residual_mass`, which is their m/z modulo `repeat_u`."""

    repeat_u: float
    residual_mass: Floats
    values: Floats


def end_group_correlation(grid: MassGrid, polymer: Homopolymer) -> Correlation:
    """Summed over the strong members of the main series, without peaks that do not recur."""
    members = polymer.series[0].oligomers
    repeat_u = polymer.repeat.mass / members.charge
    strong = members.average_mz[members.counts >= STRONG_MEMBER * members.counts.max()]
    first, stop = int(strong[0] / repeat_u), int(strong[-1] / repeat_u) + 1
    columns = int(np.clip(repeat_u / grid.step_u, 8, MAX_COLUMNS))
    step = repeat_u / columns
    edges = even_steps(repeat_u * (first - 1), step, (stop - first + 2) * columns + 1)
    rows = grid.sums_between(edges).reshape(-1, columns)
    taller = widen_phase(np.maximum(rows[:-2], rows[2:]))
    ceiling = UNASSIGNED_FACTOR * np.maximum(taller, 0) + 0.01 * median(rows.max(axis=1))
    values = np.minimum(rows[1:-1], ceiling).sum(axis=0)
    return Correlation(repeat_u, even_steps(step / 2, step, columns), values)
