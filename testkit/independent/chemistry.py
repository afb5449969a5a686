"""Random repeat units, with end groups and cations that suit them."""

import numpy as np

from processing.chemistry.repeat_table import EVERYDAY, OTHERS
from testkit.independent.isotopes import SYMBOLS, atoms, mass

LIBRARY = tuple(dict.fromkeys(row[1] for row in EVERYDAY + OTHERS))
COMMON = tuple(row[1] for row in EVERYDAY)

_VINYL_NAMES = {"PMMA", "PVP", "PMA", "PnBA", "PAN", "PVPy", "PVK", "PVCL", "PEHA", "PHEA"}
_VINYL_NAMES |= {"PBMA", "PBzMA", "PGMA", "PHEMA", "PDMAEMA", "PAM", "PNIPAM"}
VINYL = {row[1] for row in EVERYDAY + OTHERS if row[0] in _VINYL_NAMES}

# Both ends together. "" is a ring.
VINYL_ENDS = ("H2", "C4H10", "C4H7N", "C8H12N2", "C6H12O2", "C8H10", "C18H22", "C5H10O")
RING_OPENING_ENDS = ("H2O", "H2O", "CH4O", "CH4O", "C4H10O", "C7H8O", "C3H8O", "C12H26O", "")
RING_OPENING_ENDS += ("C3H4O", "C5H8O2", "C15H24O")
SILOXANE_ENDS = ("C6H18OSi2", "", "H2O")
HETEROATOM_ENDS = ("C6H11BrO2", "C8H9Br", "C8H9Cl", "C17H32O2S3", "C11H11NS2", "C8H10O3S")
HETEROATOM_ENDS += ("C7H18Si", "C12H26S", "C10H16Br2O4")


def pick(rng, options, weights=None):
    """One of the options, as the Python object that it is."""
    shares = None if weights is None else np.divide(weights, np.sum(weights))
    return options[rng.choice(len(options), p=shares)]


def contains(formula, *symbols):
    """Whether the formula has any of these elements."""
    return any(atoms(formula)[SYMBOLS.index(symbol)] for symbol in symbols)


def is_polar(unit):
    return contains(unit, "O", "N")


def library_unit(rng, lightest=40.0, heaviest=260.0, polar=False):
    """A listed unit of C, H, N and O, within the masses in u. Over half are everyday ones."""
    units = [
        unit
        for unit in LIBRARY
        if lightest <= mass(unit) <= heaviest
        and not contains(unit, "F", "Si", "S", "Cl", "Br")
        and (is_polar(unit) or not polar)
    ]
    return pick(rng, units, [4 if unit in COMMON else 1 for unit in units])


def invented_unit(rng, heteroatom="", clearance=0.002):
    """A possible unit whose mass differs from every listed unit's by the relative `clearance`."""
    listed = {t: np.array([mass(u, t) for u in LIBRARY]) for t in ("average", "monoisotopic")}
    while True:
        carbon, nitrogen, oxygen = rng.integers(5, 19), rng.integers(0, 3), rng.integers(1, 5)
        unsaturation = rng.integers(1, carbon // 2 + 2)
        halogen = heteroatom in ("F", "Cl", "Br")
        hydrogen = 2 * carbon + nitrogen - 2 * unsaturation - halogen
        counts = {"C": carbon, "H": hydrogen, "N": nitrogen, "O": oxygen}
        if heteroatom:
            counts[heteroatom] = 1
        order = ["C", "H", *sorted(set(counts) - {"C", "H"})]
        unit = "".join(f"{s}{counts[s] if counts[s] > 1 else ''}" for s in order if counts[s])
        nearest = min(np.abs(masses / mass(unit, t) - 1).min() for t, masses in listed.items())
        if hydrogen >= 4 and nearest > clearance:
            return unit


def ends_for(rng, unit):
    """End groups that the unit's usual polymerisation could leave."""
    if contains(unit, "Si"):
        return pick(rng, SILOXANE_ENDS)
    return pick(rng, VINYL_ENDS if unit in VINYL or not is_polar(unit) else RING_OPENING_ENDS)


def cation_for(rng, unit):
    """An alkali metal or a proton for a polar unit, and else silver or copper."""
    if not is_polar(unit):
        return pick(rng, ("Ag", "Cu"), (4, 1))
    return pick(rng, ("Na", "K", "Li", "Cs", "H"), (12, 4, 2, 1, 3 * contains(unit, "N")))
