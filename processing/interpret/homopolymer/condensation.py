"""Closed loops in a condensation polymer (Wallace and Guttman 2002, section 4, equation 3).

Each loop costs one small molecule, so every oligomer is a cluster of peaks that far apart, and the
cluster's centre moves down as the chain grows.
"""

import numpy as np

from processing.chemistry.formula import Formula, parse_formula
from processing.interpret.homopolymer.chemistry import Chemistry
from processing.model.result import Condensation
from processing.numerics.arrays import Floats
from processing.preprocess.mass_grid import MassGrid

USUAL_LOSSES = ("H2O", "CH4O", "C2H6O", "HCl", "NH3")
MIN_CLUSTER = 0.05  # of the strongest
MIN_CLUSTERS = 5
# Unless the method names the molecule, it takes this much to claim loops.
MIN_SLOPE, MIN_SLOPE_SIGMAS, MIN_EXPLAINED = 0.05, 8.0, 0.7
MAX_MASS_MISS_U = 1.0


def find_condensation(
    grid: MassGrid, span: tuple[float, float], peak_mz: float, period_u: float, chemistry: Chemistry
) -> Condensation | None:
    """The closed loops per chain against its length, or None if no molecule is being lost.

    `span` is the polymer's m/z range, `peak_mz` the centroid of its tallest isotope envelope, and
    `period_u` the average repeat.
    """
    named = chemistry.method.polymer.lost_molecule
    grid = grid.crop(*span)
    for text in (named,) if named else USUAL_LOSSES:
        lost = parse_formula(text)
        if period_u < 4 * lost.average_mass and not named:
            continue
        lengths, loops, explained = _follow_clusters(
            grid, peak_mz, period_u, lost.average_mass, quick=not named
        )
        if len(lengths) < MIN_CLUSTERS:
            continue
        found = _regress(lengths, loops, lost, _absolute(peak_mz, period_u, lost, chemistry))
        convincing = (
            found.slope > max(MIN_SLOPE, MIN_SLOPE_SIGMAS * found.slope_uncertainty)
            and explained > MIN_EXPLAINED
        )
        if named or convincing:
            return found
    return None


def _follow_clusters(
    grid: MassGrid, peak_mz: float, period_u: float, loss_u: float, quick: bool
) -> tuple[Floats, Floats, float]:
    """The length and mean loops of each cluster, and the share of the ions that they all hold.

    Both count from the tallest peak. With `quick`, that must have a neighbour on each side.
    """
    reach = max(int((period_u / loss_u - 1) / 2), 1)
    window = min(loss_u / 3, 6.0)

    def cluster(length: int, around: float) -> tuple[Floats, Floats]:
        loops = round(around) + np.arange(reach, -reach - 1, -1.0)
        centres = peak_mz + length * period_u - loops * loss_u
        return loops, np.maximum(
            grid.sums_between(np.add.outer(centres, [-window, window]).ravel())[::2], 0
        )

    first = cluster(0, 0)[1]
    if not first.sum() or (quick and min(first[reach - 1], first[reach + 1]) < 0.1 * first[reach]):
        return np.empty(0), np.empty(0), 0.0
    found, total, least = {}, 0.0, MIN_CLUSTER * first.sum()
    for direction in (1, -1):
        length, centre = max(direction, 0), 0.0
        while (ions := float((areas := cluster(length, centre))[1].sum())) >= least:
            found[length] = centre = float(areas[0] @ areas[1]) / ions
            length, total = length + direction, total + ions
    lengths = sorted(found)
    return (
        np.array(lengths, dtype=float),
        np.array([found[each] for each in lengths]),
        total / float(grid.values.sum()),
    )


def _absolute(
    peak_mz: float, period_u: float, lost: Formula, chemistry: Chemistry
) -> tuple[int, int] | None:
    """Length and loops of the tallest peak, if the method gives the ends and the cation."""
    method = chemistry.method
    ends = method.end_groups_on(chemistry.unit)
    if len(ends) != 1 or len(method.cations) != 1:
        return None
    period_u = chemistry.unit.average_mass if chemistry.unit else period_u
    chain = peak_mz - ends[0].average_mass - method.cations[0].average_mass
    loops = np.arange(int(chain / period_u / 1.8) + 3)  # a closed cage has about half a loop a unit
    lengths = np.rint((chain + loops * lost.average_mass) / period_u)
    miss = np.abs(chain + loops * lost.average_mass - lengths * period_u)
    best = int(np.argmin(miss))
    return (int(lengths[best]), best) if miss[best] <= MAX_MASS_MISS_U else None


def _regress(
    lengths: Floats, loops: Floats, lost: Formula, origin: tuple[int, int] | None
) -> Condensation:
    if origin:
        lengths, loops = lengths + origin[0], loops + origin[1]
    (slope, intercept), covariance = np.polyfit(lengths, loops, 1, cov=True)
    slope_uncertainty, intercept_uncertainty = np.sqrt(np.diag(covariance))
    return Condensation(
        lost_molecule=lost.hill,
        slope=round(float(slope), 4),
        slope_uncertainty=round(float(slope_uncertainty) + 5e-5, 4),
        intercept=round(float(intercept), 3) if origin else None,
        intercept_uncertainty=round(float(intercept_uncertainty) + 5e-4, 3) if origin else None,
        n=tuple(int(each) for each in lengths) if origin else (),
        loops=tuple(loops.round(3).tolist()) if origin else (),
    )
