"""The charge carriers of MALDI."""

from dataclasses import dataclass
from functools import cache

from processing.chemistry.formula import (
    ELECTRON_MASS_U,
    Formula,
    MassType,
    nearest_hint,
    parse_formula,
)
from processing.errors import SettingsError

RADICAL = "none"  # the chain itself has lost or gained an electron
DEPROTONATED = "-H"
CATION_NAMES = ("H", "Li", "Na", "K", "Rb", "Cs", "Cu", "Ag", "NH4", RADICAL, DEPROTONATED)
SYNONYMS = {"deprotonated": DEPROTONATED, "radical": RADICAL}


@dataclass(frozen=True)
class Cation:
    """A way of charging a chain. `formula` is what the chain gains, if anything."""

    name: str
    formula: Formula | None

    def __hash__(self) -> int:
        return hash(self.name)

    def mass(self, mass_type: MassType, negative: bool = False) -> float:
        """Ion mass minus neutral mass in u, the electron included."""
        if self.name == DEPROTONATED:
            return ELECTRON_MASS_U - parse_formula("H").mass(mass_type)
        gained = self.formula.mass(mass_type) if self.formula else 0.0
        return gained + (ELECTRON_MASS_U if negative and self.name == RADICAL else -ELECTRON_MASS_U)

    @property
    def average_mass(self) -> float:
        """Average ion mass minus average neutral mass, in u."""
        return self.mass("average")


@cache
def find_cation(text: str) -> Cation:
    """Look a cation up in any letter case, with or without its plus sign."""
    wanted = text.strip().removesuffix("+").lower()
    for name in CATION_NAMES:
        if name.lower() == SYNONYMS.get(wanted, wanted).lower():
            return Cation(name, None if name in (RADICAL, DEPROTONATED) else parse_formula(name))
    hint = nearest_hint(text, CATION_NAMES) or f"; choose from {', '.join(CATION_NAMES)}"
    raise SettingsError(f"{text!r} is not a known cation{hint}")
