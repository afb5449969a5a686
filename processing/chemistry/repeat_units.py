"""Look repeat units up by name, by formula or by measured mass."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from processing.chemistry import repeat_table
from processing.chemistry.formula import Formula, MassType, nearest_hint, parse_formula
from processing.errors import SettingsError

# An ordinary external calibration is off by up to 0.07 %; beyond 0.1 % a name would be a guess.
NAMING_TOLERANCE = 1e-3
TYPICAL_CALIBRATION_ERROR = 2e-4  # relative; weighs a closer fit against a commoner polymer
EVERYDAY_BONUS = 2.0  # in squared standard errors


@dataclass(frozen=True)
class RepeatUnit:
    """The repeat unit of a polymer. `name` is None for a formula that the library does not hold.

    An `everyday` unit is a common one or the user's own, and is preferred where several match.
    """

    name: str | None
    formula: Formula
    synonyms: tuple[str, ...] = ()
    everyday: bool = False

    def mass(self, mass_type: MassType) -> float:
        """The monoisotopic or the average mass of one unit, in u."""
        return self.formula.mass(mass_type)


def repeat_library(additions: Mapping[str, str]) -> tuple[RepeatUnit, ...]:
    """The user's units (name to formula) followed by the built-in ones."""
    own = (RepeatUnit(name, parse_formula(text), (), True) for name, text in additions.items())
    return (*own, *_built_in())


def find_repeat_unit(text: str, library: tuple[RepeatUnit, ...]) -> RepeatUnit:
    """The unit that a name or formula means. Names win: PS is not phosphorus sulfide."""
    names = {name: unit for unit in library[::-1] for name in (unit.name, *unit.synonyms) if name}
    for name, unit in reversed(names.items()):
        if _plain(name) == _plain(text):
            return unit
    hint = nearest_hint(text, names)
    unknown = f"{text!r} is neither a known polymer nor a formula{hint}"
    # An unknown abbreviation such as PVB must not be read as phosphorus, vanadium and boron.
    if re.fullmatch(r"P[A-Z]+", text.strip()):
        raise SettingsError(unknown)
    try:
        formula = parse_formula(text.strip())
    except SettingsError as error:
        raise SettingsError(
            str(error) if re.search(r"\d", text) and not hint else unknown
        ) from None
    isomers = (unit for unit in library if unit.formula.hill == formula.hill)
    return next(isomers, RepeatUnit(None, formula))


def match_repeat_units(
    mass_u: float, uncertainty_u: float, mass_type: MassType, library: tuple[RepeatUnit, ...]
) -> list[RepeatUnit]:
    """The units within 0.1 % of a measured spacing in u, likeliest first.

    The spacing's standard uncertainty widens that to at most 0.2 %.
    """
    variance = uncertainty_u**2 + (TYPICAL_CALIBRATION_ERROR * mass_u) ** 2

    def misfit(unit: RepeatUnit) -> float:
        return (unit.mass(mass_type) - mass_u) ** 2 / variance - EVERYDAY_BONUS * unit.everyday

    low, high = 0.9 * mass_u, 1.1 * mass_u
    fitting = (
        unit
        for unit in library
        # A quick sieve first, wider than any fit.
        if low < unit.formula.average_mass < high
        and _fits(unit.mass(mass_type), mass_u, uncertainty_u)
    )
    return sorted(fitting, key=misfit)


def match_adduct_series(mass_u: float, uncertainty_u: float, mass_type: MassType) -> str | None:
    """The adduct or cluster series that has this spacing in u, if any."""
    for name, gained, lost in repeat_table.ADDUCT_SERIES:
        step = parse_formula(gained).mass(mass_type) - (
            parse_formula(lost).mass(mass_type) if lost else 0
        )
        if _fits(step, mass_u, uncertainty_u):
            return name
    return None


def _fits(expected_u: float, measured_u: float, uncertainty_u: float) -> bool:
    allowance = NAMING_TOLERANCE * expected_u
    return abs(expected_u - measured_u) <= allowance + min(2 * uncertainty_u, allowance)


def _plain(name: str) -> str:
    return re.sub(r"[\s()_-]", "", name).lower()


@cache
def _built_in() -> tuple[RepeatUnit, ...]:
    return tuple(
        RepeatUnit(name, parse_formula(formula), tuple(synonyms), table is repeat_table.EVERYDAY)
        for table in (repeat_table.EVERYDAY, repeat_table.OTHERS)
        for name, formula, *synonyms in table
    )
