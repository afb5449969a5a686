"""The library of end groups, and the search for formulas that fit a mass."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np

from processing.chemistry import end_table
from processing.chemistry.formula import NOTHING, Formula, MassType, nearest_hint, parse_formula
from processing.errors import SettingsError

MAX_ATOMS = {"C": 30, "N": 3, "O": 8, "S": 1}


@dataclass(frozen=True)
class EndGroups:
    """Both ends of a chain. `weight` is how likely they are before any measurement."""

    name: str | None
    formula: Formula
    weight: float


def end_library(repeat: Formula | None, additions: Mapping[str, str]) -> tuple[EndGroups, ...]:
    """The end groups to try for chains of `repeat`, with the user's (name to formula) added.

    Each formula comes once. Those that differ by whole repeat units are still apart.
    """
    return _library(repeat.hill if repeat else "", tuple(additions.items()))


def find_end_groups(text: str, additions: Mapping[str, str]) -> Formula:
    """Resolve a formula, a name from the library, or two single ends as `methyl/OH`."""
    names = {**{name: formula for name, formula, _ in end_table.USUAL}, "none": "", **additions}
    known = {_plain(name): formula for name, formula in names.items()}
    singles = {_plain(name): formula for name, formula in end_table.SINGLE.items()}
    parts = _plain(text).split("/")
    if _plain(text) in known:
        return _formula(known[_plain(text)])
    if len(parts) == 2 and all(part in singles for part in parts):
        return _formula(singles[parts[0]] + singles[parts[1]])
    try:
        return _formula(text.strip())
    except SettingsError as error:
        hint = nearest_hint(text, names)
        raise SettingsError(
            f"{text!r} is neither known end groups nor a formula{hint}" if hint else str(error)
        ) from None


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
def _library(repeat: str, additions: tuple[tuple[str, str], ...]) -> tuple[EndGroups, ...]:
    own = ((name, formula, end_table.OWN_WEIGHT) for name, formula in additions)
    pairs = (
        (
            f"{second} / {first}",
            one + other,
            end_table.PAIR_WITH_H_WEIGHT if first == "H" else end_table.PAIR_WEIGHT,
        )
        for (first, one), (second, other) in combinations_with_replacement(
            end_table.SINGLE.items(), 2
        )
    )
    library: dict[str, EndGroups] = {}
    for name, text, weight in (
        *own,
        *end_table.USUAL_FOR.get(repeat, ()),
        *end_table.USUAL,
        *pairs,
    ):
        formula = _formula(text)
        is_hydrocarbon = formula.atoms and all(symbol in ("C", "H") for symbol, _ in formula.atoms)
        if (
            is_hydrocarbon
            and repeat in end_table.OXYGEN_IN_BACKBONE
            and name not in dict(additions)
        ):
            continue
        library.setdefault(formula.hill, EndGroups(name, formula, weight))
    return tuple(library.values())


def _formula(text: str) -> Formula:
    return parse_formula(text) if text else NOTHING


def _plain(name: str) -> str:
    return name.replace(" ", "").lower()
