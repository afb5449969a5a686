"""Find the series in an end-group correlation whose isotopes are resolved.

Its peaks form combs one isotope apart. Each comb is explained by as few isotope patterns as it
takes, by non-negative least squares, which also places a monoisotopic peak that is invisible.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.optimize import nnls

from processing.arrays import SIGMA_PER_MAD, TINY, Floats, median, quantile, summit
from processing.chemistry.formula import Formula
from processing.homopolymer.correlation import Correlation
from processing.homopolymer.patterns import MARKS, chain_patterns
from processing.homopolymer.seed import MAX_SERIES, MIN_SHARE, Seed

ISOTOPE_STEP_U = 1.0025
MIN_SNR = 6.0
# Measured isotope ratios are off by this much of their own and of their comb's tallest peak.
RELATIVE_ERROR, COMB_ERROR = 0.025, 0.006
MIXED_MARKS_COST = 6.0  # overlapping series mostly share their cation
SAME_SERIES_U = 0.2
SERIES_COST = 8.0  # chi-squared that one more series has to gain
MIN_IMPROVEMENT = 2.5  # and the factor by which it has to lower chi-squared
MAX_PER_COMB = 4


@dataclass(frozen=True)
class _Comb:
    """Areas at `start_u` + 0, 1, 2 ... isotope steps, and the comb's weight in each repeat."""

    start_u: float
    areas: Floats
    noise: float
    row_weights: Floats


@dataclass(frozen=True)
class _Fit:
    cost: float
    misfit: float
    columns: tuple[int, ...]
    amounts: Floats


def find_resolved_series(
    ecf: Correlation, width_u: float, units: tuple[Formula, ...], mark_costs: Mapping[str, float]
) -> tuple[list[Seed], Formula]:
    """The series, and which of `units` explains the strongest comb best."""
    combs = list(_combs(ecf, width_u))
    if not combs:
        return [], units[0]
    tried = [(_explain(combs[0], ecf, unit, mark_costs), unit) for unit in units]
    (_, seeds), unit = min(tried, key=lambda each: each[0][0])
    # The other series are likely to have the main one's cation, however rare that is.
    likely = {**mark_costs, max(seeds, key=lambda seed: seed.amount).mark: 0.0}
    for comb in combs[1:]:
        for seed in _explain(comb, ecf, unit, likely)[1]:
            gaps = (
                (seed.residual_u - each.residual_u + SAME_SERIES_U) % ecf.repeat_u for each in seeds
            )
            if min(gaps) > 2 * SAME_SERIES_U:
                seeds.append(seed)
    total = sum(seed.amount for seed in seeds)
    strong = (seed for seed in seeds if seed.amount >= MIN_SHARE * total)
    return sorted(strong, key=lambda seed: -seed.amount)[:MAX_SERIES], unit


def _combs(ecf: Correlation, width_u: float) -> Iterator[_Comb]:
    step, columns = ecf.step_u, ecf.rows.shape[1]
    smooth = gaussian_filter1d(ecf.values, max(0.3 * width_u / step, 0.5), mode="wrap")
    smooth -= quantile(smooth, 0.25)
    lower = smooth[smooth <= median(smooth)]
    noise = max(2 * SIGMA_PER_MAD * median(np.abs(lower - median(lower))), 1e-4 * smooth.max())
    tops = np.flatnonzero(smooth == maximum_filter1d(smooth, int(0.6 / step) | 1, mode="wrap"))
    tops = tops[np.argsort(-smooth[tops])]
    free = smooth[tops] > max(MIN_SNR * noise, 0.25 * MIN_SHARE * smooth.max())
    around = np.concatenate([smooth[-1:], smooth, smooth[:1]])
    around_u = step * (np.arange(len(around)) - 0.5)
    tolerance = min(0.5 * width_u + 0.06, 0.3)

    def height(position_u: Floats) -> Floats:
        return np.asarray(np.interp(position_u % ecf.repeat_u, around_u, around))

    for _ in range(MAX_SERIES):
        if not free.any():
            return
        first = int(np.argmax(free))
        centre = (summit(around, int(tops[first]) + 1)[0] - 0.5) * step
        # Walk out along the comb until two teeth in a row are empty; silver leaves every other low.
        reach = int(ecf.repeat_u / 2)
        teeth = np.arange(-reach, reach)
        heights = height(centre + ISOTOPE_STEP_U * teeth)
        empty = heights < max(3 * noise, 0.004 * heights[reach])
        gaps = np.flatnonzero(empty[1:] & empty[:-1])
        low, high = (
            gaps[gaps < reach].max(initial=0),
            gaps[gaps >= reach].min(initial=2 * reach - 2) + 2,
        )
        positions = centre + ISOTOPE_STEP_U * teeth[low:high]
        distance = (
            (tops + 0.5) * step - positions[:, None] + ecf.repeat_u / 2
        ) % ecf.repeat_u - ecf.repeat_u / 2
        free &= np.abs(distance).min(axis=0) > tolerance
        free[first] = False
        # A peak of this comb may sit a little off the tooth, where another series begins.
        areas = height(positions + 0.2 * tolerance * np.arange(-2, 3)[:, None]).max(axis=0)
        cells = (positions / step).astype(np.intp) % columns
        weights = np.maximum(ecf.rows[:, cells].sum(axis=1), 0) * ecf.row_mz + TINY
        yield _Comb(float(positions[0]), areas, noise, weights / weights.sum())


def _explain(
    comb: _Comb, ecf: Correlation, unit: Formula, mark_costs: Mapping[str, float]
) -> tuple[float, list[Seed]]:
    """The cost of the best explanation, and its series."""
    teeth = len(comb.areas)
    error = np.sqrt(
        (RELATIVE_ERROR * comb.areas) ** 2 + (COMB_ERROR * comb.areas.max()) ** 2 + comb.noise**2
    )
    shapes, labels = [], []
    for mark in MARKS:
        pattern = _mean_pattern(comb, ecf, unit, mark)
        top = int(np.argmax(pattern))
        starts = np.arange(teeth) - top  # the pattern's tallest peak on each tooth in turn
        padded = np.concatenate([np.zeros(teeth), pattern, np.zeros(teeth)])
        shapes.append(padded[np.arange(teeth, 2 * teeth) - starts[:, None]])
        labels += [(mark, start + 1) for start in starts.tolist()]
    design, target = np.concatenate(shapes).T / error[:, None], comb.areas / error
    costs = np.array([SERIES_COST + mark_costs[mark] for mark, _ in labels])

    best = _best_addition(design, target, costs, ())
    while len(best.columns) < MAX_PER_COMB and best.misfit > SERIES_COST / 2:
        wider = _best_addition(design, target, costs, best.columns)
        # The newcomer may call for other choices among the earlier ones.
        for _ in range(2 * len(wider.columns)):
            wider = min(
                wider,
                _best_addition(design, target, costs, wider.columns[1:]),
                key=lambda fit: fit.cost + 1e-9 * (fit is wider),
            )
        if len(best.columns) == 1:
            wider = min(wider, _best_pair(design, target, costs), key=lambda fit: fit.cost)
        if wider.cost >= best.cost or (
            wider.misfit > best.misfit / MIN_IMPROVEMENT and wider.misfit < 20 * teeth
        ):
            break
        best = wider

    seeds = []
    for place, column in enumerate(best.columns):
        mark, start = labels[column]
        misfits = {
            other: _solve(
                design,
                target,
                costs,
                (*best.columns[:place], labels.index((other, start)), *best.columns[place + 1 :]),
            ).misfit
            for other in MARKS
            if (other, start) in labels
        }
        # Where even the best pattern fits poorly, the differences between them count for less.
        scale = 2 * max(best.misfit / teeth, 1.0) * 2
        odds = {
            other: float(np.exp(-(misfit - min(misfits.values())) / scale))
            for other, misfit in misfits.items()
        }
        residual = (comb.start_u + start * ISOTOPE_STEP_U) % ecf.repeat_u
        seeds.append(Seed(residual, float(best.amounts[place]), mark, odds))
    return best.cost, seeds


def _mean_pattern(comb: _Comb, ecf: Correlation, unit: Formula, mark: str) -> Floats:
    """Entry 1 is the monoisotopic peak; lithium has one below it."""
    patterns = chain_patterns(
        unit, mark, ecf.row_mz + (comb.start_u % ecf.repeat_u - ecf.repeat_u / 2)
    )
    index = np.maximum(np.rint(patterns.offsets / ISOTOPE_STEP_U).astype(np.intp) + 1, 0)
    # Heights, not areas, were read off the comb, and peaks widen with mass.
    weights = comb.row_weights / ecf.row_mz
    return np.bincount(
        index.ravel(), (patterns.abundances * (weights / weights.sum())[:, None]).ravel()
    ).astype(np.float64)


def _solve(design: Floats, target: Floats, costs: Floats, columns: tuple[int, ...]) -> _Fit:
    amounts, norm = nnls(design[:, list(columns)], target)
    marks = {column * len(MARKS) // len(costs) for column in columns}
    cost = norm**2 + float(costs[list(columns)].sum()) + MIXED_MARKS_COST * (len(marks) - 1)
    return _Fit(cost, norm**2, columns, amounts)


def _best_addition(design: Floats, target: Floats, costs: Floats, columns: tuple[int, ...]) -> _Fit:
    """The fit with the one more column that helps most."""
    free, rest = design, target
    if columns:
        basis = np.linalg.qr(design[:, list(columns)])[0]
        free, rest = design - basis @ (basis.T @ design), target - basis @ (basis.T @ target)
    gain = (
        np.maximum(rest @ free, 0) ** 2
        / ((free**2).sum(axis=0) + 1e-9 * (design**2).sum(axis=0) + TINY)
        - costs
    )
    gain[list(columns)] = -np.inf
    return _solve(design, target, costs, (*columns, int(np.argmax(gain))))


def _best_pair(design: Floats, target: Floats, costs: Floats) -> _Fit:
    """Tries every pair, since two overlapping series look like one with another mark."""
    gram, along = design.T @ design, target @ design
    own = np.diag(gram)
    determinant = np.outer(own, own) * (1 + 1e-9) - gram**2 + TINY
    amount = (along[:, None] * own - gram * along) / determinant
    gain = amount * along[:, None] + amount.T * along - costs - costs[:, None]
    mark = np.arange(len(costs)) * len(MARKS) // len(costs)
    gain -= MIXED_MARKS_COST * (mark != mark[:, None])
    gain[(amount <= 0) | (amount.T <= 0) | np.eye(len(own), dtype=bool)] = -np.inf
    first, second = np.unravel_index(np.argmax(gain), gain.shape)
    return _solve(design, target, costs, (int(first), int(second)))
