"""The ways in which the named species could be the series that a spectrum shows.

Taking one series for one species with one cation fixes the mass axis, and with it what all the
other series are. Each such reading is weighed by its cation and by the error that it gives the
axis.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from processing.chemistry.cations import Cation, find_cation
from processing.fit.patterns import signatures_of
from processing.interpret.homopolymer.axis_error import SAME_NOMINAL_U
from processing.interpret.homopolymer.candidates import CATION_ASSERTED, cation_odds
from processing.interpret.reaction.ions import LEAST_TOLERANCE_U, IonType, NamedIons, SeenSeries

SODIUM, POTASSIUM = find_cation("Na"), find_cation("K")
DOUBTFUL_SIGMAS = 4.0  # of the axis; a species further off than this is not there
LINEAR_AXIS_ERROR = 2e-3  # relative; measured linear spectra were 1e-3 off with a true spacing
ROUGHEST_U = 0.6  # standard uncertainty of the axis, up to which a nominal mass is known
LEAST_CATION_WEIGHT = 0.05  # for a cation that nothing but a rough mass speaks for
LEAST_SIDE_WEIGHT = 0.05  # for a side product to take a series from a named species
LEAST_PATTERN_ODDS = 0.05  # against the isotope signature that fits best
EXACT = 0.4  # of a series' tolerance, where nothing but the mass speaks for its cation
ALIKE_SHARE, ALIKE_ODDS = 0.1, 0.02  # for a reading to stand beside the best one
CONFIRMING_SHARE = 0.03  # of the ions; a weaker series may match by chance


@dataclass(frozen=True)
class Reading:
    """The axis has this `offset` in m/z, the ions carry `cations`, and `matches` are named ions.

    The first cation is that of the series which fixed the axis. `surplus_u` is the error that this
    gives that series, beyond the one that the spacing lets one expect.
    """

    offset: float
    cations: tuple[Cation, ...]
    matches: Mapping[SeenSeries, tuple[IonType, ...]]
    surplus_u: float = 0.0
    weight: float = 1.0

    @property
    def share(self) -> float:
        """That of the polymer's ions which it takes for named species."""
        return sum(each.share for each in self.matches)

    @property
    def anchor(self) -> IonType:
        """What it takes the strongest of its matches for. It must have one."""
        return next(iter(self.matches.values()))[0]

    @property
    def clear_matches(self) -> list[tuple[IonType, ...]]:
        """What each series may be that is too strong to match by chance."""
        return [types for each, types in self.matches.items() if each.share >= CONFIRMING_SHARE]


def likely_readings(ions: NamedIons) -> list[Reading]:
    """The best reading, followed by those that differ from it and are nearly as good.

    Empty if no series is any of the species.
    """
    found = list(_readings(ions))
    most = max((each.share for each in found), default=0.0)
    found = [each for each in found if each.share > most - ALIKE_SHARE * most]
    found = [each for each in found if each.cations[0] in usual_cations(ions)] or found
    found.sort(key=lambda each: -each.weight)
    distinct: list[Reading] = []
    for each in found:
        is_new = not any(_is_covered(each, other) for other in distinct)
        if is_new and each.weight >= ALIKE_ODDS * found[0].weight:
            distinct.append(each)
    return distinct


def plain_reading(ions: NamedIons) -> Reading:
    """That in which no series is a named species, and the axis is as its spacing suggests."""
    return Reading(ions.expected_offset, usual_cations(ions), {})


def matched_anew(ions: NamedIons, reading: Reading) -> Reading:
    """The reading with the same axis and cations, for more species than it was made with."""
    return replace(reading, matches=_matches(ions, reading.cations, reading.offset))


def usual_cations(ions: NamedIons) -> tuple[Cation, ...]:
    """Those of the method or else the likeliest one, and Na and K where chains take them up.

    The first is the one that every species is expected to show.
    """
    usual = ions.chemistry.usual_cation_weights
    first = sorted(ions.chemistry.method.cations or usual, key=lambda each: -usual.get(each, 0.0))
    salts = (SODIUM, POTASSIUM) if ions.chemistry.takes_alkali else ()
    return tuple(dict.fromkeys((*first[: len(ions.chemistry.method.cations) or 1], *salts)))


def is_axis_supported(ions: NamedIons, reading: Reading) -> bool:
    """Whether the error that a reading gives the axis is one that the instrument could have made.

    Two species at the right distance from one another confirm the axis by themselves.
    """
    mass_u, surplus = ions.seen[0].mass_u, abs(reading.surplus_u)
    sigma, tolerance = ions.axis.sigma_u(mass_u), ions.axis.tolerance_u(mass_u)
    is_pair = len({types[0].species for types in reading.clear_matches if len(types) == 1}) > 1
    if ions.is_monoisotopic:
        return is_pair or (sigma < ROUGHEST_U and surplus <= min(tolerance, SAME_NOMINAL_U))
    is_near = surplus <= (DOUBTFUL_SIGMAS * sigma if is_pair else tolerance)
    return is_near and tolerance < ions.period_u / 4


def is_cation_confirmed(ions: NamedIons, reading: Reading) -> bool:
    """Whether more than a single mass speaks for the reading's first cation."""
    cation, strongest = reading.cations[0], next(iter(reading.matches))
    odds, matched = ions.fit.hypothesis.series[strongest.number].odds, reading.matches.values()
    named = ions.chemistry.method.cations
    if named and cation not in named and ions.chemistry.takes_alkali and cation != SODIUM:
        return False  # a salt that was added is not outdone by one that was not
    return (
        any(ion.cation == usual_cations(ions)[0] for types in matched for ion in types)
        or (len(reading.clear_matches) > 1 and ions.is_monoisotopic)
        or cation_odds(ions.chemistry, odds, strongest.charge)[cation] >= CATION_ASSERTED
    )


def may_be_potassium(ions: NamedIons, reading: Reading) -> bool:
    """Whether the only match could as well be a stronger, unnamed series with K for Na."""
    if len(reading.matches) != 1 or reading.cations[0] != SODIUM:
        return False
    ((own, types),) = reading.matches.items()
    ends = ions.species[types[0].species].formula
    step = ions.chemistry.adduct(POTASSIUM) - ions.chemistry.adduct(SODIUM)
    return any(
        (each.charge, own.charge) == (1, 1)
        and each.share > own.share
        and abs(ions.miss_u(each, ends, SODIUM, reading.offset - step)) < each.tolerance_u
        for each in ions.seen
    )


def _readings(ions: NamedIons) -> Iterator[Reading]:
    usual, expected = usual_cations(ions), ions.expected_offset
    for series in ions.seen:
        sigma = ions.axis.sigma_u(series.mass_u)
        far = SAME_NOMINAL_U if ions.is_monoisotopic else LINEAR_AXIS_ERROR * series.mass_u
        for cation, weight in ions.chemistry.cation_weights.items():
            reach = max(DOUBTFUL_SIGMAS * sigma, far * (cation in usual))
            for number, species in enumerate(ions.species):
                surplus = ions.miss_u(series, species.formula, cation, expected)
                if abs(surplus) > reach or not (
                    cation in usual or _could_carry(ions, series, IonType(number, cation, 1), True)
                ):
                    continue
                offset = expected + surplus / series.charge
                cations = _cations(ions, tuple(dict.fromkeys((cation, *usual))), offset)
                matches = _matches(ions, cations, offset, 1.0 if cation in usual else EXACT)
                if next(iter(matches), None) == series:  # the strongest is placed best
                    odds = weight * np.exp(-0.5 * (surplus / sigma) ** 2)
                    yield Reading(offset, cations, matches, surplus, odds)


def _cations(ions: NamedIons, known: tuple[Cation, ...], offset: float) -> tuple[Cation, ...]:
    """With the others that a recognised species shows too, by their exact mass and isotopes."""
    matches = _matches(ions, known, offset)
    present = {each.species for types in matches.values() for each in types}
    others = (
        cation
        for cation in ions.chemistry.cation_weights
        if cation not in known
        for series, types in _matches(ions, (cation,), offset, EXACT).items()
        if series not in matches
        and any(each.species in present and _could_carry(ions, series, each) for each in types)
    )
    return tuple(dict.fromkeys((*known, *others)))


def _could_carry(ions: NamedIons, series: SeenSeries, ion: IonType, is_first: bool = False) -> bool:
    """Whether a series could have a cation that is not one of the usual ones."""
    if odds := ions.fit.hypothesis.series[series.number].odds:
        parts = (ions.species[ion.species].formula, *[ion.cation.formula] * series.charge)
        return max(odds.get(each, 0.0) for each in signatures_of(*parts)) >= LEAST_PATTERN_ODDS
    is_common = ions.chemistry.cation_weights[ion.cation] >= LEAST_CATION_WEIGHT
    return is_common and (ions.is_monoisotopic or (is_first and not ions.chemistry.method.cations))


def _matches(
    ions: NamedIons, cations: tuple[Cation, ...], offset: float, room: float = 1.0
) -> dict[SeenSeries, tuple[IonType, ...]]:
    """The types at which each series lies, within `room` times its tolerance."""
    main = usual_cations(ions)[0]

    def fits(series: SeenSeries, ion: IonType) -> bool:
        miss = abs(ions.miss_of(series, ion, offset))
        if miss > room * series.tolerance_u:
            return False
        # An azide of PEG that has lost N2 lies 0.05 u from its own adduct with K.
        is_sure = ion.cation == main or miss < LEAST_TOLERANCE_U or not ions.is_monoisotopic
        return is_sure or not any(
            abs(ions.miss_u(series, each.formula, main, offset)) < miss / 2
            for each in ions.side_products[ion.species]
            if each.weight >= LEAST_SIDE_WEIGHT
        )

    found = {
        series: tuple(
            ion
            for cation in cations
            for number in range(len(ions.species))
            if fits(series, ion := IonType(number, cation, series.charge))
        )
        for series in ions.seen
    }
    return {series: types for series, types in found.items() if types}


def _is_covered(reading: Reading, by: Reading) -> bool:
    """Whether the other reading already allows all that this one takes the series for."""
    return all(
        set(types) <= set(by.matches.get(series, ()))
        for series, types in reading.matches.items()
        if series.share >= CONFIRMING_SHARE
    )
