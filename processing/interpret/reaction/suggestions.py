"""What the series may be that are none of a reaction's named species."""

from collections.abc import Iterator

import numpy as np

from processing.chemistry.cations import Cation
from processing.chemistry.end_groups import end_library
from processing.chemistry.formula import Formula, less_repeats
from processing.chemistry.side_products import SideProduct
from processing.interpret.reaction.ions import SeenSeries
from processing.interpret.reaction.shares import Shares
from processing.model.reaction import Suggestion, UnassignedSeries
from processing.numerics.arrays import wrapped

MAX_SUGGESTIONS = 3
LEAST_ODDS = 0.01  # of a suggestion, against the likeliest
MATCH_SIGMAS = 2.5
# Against the side products of the product: those of another named species, the library's ends,
# and any of them with a cation that the named species do not show.
OTHER_SPECIES_WEIGHT, LIBRARY_WEIGHT, UNSEEN_CATION_WEIGHT = 0.5, 0.1, 0.05
LEAST_LIBRARY_WEIGHT = 1e-3  # some pair of rarer ends fits any mass
LOOKALIKE_FROM = 0.05  # share of the ions, and weight of a side product, that are worth a word


def unassigned_series(shares: Shares) -> tuple[UnassignedSeries, ...]:
    """Each series that is no named species, strongest first, with what it may be."""
    ions, reading, named = shares.ions, shares.reading, shares.named
    seen, product = {each.number: each for each in ions.seen}, ions.species[0].formula
    found = []
    for number, share in zip(named.others, shares.amounts[len(named.types) :], strict=True):
        shift = ions.miss_u(seen[number], product, reading.cations[0], reading.offset)
        suggestions = _suggestions(shares, seen[number])
        found.append(UnassignedSeries(round(float(share), 4), round(shift, 3), suggestions))
    cation, rest_u = reading.cations[0], ions.chemistry.rest_u
    for number, each in list(enumerate(ions.species))[ions.named_count :]:
        gap_u = rest_u(each.formula, cation, 1) - rest_u(product, cation, 1)
        shift = float(wrapped(gap_u, ions.period_u / ions.scale))
        suggestions = (Suggestion(each.text, each.formula.hill, cation.name, None),)
        found.append(
            UnassignedSeries(round(shares.of({number}).low, 4), round(shift, 3), suggestions)
        )
    return tuple(sorted(found, key=lambda each: -each.share))


def lookalikes(shares: Shares) -> Iterator[tuple[Cation, SideProduct]]:
    """The product's lesser cations whose ions weigh as much as a side product with the main one."""
    ions, main = shares.ions, shares.reading.cations[0]
    for series, types in shares.reading.matches.items():
        if len(types) > 1 or types[0].species or types[0].cation == main:
            continue
        for each in ions.side_products[0]:
            miss = ions.miss_u(series, each.formula, main, shares.reading.offset)
            if abs(miss) <= series.tolerance_u and min(series.share, each.weight) >= LOOKALIKE_FROM:
                yield types[0].cation, each
                return


def _suggestions(shares: Shares, series: SeenSeries) -> tuple[Suggestion, ...]:
    ions, reading = shares.ions, shares.reading
    sigma = series.tolerance_u / 2
    if not reading.matches:
        sigma = float(np.hypot(sigma, ions.axis.sigma_u(series.mass_u)))
    scored = [
        (weight * np.exp(-0.5 * (miss / sigma) ** 2), name, ends, cation, miss)
        for name, ends, cation, weight in _suspects(shares)
        if abs(miss := ions.miss_u(series, ends, cation, reading.offset)) < MATCH_SIGMAS * sigma
    ]
    scored.sort(key=lambda each: -each[0])
    found: dict[tuple[object, Cation], Suggestion] = {}
    for score, name, ends, cation, miss in scored:
        if score >= LEAST_ODDS * scored[0][0]:
            suggestion = Suggestion(name, ends.hill, cation.name, round(miss, 3))
            found.setdefault((less_repeats(ends, ions.unit), cation), suggestion)
    return tuple(found.values())[:MAX_SUGGESTIONS]


def _suspects(shares: Shares) -> Iterator[tuple[str, Formula, Cation, float]]:
    """Names, ends and cations that could be there, each with how likely it is beforehand."""
    ions, reading, method = shares.ions, shares.reading, shares.ions.chemistry.method
    weights = {cation: min(each, 1.0) for cation, each in ions.chemistry.cation_weights.items()}
    for number, species in enumerate(ions.species[: ions.named_count]):
        name = f"{species.text} with another cation"
        present = shares.of({number}).high + UNSEEN_CATION_WEIGHT
        for cation, weight in weights.items():
            if cation not in reading.cations:
                yield name, species.formula, cation, weight * present
    ends = [
        (each.name, each.formula, each.weight * (OTHER_SPECIES_WEIGHT if number else 1))
        for number, own in enumerate(ions.side_products)
        for each in own
    ]
    ends += [
        (each.name or each.formula.hill, each.formula, each.weight * LIBRARY_WEIGHT)
        for each in end_library(method.isomers(ions.unit), method.end_group_names)
        if each.weight >= LEAST_LIBRARY_WEIGHT
    ]
    shown = {each.cation for types in reading.matches.values() for each in types}
    for cation in reading.cations:
        weight = weights[cation] * (1 if cation in shown or not shown else UNSEEN_CATION_WEIGHT)
        yield from ((name, formula, cation, each * weight) for name, formula, each in ends)
