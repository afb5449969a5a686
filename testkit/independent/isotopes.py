"""Formulas as vectors of atom counts, and their isotope patterns from molmass's element tables."""

import re
from functools import cache

import numpy as np
from molmass import ELEMENTS

SYMBOLS = ("C", "H", "N", "O", "F", "Si", "P", "S", "Cl", "Br", "I")
SYMBOLS += ("Li", "Na", "K", "Rb", "Cs", "Cu", "Ag")
ELECTRON_MASS_U = 0.00054858
PATTERN_LENGTH = 96  # nominal masses; seven standard deviations each way for 40 bromine atoms

_ISOTOPES = [list(ELEMENTS[symbol].isotopes.values()) for symbol in SYMBOLS]
_COMMONEST = [max(isotopes, key=lambda i: i.abundance) for isotopes in _ISOTOPES]
MONOISOTOPIC_U = np.array([isotope.mass for isotope in _COMMONEST])
AVERAGE_U = np.array(
    [np.average([i.mass for i in e], weights=[i.abundance for i in e]) for e in _ISOTOPES]
)


@cache
def atoms(formula):
    """Atom counts in the order of `SYMBOLS`. "" and "none" have no atoms."""
    counts = np.zeros(len(SYMBOLS))
    for symbol, number in re.findall(r"([A-Z][a-z]?)(\d*)", formula):
        counts[SYMBOLS.index(symbol)] += int(number or 1)
    counts.flags.writeable = False
    return counts


def mass(formula, mass_type="average"):
    """The average or monoisotopic mass in u."""
    return float(atoms(formula) @ (AVERAGE_U if mass_type == "average" else MONOISOTOPIC_U))


def _transforms():
    """For each element, the Fourier transforms of abundance and of abundance x mass shift."""
    abundance, shift = np.zeros((2, len(SYMBOLS), PATTERN_LENGTH))
    for row, (isotopes, commonest) in enumerate(zip(_ISOTOPES, _COMMONEST, strict=True)):
        total = sum(isotope.abundance for isotope in isotopes)
        for isotope in isotopes:
            column = isotope.massnumber - commonest.massnumber
            abundance[row, column] = isotope.abundance / total
            shift[row, column] = abundance[row, column] * (isotope.mass - commonest.mass)
    return np.fft.rfft(abundance), np.fft.rfft(shift)


_ABUNDANCE, _SHIFT = _transforms()


def patterns(compositions):
    """Centroid masses in u and abundances, each (rows, PATTERN_LENGTH), of rows of atom counts.

    There is one peak for each nominal mass, in no fixed order. By the Fourier method of Rockwood
    and Van Orden, Anal. Chem. 68 (1996) 2027.
    """
    compositions = np.atleast_2d(compositions)
    transform = np.exp(compositions @ np.log(_ABUNDANCE))
    abundance = np.fft.irfft(transform)
    moment = np.fft.irfft(transform * (compositions @ (_SHIFT / _ABUNDANCE)))
    present = abundance > 1e-7
    shift = np.divide(moment, abundance, out=np.zeros_like(moment), where=present)
    return (compositions @ MONOISOTOPIC_U)[:, None] + shift, np.where(present, abundance, 0.0)
