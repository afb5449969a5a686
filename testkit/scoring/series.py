"""Score the series found in simulated mixtures of up to four, at reflector resolution."""

from dataclasses import replace

import numpy as np

from processing.chemistry.cations import find_cation
from processing.chemistry.formula import parse_formula
from processing.evaluate import examine_spectrum
from processing.model.plan import Plan
from processing.model.result import Source
from processing.simulation.model import Chains, Spot, matrix_peaks
from testkit import cases

POLYMERS = [
    ("PEG", "Na"),
    ("PPG", "Na"),
    ("PS", "Ag"),
    ("PMMA", "Na"),
    ("PCL", "K"),
    ("PDMS", "Na"),
    ("PLA", "Li"),
    ("PI", "Cu"),
]
FOUND_WITHIN_U = 0.45


def ion_residual(chains):
    return parse_formula(chains.end_groups).monoisotopic_mass + find_cation(chains.cation).mass(
        "monoisotopic"
    )


def mixture(seed):
    """Ends are random formulas, not the library's. Every third mixture has two series 2 u apart."""
    rng = np.random.default_rng([5, seed])
    repeat, cation = POLYMERS[seed % len(POLYMERS)]
    unit = Chains(repeat).unit.monoisotopic_mass
    count, m_n = int(rng.integers(1, 5)), rng.uniform(max(1200, 14 * unit), 3500)
    shares = 0.05 + rng.dirichlet(np.ones(count) * 0.7) * (1 - 0.05 * count)
    chains, atoms = [], None
    for _ in range(1000):  # a short repeat may have no room for the last series
        if len(chains) == count:
            break
        if len(chains) == 1 and seed % 3 == 0:
            atoms, gap = (atoms[0], atoms[1] - 2, atoms[2]), 1.9
        else:
            carbon = int(rng.integers(2, 10))
            atoms, gap = (
                (carbon, 2 * carbon + 2 - 2 * int(rng.integers(0, 2)), int(rng.integers(1, 4))),
                4.5,
            )
        ends = "C{}H{}O{}".format(*atoms)
        new = Chains(
            repeat,
            m_n * rng.uniform(0.9, 1.1),
            1 + rng.uniform(1, 2) * unit / m_n,
            ends,
            cation,
            shares[len(chains)],
        )
        if all(
            abs((ion_residual(new) - ion_residual(each) + unit / 2) % unit - unit / 2) > gap
            for each in chains
        ):
            chains.append(new)
    instrument = cases.random_instrument(rng, "reflector", 400, 3 * m_n)
    instrument = replace(instrument, resolution=rng.uniform(10_000, 20_000), points=200_000)
    height = cases.log_uniform(rng, 2000, 20_000)
    spot = Spot(tuple(chains), height, matrix_peaks(rng, 10, height), baseline_level=height / 100)
    return spot, instrument, rng


def score(seed, calibration_error=0.0):
    """For each true series its errors of share and mass and that mass's uncertainty; and more."""
    spot, instrument, rng = mixture(seed)
    spectrum = cases.measure(spot, instrument, rng)
    scale, start = rng.normal(0, calibration_error, 2)
    spectrum = replace(spectrum, mz=spectrum.mz * (1 + scale + start * np.sqrt(2000 / spectrum.mz)))
    series = list(examine_spectrum(spectrum, Plan(), Source()).result.series)
    reported, unit, rows, wrong_claims = len(series), spot.chains[0].unit.monoisotopic_mass, [], 0
    for chains in spot.chains:
        misses = [
            (each.residual_mass - ion_residual(chains) + unit / 2) % unit - unit / 2
            for each in series
        ]
        if not misses or min(map(abs, misses)) > FOUND_WITHIN_U:
            rows.append((np.nan,) * 3)
            continue
        nearest = int(np.argmin(np.abs(misses)))
        found = series.pop(nearest)
        rows.append(
            (found.share - chains.share, misses[nearest], found.residual_uncertainty or np.nan)
        )
        wrong_claims += found.cation not in (None, chains.cation)
    return rows, len(series), reported, wrong_claims


def summary(scores):
    rows = np.array([row for each in scores for row in each[0]])
    share, mass, uncertainty = np.abs(rows[np.isfinite(rows[:, 0])]).T
    invented, reported, wrong = np.sum([each[1:] for each in scores], axis=0)
    stated = np.isfinite(uncertainty)
    return {
        "Series found": len(share) / len(rows),
        "Shares within 0.03": np.mean(share <= 0.03),
        "Residual masses within 0.02 u": np.mean(mass <= 0.02),
        "Invented series": invented / reported,
        "Truth within one stated uncertainty (claimed 68 %)": np.mean(
            mass[stated] <= uncertainty[stated]
        ),
        "Truth within two (claimed 95 %)": np.mean(mass[stated] <= 2 * uncertainty[stated]),
        "A wrong cation asserted": wrong / reported,
    }
