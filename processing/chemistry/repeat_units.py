"""Look repeat units up by name, by structure or by measured mass."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from processing.chemistry import repeat_table
from processing.chemistry.backbone import UNKNOWN, Backbone, backbone_of
from processing.chemistry.condensed import abbreviated_formula
from processing.chemistry.formula import (
    PLAIN_ELEMENTS,
    Formula,
    MassType,
    is_acronym,
    nearest_hint,
    parse_formula,
)
from processing.chemistry.names import nearest_entries, plain, tidied
from processing.chemistry.smiles import read_smiles, unit_signature
from processing.errors import SettingsError

# An ordinary external calibration is off by up to 0.07 %; beyond 0.1 % a name would be a guess.
NAMING_TOLERANCE = 1e-3
TYPICAL_CALIBRATION_ERROR = 2e-4  # relative; weighs a closer fit against a commoner polymer
EVERYDAY_BONUS = 2.0  # in squared standard errors
# Such as PVB, P4HB, PTh or PVB1000, none of which is a compound of phosphorus.
POLYMER_ABBREVIATION = re.compile(r"P(\d[A-Z]{2,}|[A-Z][A-Za-z]*(\d{3,})?)")


@dataclass(frozen=True)
class RepeatUnit:
    """The repeat unit of a polymer. `name` is None for a formula that the library does not hold.

    An `everyday` unit is a common one or the user's own, and is preferred where several match.
    """

    name: str | None
    formula: Formula
    synonyms: tuple[str, ...] = ()
    everyday: bool = False
    smiles: str | None = None

    @property
    def backbone(self) -> Backbone:
        """The kind of chain, which is unknown where only the formula is."""
        return backbone_of(self.smiles) if self.smiles else UNKNOWN

    def mass(self, mass_type: MassType) -> float:
        """The monoisotopic or the average mass of one unit, in u."""
        return self.formula.mass(mass_type)


def repeat_library(additions: Mapping[str, str]) -> tuple[RepeatUnit, ...]:
    """The units that a spacing is matched with: the user's (name to formula or SMILES) first."""
    own = (
        replace(spelled_unit(text), name=name, everyday=True) for name, text in additions.items()
    )
    return (*own, *_built_in())


@cache
def named_only_units() -> tuple[RepeatUnit, ...]:
    """The built-in units that are used only where a method names them."""
    return _units(repeat_table.NAMED_ONLY, False)


def spelled_unit(text: str) -> RepeatUnit:
    """The nameless unit that a formula, or SMILES with two `*`, spells."""
    text = tidied(text)
    if "*" in text:
        return RepeatUnit(None, read_smiles(text, 2).formula, smiles=text)
    formula = abbreviated_formula(text)
    if not formula and is_acronym(text):
        raise SettingsError(f"{text!r} is neither a formula nor SMILES with two *")
    return RepeatUnit(None, formula or parse_formula(text))


@lru_cache(maxsize=256)
def find_repeat_unit(text: str, library: tuple[RepeatUnit, ...]) -> RepeatUnit:
    """The unit that a name, SMILES or formula means. Names win: PS is not phosphorus sulfide.

    A formula means the commonest of its isomers, and a monomer's name its polymer.
    """
    units = (*library, *named_only_units())
    if "*" in text:
        spelled = spelled_unit(text)
        signature = unit_signature(tidied(text))
        same = (
            each
            for each in isomers_of(spelled.formula, units)
            if each.smiles and unit_signature(each.smiles) == signature
        )
        return next(same, spelled)
    names = [(name, unit) for unit in units for name in (unit.name, *unit.synonyms) if name]
    by_name = {plain(name): unit for name, unit in reversed(names)}
    word = plain(text)
    if unit := by_name.get(word) or by_name.get(f"poly{word}"):
        return unit
    unknown = SettingsError(
        f"{text!r} is neither a known polymer nor a formula, nor SMILES with two *"
        + nearest_entries(text, dict(names))
    )
    try:
        if POLYMER_ABBREVIATION.fullmatch(text.strip()):
            raise unknown
        spelled = spelled_unit(text)
    except SettingsError:
        if len(word) > 2 and (unit := by_name.get(f"p{word}")):  # NIPAM for PNIPAM
            return unit
        if re.search(r"\d", text) and (text[0] in "Cc" or not nearest_hint(text, dict(names))):
            raise
        raise unknown from None
    is_exotic = any(symbol not in PLAIN_ELEMENTS for symbol, _ in spelled.formula.atoms)
    if is_exotic and word.isalpha() and (unit := by_name.get(f"p{word}")):
        return unit  # VAc is vinyl acetate, and not vanadium and actinium
    return next(iter(isomers_of(spelled.formula, library)), spelled)


def is_called(unit: RepeatUnit, text: str) -> bool:
    """Whether the `text` that found a unit is a name or SMILES, and so rules out its isomers."""
    try:
        return "*" in text or spelled_unit(text).formula != unit.formula
    except SettingsError:
        return True


def isomers_of(formula: Formula, library: tuple[RepeatUnit, ...]) -> tuple[RepeatUnit, ...]:
    """The units with this formula, the commonest first."""
    return tuple(unit for unit in library if unit.formula.hill == formula.hill)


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


@cache
def _built_in() -> tuple[RepeatUnit, ...]:
    return (*_units(repeat_table.EVERYDAY, True), *_units(repeat_table.OTHERS, False))


def _units(rows: Iterable[tuple[str, ...]], everyday: bool) -> tuple[RepeatUnit, ...]:
    return tuple(
        RepeatUnit(name, parse_formula(formula), tuple(synonyms), everyday, smiles)
        for name, formula, smiles, *synonyms in rows
    )
