"""Fit all compositions at once, find the mass error, and rule out isobaric compositions."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import convolve, gaussian_filter, label, maximum_filter, minimum_filter1d
from scipy.optimize import minimize_scalar

from processing.fit.copolymer.design import Design
from processing.numerics.arrays import TINY, Floats, Mask, moving_mean
from processing.preprocess.mass_grid import MassGrid

MAX_MASS_ERROR = 1.2e-4  # relative; how far the scan goes to each side
USUAL_MASS_ERROR = 6e-5  # settles a tie between two errors that fit alike
CONTINUITY_ROUNDS = 6
PRIOR_SPREAD = 1.0  # how far a composition may differ from its neighbours, relative to them
MODEL_ERROR = 0.02  # of the typical signal; no peak shape is right to better than this
NEIGHBOURS = np.array([[1, 2, 1], [2, 0, 2], [1, 2, 1]]) / 12
ISOBARIC_WITHIN_U = 1.0
ISLAND_LEVEL = 0.03  # of the maximum; the contour that parts the main island from the others
APEX_LEVEL, DOWNHILL = 0.05, 1.1  # of the highest apex; the least ratio of a step down
TRIED_ERRORS, WORTH_TRYING = 3, 6.0  # the latter in times the least misfit
ALTERNATIVE_MISFIT = 1.3  # another mass error that fits this nearly as well leaves the answer open
INDISTINGUISHABLE_CORRELATION = (
    0.98  # of two compositions' peaks, for the spectrum not to tell them apart
)


@dataclass(frozen=True)
class Fit:
    amounts: Floats
    scale_error: float
    explained: float
    ambiguous: float


def scan_mass_error(
    design: Design, grid: MassGrid, offset_u: float = 0.0, most: float = MAX_MASS_ERROR
) -> list[tuple[float, float]]:
    """The relative errors at which the misfit dips, each with that misfit, the best first."""

    def misfit(error: float) -> float:
        target = design.target(design.observe(grid, error, offset_u))
        rest = design.residual(target, design.solve(target))
        return float(rest @ rest / (target @ target + TINY))

    centre = float(np.median(design.lattice.average_mz))
    steps = max(int(np.ceil(most * centre / (0.5 * design.step_u))), 1)
    errors, step = np.linspace(-most, most, 2 * steps + 1, retstep=True)
    misfits = np.array([misfit(float(error)) for error in errors])
    dips = np.flatnonzero(misfits == minimum_filter1d(misfits, 3))
    found = []
    for dip in dips[np.argsort(misfits[dips])][:TRIED_ERRORS]:
        if misfits[dip] <= WORTH_TRYING * (misfits.min() + MODEL_ERROR**2):
            bounds = float(errors[dip] - step), float(errors[dip] + step)
            least = minimize_scalar(misfit, bounds=bounds, options={"xatol": 1e-6})
            found.append((float(least.x), float(least.fun)))
    return sorted(found, key=lambda each: each[1])


def best_fit(design: Design, central: Design, grid: MassGrid) -> tuple[Fit, bool]:
    """The fit at the likeliest mass error, and whether other compositions fit nearly as well.

    A whole contour and its isobar differ by little more than a mass error (EO29 and PO22 by
    0.16 u), so only whole fits, in which the isotope patterns count, can choose between them.
    """

    def cost(fit: Fit) -> float:
        misfit = np.log(1 - fit.explained + MODEL_ERROR**2)
        return float(misfit + 0.1 * (fit.scale_error / USUAL_MASS_ERROR) ** 2)

    fits = [fit_compositions(design, grid, error) for error, _ in scan_mass_error(central, grid)]
    best, *others = sorted(fits, key=cost)
    has_alternative = any(
        cost(each) < cost(best) + np.log(ALTERNATIVE_MISFIT)
        and np.minimum(each.amounts, best.amounts).sum() < 0.5 * best.amounts.sum()
        for each in others
    )
    return best, has_alternative


def fit_compositions(design: Design, grid: MassGrid, scale_error: float) -> Fit:
    """The amount of each composition, at one mass error.

    Mass accuracy decides between near-isobars where it can, and continuity with the neighbouring
    compositions elsewhere (Staal 2005, section 6.3.4).
    """
    target = design.target(design.observe(grid, scale_error))
    amounts = prior = design.solve(target)
    for _ in range(CONTINUITY_ROUNDS):
        if not amounts.any():
            return Fit(amounts, scale_error, 0.0, 0.0)
        prior = _from_neighbours(design, amounts)
        noise = _local_variance(design, target, amounts)
        amounts = design.solve(
            target, prior, noise / (PRIOR_SPREAD * prior + 1e-9 * prior.max() + 1e-100) ** 2
        )

    occupied = moving_mean(design.model(amounts).values, round(60 / design.step_u))
    occupied = occupied > 0.01 * occupied.max()
    rest, signal = design.residual(target, amounts)[occupied], target[occupied]
    explained = max(1 - float(rest @ rest / (signal @ signal + TINY)), 0.0)
    return Fit(amounts, scale_error, explained, _ambiguous_share(design, amounts, prior))


def _from_neighbours(design: Design, amounts: Floats) -> Floats:
    """What the adjoining compositions, and the share of its ion type, say of each one."""
    lattice = design.lattice
    matrix = lattice.matrix(amounts)
    present = lattice.matrix(np.ones(len(lattice))) > 0
    smooth = convolve(matrix, NEIGHBOURS, mode="constant") / np.maximum(
        convolve(present * 1.0, NEIGHBOURS, mode="constant"), 0.25
    )
    kind_share = np.bincount(lattice.ion_type, amounts) / amounts.sum()
    plausible = _slopes(matrix)[lattice.a, lattice.b] & ~_isobaric_artefacts(design, matrix, smooth)
    return np.asarray(smooth[lattice.a, lattice.b] * kind_share[lattice.ion_type] * plausible)


def _slopes(matrix: Floats) -> Mask:
    """What can be reached downhill from a clear apex.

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


def _isobaric_artefacts(design: Design, matrix: Floats, smooth: Floats) -> Mask:
    """Compositions far from the main contour that weigh the same as one near it."""
    lattice = design.lattice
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
    for shift in range(1, min(len(design.band), len(lattice))):
        close = lattice.average_mz[shift:] - lattice.average_mz[:-shift] < ISOBARIC_WITHIN_U
        if not close.any():
            break
        nearest[shift:] = np.minimum(nearest[shift:], np.where(close, distance[:-shift], np.inf))
        nearest[:-shift] = np.minimum(nearest[:-shift], np.where(close, distance[shift:], np.inf))
    return np.asarray((distance > 3.5) & (distance > nearest + 1.5))


def _local_variance(design: Design, target: Floats, amounts: Floats) -> Floats:
    """Of the misfit around each composition. Smoothing has made about three bins one."""
    power = design.residual(target, amounts) ** 2 + (MODEL_ERROR * target) ** 2
    local = moving_mean(power, round(12 / design.step_u) | 1)
    index = np.clip(
        (design.lattice.average_mz - design.start_mz) / design.step_u, 0, len(local) - 1
    ).astype(np.intp)
    return np.asarray(3 * np.maximum(local[index], 1e-12 * local.max()))


def _ambiguous_share(design: Design, amounts: Floats, prior: Floats) -> float:
    """Of the abundance, what could as well belong to an isobar that is about as plausible."""
    own, ambiguous = np.sqrt(design.band[0]), np.zeros(len(amounts), dtype=bool)
    for shift in range(1, min(len(design.band), len(amounts))):
        alike = (
            design.band[shift, :-shift] > INDISTINGUISHABLE_CORRELATION * own[:-shift] * own[shift:]
        )
        ambiguous[:-shift] |= alike & (prior[shift:] > 0.25 * prior[:-shift])
        ambiguous[shift:] |= alike & (prior[:-shift] > 0.25 * prior[shift:])
    return float(amounts[ambiguous].sum() / (amounts.sum() + TINY))
