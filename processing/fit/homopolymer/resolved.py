"""Find the series in an end-group correlation whose isotopes are resolved.

Its peaks form combs one isotope apart. Each comb is explained by as few isotope patterns as it
takes, by non-negative least squares, which also places a monoisotopic peak that is invisible.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from processing.chemistry.formula import Formula
from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.fit.homopolymer.comb_fit import CombFit
from processing.fit.homopolymer.correlation import Correlation
from processing.fit.homopolymer.patterns import SHAPES, mean_patterns
from processing.fit.homopolymer.series_candidate import MAX_SERIES, MIN_SHARE, SeriesCandidate
from processing.numerics.arrays import TINY, Floats, apex_at, median, quantile
from processing.numerics.noise import SIGMA_PER_MAD

MIN_SNR = 6.0
# Measured isotope ratios are off by this much of their own and of their comb's tallest peak.
RELATIVE_ERROR, COMB_ERROR = 0.025, 0.006
OVERLAP_ERROR = 0.3  # of the signal between the teeth; set on simulated wide and tailing peaks
SAME_SERIES_U = 0.2
SAME_TOOTH_STEPS = 2.0  # where samples are sparse, one peak lands this far to either side


@dataclass(frozen=True)
class _Comb:
    """Areas at `start_u` + 0, 1, 2 ... isotope steps, and the comb's weight in each repeat."""

    start_u: float
    areas: Floats
    noise: Floats
    row_weights: Floats


def find_resolved_series(
    ecf: Correlation,
    width_u: float,
    units: tuple[Formula, ...],
    signature_costs: Mapping[str, float],
) -> tuple[list[SeriesCandidate], Formula]:
    """The series, and which of `units` explains the strongest comb best."""
    combs = list(_combs(ecf, width_u))
    if not combs:
        return [], units[0]
    tried = [(_explain(combs[0], ecf, unit, signature_costs), unit) for unit in units]
    (_, candidates), unit = min(tried, key=lambda each: each[0][0])
    # The other series are likely to have the main one's cation, however rare that is.
    likely = {
        **signature_costs,
        SHAPES[max(candidates, key=lambda candidate: candidate.amount).signature]: 0.0,
    }
    for comb in combs[1:]:
        for candidate in _explain(comb, ecf, unit, likely)[1]:
            gaps = (
                (candidate.residual_u - each.residual_u + SAME_SERIES_U) % ecf.repeat_u
                for each in candidates
            )
            if min(gaps) > 2 * SAME_SERIES_U:
                candidates.append(candidate)
    total = sum(candidate.amount for candidate in candidates)
    strong = (candidate for candidate in candidates if candidate.amount >= MIN_SHARE * total)
    return sorted(strong, key=lambda candidate: -candidate.amount)[:MAX_SERIES], unit


def _combs(ecf: Correlation, width_u: float) -> Iterator[_Comb]:
    step, columns = ecf.step_u, ecf.rows.shape[1]
    blur = max(0.3 * width_u / step, 0.5)
    smooth = gaussian_filter1d(ecf.values, blur, mode="wrap")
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
        centre = (apex_at(around, int(tops[first]) + 1)[0] - 0.5) * step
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
        free &= np.abs(distance).min(axis=0) > max(tolerance, SAME_TOOTH_STEPS * step)
        free[first] = False
        # A peak of this comb may sit a little off the tooth, where another series begins.
        areas = height(positions + 0.2 * tolerance * np.arange(-2, 3)[:, None]).max(axis=0)
        # Each repeat weighs what it adds to the teeth of the smoothed profile.
        cells = (positions / step).astype(np.intp)[:, None] + np.arange(-2, 3)
        kernel = np.exp(-0.5 * ((cells + 0.5 - positions[:, None] / step) / blur) ** 2)
        weights = np.maximum(ecf.rows[:, cells.ravel() % columns] @ kernel.ravel(), 0) + TINY
        # What fills the gaps on both sides of a tooth also lies under it.
        gap = height(positions + np.array([[-0.5], [0.5]])).min(axis=0)
        uncertainty = np.hypot(noise, OVERLAP_ERROR * gap)
        yield _Comb(float(positions[0]), areas, uncertainty, weights / weights.sum())


def _explain(
    comb: _Comb, ecf: Correlation, unit: Formula, signature_costs: Mapping[str, float]
) -> tuple[float, list[SeriesCandidate]]:
    """The cost of the best explanation, and its series."""
    teeth = len(comb.areas)
    error = np.sqrt(
        (RELATIVE_ERROR * comb.areas) ** 2 + (COMB_ERROR * comb.areas.max()) ** 2 + comb.noise**2
    )
    mz = ecf.row_mz + (comb.start_u % ecf.repeat_u - ecf.repeat_u / 2)
    patterns = mean_patterns(unit, mz, comb.row_weights)
    # Each pattern has its tallest peak on each tooth in turn.
    starts = np.arange(teeth) - patterns.argmax(axis=1)[:, None]
    padded = np.zeros((len(SHAPES), patterns.shape[1] + 2 * teeth))
    padded[:, teeth:-teeth] = patterns
    index = np.arange(teeth, 2 * teeth) - starts[:, :, None]
    shapes = padded[np.arange(len(SHAPES))[:, None, None], index]
    fitter = CombFit(
        shapes / error,
        comb.areas / error,
        [signature_costs[signature] for signature in SHAPES.values()],
    )
    best = fitter.best()

    candidates = []
    for place, column in enumerate(best.columns):
        shape, tooth = divmod(column, teeth)
        start, others = int(starts[shape, tooth]), best.columns[:place] + best.columns[place + 1 :]
        misfits: dict[str, float] = {}
        for other, (name, first) in enumerate(
            zip(SHAPES.values(), starts[:, 0].tolist(), strict=True)
        ):
            if 0 <= start - first < teeth:
                misfit = fitter.solve((*others, other * teeth + start - first)).misfit
                misfits[name] = min(misfit, misfits.get(name, misfit))
        # Where even the best pattern fits poorly, the differences between them count for less.
        scale, least = 4 * max(best.misfit / teeth, 1.0), min(misfits.values())
        odds = {other: math.exp((least - misfit) / scale) for other, misfit in misfits.items()}
        residual = (comb.start_u + (start + 1) * ISOTOPE_STEP_U) % ecf.repeat_u
        candidates.append(
            SeriesCandidate(residual, float(best.amounts[place]), list(SHAPES)[shape], odds)
        )
    return best.cost, candidates
