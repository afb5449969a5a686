"""Ions that are no polymer: matrix, impurities, peptides and proteins. Amounts are relative."""

import numpy as np

from testkit.independent.chemistry import pick
from testkit.independent.ions import joined, make_ions
from testkit.independent.isotopes import AVERAGE_U, atoms

MATRICES = ("C10H7NO3", "C7H6O4", "C17H18N2", "C14H10O3")  # CHCA, DHB, DCTB, dithranol
AROMATIC = atoms("C20H16NO5")
AVERAGINE = atoms("C494H776N136O148S4")  # Senko et al., J. Am. Soc. Mass Spectrom. 6 (1995) 229


def compositions_near(rng, masses, typical):
    """Rows of atom counts with about these masses and about the `typical` composition."""
    rows = np.outer(masses, typical / (typical @ AVERAGE_U))
    return np.round(rows * rng.uniform(0.93, 1.07, rows.shape))


def low_mass_peaks(rng, mz_min, mz_max):
    """Four to fourteen unrelated matrix peaks, most in the lowest tenth of the range."""
    count = rng.integers(4, 15)
    masses = mz_min + 5 + rng.exponential(0.05 * (mz_max - mz_min), count)
    amounts = np.exp(rng.normal(0, 1, count) - (masses - mz_min) / (0.1 * (mz_max - mz_min)))
    return make_ions(rng, compositions_near(rng, masses, AROMATIC), amounts)


def matrix_clusters(rng):
    """Clusters of up to five matrix molecules with alkali ions, exchanges and losses."""
    matrix, rows, amounts = atoms(pick(rng, MATRICES)), [], []
    for _ in range(rng.integers(10, 30)):
        size = rng.integers(1, 6)
        exchange = atoms(pick(rng, ("Na", "K"))) - atoms("H")
        loss = atoms(pick(rng, ("", "", "H2O", "CO2"))) * (matrix @ atoms("O") > 0)
        cation = atoms(pick(rng, ("H", "Na", "K")))
        rows.append(size * matrix + cation + rng.integers(size) * exchange - loss)
        amounts.append(np.exp(rng.normal(0, 1) - 0.9 * size))
    return make_ions(rng, np.array(rows), amounts)


def peptides(rng, count):
    """Protonated peptides of 800 to 3500 u, some also with sodium or oxidised."""
    rows = compositions_near(rng, 800 + 2700 * rng.beta(1.3, 2.5, count), AVERAGINE)
    amounts = np.exp(rng.normal(0, 1.1, count))
    parts = [make_ions(rng, rows + atoms("H"), amounts)]
    for adduct in ("Na", "HO"):
        shares = rng.uniform(0, 0.25, count) * (rng.random(count) < 0.3)
        parts.append(make_ions(rng, rows + atoms(adduct), amounts * shares))
    return joined(parts)


def proteins(rng, count, lightest=3000, heaviest=18000):
    """Protonated proteins, with their 2+ ions, dimers and a sinapinic acid adduct."""
    masses = np.exp(rng.uniform(np.log(lightest), np.log(heaviest), count))
    rows, amounts = compositions_near(rng, masses, AVERAGINE), np.exp(rng.normal(0, 1, count))
    proton = atoms("H")
    return joined(
        [
            make_ions(rng, rows + proton, amounts),
            make_ions(rng, rows + 2 * proton, amounts * rng.uniform(0.05, 0.5, count), 2),
            make_ions(rng, 2 * rows + proton, amounts * rng.uniform(0, 0.06, count)),
            make_ions(rng, rows + atoms("C11H11O4"), amounts * rng.uniform(0, 0.12, count)),
        ]
    )
