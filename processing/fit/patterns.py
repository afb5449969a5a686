"""Isotope patterns of chains whose ends and cation, and perhaps whose unit, are not yet known.

Beside its units a chain is taken to hold ordinary ends and a signature: the few atoms with a second
abundant isotope, which change a pattern enough to be seen.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from processing.chemistry.formula import Formula, parse_formula
from processing.chemistry.isotopes import series_patterns
from processing.numerics.arrays import Floats

# Each signature, and what the chain then holds beside its units. Bromine looks like silver.
SIGNATURES = {
    "": "C4H8ONa",
    "K": "C4H8OK",
    "S4": "C8H16OS4Na",
    "Li": "C4H8OLi",
    "Cl": "C4H8ClNa",
    "Cu": "C4H8OCu",
    "Ag": "C4H8OAg",
    "AgCl": "C4H8ClAg",
    "Ag2": "C4H8OAg2",
    "Ag3": "C4H8OAg3",
    "LiCl": "C4H8ClLi",
    "LiBr": "C4H8BrLi",
    "LiBr2": "C4H8Br2Li",
}
# The abundance of the isotope 2 u above the lightest, over that of the lightest.
SECOND_ISOTOPES = {"Si": 0.034, "S": 0.045, "K": 0.072, "Cl": 0.32, "Rb": 0.39, "Cu": 0.45}
SECOND_ISOTOPES |= {"Ag": 0.93, "Br": 0.97}
SIGNATURE_TOLERANCE = 0.05  # of that ratio, summed over a signature's atoms
TYPICAL_UNIT = "C9H10O2"  # lends its isotopes to a unit of unknown formula
FAINTEST = 3e-4  # share of an isotope peak in its pattern


@dataclass(frozen=True)
class Patterns:
    """Shape (chains, isotope peaks). Offsets are from the monoisotopic mass, in u."""

    offsets: Floats
    abundances: Floats

    @property
    def mean_offsets(self) -> Floats:
        """The average mass less the monoisotopic mass of each chain."""
        return np.asarray(
            (self.offsets * self.abundances).sum(axis=1) / self.abundances.sum(axis=1)
        )

    @property
    def variances(self) -> Floats:
        """Of each chain's mass, in u^2."""
        return np.asarray(
            ((self.offsets - self.mean_offsets[:, None]) ** 2 * self.abundances).sum(1)
        )

    def enriched(self, first: Floats, second: Floats) -> "Patterns":
        """With this many more atoms, on average, of isotopes that are 1 u and 2 u heavier."""
        size = self.abundances.shape[1] + 8
        turn = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
        gain = np.exp(np.outer(first, turn - 1) + np.outer(second, turn**2 - 1))
        abundances = fft.irfft(fft.rfft(self.abundances, size) * gain, size)[:, :-8].clip(1e-12)
        return Patterns(self.offsets, abundances / abundances.sum(axis=1, keepdims=True))

    def grouped(self, size: int) -> "Patterns":
        """With every `size` isotope peaks as one, which is as good under a much wider peak."""
        starts = np.arange(0, self.offsets.shape[1], size)
        abundances = np.add.reduceat(self.abundances + 1e-12, starts, axis=1)
        moments = np.add.reduceat((self.abundances + 1e-12) * self.offsets, starts, axis=1)
        return Patterns(moments / abundances, abundances)


@lru_cache(maxsize=4096)
def signatures_of(*parts: Formula | None) -> tuple[str, ...]:
    """The signatures that a cation and end groups with these formulas may show."""
    has_lithium = any(symbol == "Li" for part in parts if part for symbol, _ in part.atoms)
    return _signatures_near(round(second_isotopes(*parts), 3), has_lithium)


@lru_cache(maxsize=1024)
def _signatures_near(ratio: float, has_lithium: bool) -> tuple[str, ...]:
    gaps = {
        name: abs(second_isotopes(parse_formula(rest)) - ratio)
        for name, rest in SIGNATURES.items()
        if ("Li" in rest) == has_lithium
    }
    return tuple(name for name in gaps if gaps[name] <= min(gaps.values()) + SIGNATURE_TOLERANCE)


def chain_patterns(unit: Formula, besides: Formula | str, mass_u: Floats) -> Patterns:
    """The patterns of ions with these monoisotopic masses, of units and a formula or signature."""
    rest = parse_formula(SIGNATURES[besides]) if isinstance(besides, str) else besides
    lengths = np.maximum((mass_u - rest.monoisotopic_mass) / unit.monoisotopic_mass, 0)
    row, part = lengths.astype(np.intp), (lengths % 1)[:, None]
    table = _table(unit, rest, 1 << max(int(row.max()) + 1, 16).bit_length())
    # Both rows must count their isotopes from the same one, which very long chains do not.
    part = part * (np.abs(table.offsets[row + 1, :1] - table.offsets[row, :1]) < 0.5)
    abundances = (1 - part) * table.abundances[row] + part * table.abundances[row + 1]
    seen = np.flatnonzero(abundances.max(axis=0) > FAINTEST)
    kept = slice(max(seen[0] - 2, 0), seen[-1] + 3)
    return Patterns(table.offsets[row, kept], abundances[:, kept])


@lru_cache(maxsize=1024)
def variance_per_u(unit: Formula) -> float:
    """How much the variance of a chain's isotope pattern, in u^2, grows with each u of chain."""
    table = _table(unit, parse_formula(SIGNATURES[""]), 32)
    return float(np.diff(table.variances[:2])[0]) / unit.monoisotopic_mass


def second_isotopes(*parts: Formula | None) -> float:
    """The abundance of M+2 over M that the atoms of `SECOND_ISOTOPES` give these formulas."""
    return sum(
        SECOND_ISOTOPES.get(symbol, 0.0) * count
        for part in parts
        if part
        for symbol, count in part.atoms
    )


@lru_cache(maxsize=128)
def _table(unit: Formula, rest: Formula, rows: int) -> Patterns:
    lengths = np.arange(float(rows))
    masses, abundances = series_patterns(unit, lengths, [rest])
    monoisotopic = lengths * unit.monoisotopic_mass + rest.monoisotopic_mass
    return Patterns(masses - monoisotopic[:, None], abundances)
