"""Which polymers and ends a searcher's word means, among those that the store holds.

A result lists its terms between bars: `|PMMA|C5H8O2|` for each unit, and `|H2O|H / OH|` for ends.
"""

import re
from functools import lru_cache

from processing.chemistry.chain_ends import read_ends
from processing.chemistry.formula import NOTHING, Formula, less_repeats, parse_formula
from processing.chemistry.names import plain, tidied
from processing.chemistry.repeat_units import (
    RepeatUnit,
    find_repeat_unit,
    is_called,
    repeat_library,
)
from processing.chemistry.single_ends import read_single_end
from processing.errors import SettingsError

SHORTEST_PART = 3  # letters; fewer are part of too many names
HILL_FORMULA = re.compile(r"([A-Z][a-z]?\d*)+")


@lru_cache(maxsize=4096)
def unit_called(text: str) -> RepeatUnit | None:
    """The built-in unit that a name, synonym, formula or SMILES means, or None."""
    try:
        return find_repeat_unit(text, repeat_library({}))
    except SettingsError:
        return None


def holds_polymer(terms: str, text: str) -> bool:
    """Whether any unit in `terms` is the one that `text` means, or else has it in a name."""
    wanted, word = unit_called(text), plain(text)
    for name, formula in _units(terms):
        known = unit_called(name or formula)
        if word == plain(name):
            return True
        if wanted:
            if formula == wanted.formula.hill and (
                not (name and known and is_called(wanted, text)) or known.name == wanted.name
            ):
                return True
        elif len(word) >= SHORTEST_PART and any(
            word in plain(each) for each in (name, *(known.synonyms if known else ()))
        ):
            return True
    return False


def holds_ends(terms: str, polymers: str, text: str) -> bool:
    """Whether `terms` hold both ends as `text` spells them, one such end, or part of a name."""
    units = [unit_called(name) or unit_called(formula) for name, formula in _units(polymers)]
    return any(
        _is_meant(term, unit, text) for term in terms.split("|") if term for unit in units or [None]
    )


def _units(terms: str) -> list[tuple[str, str]]:
    parts = terms.split("|")[1:-1]
    return list(zip(parts[::2], parts[1::2], strict=False))


@lru_cache(maxsize=16384)
def _is_meant(term: str, unit: RepeatUnit | None, text: str) -> bool:
    word = plain(text)
    if word == plain(term):
        return True
    if term == "cyclic" or HILL_FORMULA.fullmatch(term):
        repeat = unit.formula if unit else None
        try:
            found = NOTHING if term == "cyclic" else parse_formula(term)
            wanted = read_ends(text, unit, {}).formula
        except SettingsError:
            return False
        return less_repeats(wanted, repeat) == less_repeats(found, repeat)
    if len(word) >= SHORTEST_PART and word in plain(term):
        return True
    single = _single_end(text)
    return any(
        word == plain(part) or (single and single == _single_end(part)) for part in term.split("/")
    )


@lru_cache(maxsize=1024)
def _single_end(text: str) -> Formula | None:
    try:
        end = read_single_end(tidied(text))
    except SettingsError:
        return None
    return end.group.formula if end else None
