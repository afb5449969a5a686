"""See from the autocorrelation that two units are present (Wallace and Guttman 2002, section 5).

A copolymer correlates at every lag |n A - m B|. A blend lacks the mixed lags, and a homopolymer
with several end groups lacks the multiples of B.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

import numpy as np
from scipy.ndimage import maximum_filter1d

from processing.chemistry.formula import MassType
from processing.chemistry.repeat_units import (
    NAMING_TOLERANCE,
    TYPICAL_CALIBRATION_ERROR,
    RepeatUnit,
    match_repeat_units,
)
from processing.model.copolymer import CopolymerUnit, Lag
from processing.numerics.arrays import (
    Floats,
    Mask,
    apex_at,
    apex_near,
    block_sums,
    blurred,
    high_pass,
    median,
    moving_rms,
    skewness,
)
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.autocorrelation import autocorrelate

UNIT_RANGE_U = (25.0, 450.0)
MAX_POINTS = 40_000
TRIED_PEAKS = 8
# Multiples of A and of B whose lags must all correlate, and how well.
REQUIRED = np.array([(1, 0), (0, 1), (1, 1), (1, -1), (2, 0), (0, 2)])
MIN_CORRELATION = 0.2
# Two units this close to multiples of one mass are one series and its isotopes.
COMMENSURATE_U = 1.5
ISOTOPE_REACH_U = 4.5  # up to here they could be, and only the library's units are believed
# A with A + B, or A with B - A, give the same lags as A with B; familiar units settle near ties.
KNOWN_BONUS, EVERYDAY_BONUS = 0.005, 0.1
SAME_LAG_U = 0.1  # the fit finds its way from this far off
# Chi-squared for assuming a unit: about twice the logarithm of how rare it is.
UNCOMMON_COST, UNKNOWN_COST = 3.0, 5.0
MISCALIBRATION_COST = 5.0  # the most, for an axis that is further off than most are
COUPLING_COST = 2.0  # times -ln(1 - r^2), for counts of the two units that correlate by r
# Counts end at zero, so their tails point upward. Noise and mass bias turn a skewness by about the
# first; the second is the most that a downward tail costs.
SKEWNESS_SPREAD, SKEWNESS_COST = 0.1, 5.0
# Standard deviation of a fitted unit's mass, apart from the error of the axis.
MASS_SPREAD_U: dict[MassType, float] = {"monoisotopic": 0.003, "average": 0.015}
LAG_ERROR = 2.0  # times that, for the apex of the autocorrelation
MAX_TERM = 3  # units of one pair that make a unit of another
BETTER_LAG, CLEAR_CORRELATION = 1.3, 0.4  # times the correlation at the repeat; the least in all
LISTED_MULTIPLES = 4
MIN_LISTED_CORRELATION = 0.05


@dataclass(frozen=True)
class Correlogram:
    """The autocorrelation of so many `points`, `step_u` apart, and whether isotopes show in it."""

    points: int
    step_u: float
    values: Floats
    resolved: bool

    def at(self, lags_u: Floats) -> Floats:
        """The correlation at these lags, and 0 beyond the longest."""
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
    return Correlogram(len(ripple), step, acf, resolved=step < 0.3 and whole > half + 0.05)


@dataclass(frozen=True)
class UnitPair:
    """The masses of two units in u, and the library's units that they may be."""

    masses_u: tuple[float, float]
    units: tuple[RepeatUnit | None, RepeatUnit | None]


def propose_units(acf: Correlogram, library: tuple[RepeatUnit, ...]) -> Iterator[UnitPair]:
    """Pairs of masses that may be the two units of a copolymer, the best first.

    They are lags of the autocorrelation whose sums and differences correlate too. Units of the
    library rank higher, and pairs that isotopes or a single repeat would mimic are left out.
    Pairs that give the same lattice of masses come only once, unless both units are common:
    a fit can lose its way in a pair whose counts correlate strongly.
    """
    kind: MassType = "monoisotopic" if acf.resolved else "average"
    known = [
        each
        for each in {each.formula.hill: each for each in reversed(library)}.values()
        if UNIT_RANGE_U[0] <= each.mass(kind) <= UNIT_RANGE_U[1]
    ]
    options: list[tuple[float, RepeatUnit | None]] = [
        (lag, unit)
        for unit, recurs in zip(
            known, _recurs_at(acf, [each.mass(kind) for each in known]), strict=True
        )
        if recurs
        and abs((lag := _apex(acf, unit.mass(kind))) / unit.mass(kind) - 1) < NAMING_TOLERANCE
    ]
    options += [(lag, None) for lag in _peaks(acf) if _recurs_at(acf, [lag])[0]]
    scored = []
    for (light, first), (heavy, second) in combinations(sorted(options, key=lambda x: x[0]), 2):
        if are_commensurate((light, heavy)) or (
            not (first and second) and mimics_isotopes((light, heavy))
        ):
            continue
        heights = acf.at(REQUIRED @ [light, heavy])
        if heights.min() >= MIN_CORRELATION:
            pair = UnitPair((light, heavy), (first, second))
            scored.append((heights.mean() + _familiarity(pair, kind), pair))
    seen = np.empty((0, 2))
    for _, pair in sorted(scored, key=lambda each: -each[0]):
        is_everyday = all(each and each.everyday for each in pair.units)
        if is_everyday or not (np.abs(seen - pair.masses_u).max(axis=1) < SAME_LAG_U).any():
            seen = np.vstack([seen, _bases() @ pair.masses_u])
            yield pair


def are_commensurate(masses_u: tuple[float, float]) -> bool:
    """Whether two masses are multiples of one, give or take an isotope."""
    light, heavy = sorted(masses_u)
    return _gap_u(light, heavy, max(int(light / UNIT_RANGE_U[0]), MAX_TERM)) < COMMENSURATE_U


def mimics_isotopes(masses_u: tuple[float, float]) -> bool:
    """Whether these units give even clusters, as a homopolymer with Cl, Br, S or Si does."""
    light, heavy = sorted(masses_u)
    return _gap_u(light, heavy, max(int(light / UNIT_RANGE_U[0]), 1)) < ISOTOPE_REACH_U


def choose_units(
    masses_u: tuple[float, float],
    counts: Floats,
    ions: Floats,
    kind: MassType,
    library: tuple[RepeatUnit, ...],
) -> tuple[CopolymerUnit, CopolymerUnit]:
    """Of all pairs that give the lattice of these two masses, the likeliest, the lighter first.

    Familiar units are likelier, and so are units whose counts in a chain hardly correlate and have
    no tail toward zero. A with 2 A - B gives the masses of A with B, but mirrors the count of B.
    `counts` has a row for each composition, in the given pair and from any origin, with its `ions`.
    """
    counts = counts - np.average(counts, axis=0, weights=ions)
    # A cut mass range turns all tails downward.
    least_skewness = min(float(skewness(counts @ masses_u, ions)), 0.0)
    options = []
    for basis in _bases():
        light, heavy = (basis @ masses_u).tolist()
        if not min(*masses_u, UNIT_RANGE_U[0]) <= light < heavy:
            continue
        own = counts @ np.linalg.inv(basis)
        covariance = np.cov(own.T, aweights=ions)
        coupling = COUPLING_COST * np.log(np.diag(covariance).prod() / np.linalg.det(covariance))
        mirrored = np.maximum(least_skewness - skewness(own, ions), 0) / SKEWNESS_SPREAD
        shape_cost = coupling + min(float(mirrored @ mirrored), SKEWNESS_COST)
        matches = ([*match_repeat_units(x, 0.0, kind, library), None] for x in (light, heavy))
        for first, second in product(*matches):
            cost = _naming_cost(np.array(masses_u), basis, (first, second), kind) + shape_cost
            # Beside an unknown unit nothing tells a wrong name from an error of the axis.
            pair = (
                (named_unit(first, kind), named_unit(second, kind))
                if first and second
                else (_unnamed(light), _unnamed(heavy))
            )
            options.append((cost, pair))
    return min(options, key=lambda each: each[0])[1]


def named_unit(unit: RepeatUnit, kind: MassType) -> CopolymerUnit:
    """A unit of known formula, as a result shows it."""
    return CopolymerUnit(round(unit.mass(kind), 3), unit.formula.hill, unit.name)


def better_lag(acf: Correlogram, spacings_u: list[float]) -> float | None:
    """A lag at which the spectrum resembles itself far more than at these spacings, or None.

    Oligomers correlate best with their neighbours, or with the next but one if they alternate.
    """
    values = acf.values[: acf.points // 2]
    values = values / (1 - np.arange(len(values)) / acf.points)  # as if the spectrum had no ends
    start, reach = int(UNIT_RANGE_U[0] / acf.step_u), COMMENSURATE_U / acf.step_u
    if len(values) <= max(start, 2 * max(spacings_u) / acf.step_u):
        return None
    own = max(apex_near(values, n * u / acf.step_u, reach)[1] for u in spacings_u for n in (1, 2))
    place, height = apex_at(values, start + int(values[start:].argmax()))
    return place * acf.step_u if height > max(BETTER_LAG * own, CLEAR_CORRELATION) else None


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


@cache
def _bases() -> Floats:
    """The whole 2 x 2 matrices with a determinant of 1 or -1; each gives the same lattice."""
    terms = np.indices((2 * MAX_TERM + 1,) * 4).reshape(4, -1).T.reshape(-1, 2, 2) - float(MAX_TERM)
    return np.asarray(terms[np.abs(np.rint(np.linalg.det(terms))) == 1])


def _familiarity(pair: UnitPair, kind: MassType) -> float:
    """What library units add to a pair's correlation, as far as one axis can show them both."""
    (first, second), (light, heavy) = pair.units, pair.masses_u
    bonus = sum(KNOWN_BONUS + EVERYDAY_BONUS * each.everyday for each in pair.units if each)
    if first and second:
        miss_u = light - heavy * first.mass(kind) / second.mass(kind)
        bonus *= (1 + np.exp(-0.5 * (miss_u / (LAG_ERROR * MASS_SPREAD_U[kind])) ** 2)) / 2
    return bonus


def _gap_u(light_u: float, heavy_u: float, most: int) -> float:
    """The least difference between up to `most` heavy units and any number of light ones."""
    multiples = heavy_u * np.arange(1, most + 1)
    return float(np.abs(multiples - light_u * np.rint(multiples / light_u)).min())


def _naming_cost(
    fitted_u: Floats,
    basis: Floats,
    units: tuple[RepeatUnit | None, RepeatUnit | None],
    kind: MassType,
) -> float:
    """Chi-squared for taking `basis` times the fitted masses to be these units, on one axis."""
    cost = sum(UNCOMMON_COST * (not each.everyday) if each else UNKNOWN_COST for each in units)
    known = np.array([each.mass(kind) if each else np.nan for each in units])
    if np.isnan(known).all():
        return cost
    scale = float(np.nanmean(basis @ fitted_u / known))
    if not np.isnan(known).any():
        # Judged where the masses were measured, so that pairs with one lattice fit alike.
        expected = np.linalg.solve(basis, known)
        scale = float(expected @ fitted_u / (expected @ expected))
        cost += float((((fitted_u - scale * expected) / MASS_SPREAD_U[kind]) ** 2).sum())
    return cost + min(((scale - 1) / TYPICAL_CALIBRATION_ERROR) ** 2, MISCALIBRATION_COST)


def _unnamed(mass_u: float) -> CopolymerUnit:
    return CopolymerUnit(round(mass_u, 3), None, None)


def _apex(acf: Correlogram, lag_u: float) -> float:
    return apex_near(acf.values, lag_u / acf.step_u, 0.4 / acf.step_u)[0] * acf.step_u


def _recurs_at(acf: Correlogram, lags_u: list[float]) -> Mask:
    return np.asarray(acf.at(np.outer([1.0, 2.0], lags_u)).min(axis=0) >= MIN_CORRELATION)


def _peaks(acf: Correlogram) -> list[float]:
    low, high = (round(each / acf.step_u) for each in UNIT_RANGE_U)
    tops = np.flatnonzero(acf.values == maximum_filter1d(acf.values, round(8 / acf.step_u) | 1))
    tops = tops[(tops >= low) & (tops <= high)]
    return [
        apex_near(acf.values, top, 0)[0] * acf.step_u
        for top in tops[np.argsort(-acf.values[tops])][:TRIED_PEAKS]
    ]
