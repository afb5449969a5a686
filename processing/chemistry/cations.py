"""The charge carriers of MALDI."""

from dataclasses import dataclass

from processing.chemistry.formula import ELECTRON_MASS_U, Formula, nearest_hint, parse_formula
from processing.errors import SettingsError

RADICAL = "none"  # the chain itself has lost an electron
CATION_NAMES = ("H", "Li", "Na", "K", "Rb", "Cs", "Cu", "Ag", "NH4", RADICAL)


@dataclass(frozen=True)
class Cation:
    name: str
    formula: Formula | None

    @property
    def average_mass(self) -> float:
        """Ion mass minus neutral mass, in u."""
        return (self.formula.average_mass if self.formula else 0.0) - ELECTRON_MASS_U


def find_cation(text: str) -> Cation:
    """Look a cation up in any letter case, with or without its plus sign."""
    wanted = text.strip().removesuffix("+").lower()
    for name in CATION_NAMES:
        if name.lower() == wanted:
            return Cation(name, None if name == RADICAL else parse_formula(name))
    hint = nearest_hint(text, CATION_NAMES) or f"; choose from {', '.join(CATION_NAMES)}"
    raise SettingsError(f"{text!r} is not a known cation{hint}")
