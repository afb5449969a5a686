"""What is known of a polymer before its ends and cations are looked for."""

from dataclasses import dataclass
from functools import cached_property

from processing.chemistry import end_table
from processing.chemistry.cations import RADICAL, Cation, find_cation
from processing.chemistry.formula import Formula, MassType
from processing.chemistry.repeat_table import CARRY_NO_CHARGE
from processing.model.method import Method

GIVEN_WEIGHT = 20.0  # of what the method names, against all the rest


@dataclass(frozen=True)
class Chemistry:
    """The method, the unit's formula if it has one, the kind of masses and the polarity."""

    method: Method
    unit: Formula | None
    mass_type: MassType
    negative: bool = False

    @property
    def takes_alkali(self) -> bool:
        """Whether chains pick up the Na and K of glass and solvents, as those with O or N do."""
        is_polar = self.unit is None or any(symbol in ("O", "N") for symbol, _ in self.unit.atoms)
        return is_polar and not self.negative

    @cached_property
    def cation_weights(self) -> dict[Cation, float]:
        """How likely each cation is beforehand, from the method and the polarity of the unit."""
        return self.usual_cation_weights | dict.fromkeys(self.method.cations, GIVEN_WEIGHT)

    @cached_property
    def usual_cation_weights(self) -> dict[Cation, float]:
        """The same from the unit alone."""
        table = end_table.POLAR_CATIONS if self.takes_alkali else end_table.APOLAR_CATIONS
        weights = {
            find_cation(name): each
            for name, each in (end_table.ANIONS if self.negative else table).items()
        }
        if self.unit is None and not self.negative:
            weights = {
                cation: (each + end_table.APOLAR_CATIONS[cation.name]) / 2
                for cation, each in weights.items()
            }
        if self.unit and self.unit.hill in CARRY_NO_CHARGE and not self.negative:
            del weights[find_cation(RADICAL)]
        return weights

    def adduct(self, cation: Cation) -> float:
        """The mass in u that the cation adds to a neutral chain."""
        return cation.mass(self.mass_type, self.negative)

    def rest_u(self, ends: Formula, cation: Cation, charge: int) -> float:
        """The true mass in u of an ion without its repeat units."""
        return ends.mass(self.mass_type) + charge * self.adduct(cation)
