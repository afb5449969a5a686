"""The calculated m/z and isotope pattern of a chain that carries one kind of cation."""

from dataclasses import dataclass

import numpy as np

from processing.chemistry.cations import DEPROTONATED, Cation
from processing.chemistry.formula import Formula, MassType, combined, formula_of, parse_formula
from processing.chemistry.isotopes import composition_patterns
from processing.errors import SettingsError
from processing.numerics.arrays import Floats

LEAST_ABUNDANCE = 1e-4  # of the tallest isotope peak; fainter ones cannot be seen in a spectrum


def chain_formula(unit: Formula, n: int, ends: Formula) -> Formula:
    """The neutral chain of `n` repeat units between `ends`."""
    counts = dict(ends.atoms)
    for symbol, atoms in unit.atoms:
        counts[symbol] = counts.get(symbol, 0) + n * atoms
    return formula_of(counts)


@dataclass(frozen=True)
class Ion:
    """A neutral `chain` with `charge` of one cation. `negative` makes a radical ion an anion."""

    chain: Formula
    cation: Cation
    charge: int = 1
    negative: bool = False

    @property
    def formula(self) -> Formula:
        """The atoms of the ion: the chain's, and those that charging it added or removed."""
        gained = [self.cation.formula] * self.charge if self.cation.formula else []
        lost = [parse_formula("H")] * self.charge if self.cation.name == DEPROTONATED else []
        if (formula := combined([self.chain, *gained], lost)) is None:
            raise SettingsError(f"{self.chain.hill} has too little hydrogen to be deprotonated")
        return formula

    def mz(self, mass_type: MassType) -> float:
        """The monoisotopic or the average m/z, electrons included."""
        return self.chain.mass(mass_type) / self.charge + self.cation.mass(mass_type, self.negative)

    def isotope_pattern(self) -> tuple[Floats, Floats]:
        """The m/z of each isotope peak, at unit resolution, and its share of the ions."""
        formula = self.formula
        masses, shares = (each[0] for each in composition_patterns([(formula, np.ones(1))]))
        electrons_u = self.charge * self.mz("monoisotopic") - formula.monoisotopic_mass
        seen = shares >= LEAST_ABUNDANCE * shares.max()
        return (masses[seen] + electrons_u) / self.charge, shares[seen]
