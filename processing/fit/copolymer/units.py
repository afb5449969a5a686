"""See from the autocorrelation that two units are present (Wallace and Guttman 2002, section 5).

A copolymer correlates at every lag |n A - m B|. A blend lacks the mixed lags, and a homopolymer
with several end groups lacks the multiples of B.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.ndimage import maximum_filter1d

from processing.chemistry.formula import MassType
from processing.chemistry.repeat_units import NAMING_TOLERANCE, RepeatUnit, match_repeat_units
from processing.model.result import CopolymerUnit, Lag
from processing.numerics.arrays import (
    Floats,
    Mask,
    apex_near,
    block_sums,
    blurred,
    high_pass,
    median,
    moving_rms,
)
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.autocorrelation import autocorrelate

UNIT_RANGE_U = (25.0, 450.0)
MAX_POINTS = 40_000
TRIED_PEAKS = 8
# Multiples of A and of B whose lags must all correlate, and how well.
REQUIRED = np.array([(1, 0), (0, 1), (1, 1), (1, -1), (2, 0), (0, 2)])
MIN_CORRELATION, MIN_AT_THIRD_MULTIPLE = 0.3, 0.1
# Two units this close to a ratio p/q are one series and its isotopes: q and the distance.
COMMENSURATE_U = ((1, 3.5), (2, 1.5), (3, 1.5))
# A with A + B, or A with B - A, give the same lags as A with B; familiar units settle near ties.
KNOWN_BONUS, EVERYDAY_BONUS = 0.005, 0.07
SERIES_PARTS = ((1, 1.3), (2, 0.9), (3, 0.9))  # and the distance in u; 1.3 takes in an isotope
SERIES_SLACK = 0.003  # relative; an error of the repeat grows with its multiple
LISTED_MULTIPLES = 4
MIN_LISTED_CORRELATION = 0.05


@dataclass(frozen=True)
class Correlogram:
    step_u: float
    values: Floats
    resolved: bool

    def at(self, lags_u: Floats) -> Floats:
        return np.asarray(
            np.interp(
                np.abs(lags_u) / self.step_u, np.arange(len(self.values)), self.values, right=0
            )
        )


def correlogram(grid: MassGrid, span: tuple[float, float]) -> Correlogram:
    """Of the span's signal, with tall peaks scaled down but noise not scaled up."""
    grid = grid.crop(*span)
    factor = max(len(grid.values) // MAX_POINTS + 1, int(0.05 / grid.step_u))
    step = grid.step_u * factor
    values = block_sums(grid.values, factor)
    ripple = high_pass(blurred(values, 0.7), round(60 / step) | 1)
    spread = moving_rms(ripple, round(150 / step) | 1)
    acf = autocorrelate(
        ripple / np.maximum(spread, median(spread)),
        min(int(4 * UNIT_RANGE_U[1] / step), len(ripple)),
    )
    half, whole = np.interp(np.array([0.5, 1.0]) / step, np.arange(len(acf)), acf)
    return Correlogram(step, acf, resolved=step < 0.3 and whole > half + 0.05)


def propose_units(
    acf: Correlogram, library: tuple[RepeatUnit, ...], repeat_u: float | None
) -> tuple[CopolymerUnit, CopolymerUnit] | None:
    """The pair that explains the correlation best, the lighter first.

    `repeat_u` is the spacing that the search for a single unit found.
    """
    kind: MassType = "monoisotopic" if acf.resolved else "average"
    known = {each.formula.hill: each for each in reversed(library)}.values()
    masses = [
        (each.mass(kind), each)
        for each in known
        if UNIT_RANGE_U[0] <= each.mass(kind) <= UNIT_RANGE_U[1]
    ]
    options: list[tuple[float, RepeatUnit | None]] = [
        each
        for each, fits in zip(masses, _recurs_at(acf, [mass for mass, _ in masses]), strict=True)
        if fits and _has_apex_at(acf, each[0])
    ]
    known_u = np.array([mass for mass, _ in options])
    options += [
        (lag, None)
        for lag in _peaks(acf)
        if _recurs_at(acf, [lag])[0]
        and not match_repeat_units(lag, 0.0, kind, library)
        and not _is_multiple_of_any(lag, known_u)
    ]

    best, best_score = None, 0.0
    for pair in combinations(sorted(options, key=lambda each: each[0]), 2):
        light, heavy = pair[0][0], pair[1][0]
        if any(
            abs(q * heavy - round(q * heavy / light) * light) < within
            for q, within in COMMENSURATE_U
        ):
            continue
        if repeat_u and _on_one_series(np.array([light, heavy]), repeat_u):
            continue
        heights = acf.at(REQUIRED @ [light, heavy])
        score = heights.mean() + sum(
            KNOWN_BONUS + EVERYDAY_BONUS * unit.everyday for _, unit in pair if unit
        )
        if heights.min() >= MIN_CORRELATION and score > best_score:
            best, best_score = pair, score
    if best is None:
        return None
    # Beside an unknown unit no fit can test a name, and a lag can also be one between end groups.
    named = all(unit for _, unit in best)
    first, second = (
        CopolymerUnit(round(mass, 3), unit.formula.hill, unit.name)
        if unit and named
        else CopolymerUnit(round(mass, 3), None, None)
        for mass, unit in best
    )
    return first, second


def explained_lags(acf: Correlogram, a_u: float, b_u: float) -> tuple[Lag, ...]:
    """The lags |n A - m B| at which there is correlation, shortest first."""
    n, m = np.indices((LISTED_MULTIPLES + 1,) * 2).reshape(2, -1)[:, 1:]
    lags = np.abs(n * a_u - m * b_u)
    heights = acf.at(lags)
    return tuple(
        Lag(int(n[each]), int(m[each]), round(float(lags[each]), 2), round(float(heights[each]), 3))
        for each in np.argsort(lags)
        if heights[each] >= MIN_LISTED_CORRELATION
    )


def _on_one_series(lags_u: Floats, repeat_u: float) -> bool:
    """Multiples of a repeat correlate, as do those of its half or third between even series."""
    steps = [(repeat_u / parts, within) for parts, within in SERIES_PARTS]
    return any(
        (
            np.abs(lags_u - step * np.rint(lags_u / step))
            < within + SERIES_SLACK * lags_u * (step == repeat_u)
        ).all()
        for step, within in steps
        if step >= min(repeat_u, UNIT_RANGE_U[0])
    )


def _has_apex_at(acf: Correlogram, lag_u: float) -> bool:
    apex_u = apex_near(acf.values, lag_u / acf.step_u, 0.4 / acf.step_u)[0] * acf.step_u
    return abs(apex_u - lag_u) < NAMING_TOLERANCE * lag_u


def _is_multiple_of_any(lag_u: float, units_u: Floats) -> bool:
    return bool((np.abs(lag_u - units_u * np.rint(lag_u / units_u)) < 5e-4 * lag_u).any())


def _recurs_at(acf: Correlogram, lags_u: list[float]) -> Mask:
    once, twice, thrice = acf.at(np.outer([1.0, 2.0, 3.0], lags_u))
    return np.asarray(
        (np.minimum(once, twice) >= MIN_CORRELATION) & (thrice >= MIN_AT_THIRD_MULTIPLE)
    )


def _peaks(acf: Correlogram) -> list[float]:
    low, high = (round(each / acf.step_u) for each in UNIT_RANGE_U)
    tops = np.flatnonzero(acf.values == maximum_filter1d(acf.values, round(8 / acf.step_u) | 1))
    tops = tops[(tops >= low) & (tops <= high)]
    return [
        apex_near(acf.values, top, 0)[0] * acf.step_u
        for top in tops[np.argsort(-acf.values[tops])][:TRIED_PEAKS]
    ]
