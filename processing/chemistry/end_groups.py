"""The end groups to suggest for a polymer, and the search for formulas that fit a mass."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement, product

import numpy as np

from processing.chemistry import end_table
from processing.chemistry.chain_ends import is_single_end, read_ends
from processing.chemistry.formula import NOTHING, Formula, MassType, parse_formula
from processing.chemistry.repeat_units import RepeatUnit

MAX_ATOMS = {"C": 30, "N": 3, "O": 8, "S": 1}


@dataclass(frozen=True)
class EndGroups:
    """Both ends of a chain. `weight` is how likely they are before any measurement."""

    name: str | None
    formula: Formula
    weight: float


def end_library(
    isomers: Sequence[RepeatUnit], additions: Mapping[str, str]
) -> tuple[EndGroups, ...]:
    """The end groups to try on a chain whose unit is one of `isomers`, the commonest first.

    The user's entries are added. Each formula comes once; those that differ by whole repeat units
    are still apart.
    """
    return _library(tuple(isomers), tuple(additions.items()))


def search_formulas(mass_u: float, tolerance_u: float, mass_type: MassType) -> list[Formula]:
    """Closed-shell formulas of C, H, N, O and S within `tolerance_u` of a mass, plainest first."""
    carbon, nitrogen, oxygen, sulfur = np.indices(
        [most + 1 for most in MAX_ATOMS.values()]
    ).reshape(4, -1)
    weights = [parse_formula(symbol).mass(mass_type) for symbol in MAX_ATOMS]
    rest = mass_u - np.array(weights) @ np.array([carbon, nitrogen, oxygen, sulfur])
    hydrogen_mass = parse_formula("H").mass(mass_type)
    hydrogen = np.rint(rest / hydrogen_mass).astype(int)
    twice_unsaturation = 2 * carbon + nitrogen + 2 - hydrogen
    hetero = nitrogen + oxygen + sulfur
    fitting = np.flatnonzero(
        (np.abs(rest - hydrogen * hydrogen_mass) <= tolerance_u)
        & (twice_unsaturation >= 0)
        & (twice_unsaturation % 2 == 0)
        & (2 * hydrogen >= np.maximum(carbon, 1))
        & (hetero <= carbon + 2)
    )
    oddness = 2 * nitrogen + 3 * sulfur + 0.5 * oxygen + 0.2 * twice_unsaturation
    columns = {"C": carbon, "H": hydrogen, "N": nitrogen, "O": oxygen, "S": sulfur}
    return [
        parse_formula(
            "".join(
                f"{symbol}{counts[index]}" for symbol, counts in columns.items() if counts[index]
            )
        )
        for index in fitting[np.argsort(oddness[fitting], kind="stable")][:8]
    ]


@lru_cache(maxsize=64)
def _library(
    isomers: tuple[RepeatUnit, ...], additions: tuple[tuple[str, str], ...]
) -> tuple[EndGroups, ...]:
    first = isomers[0] if isomers else None
    library = {each.formula: each for each in reversed(list(_own(first, dict(additions))))}
    # A unit with no structure may be any isomer, and of the rest one of each backbone will do.
    by_backbone = {each.backbone: each for each in reversed(isomers) if each.smiles}
    units: list[RepeatUnit | None] = [each for each in isomers if each in by_backbone.values()]
    units = units or [first]
    for unit in units:
        factor = 1.0 if unit == units[0] else end_table.ISOMER_FACTOR
        for each in _usual(unit) if unit == units[0] else _common(unit):
            known = library.get(each.formula)
            if known is None or (factor < 1 and known.weight < factor * each.weight):
                library[each.formula] = EndGroups(each.name, each.formula, factor * each.weight)
    return tuple(library.values())


def _own(unit: RepeatUnit | None, additions: Mapping[str, str]) -> Iterator[EndGroups]:
    for name, definition in additions.items():
        if not is_single_end(definition):
            yield EndGroups(name, read_ends(name, unit, additions).reduced, end_table.OWN_WEIGHT)
            continue
        for partner in (*end_table.OWN_PARTNERS, name):
            formula = read_ends(f"{partner} / {name}", unit, additions).reduced
            yield EndGroups(f"{partner} / {name}", formula, end_table.OWN_SINGLE_WEIGHT)


def _usual(unit: RepeatUnit | None) -> Iterator[EndGroups]:
    """The ends of one polymer. Where a formula comes twice, the first is the one to keep."""
    yield from _common(unit)
    is_vinyl_or_unknown = not unit or unit.backbone.kind in ("vinyl", "other")
    pairs = []
    for first, second in combinations_with_replacement(end_table.SINGLE, 2):
        weight = end_table.PAIR_WITH_H_WEIGHT if first == "H" else end_table.PAIR_WEIGHT
        if not is_vinyl_or_unknown:
            foreign = sum(each in end_table.FROM_RADICALS for each in (first, second))
            weight *= end_table.FOREIGN_FACTOR**foreign
        pairs.append(_pair(second, first, unit, weight))
    yield from sorted(pairs, key=lambda each: -each.weight)


def _common(unit: RepeatUnit | None) -> Iterator[EndGroups]:
    kind = unit.backbone.kind if unit else "other"
    for name, text, weight in (
        *end_table.USUAL_FOR.get(unit.name or "" if unit else "", ()),
        *end_table.USUAL_ON.get(kind, ()),
        *end_table.USUAL,
    ):
        formula = parse_formula(text) if text else NOTHING
        # Where oxygen or nitrogen links the units, both ends together hold one more such atom.
        is_hydrocarbon = formula.atoms and all(symbol in ("C", "H") for symbol, _ in formula.atoms)
        if not (is_hydrocarbon and unit and unit.backbone.link):
            yield EndGroups(name, formula, weight)
    for firsts, lasts, weight in end_table.MADE_ON.get(kind, ()):
        for first, last in product(firsts, lasts) if firsts else zip(lasts, lasts, strict=True):
            yield _pair(first, last, unit, weight)


def _pair(first: str, last: str, unit: RepeatUnit | None, weight: float) -> EndGroups:
    name = f"{first} / {last}"
    return EndGroups(name, read_ends(name, unit, {}).reduced, weight)
