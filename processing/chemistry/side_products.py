"""The side products that a polymer with given ends is known to come with."""

from dataclasses import dataclass

from processing.chemistry.chain_ends import ChainEnds
from processing.chemistry.formula import NOTHING, Formula, combined, parse_formula
from processing.chemistry.repeat_units import RepeatUnit

# As (name, formula lost, formula gained, weight).
BY_ELEMENTS = (
    ("sodium salt of an acid", "HO2", "NaO2", 0.1),
    ("potassium salt of an acid", "HO2", "KO2", 0.03),
    ("loss of N2", "N3", "N", 0.3),
    ("loss of HBr", "HBr", "", 0.3),
    ("loss of HCl", "HCl", "", 0.2),
    ("oxidation", "", "O", 0.02),
)


@dataclass(frozen=True)
class SideProduct:
    """A species that may accompany a product. `weight` is how likely it is before a measurement.

    `formula` is that of both ends, and is empty for a ring.
    """

    name: str
    formula: Formula
    weight: float


def usual_side_products(product: ChainEnds, unit: RepeatUnit) -> tuple[SideProduct, ...]:
    """What chains of `unit` with these ends can turn into or come with, likeliest first."""
    found = [
        SideProduct(name, formula, weight)
        for name, lost, gained, weight in BY_ELEMENTS
        if (
            formula := combined(
                [product.formula, parse_formula(gained) if gained else NOTHING],
                [parse_formula(lost) if lost else NOTHING],
            )
        )
    ]
    if any(symbol == "O" for symbol, _ in unit.formula.atoms):
        found.append(SideProduct("water-initiated chains", parse_formula("H2O"), 0.1))
        found.append(SideProduct("cycles", NOTHING, 0.05))
    others = (each for each in found if each.formula != product.formula)
    return tuple(sorted(others, key=lambda each: -each.weight))
