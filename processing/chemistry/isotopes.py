"""Isotope patterns at unit resolution, for whole series of oligomers at once."""

from collections.abc import Sequence

import molmass
import numpy as np
from scipy import fft

from processing.chemistry.formula import Formula
from processing.numerics.arrays import Floats

NEGLIGIBLE = 1e-10  # an abundance that is lost in rounding
PATTERN_REACH_SIGMAS = 8.0
CARBON_13_SHIFT_U = 1.0033548  # 13C less 12C
# Between adjacent isotope peaks of a large organic ion. It is below the shift of 13C, since 15N,
# 18O and the heavier isotopes of Si, S, Cl and Ag add less for each neutron.
ISOTOPE_STEP_U = 1.0025


def series_patterns(
    repeat: Formula, lengths: Floats, rest: Sequence[Formula]
) -> tuple[Floats, Floats]:
    """Isotope masses (u) and abundances of `repeat` x n plus `rest`, for each length n.

    Both have the shape (lengths, isotope peaks).
    """
    return composition_patterns(
        [(repeat, lengths), *((part, np.ones_like(lengths)) for part in rest)]
    )


def composition_patterns(parts: Sequence[tuple[Formula, Floats]]) -> tuple[Floats, Floats]:
    """Masses (u) and abundances, shape (molecules, isotope peaks). Each part comes with its counts.

    Abundances come from multiplying the elements' generating polynomials in the Fourier domain
    (Rockwood, Van Orden and Smith, Anal. Chem. 67 (1995) 2699). Each peak's mass is the mean of
    its fine structure.
    """
    counts: dict[str, Floats] = {}
    for formula, times in parts:
        for symbol, atoms in formula.atoms:
            counts[symbol] = counts.get(symbol, 0.0) + atoms * times
    elements = [(*_isotopes(symbol), number) for symbol, number in counts.items()]

    lightest, mean_shift, variance = np.zeros((3, len(parts[0][1])))
    for shifts, masses, abundances, number in elements:
        lightest += number * masses[0]
        mean_shift += number * (shifts @ abundances)
        variance += number * (shifts**2 @ abundances - (shifts @ abundances) ** 2)
    reach = PATTERN_REACH_SIGMAS * (np.sqrt(variance) + 1)
    size = fft.next_fast_len(int(2 * reach.max()), real=True)
    # The transform is cyclic, so each pattern is read from a window that starts at `first`.
    first = np.maximum(np.floor(mean_shift - reach), 0)
    angle = -2j * np.pi * np.arange(size // 2 + 1) / size
    exponent = -np.outer(first, angle)
    excess = np.zeros_like(exponent)  # of the masses over whole neutrons
    for shifts, masses, abundances, number in elements:
        powers = np.exp(np.outer(angle, shifts))
        exponent += np.outer(number, np.log(powers @ abundances))
        excess += np.outer(
            number, powers @ (abundances * (masses - masses[0] - shifts)) / (powers @ abundances)
        )
    pattern = np.maximum(fft.irfft(np.exp(exponent), size), 0.0)
    mean_excess = fft.irfft(np.exp(exponent) * excess, size) / np.maximum(pattern, NEGLIGIBLE)
    neutrons = first[:, None] + np.arange(size)
    # Peaks that are too faint to have a mean mass are placed at the usual step.
    excess_u = np.where(pattern > NEGLIGIBLE, mean_excess, (ISOTOPE_STEP_U - 1) * neutrons)
    return lightest[:, None] + neutrons + excess_u, pattern


def _isotopes(symbol: str) -> tuple[Floats, Floats, Floats]:
    """Extra neutrons, masses and abundances of an element, or of one isotope such as `2H`."""
    element = symbol.lstrip("0123456789")
    table = molmass.ELEMENTS[element].isotopes
    if element != symbol:
        return np.zeros(1), np.array([table[int(symbol[: -len(element)])].mass]), np.ones(1)
    numbers = sorted(table)
    abundances = np.array([table[number].abundance for number in numbers])
    return (
        np.array(numbers, dtype=float) - numbers[0],
        np.array([table[number].mass for number in numbers]),
        abundances / abundances.sum(),
    )
