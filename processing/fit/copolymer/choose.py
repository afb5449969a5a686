"""From proposed pairs of units to the contour that explains a crowded spectrum best."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from processing.chemistry.formula import Formula, parse_formula
from processing.fit.copolymer.contour import Contour, ContourFit, settle_contour, start_contour
from processing.fit.copolymer.crowded import CrowdedRange
from processing.fit.copolymer.units import UNIT_RANGE_U, UnitPair
from processing.fit.patterns import TYPICAL_UNIT
from processing.preprocess.peak_list import has_isotopes

MAX_TRIALS = 5
CONVINCING = 0.9  # share of the ions explained, beyond which no other pair is tried
HOPELESS = 0.35  # the same, below which no refinement will make a copolymer of a contour
# The standard deviation of a count, in units. Three equal series give 0.82, and are as well one
# polymer with three kinds of ends; a blend lies along two single rows.
MIN_SPREAD = 0.9
ISOTOPE_REACH_U = 2.5  # compositions this close could be the isotopes of Cl, Br, S or Si
COINCIDING_SIGMAS = 2.0  # compositions this near in the contour must differ in mass


def best_contour(
    crowded: CrowdedRange, pairs: Iterable[UnitPair], must_spread: bool
) -> ContourFit | None:
    """The contour with the least misfit. With `must_spread`, both its counts have to vary."""
    observation, found = None, []
    for pair in islice(pairs, MAX_TRIALS):
        observation = observation or crowded.observe(pair.masses_u)
        each = start_contour(crowded, observation, pair.masses_u, _isotopes_of(pair, crowded))
        explained = explained_by(each)
        if not must_spread or (explained > HOPELESS and spreads_both_ways(each.contour)):
            found.append(each)
            if explained > CONVINCING:
                break
    if not found:
        return None
    best = settle_contour(min(found, key=lambda each: each.misfit))
    return best if not must_spread or spreads_both_ways(best.contour) else None


def explained_by(found: ContourFit) -> float:
    """The share of the ions that the smooth contour accounts for, where 98 % of its own lie."""
    below, mz = found.comparison.model.cumsum(), found.comparison.observation.mz
    low, high = mz[below.searchsorted(below[-1] * np.array([0.01, 0.99]))]
    return found.comparison.explained(float(low), float(high))


def spreads_both_ways(contour: Contour) -> bool:
    """Whether the contour holds more than three rows in every direction, at distinct masses."""
    steps = np.indices((7, 13)).reshape(2, -1).T - [0, 6]
    steps = steps[steps.any(axis=1)]
    spreads = np.sqrt((steps @ contour.covariance * steps).sum(axis=1))
    near = (steps @ np.linalg.inv(contour.covariance) * steps).sum(axis=1) < COINCIDING_SIGMAS**2
    width_u = contour.response.width_at(contour.response.centre_mz)
    coincide = np.abs(steps[near] @ contour.units_u) < width_u
    return bool(spreads.min() >= MIN_SPREAD and not coincide.any())


def mimics_isotopes(contour: Contour) -> bool:
    """Whether the compositions lie in even clusters, as a homopolymer's chlorine isotopes do."""
    light, heavy = sorted(contour.units_u)
    multiples = heavy * np.arange(1, max(light // UNIT_RANGE_U[0], 1) + 1)
    return bool(np.abs(multiples - light * np.rint(multiples / light)).min() < ISOTOPE_REACH_U)


def _isotopes_of(pair: UnitPair, crowded: CrowdedRange) -> Formula | None:
    if crowded.trace.is_peak_list and not has_isotopes(crowded.peaks.mz):
        return None
    return parse_formula("".join(x.formula.hill if x else TYPICAL_UNIT for x in pair.units))
