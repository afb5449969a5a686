"""Fit all compositions with known ends, find the mass error, and rule out isobaric ones."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import convolve, gaussian_filter, label, maximum_filter

from processing.fit.copolymer.baseline import levelled
from processing.fit.copolymer.lattice import Lattice
from processing.fit.copolymer.model import KNOWN_MASSES, Fit, Model, counts_of, refine, solve_evenly
from processing.fit.copolymer.scan import MAX_SCANNED, MassScan, observation_between
from processing.fit.observation import BINS_PER_WIDTH, Observation
from processing.fit.solver import NormalEquations
from processing.numerics.arrays import TINY, Floats, Mask, quantile, running_sums

MAX_MASS_ERROR = 1.2e-4  # relative; how far the scan goes to each side
# Relative errors that settle a tie between two fits: of the masses, and of that from their slope.
USUAL_MASS_ERROR, USUAL_OFFSET = 6e-5, 3e-5
ODDNESS_WEIGHT = 0.1  # such an error counts as much as a tenth more misfit
MANY_COMPOSITIONS, ABSENT_SHARE = 6000, 0.02  # the latter of the ions in the central range
CLEAR_HEIGHT = 0.004  # of the tall peaks; the contour is looked for above it
CONTOUR_FLOOR, CONTOUR_MARGIN = 1e-3, 6  # of its maximum, and the units beyond that are refitted
CONTINUITY_ROUNDS = 3  # before the peaks are refined, and again after it
PRIOR_SPREAD = 1.0  # how far a composition may differ from its neighbours, relative to them
LEAST_MISFIT = 0.02  # of the typical signal; no peak shape is right to better than this
MISFIT_SPAN_U = 12.0  # about one isotope cluster with its neighbours
NEIGHBOURS = np.array([[1, 2, 1], [2, 0, 2], [1, 2, 1]]) / 12
ISOBARIC_WITHIN_U = 1.0
ISLAND_LEVEL = 0.03  # of the maximum; the contour that parts the main island from the others
APEX_LEVEL, DOWNHILL = 0.05, 1.1  # of the highest apex; the least ratio of a step down
TRIED_ERRORS, WORTH_TRYING = 3, 6.0  # the latter in times the least misfit
ALTERNATIVE_MISFIT = 1.3  # another mass error that fits this nearly as well leaves the answer open
INDISTINGUISHABLE = 0.98  # correlation of two compositions' peaks, for no spectrum to part them


@dataclass(frozen=True)
class CompositionFit:
    """`ambiguous` is the share of the ions that could as well be isobars of their compositions.

    `has_alternative` says that a wholly different contour fits nearly as well.
    """

    fit: Fit
    ambiguous: float
    has_alternative: bool = False


def fit_compositions(
    model: Model, observation: Observation, central: tuple[float, float]
) -> CompositionFit:
    """The fit at the likeliest mass error, which is looked for in the `central` range of m/z.

    A whole contour and its isobar differ by little more than a mass error (EO29 and PO22 by
    0.16 u), so only whole fits, in which the isotope patterns count, can choose between them.
    """

    def cost(found: CompositionFit) -> float:
        misfit = np.log(1 - found.fit.share_of_squares + LEAST_MISFIT**2)
        # An isobar is off by the same mass everywhere, and an axis mostly in proportion to it.
        error, slope = scale_error(found.fit), found.fit.model.errors[1]
        oddness = (error / USUAL_MASS_ERROR) ** 2 + ((error - slope) / USUAL_OFFSET) ** 2
        return float(misfit + ODDNESS_WEIGHT * oddness)

    model, dips = _scanned(model, observation, central)
    fits = [
        _fit_near(model.scaled(error), observation)
        for error, misfit in dips[:TRIED_ERRORS]
        if misfit <= WORTH_TRYING * (dips[0][1] + LEAST_MISFIT**2)
    ]
    best, *others = sorted(fits, key=cost)
    has_alternative = any(
        cost(each) < cost(best) + np.log(ALTERNATIVE_MISFIT) and _overlap(each.fit, best.fit) < 0.5
        for each in others
    )
    return CompositionFit(best.fit, best.ambiguous, has_alternative)


def scale_error(fit: Fit) -> float:
    """The mean relative error of the axis, over the fitted ions."""
    mz = fit.model.lattice.average_mz
    return float(fit.amounts @ fit.model.shifts_u / (fit.amounts @ mz + TINY))


def _scanned(
    model: Model, observation: Observation, central: tuple[float, float]
) -> tuple[Model, list[tuple[float, float]]]:
    """The model with the peaks of the central range, and the dips of its misfit there.

    A lattice that is too large to be fitted quickly loses the ion types that are absent there.
    """
    middle, lattice = sum(central) / 2, model.lattice
    apart = np.abs(lattice.average_mz - middle)
    reach = min(central[1] - middle, quantile(apart, min(MAX_SCANNED / len(apart), 1)))
    span = middle - reach, middle + reach
    error = MassScan(model, observation, span).dips(MAX_MASS_ERROR)[0][0]
    core = model.reaching(span).scaled(error)
    window = observation_between(observation, *span)
    core = refine(core, window, KNOWN_MASSES, steps=4)
    if len(lattice) > MANY_COMPOSITIONS:
        ions = np.bincount(
            core.lattice.ion_type, _continuous(core, window).fit.amounts, lattice.ion_type.max() + 1
        )
        lattice = lattice[(ions >= ABSENT_SHARE * ions.sum())[lattice.ion_type]]
    model = Model(lattice, core.response)
    return model, MassScan(model, observation, span).dips(MAX_MASS_ERROR)


def _fit_near(model: Model, observation: Observation) -> CompositionFit:
    """Find the contour where the signal is clear, refine the peaks on it, and fit all of it."""
    lattice, heights = model.lattice, np.interp(model.mz, observation.mz, observation.heights)
    clear = model.only(heights >= min(CLEAR_HEIGHT * quantile(heights, 0.98), heights.max()))
    found = _continuous(clear, observation)
    if np.count_nonzero(found.fit.amounts) < 2:
        return found
    contour = clear.only(found.fit.amounts > CONTOUR_FLOOR * found.fit.amounts.max())
    observation = found.fit.comparison.observation
    near = np.zeros((lattice.a.max() + 1, lattice.b.max() + 1))
    near[contour.lattice.a, contour.lattice.b] = 1
    near = maximum_filter(near, 2 * CONTOUR_MARGIN + 1)
    refined = refine(contour, observation, KNOWN_MASSES, steps=3)
    return _continuous(
        replace(refined, lattice=lattice[near[lattice.a, lattice.b] > 0]), observation
    )


def _continuous(model: Model, observation: Observation) -> CompositionFit:
    """The amount of each composition, and the baseline between them.

    Mass accuracy decides between near-isobars where it can, and continuity with the neighbouring
    compositions elsewhere (Staal 2005, section 6.3.4).
    """
    weights, lattice = observation.weights, model.lattice
    equations = NormalEquations(model.matrix(observation, weights), lattice.average_mz)
    amounts = prior = solve_evenly(equations, observation.counts * weights)
    for number in range(CONTINUITY_ROUNDS):
        if not amounts.any():
            break
        if number:
            observation = levelled(observation, equations, weights, amounts)
        fitted = counts_of(equations.design, amounts)
        prior, target = _from_neighbours(lattice, amounts), observation.counts * weights
        misfit = _local_misfit(observation, target, fitted, model.mz)
        amounts = equations.solve(target, prior, PRIOR_SPREAD * prior / misfit) * (prior > 0)
    return CompositionFit(
        Fit.of(model, observation, equations, weights, amounts),
        _ambiguous_share(equations, amounts, prior),
    )


def _from_neighbours(lattice: Lattice, amounts: Floats) -> Floats:
    """What the adjoining compositions, and the share of its ion type, say of each one."""
    matrix = lattice.matrix(amounts)
    present = lattice.matrix(np.ones(len(lattice))) > 0
    smooth = convolve(matrix, NEIGHBOURS, mode="constant") / np.maximum(
        convolve(present * 1.0, NEIGHBOURS, mode="constant"), 0.25
    )
    kind_share = np.bincount(lattice.ion_type, amounts) / amounts.sum()
    plausible = _slopes(matrix)[lattice.a, lattice.b] & ~_isobaric_artefacts(
        lattice, matrix, smooth
    )
    return np.asarray(smooth[lattice.a, lattice.b] * kind_share[lattice.ion_type] * plausible)


def _slopes(matrix: Floats) -> Mask:
    """The compositions that are joined to a clear maximum by falling abundance.

    The rest is noise, which a non-negative fit rectifies, and faint isobars. They are little of
    the abundance but, lying far out, much of the variance.
    """
    height = gaussian_filter(matrix, 1.0, mode="nearest")
    reached = height >= APEX_LEVEL * height.max()
    while True:
        grown = reached | (maximum_filter(height * reached, 3) > DOWNHILL * height)
        if (grown == reached).all():
            return np.asarray(reached)
        reached = grown


def _isobaric_artefacts(lattice: Lattice, matrix: Floats, smooth: Floats) -> Mask:
    """Compositions far from the main contour that weigh the same as one near it."""
    islands, _ = label(smooth > ISLAND_LEVEL * smooth.max(), np.ones((3, 3)))
    weights = np.bincount(islands.ravel(), matrix.ravel())
    if len(weights) < 2:
        return np.zeros(len(lattice), dtype=bool)
    main = matrix * (islands == 1 + np.argmax(weights[1:])) + TINY
    grid = np.indices(matrix.shape).reshape(2, -1)
    spread = np.linalg.inv(np.cov(grid, aweights=main.ravel(), ddof=0) + np.eye(2))
    offset = (
        np.array([lattice.a, lattice.b]) - np.average(grid, axis=1, weights=main.ravel())[:, None]
    )
    distance = np.sqrt((offset * (spread @ offset)).sum(axis=0))
    nearest = distance.copy()
    for shift in range(1, len(lattice)):
        close = lattice.average_mz[shift:] - lattice.average_mz[:-shift] < ISOBARIC_WITHIN_U
        if not close.any():
            break
        nearest[shift:] = np.minimum(nearest[shift:], np.where(close, distance[:-shift], np.inf))
        nearest[:-shift] = np.minimum(nearest[:-shift], np.where(close, distance[shift:], np.inf))
    return np.asarray((distance > 3.5) & (distance > nearest + 1.5))


def _local_misfit(observation: Observation, target: Floats, fitted: Floats, mz: Floats) -> Floats:
    """Around each m/z, in units of the weights. The bins of one peak count as one."""
    below = running_sums((target - fitted) ** 2 + (LEAST_MISFIT * target) ** 2)
    start, stop = (
        observation.edges.searchsorted(mz + side * MISFIT_SPAN_U / 2) for side in (-1, 1)
    )
    power = (below.take(stop, mode="clip") - below.take(start, mode="clip")) / (stop - start + 1)
    return np.asarray(np.sqrt(BINS_PER_WIDTH * np.maximum(power, 1e-6)))


def _ambiguous_share(equations: NormalEquations, amounts: Floats, prior: Floats) -> float:
    """Of the abundance, what could as well belong to an isobar that is about as plausible."""
    ambiguous = np.zeros(len(amounts), dtype=bool)
    for shift in range(1, len(equations.correlations)):
        alike = equations.correlations[shift, :-shift] > INDISTINGUISHABLE
        ambiguous[:-shift] |= alike & (prior[shift:] > 0.25 * prior[:-shift])
        ambiguous[shift:] |= alike & (prior[:-shift] > 0.25 * prior[shift:])
    return float(amounts[ambiguous].sum() / (amounts.sum() + TINY))


def _overlap(one: Fit, other: Fit) -> float:
    """The share of the other's ions that the one gives to the same compositions."""
    first, second = (each.model.lattice.average_mz for each in (one, other))
    _, own, theirs = np.intersect1d(first, second, return_indices=True)
    return float(
        np.minimum(one.amounts[own], other.amounts[theirs]).sum() / (other.amounts.sum() + TINY)
    )
