"""Isotope patterns of chains whose ends and cation are not yet known."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from processing.chemistry.formula import Formula, parse_formula
from processing.chemistry.isotopes import ISOTOPE_STEP_U, series_patterns
from processing.numerics.arrays import Floats

# Only a few elements leave an isotope signature. Bromine looks like silver.
SIGNATURES = ("", "K", "Li", "Cl", "Cu", "Ag", "Ag2")
# A halogen mostly ends a chain with little else, which leaves more of the mass to the repeat units.
HALIDES = {"HBr": "Ag", "HClAg": "Ag2"}
SHAPES = {
    signature: signature for signature in SIGNATURES
} | HALIDES  # the patterns that are fitted, and their signatures
# Units that stand in for one whose formula is unknown: poor in carbon, rich in it, and with
# silicon.
STAND_INS = ("C2H4O", "C8H8", "C2H6OSi")
ORDINARY_ENDS, PLAIN_CATION = "C4H8O", "Na"
LENGTH_BLOCK = 16


@dataclass(frozen=True)
class Patterns:
    """Shape (chains, isotope peaks). Offsets are from the monoisotopic mass, in u."""

    offsets: Floats
    abundances: Floats


@lru_cache(maxsize=4096)
def signatures_of(*parts: Formula | None) -> tuple[str, ...]:
    """The signatures that a cation and end groups may show."""

    def count(*symbols: str) -> int:
        return sum(
            number for part in parts if part for symbol, number in part.atoms if symbol in symbols
        )

    even, uneven = count("Ag", "Br"), count("Cu", "Cl", "Rb")
    if even + uneven > 1:
        return ("Ag2", "Ag") if uneven else ("Ag2",)
    if even or uneven:
        return ("Ag",) if even else ("Cl",) if count("Cl") else ("Cu",)
    if count("Li"):
        return ("Li",)
    return ("K",) if count("K") else ("", "K") if count("S", "Si") else ("",)


def chain_patterns(unit: Formula, signature: str, mz: Floats) -> Patterns:
    """For ions near each m/z, taken to consist of the unit, the signature and ordinary ends."""
    rest = _rest(signature).monoisotopic_mass
    lengths = np.maximum((mz - rest) / unit.monoisotopic_mass, 1)
    row, part = lengths.astype(np.intp) - 1, (lengths % 1)[:, None]
    table = _table(unit, signature, _table_length(lengths))
    # Both rows must count their isotopes from the same one, which very long chains do not.
    part = part * (np.abs(table.offsets[row + 1, :1] - table.offsets[row, :1]) < 0.5)
    return Patterns(
        table.offsets[row], (1 - part) * table.abundances[row] + part * table.abundances[row + 1]
    )


def mean_patterns(unit: Formula, mz: Floats, weights: Floats) -> Floats:
    """The weighted sum of the chains' patterns for each signature, in whole isotope steps.

    Column 1 is the monoisotopic peak; lithium has one below it.
    """
    rests = np.array([[_rest(signature).monoisotopic_mass] for signature in SHAPES])
    lengths = np.maximum((mz - rests) / unit.monoisotopic_mass, 1)
    table, signatures = (
        _stepped_table(unit, _table_length(lengths)),
        np.arange(len(SHAPES))[:, None],
    )
    row, part = lengths.astype(np.intp) - 1, (lengths % 1)[:, :, None]
    return np.asarray(
        weights @ ((1 - part) * table[signatures, row] + part * table[signatures, row + 1])
    )


def _rest(signature: str) -> Formula:
    return parse_formula(
        signature if signature in HALIDES else ORDINARY_ENDS + (signature or PLAIN_CATION)
    )


def _table_length(lengths: Floats) -> int:
    return (int(lengths.max() + 1) // LENGTH_BLOCK + 1) * LENGTH_BLOCK


@lru_cache(maxsize=32)
def _stepped_table(unit: Formula, longest: int) -> Floats:
    """Shape (signatures, lengths, isotope steps)."""
    tables = [_table(unit, signature, longest) for signature in SHAPES]
    steps = [np.maximum(np.rint(each.offsets / ISOTOPE_STEP_U) + 1, 0) for each in tables]
    stepped = np.zeros((len(SHAPES), longest, int(max(each.max() for each in steps)) + 1))
    for rows, step, table in zip(stepped, steps, tables, strict=True):
        np.add.at(rows, (np.arange(longest)[:, None], step.astype(np.intp)), table.abundances)
    return stepped


@lru_cache(maxsize=128)
def _table(unit: Formula, signature: str, longest: int) -> Patterns:
    lengths = np.arange(1.0, longest + 1)
    masses, abundances = series_patterns(unit, lengths, [_rest(signature)])
    monoisotopic = lengths * unit.monoisotopic_mass + _rest(signature).monoisotopic_mass
    kept = abundances.max(axis=0) > 1e-4
    return Patterns((masses - monoisotopic[:, None])[:, kept], abundances[:, kept])
