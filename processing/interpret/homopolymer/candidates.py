"""Rank the cations and end groups that a series may have.

Every pair from the library gets a weight: how common it is, times how well it fits the residual
mass (van Rooij et al. 1996, equation 2) and the isotope pattern. Ends that are not in the library
compete as one more hypothesis, so a poor mass decides nothing.
"""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from processing.chemistry.cations import Cation
from processing.chemistry.end_groups import EndGroups, end_library
from processing.chemistry.formula import Formula, MassType, less_repeats, parse_formula
from processing.chemistry.repeat_units import RepeatUnit
from processing.fit.patterns import SIGNATURES, signatures_of
from processing.interpret.homopolymer.axis_error import SAME_NOMINAL_U, AxisError
from processing.interpret.homopolymer.chemistry import GIVEN_WEIGHT, Chemistry
from processing.interpret.homopolymer.end_mass import EndMass
from processing.interpret.homopolymer.unlisted_ends import fitting_formulas
from processing.model.method import Method
from processing.model.result import Candidate
from processing.numerics.arrays import Floats, wrapped

ASSERTED = 0.8  # the score from which end groups are stated as the answer
CATION_ASSERTED = 0.9  # the same for a cation alone
UNKNOWN_WEIGHT = 0.25
# Atoms that change the isotope pattern, and how often ends outside the library hold them.
UNKNOWN_ENDS = {"H": 1.0, "Br": 0.15, "Br2": 0.04, "Cl": 0.06, "S3": 0.08}
GIVEN_UNCERTAINTY = 1.5e-4  # relative; named chemistry is confirmed through this much mass error
TRUSTED_UNCERTAINTY = 2e-3  # the same for a series that is to calibrate the axis
# With a larger uncertainty the ranking only repeats what is common, so it decides nothing.
DECISIVE_U = 0.1
ROUGH_U = 1.0  # a mass that is less certain than this does not even give the nominal one
# How far two series of one spectrum can disagree: at one m/z, and for each m/z between them.
BETWEEN_SERIES_U, AXIS_BEND = 0.025, 1e-4
SAME_CHAIN = 0.5  # the chance that a second series is the first with another cation
SAME_DISTRIBUTION = 0.15  # and how far their mean masses may then differ (relative)
DEFECT_WINDOW_U = 0.15  # organic masses crowd into this much of every unit
WRONG_PATTERN = 1e-4
RULED_OUT = 1e-3  # odds of an isotope signature, against the one that fits best
MAX_CANDIDATES = 6


@dataclass(frozen=True)
class Assignment:
    """The cation and end groups of a series, each None if undecided, and the ranked candidates.

    `cations` holds the probability of each cation, of which `likeliest` has the greatest.
    """

    cation: Cation | None
    ends: Formula | None
    candidates: tuple[Candidate, ...]
    likeliest: Cation
    cations: Mapping[Cation, float]


@dataclass(frozen=True)
class SeriesEvidence:
    """What was measured of a series at one charge; `end` holds as many cations.

    `odds` is the likelihood of each isotope signature, and `cations` that of each cation from the
    same chains at other charges. Either is empty where there is no such evidence.
    """

    end: EndMass
    odds: Mapping[str, float] = field(default_factory=dict)
    charge: int = 1
    cations: Mapping[Cation, float] = field(default_factory=dict)


def assign_series(series: Sequence[SeriesEvidence], chemistry: Chemistry) -> list[Assignment]:
    """Rank the cations and end groups of each series, given with the main series first."""
    alone = [cation_odds(chemistry, each.odds, each.charge) for each in series]
    # A calibrant is what the method says, however far off the axis is.
    axis = series[0].end.axis if series and chemistry.method.role != "calibrant" else None
    assignments: list[Assignment] = []
    for number, own in enumerate(series):
        weights = dict(chemistry.cation_weights)
        if number:  # the cation of the main series is likely to serve again
            main = assignments[0].cation
            weights = {
                each: weight + (each == main) if main else weight + alone[0][each]
                for each, weight in weights.items()
            }
        for cation, likelihood in own.cations.items():
            weights[cation] *= likelihood + WRONG_PATTERN
        for other, partner in enumerate(series[:4]):
            is_alike = abs(np.log(own.end.mean_mz / partner.end.mean_mz)) < SAME_DISTRIBUTION
            # Among the rough masses of minor series, some gap fits two cations by chance.
            is_alike &= bool(own.odds) or 0 in (number, other)
            if other != number and own.charge == partner.charge == 1 and is_alike:
                factors = _partnership(own.end, partner.end, alone[other], chemistry)
                weights = {cation: weight * factors[cation] for cation, weight in weights.items()}
        if number == 0 and own.end.uncertainty_u > DECISIVE_U and chemistry.method.cations:
            weights = _as_named(weights, own.odds, chemistry.method)
        assignment = _rank(own, weights, chemistry, GIVEN_UNCERTAINTY, axis)
        # Ends that fit the axis as it is are not given up for others that need it moved.
        if number == 0 and chemistry.method.calibrates_itself and assignment.ends is None:
            assignment = _rank(own, weights, chemistry, TRUSTED_UNCERTAINTY, axis)
        if number and assignments[0].ends is None and own.end.uncertainty_u > ROUGH_U:
            # With nothing to fix the axis, one of several rough masses fits by chance.
            assignment = dataclasses.replace(assignment, ends=None)
        if number and _misses_its_mass(own, assignment, series[0], assignments[0], chemistry):
            assignment = dataclasses.replace(assignment, ends=None, cation=None)
        assignments.append(assignment)
    return assignments


def cation_odds(
    chemistry: Chemistry, odds: Mapping[str, float], charge: int
) -> dict[Cation, float]:
    """The probability of each cation from the odds of each isotope signature, with no mass."""
    # What the method names is expected of the main series, and must not drown a second cation.
    weights = {
        cation: min(weight, 1.0) * _unknown_fit(cation, charge, odds)
        for cation, weight in chemistry.cation_weights.items()
    }
    total = sum(weights.values())
    return {cation: weight / total for cation, weight in weights.items()}


def contradicts_cations(odds: Mapping[str, float], method: Method) -> bool:
    """Whether the isotope pattern rules out every cation that the method names."""
    signatures = [
        signature
        for cation in method.cations
        for ends in (None, *method.named_ends_on(None))
        for signature in signatures_of(cation.formula, ends)
    ]
    return (
        bool(odds and signatures)
        and max(odds.get(signature, 0.0) for signature in signatures) < RULED_OUT
    )


def _misses_its_mass(
    series: SeriesEvidence,
    assigned: Assignment,
    main: SeriesEvidence,
    known: Assignment,
    chemistry: Chemistry,
) -> bool:
    """Whether a series misses its assigned mass, on the axis that the main one's formula fixes."""
    misses = []
    for each, found in ((series, assigned), (main, known)):
        if not (each.odds and found.ends and found.cation and main.end.axis):
            return False
        rest_u = found.ends.monoisotopic_mass + each.charge * chemistry.adduct(found.cation)
        misses.append(float(each.end.surplus_u(np.array(rest_u), main.end.axis)) / each.charge)
    apart_mz = abs(series.end.mean_mz / series.charge - main.end.mean_mz / main.charge)
    scatter_u = float(np.hypot(series.end.scatter_u, main.end.scatter_u))
    return abs(misses[0] - misses[1]) > BETWEEN_SERIES_U + 3 * scatter_u + AXIS_BEND * apart_mz


def _as_named(
    weights: Mapping[Cation, float], odds: Mapping[str, float], method: Method
) -> dict[Cation, float]:
    """A rough mass is no ground for contradicting the method, but an isotope pattern is."""
    if contradicts_cations(odds, method):
        return {each: min(weight, 1.0) for each, weight in weights.items()}
    return {
        each: weight * (1 if each in method.cations else 0.01) for each, weight in weights.items()
    }


@cache
def _possible_signatures(cation: Cation, charge: int) -> list[tuple[float, tuple[str, ...]]]:
    """With each kind of unknown ends, and how likely that is."""
    return [
        (weight, signatures_of(parse_formula(ends), *[cation.formula] * charge))
        for ends, weight in UNKNOWN_ENDS.items()
    ]


def _unknown_fit(cation: Cation, charge: int, odds: Mapping[str, float]) -> float:
    return sum(
        weight * (max(odds.get(each, 0.0) for each in signatures) + WRONG_PATTERN if odds else 1)
        for weight, signatures in _possible_signatures(cation, charge)
    )


def _partnership(
    end: EndMass,
    partner: EndMass,
    partner_cations: Mapping[Cation, float],
    chemistry: Chemistry,
) -> dict[Cation, float]:
    """How much likelier each cation becomes if the partner is the same chain with another one."""
    sigma = float(np.hypot(end.scatter_u, partner.scatter_u)) + (
        0.004 if chemistry.mass_type == "monoisotopic" else 0.2
    )
    # Compared where both have been measured, so that the calibration drops out.
    length = (end.mean_mz + partner.mean_mz) / 2 / end.regression.repeat_mass
    gap = sum(
        sign * (each.regression.end_mass + length * each.regression.repeat_mass)
        for sign, each in ((1, partner), (-1, end))
    )
    cations = list(partner_cations)
    adducts = np.array([chemistry.adduct(each) for each in cations])
    expected = (adducts - adducts[:, None]) * (1 + (end.spacing_error or 0.0))
    miss = wrapped(gap - expected, end.regression.repeat_mass)
    # Sodium less lithium weighs as much as CH4, and less hydrogen nearly as much as C2 less H2.
    is_light = np.array([each.name in ("Li", "H") for each in cations])
    most = np.where(is_light | is_light[:, None], 0.1, 3.0)
    is_adduct = np.array([each.formula is not None for each in cations])
    fit = _likelihood_ratio(miss, sigma, end.repeat_u, chemistry.mass_type, most)
    fit *= is_adduct & is_adduct[:, None] & ~np.eye(len(cations), dtype=bool)
    factors = 1 - SAME_CHAIN + SAME_CHAIN * fit @ list(partner_cations.values())
    return dict(zip(cations, factors.tolist(), strict=True))


def _likelihood_ratio(
    miss: Floats,
    sigma: float | Floats,
    repeat_u: float,
    mass_type: MassType,
    most: float | Floats = 1.2,
) -> Floats:
    """Against ends of any mass."""
    window = np.clip(
        2.5 * np.asarray(sigma), DEFECT_WINDOW_U if mass_type == "monoisotopic" else 1.0, 1.0
    )
    # Formulas are not spread evenly, so no precision makes a chance match rarer than this.
    height = np.minimum(window / (2.5066 * sigma), most)
    return np.asarray(repeat_u * height * np.exp(-0.5 * np.minimum((miss / sigma) ** 2, 200)))


@lru_cache(maxsize=64)
def _table(
    isomers: tuple[RepeatUnit, ...],
    given: tuple[Formula, ...],
    names: tuple[tuple[str, str], ...],
    cations: tuple[Cation, ...],
    charge: int,
    mass_type: MassType,
) -> tuple[tuple[EndGroups, ...], Floats, Floats, NDArray[np.bool_]]:
    """The given and the library's ends, their masses and weights, and their isotope signatures.

    The last has the shape (signatures, cations, ends).
    """
    library = (
        *(EndGroups(None, formula, GIVEN_WEIGHT) for formula in given),
        *end_library(isomers, dict(names)),
    )
    shown = [
        [signatures_of(ends.formula, *[cation.formula] * charge) for ends in library]
        for cation in cations
    ]
    signatures = np.array(
        [[[signature in each for each in row] for row in shown] for signature in SIGNATURES]
    )
    masses = np.array([ends.formula.mass(mass_type) for ends in library])
    return library, masses, np.array([ends.weight for ends in library]), signatures


def _rank(
    series: SeriesEvidence,
    cation_weights: Mapping[Cation, float],
    chemistry: Chemistry,
    given_uncertainty: float,
    axis: AxisError | None,
) -> Assignment:
    end, odds, charge = series.end, series.odds, series.charge
    method, kind, cations = chemistry.method, chemistry.mass_type, tuple(cation_weights)
    given, names = method.named_ends_on(chemistry.unit), tuple(method.end_group_names.items())
    library, masses, weights, signatures = _table(
        method.isomers(chemistry.unit), given, names, cations, charge, kind
    )
    sigma = np.full(len(library), end.uncertainty_u + 1e-4)
    sigma[: len(given)] = np.hypot(end.uncertainty_u, given_uncertainty * end.mean_mz)

    # An end mass from regression is in the instrument's own, stretched scale.
    stretch = end.repeat_u / chemistry.unit.mass(kind) if chemistry.unit else 1.0
    adducts = charge * np.array([chemistry.adduct(cation) for cation in cations])
    miss = wrapped(end.mass_u - (masses + adducts[:, None]) * stretch, end.repeat_u)
    pattern = (
        (
            signatures
            * np.array([odds.get(signature, 0.0) for signature in SIGNATURES])[:, None, None]
        ).max(axis=0)
        + WRONG_PATTERN
        if odds
        else 1.0
    )
    prior = np.array(list(cation_weights.values()))
    scores = prior[:, None] * weights * pattern * _likelihood_ratio(miss, sigma, end.repeat_u, kind)
    if axis:  # named ends get more room than others, but no other nominal mass on a true axis
        surplus = end.surplus_u(masses[: len(given)] + adducts[:, None], axis)
        room = max(axis.tolerance_u(end.mean_mz), SAME_NOMINAL_U, 3 * end.uncertainty_u)
        scores[:, : len(given)] *= np.abs(surplus) <= room
    unknown = prior * UNKNOWN_WEIGHT * [_unknown_fit(cation, charge, odds) for cation in cations]
    total = scores.sum() + unknown.sum()
    scores, unknown = scores / total, unknown / total

    found: dict[tuple[str, object], Candidate] = {}
    best: Formula | None = None
    for flat in _greatest(scores.ravel(), 4 * MAX_CANDIDATES):
        row, column = divmod(flat, len(library))
        if abs(miss[row, column]) > 4 * sigma[column] or not scores[row, column]:
            continue
        ends, score = library[column], float(scores[row, column])
        best = best or ends.formula
        # No mass tells ends from the same ends plus a repeat unit.
        key = cations[row].name, less_repeats(ends.formula, chemistry.unit)
        if earlier := found.get(key):
            found[key] = replace(
                earlier, score=(earlier.score or 0.0) + score, name=earlier.name or ends.name
            )
        else:
            found[key] = Candidate(
                ends.formula.hill,
                cations[row].name,
                ends.name,
                round(float(miss[row, column]), 4),
                score,
            )
    ranked = [
        replace(each, score=round(each.score or 0.0, 3))
        for each in found.values()
        if (each.score or 0.0) >= 1e-3
    ][:MAX_CANDIDATES]

    # Of a rough mass, only what the method names is weighed, and only with the method's cations.
    is_decisive = end.uncertainty_u <= DECISIVE_U
    by_cation = unknown + (scores if is_decisive else scores[:, : len(given)]).sum(axis=1)
    by_cation /= by_cation.sum()
    likeliest = cations[int(np.argmax(by_cation))]
    ends_asserted = (
        bool(ranked)
        and (ranked[0].score or 0.0) >= ASSERTED
        and (is_decisive or (best in given and (likeliest in method.cations or not method.cations)))
    )
    if not ends_asserted:
        ranked = ranked if is_decisive else [replace(each, score=None) for each in ranked]
        ranked += _searched(series, likeliest, chemistry, found.keys())
    return Assignment(
        likeliest if by_cation.max() >= CATION_ASSERTED or ends_asserted else None,
        best if ends_asserted else None,
        tuple(ranked),
        likeliest,
        dict(zip(cations, by_cation.tolist(), strict=True)),
    )


def _greatest(values: Floats, count: int) -> list[int]:
    """The indexes of the greatest, in descending order."""
    chosen = np.argpartition(-values, count)[:count]
    return [int(each) for each in chosen[np.argsort(-values[chosen])]]


def _searched(
    series: SeriesEvidence,
    cation: Cation,
    chemistry: Chemistry,
    known: Collection[tuple[str, object]],
) -> list[Candidate]:
    """Formulas from outside the library, which get no score."""
    seen, found = set(known), []
    adducts_u = series.charge * chemistry.adduct(cation)
    for formula, miss_u in fitting_formulas(series.end, adducts_u, chemistry.mass_type):
        if (key := (cation.name, less_repeats(formula, chemistry.unit))) not in seen:
            seen.add(key)
            found.append(Candidate(formula.hill, cation.name, None, round(miss_u, 4), None))
    return found[:MAX_CANDIDATES]
