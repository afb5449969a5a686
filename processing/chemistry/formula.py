"""Molecular formulas and their masses."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from typing import Literal

import molmass

from processing.errors import SettingsError

MassType = Literal["monoisotopic", "average"]

ELECTRON_MASS_U = 0.000548579909
# What a formula of three symbols or more, and no digit, can be believed to hold.
PLAIN_ELEMENTS = {*"CHNOSFIK", "Cl", "Br", "Si", "Li", "Na", "Rb", "Cs", "Ag", "Cu"}


@dataclass(frozen=True)
class Formula:
    """A neutral composition. `hill` is its spelling in Hill order."""

    hill: str
    atoms: tuple[tuple[str, int], ...] = field(compare=False)
    # These differ in the last digit with the order in which the atoms were written.
    monoisotopic_mass: float = field(compare=False)
    average_mass: float = field(compare=False)

    def count(self, symbol: str) -> int:
        """The number of atoms of an element."""
        return dict(self.atoms).get(symbol, 0)

    def mass(self, mass_type: MassType) -> float:
        """The monoisotopic or the average mass, in u."""
        return self.monoisotopic_mass if mass_type == "monoisotopic" else self.average_mass


NOTHING = Formula("", (), 0.0, 0.0)


@lru_cache(maxsize=4096)
def parse_formula(text: str) -> Formula:
    """Parse a formula such as `C2H4O` or `Si(CH3)2O`."""
    try:
        # molmass would otherwise read a name such as PEG as a peptide sequence.
        parsed = molmass.Formula(
            text, parse_groups=False, parse_oligos=False, parse_fractions=False, allow_empty=False
        )
        atoms = tuple((symbol, item.count) for symbol, item in parsed.composition().items())
        formula = Formula(parsed.formula, atoms, parsed.monoisotopic_mass, parsed.mass)
    except (ValueError, KeyError, IndexError) as error:
        raise SettingsError(f"{text!r} is not a chemical formula{_element_hint(text)}") from error
    if parsed.charge or not atoms:
        raise SettingsError(f"{text!r} is not the formula of a neutral group")
    return formula


def formula_of(counts: Mapping[str, int]) -> Formula:
    """The formula with so many atoms of each element or isotope (such as `2H`)."""
    text = "".join(
        f"[{symbol}]{count}" if symbol[0].isdigit() else f"{symbol}{count}"
        for symbol, count in sorted(counts.items())
        if count
    )
    return parse_formula(text) if text else NOTHING


def combined(gained: Iterable[Formula], lost: Iterable[Formula] = ()) -> Formula | None:
    """The sum of `gained` less that of `lost`, or None if that takes atoms that are not there."""
    counts: Counter[str] = Counter()
    for formula in gained:
        counts.update(dict(formula.atoms))
    for formula in lost:
        counts.subtract(dict(formula.atoms))
    return None if min(counts.values(), default=0) < 0 else formula_of(counts)


def total(parts: Iterable[Formula]) -> Formula:
    """The sum of formulas."""
    return combined(parts) or NOTHING


@lru_cache(maxsize=4096)
def less_repeats(ends: Formula, unit: Formula | None) -> object:
    """Equal for formulas that differ by whole repeat units."""
    atoms = Counter(dict(ends.atoms))
    if unit is not None:
        times = atoms[unit.atoms[0][0]] // unit.atoms[0][1]
        atoms.subtract({symbol: times * number for symbol, number in unit.atoms})
    return frozenset(item for item in atoms.items() if item[1])


def is_acronym(text: str) -> bool:
    """Whether letters that may parse as a formula are rather a name, or SMILES with no `*`.

    CPDB is not carbon, phosphorus, deuterium and boron, and CCO is not C2O; HCN is a formula.
    """
    if re.fullmatch(r"[CNOS()]*CC[CNOS()]*", text):
        return True
    if re.fullmatch(r"[VWUY]\d{2,}", text):  # trade names, such as V70
        return True
    symbols = set(re.findall("[A-Z][a-z]?", text))
    is_word = text.isalpha() and len(re.findall("[A-Z]", text)) >= 3
    return is_word and not (symbols <= PLAIN_ELEMENTS or symbols <= {"H", "D", "O", "Na"})


def _element_hint(text: str) -> str:
    symbols = [element.symbol for element in molmass.ELEMENTS]
    if re.fullmatch(r"([chnos]\d*)+", text.lower()) and not text.isupper():
        return f"; did you mean {text.upper()!r}?"
    unknown = next((each for each in re.findall("[A-Z][a-z]*", text) if each not in symbols), None)
    if unknown is None:
        return ""
    nearest = get_close_matches(unknown, symbols, n=1, cutoff=0.4)
    return f": there is no element {unknown}" + (
        f"; did you mean {nearest[0]!r}?" if nearest else ""
    )


def nearest_hint(text: str, known: Iterable[str]) -> str:
    """A clause that proposes the known name most like `text`, or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    matches = get_close_matches(text.lower(), by_lower_case, n=1)
    return f"; did you mean {by_lower_case[matches[0]]!r}?" if matches else ""
