"""Isotope patterns of chains whose ends and cation are not yet known."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from processing.arrays import Floats
from processing.chemistry.formula import Formula, parse_formula
from processing.chemistry.isotopes import series_patterns

# Only a few elements mark a pattern. Bromine looks like silver.
MARKS = ("", "K", "Li", "Cl", "Cu", "Ag", "Ag2")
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
def marks_of(*parts: Formula | None) -> tuple[str, ...]:
    """The marks that a cation and end groups may show."""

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


def chain_patterns(unit: Formula, mark: str, mz: Floats) -> Patterns:
    """For ions near each m/z, taken to consist of the unit, the mark and ordinary ends."""
    rest = parse_formula(ORDINARY_ENDS + (mark or PLAIN_CATION)).monoisotopic_mass
    lengths = np.maximum((mz - rest) / unit.monoisotopic_mass, 1)
    row, part = lengths.astype(np.intp) - 1, (lengths % 1)[:, None]
    table = _table(unit, mark, (int(lengths.max() + 1) // LENGTH_BLOCK + 1) * LENGTH_BLOCK)
    # Both rows must count their isotopes from the same one, which very long chains do not.
    part = part * (np.abs(table.offsets[row + 1, :1] - table.offsets[row, :1]) < 0.5)
    return Patterns(
        table.offsets[row], (1 - part) * table.abundances[row] + part * table.abundances[row + 1]
    )


@lru_cache(maxsize=128)
def _table(unit: Formula, mark: str, longest: int) -> Patterns:
    lengths, rest = (
        np.arange(1.0, longest + 1),
        [parse_formula(ORDINARY_ENDS + (mark or PLAIN_CATION))],
    )
    masses, abundances = series_patterns(unit, lengths, rest)
    monoisotopic = lengths * unit.monoisotopic_mass + sum(part.monoisotopic_mass for part in rest)
    kept = abundances.max(axis=0) > 1e-4
    return Patterns((masses - monoisotopic[:, None])[:, kept], abundances[:, kept])
