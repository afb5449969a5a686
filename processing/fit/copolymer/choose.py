"""From proposed pairs of units to the contour that explains a crowded spectrum best."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from processing.chemistry.formula import Formula, parse_formula
from processing.fit.copolymer.contour import (
    STEPS,
    Contour,
    ContourFit,
    settle_contour,
    start_contour,
)
from processing.fit.copolymer.crowded import CrowdedRange
from processing.fit.copolymer.model import CONTOUR_TAIL
from processing.fit.copolymer.units import UnitPair, are_commensurate
from processing.fit.patterns import TYPICAL_UNIT
from processing.preprocess.peak_list import has_isotopes

MAX_TRIALS, MAX_SETTLED = 5, 2  # pairs of units that are fitted, and refined
# Shares of the ions explained: to refine a contour at once, and then to try no other pair.
PROMISING, CONVINCING = 0.8, 0.98
SERIES_COST = 1.1  # the factor by which each further series has to lower the misfit
WORTH_SETTLING = 2.0  # times the misfit of a refined contour
HOPELESS = 0.35  # the share below which no refinement will make a copolymer of a contour
# The standard deviation of a count, in units. Three equal series give 0.82, and are as well one
# polymer with three kinds of ends; a blend lies along two single rows.
MIN_SPREAD = 0.9
MIN_CONTRAST = 0.5  # copolymers give about 1, and a measured dense background gave 0.3
COINCIDING_SIGMAS = 2.0  # compositions this near in the contour must differ in mass


def given_contour(crowded: CrowdedRange, pair: UnitPair) -> ContourFit:
    """The contour of two units that a method names, however it may spread."""
    observation = crowded.observe(pair.masses_u)
    found = start_contour(crowded, observation, pair.masses_u, _isotopes_of(pair, crowded))
    return settle_contour(found) if explained_by(found) > HOPELESS else found


def best_contour(crowded: CrowdedRange, pairs: Iterable[UnitPair]) -> ContourFit | None:
    """Of the contours in which both counts vary, the one with the least misfit."""
    observation, waiting = None, []
    settled: list[ContourFit] = []
    for pair in islice(pairs, MAX_TRIALS):
        observation = observation or crowded.observe(pair.masses_u)
        each = start_contour(crowded, observation, pair.masses_u, _isotopes_of(pair, crowded))
        if (explained := explained_by(each)) < HOPELESS or not spreads_both_ways(each.contour):
            continue
        if explained < PROMISING or settled:
            waiting.append(each)
        elif _is_convincing(first := settle_contour(each)):
            return first
        else:
            settled.append(first)
    # A pair that is wrong may take up a second series, which the right pair gains only now.
    for each in sorted(waiting, key=lambda each: each.misfit)[: MAX_SETTLED - len(settled)]:
        if any(_is_convincing(x) or each.misfit > WORTH_SETTLING * x.misfit for x in settled):
            break
        settled.append(settle_contour(each))
    return min(
        filter(_is_copolymer, settled),
        key=lambda each: each.misfit * SERIES_COST ** len(each.contour.ions),
        default=None,
    )


def explained_by(found: ContourFit) -> float:
    """The share of the ions that the smooth contour accounts for, where 98 % of its own lie."""
    comparison = found.comparison
    low, high = comparison.observation.mz[comparison.middle_bins(CONTOUR_TAIL)].tolist()
    return comparison.explained(low, high)


def spreads_both_ways(contour: Contour) -> bool:
    """Whether the contour holds more than three rows in every direction, at distinct masses."""
    spreads = np.sqrt((STEPS @ contour.covariance * STEPS).sum(axis=1))
    width_u = contour.response.width_at(contour.response.centre_mz)
    coincide = np.abs(contour.steps_within(COINCIDING_SIGMAS) @ contour.units_u) < width_u
    is_one_series = are_commensurate(contour.units_u)
    return bool(spreads.min() >= MIN_SPREAD and not (coincide.any() or is_one_series))


def _is_copolymer(found: ContourFit) -> bool:
    return spreads_both_ways(found.contour) and found.contrast >= MIN_CONTRAST


def _is_convincing(found: ContourFit) -> bool:
    return explained_by(found) > CONVINCING and _is_copolymer(found)


def _isotopes_of(pair: UnitPair, crowded: CrowdedRange) -> tuple[Formula, ...]:
    """Formulas with the two units in a few proportions; none for a list without isotopes."""
    if crowded.trace.is_peak_list and not has_isotopes(crowded.peaks.mz):
        return ()
    first, second = (each.formula.hill if each else TYPICAL_UNIT for each in pair.units)
    return tuple(parse_formula(first * a + second * b) for a, b in ((1, 1), (3, 1), (1, 3)))
