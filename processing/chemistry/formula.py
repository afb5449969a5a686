"""Molecular formulas and their masses."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

import molmass

from processing.errors import SettingsError

ELECTRON_MASS_U = 0.000548579909


@dataclass(frozen=True)
class Formula:
    """A neutral composition. `hill` is its spelling in Hill order."""

    hill: str
    atoms: tuple[tuple[str, int], ...]
    monoisotopic_mass: float
    average_mass: float


@lru_cache(maxsize=1024)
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
        raise SettingsError(f"{text!r} is not a chemical formula") from error
    if parsed.charge or not atoms:
        raise SettingsError(f"{text!r} is not the formula of a neutral group")
    return formula


def nearest_hint(text: str, known: Iterable[str]) -> str:
    """A clause that proposes the known name most like `text`, or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    matches = get_close_matches(text.lower(), by_lower_case, n=1)
    return f"; did you mean {by_lower_case[matches[0]]!r}?" if matches else ""
