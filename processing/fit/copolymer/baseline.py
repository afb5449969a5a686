"""The baseline under crowded peaks, where one that knows of no repeat runs too high."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.ndimage import median_filter

from processing.fit.design import ramps
from processing.fit.observation import BINS_PER_WIDTH, Observation
from processing.fit.refine import OUTLIER_SIGMAS
from processing.fit.solver import Matrix, NormalEquations
from processing.numerics.arrays import TINY, Floats, moving_mean, quantile

VALLEY_STEP_U = 60.0  # holds a valley even where peaks are crowded
VALLEY_SHARE = 0.25  # of the bins
KNOT_STEP_U, MAX_KNOTS = 200.0, 40  # of the fitted baseline
STIFFNESS = 0.01  # keeps the baseline where it is if merged peaks could as well take it up


def valley_level(observation: Observation, units_u: tuple[float, float]) -> tuple[Floats, Floats]:
    """A few m/z, and the counts per u in the valleys there.

    A valley is where the signal is low one unit away, which is no choice among the noise.
    """
    mz, density = observation.mz, observation.counts / np.diff(observation.edges)
    smooth, guide = moving_mean(density, BINS_PER_WIDTH), np.zeros(len(mz))
    for step_u in np.outer([-1, 1], units_u).ravel():
        guide += np.interp(mz + step_u, mz, smooth)
    count = max(int((mz[-1] - mz[0]) / VALLEY_STEP_U), 1)
    bounds = np.unique(mz.searchsorted(np.linspace(mz[0], mz[-1], count + 1)))
    levels = [
        quantile(density[a:b][guide[a:b] <= quantile(guide[a:b], VALLEY_SHARE)], 0.5)
        for a, b in pairwise(bounds.tolist())
    ]
    return (mz[bounds[1:]] + mz[bounds[:-1]]) / 2, median_filter(levels, 3, mode="nearest")


def baseline_pieces(observation: Observation, count: int) -> Matrix:
    """Triangles at even steps of m/z whose sums make any broken line; shape (count, bins)."""
    mz = observation.mz
    return ramps((mz - mz[0]) / (mz[-1] - mz[0]) * (count - 1.000001), observation.edges)


def levelled(
    observation: Observation, equations: NormalEquations, weights: Floats, amounts: Floats
) -> Observation:
    """Without the baseline that fits best together with the amounts that are above zero.

    Peaks that overlap leave no empty valley, so only their known shape can tell the two apart.
    """
    count = int(np.clip(np.ptp(observation.edges) / KNOT_STEP_U, 2, MAX_KNOTS))
    pieces = baseline_pieces(observation, count)
    weighted = sparse.csr_array(pieces.multiply(weights))
    misfit = tempered(observation.counts * weights - np.asarray(equations.design.T @ amounts))
    own = (weighted @ weighted.T).toarray()
    shared = (equations.design @ weighted.T).toarray(), np.asarray(equations.design @ misfit)
    taken = equations.absorbed(np.column_stack(shared), amounts > 0)
    levels = np.linalg.solve(
        own + np.diag(STIFFNESS * np.diag(own) + TINY) - taken[:-1, :-1],
        weighted @ misfit - taken[:-1, -1],
    )
    return replace(observation, counts=observation.counts - np.asarray(pieces.T @ levels))


def tempered(misfit: Floats, scale: float = 1.0) -> Floats:
    """Misses in standard deviations, with those far beyond `scale` (foreign peaks) taken down."""
    return np.asarray(misfit / (1 + (misfit / (OUTLIER_SIGMAS * scale)) ** 2))
