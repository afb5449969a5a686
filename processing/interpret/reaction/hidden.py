"""Usual side products that the method does not name, and whose peaks lie among the named ones.

Left out of the fit, they would be counted as the species that they overlap.
"""

from dataclasses import replace

from processing.chemistry.chain_ends import ChainEnds
from processing.chemistry.formula import less_repeats
from processing.interpret.reaction.ions import IonType, NamedIons
from processing.interpret.reaction.readings import LEAST_SIDE_WEIGHT, matched_anew
from processing.interpret.reaction.shares import SEEN_SIGMAS, Shares, measure_shares

MAX_TRIED = 5
NEAR_U = 3.5  # the isotope cluster of a short chain reaches so far
LEAST_SHARE = 0.02  # of the ions; distorted isotopes can pass for less


def with_hidden_side_products(shares: Shares) -> Shares:
    """The same reading, with each overlapping side product that the spectrum shows as a species."""
    ions = shares.ions
    if not (ions.is_monoisotopic and shares.reading.matches and (tried := _overlapping(shares))):
        return shares
    wider = _measured(shares, tried)
    seen = (wider.of({number}) for number in range(len(ions.species), len(wider.ions.species)))
    found = [
        each
        for each, share in zip(tried, seen, strict=True)
        if share.low >= max(LEAST_SHARE, SEEN_SIGMAS * share.uncertainty)
    ]
    if found and found != tried:
        wider = _measured(shares, found)
    return wider if found and wider.is_faithful else shares


def _measured(shares: Shares, others: list[ChainEnds]) -> Shares:
    ions = replace(shares.ions, species=(*shares.ions.species, *others))
    return measure_shares(ions, matched_anew(ions, shares.reading))


def _overlapping(shares: Shares) -> list[ChainEnds]:
    """The likeliest side products with an ion near one of the product, or of a species seen."""
    ions, reading = shares.ions, shares.reading
    known = {less_repeats(each.formula, ions.unit) for each in ions.species}
    near = {ion for types in reading.matches.values() for ion in types}
    near |= {IonType(0, ion.cation, ion.charge) for ion in near}
    found = []
    for each in sorted((s for own in ions.side_products for s in own), key=lambda s: -s.weight):
        ends = ChainEnds(each.name, each.formula, each.formula.hill, each.formula)
        key = less_repeats(each.formula, ions.unit)
        if key not in known and each.weight >= LEAST_SIDE_WEIGHT and _is_near(ions, ends, near):
            known.add(key)
            found.append(ends)
    return found[:MAX_TRIED]


def _is_near(ions: NamedIons, ends: ChainEnds, types: set[IonType]) -> bool:
    wider = replace(ions, species=(*ions.species, ends))
    return any(
        wider.gap_u(ion, IonType(len(ions.species), other.cation, ion.charge)) < NEAR_U
        for ion in types
        for other in types
    )
