"""The distance between two peaks, and what commonly weighs that much."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from processing.chemistry.formula import MassType, parse_formula
from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.model.result import Result
from processing.output.report.explorer.peaks import MarkedPeak
from processing.output.structure import ends_formula

# What the heavier ion has gained, and what it has lost.
USUAL = (
    *(("K", "Na"), ("Na", "H"), ("K", "H"), ("Na", "Li"), ("Na", "NH4"), ("NH4", "H")),
    *(("Ag", "Na"), ("Cu", "Na"), ("Ag", "Cu"), ("Br", "H"), ("Cl", "H"), ("Br", "Cl")),
    *((each, "") for each in ("H2", "CH2", "O", "H2O", "N2", "CO", "CO2", "C2H2O", "HBr", "HCl")),
    ("N3", "HO"),
)
TOLERANCE_WIDTHS, TOLERANCE = 0.25, 2e-4  # of the peaks' width, and of their distance
MOST_MEANINGS, MOST_ISOTOPES = 3, 4


@dataclass(frozen=True)
class Meaning:
    """A difference of `formula` and of so many repeat units or isotopes, and its mass in u."""

    formula: str
    counted: str
    mass_u: float


@dataclass(frozen=True)
class Distance:
    """From one peak to another, in m/z.

    `of_oligomers` is that between their oligomers' monoisotopic or average m/z, which differs where
    the two peaks are not the same isotope. `meanings` are of that distance, if there is one.
    """

    first_mz: float
    second_mz: float
    of_oligomers: float | None
    mass_type: MassType
    charge: int
    meanings: list[Meaning]


def measure(result: Result, first: MarkedPeak, second: MarkedPeak) -> Distance:
    """The distance and its plainest meanings. Ions of different charges get none."""
    kind = result.repeat.mass_type if result.repeat else "monoisotopic"
    charges = {each.ions.charge or 1 if each.ions else 1 for each in (first, second)}
    of_oligomers, charge = None, max(charges)
    if first.oligomer_mz and second.oligomer_mz and first.oligomer_mz != second.oligomer_mz:
        of_oligomers = abs(second.oligomer_mz - first.oligomer_mz)
    mass_u = charge * (of_oligomers or abs(second.mz - first.mz))
    reach = charge * TOLERANCE_WIDTHS * min(first.width_u, second.width_u) + TOLERANCE * mass_u
    fitting = sorted(
        (
            (cost + 2 * ((each.mass_u - mass_u) / reach) ** 2, number, each)
            for number, (cost, each) in enumerate(_meanings(result, mass_u, kind))
            if abs(each.mass_u - mass_u) <= reach and each.mass_u > 0
        ),
    )
    meanings = [each for cost, _, each in fitting[:MOST_MEANINGS] if cost < fitting[0][0] + 1]
    return Distance(first.mz, second.mz, of_oligomers, kind, charge, meanings * (len(charges) == 1))


def _meanings(result: Result, mass_u: float, kind: MassType) -> Iterator[tuple[float, Meaning]]:
    """Each with a cost, which is lower for the plainer."""
    units = [(each.repeat.formula, each.repeat.mass) for each in result.components]
    if found := result.copolymer:
        units = [(each.formula, each.mass) for each in (found.a, found.b)]
    changes = [(0.0, "", 0.0)]
    for (gained, lost), sign in product(USUAL, (1, -1)):
        change_u = parse_formula(gained).mass(kind) - ends_formula(lost).mass(kind)
        plus, minus = (gained, lost)[::sign]
        text = " ".join(mark + each for mark, each in (("+", plus), ("\u2212", minus)) if each)
        changes.append((1.0, text, sign * change_u))
    for cost, text, change_u in changes:
        yield cost, Meaning(text, "", change_u)
        for formula, measured_u in units:
            unit_u = parse_formula(formula).mass(kind) if formula else measured_u
            if (count := round((mass_u - change_u) / unit_u)) > 0:
                counted = f"{count} \u00d7 {formula or f'{unit_u:.2f} u'}"
                yield 1.5 * cost, Meaning(text, counted, change_u + count * unit_u)
    if kind == "monoisotopic":
        for count in np.arange(1, MOST_ISOTOPES + 1).tolist():
            counted = f"{count} isotope step{'s' * (count > 1)}"
            yield 0.0, Meaning("", counted, count * ISOTOPE_STEP_U)
