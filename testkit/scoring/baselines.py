"""Baselines: the experiment of Wallace and Guttman (2002), bare ones, and those under envelopes."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, minimum_filter1d, uniform_filter1d
from scipy.signal import savgol_filter

from processing.chemistry.cations import find_cation
from processing.model.method import Method
from processing.model.spectrum import Spectrum
from processing.pipeline import analyze_spectrum
from processing.preprocess.mass_grid import to_mass_grid
from processing.preprocess.sampling import recover_trace
from processing.simulation.model import Chains, Instrument, Spot
from testkit import cases

# The paper gives neither range nor resolution. This range puts the mean of a constant baseline at
# the polymer's Mn, as its Table 2 implies.
INSTRUMENT = Instrument(mz_min=780, mz_max=2150, points=30_000, resolution=3000)
PEG = Chains("PEG", 1401, 1.0167)


def experiment(shape, level):
    """Mn, Mw and Mz of the whole trace with its baseline left in, and from the default analysis."""
    spot = Spot((PEG,), 800, baseline=shape, baseline_level=level)
    grid = to_mass_grid(recover_trace(cases.measure(spot, INSTRUMENT, None)))
    sums = np.array([grid.values @ grid.mz**power for power in range(4)])
    found = cases.analyze(spot, INSTRUMENT, np.random.default_rng(level)).distribution
    cation = (
        find_cation(PEG.cation).average_mass if found.basis == "neutral" else 0
    )  # the paper keeps it
    return sums[1:] / sums[:-1], np.array([found.m_n, found.m_w, found.m_z]) + cation


def _gated(x, rng):
    rise = x / rng.uniform(0.03, 0.2)
    return (0.5 + rise) / (1 + rise**2)


# Against the position x, from 0 to 1 along the trace.
SHAPES = {
    "flat": lambda x, rng: np.ones(len(x)),
    "straight": lambda x, rng: 1 - 0.9 * x,
    "exponential": lambda x, rng: np.exp(-x / rng.uniform(0.05, 0.5)),
    "power law": lambda x, rng: (1 + x / rng.uniform(0.03, 0.3)) ** -rng.uniform(1, 2.5),
    "gated": _gated,
    "wavy": lambda x, rng: (
        np.exp(-x / 0.07) + 0.3 * (1 - x) * (1 + 0.15 * np.sin(rng.uniform(4, 9) * x))
    ),
    "shoulder": lambda x, rng: np.exp(-4 * x**2),
}


def bare_baseline(seed):
    """A spectrum without ions: in turn smoothed, less some baseline, and free of noise."""
    rng = np.random.default_rng([10, seed])
    low, points = cases.log_uniform(rng, 300, 20_000), int(cases.log_uniform(rng, 5000, 100_000))
    mz = low * np.linspace(1, np.sqrt(cases.log_uniform(rng, 3, 15)), points) ** 2
    x = np.linspace(0, 1, points) if rng.random() < 0.5 else (mz - low) / np.ptp(mz)
    shape = SHAPES[rng.choice(list(SHAPES))]
    level = shape(x, rng) * cases.log_uniform(rng, 5, 5000) + rng.uniform(0, 5)
    counts = rng.poisson(level) + rng.normal(0, cases.log_uniform(rng, 0.5, 6), points)
    width, wide = int(cases.log_uniform(rng, 3, 300)) | 1, int(points * rng.uniform(0.003, 0.1))
    smoothed = (
        lambda: gaussian_filter1d(counts, width / 3.5),
        lambda: uniform_filter1d(counts, width),
        lambda: savgol_filter(counts, width + 2, 2),
        lambda: np.rint(uniform_filter1d(counts, width)),
    )
    subtracted = (
        lambda: counts - level * rng.uniform(0.95, 1.03),
        lambda: np.maximum(counts - level, 0),
        lambda: counts - uniform_filter1d(minimum_filter1d(counts, wide), wide),
        lambda: counts - np.polyval(np.polyfit(x, counts, rng.integers(2, 6)), x),
    )
    noise_free = (lambda: np.round(level, rng.choice([0, 2, 4, 12])),)
    ways = (smoothed, subtracted, noise_free)[seed % 3]
    return Spectrum(mz, ways[rng.integers(len(ways))]())


def gives_a_polymer(seed):
    analysis = analyze_spectrum(bare_baseline(seed), Method())
    return analysis.ions is not None or analysis.copolymer is not None


def envelope_errors(shape, seed):
    """Relative errors and uncertainties of an envelope's Mn and Mw; None if it is not found."""
    spot, instrument, rng = cases.unresolved_envelope_case(seed)
    spectrum = cases.measure(replace(spot, baseline="none"), instrument, rng)
    level = SHAPES[shape](np.linspace(0, 1, len(spectrum.mz)), rng)
    counts = spectrum.intensity + rng.poisson(spot.height * rng.uniform(0.05, 1) * level)
    found = analyze_spectrum(replace(spectrum, intensity=counts), Method()).distribution
    if found is None:
        return None
    truth = np.array(cases.true_moments(spot, found.basis))
    return [found.m_n, found.m_w] / truth - 1, [
        found.m_n_uncertainty,
        found.m_w_uncertainty,
    ] / truth
