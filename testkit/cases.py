"""Seeded, varied simulated spots: polymers, unresolved envelopes and blanks."""

from dataclasses import replace

import numpy as np

from processing.evaluate import examine_spectrum
from processing.model.method import Method
from processing.model.plan import Plan
from processing.model.result import Source
from processing.model.spectrum import Spectrum
from processing.model.time_calibration import Calibration
from processing.simulation.model import Chains, Instrument, Peak, Pickup, Spot, matrix_peaks
from processing.simulation.render import simulate

# Repeat unit, end groups, cation.
POLYMERS = [
    ("PEG", "H2O", "Na"),
    ("PPG", "H2O", "Na"),
    ("PS", "C4H10", "Ag"),
    ("PMMA", "H2", "Na"),
    ("PDMS", "C6H18OSi2", "Na"),
    ("PLA", "CH4O", "K"),
    ("PCL", "C7H8O", "Na"),
    ("PBD", "C4H10", "Ag"),
    ("PI", "C4H10", "Cu"),
    ("PVP", "C3H8O", "Li"),
    ("PET", "C2H6O2", "Na"),
    ("PC", "C13H10O3", "Na"),
    ("P3HT", "HBr", "none"),
    ("PE", "C2H6O", "Ag"),
    ("PFO", "H2", "H"),
    ("C52H70N2O2S4", "H2", "none"),
]
BASELINES = ["constant", "linear", "exponential"]


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_instrument(rng, mode, mz_min, mz_max):
    noise = log_uniform(rng, 1, 6)
    lines = rng.choice([0, 0, 1, 2])
    return Instrument(
        mode=mode,
        mz_min=mz_min,
        mz_max=mz_max,
        points=int(rng.uniform(100e3, 200e3) if mode == "reflector" else rng.uniform(30e3, 120e3)),
        resolution=log_uniform(rng, *((5000, 20_000) if mode == "reflector" else (500, 1500))),
        tailing=float(rng.choice([0, 0.3, 0.6])),
        calibration=Calibration(250.0, 1500.0 if mode == "reflector" else 650.0, -0.02),
        noise=noise,
        noise_correlation=float(rng.uniform(0, 0.9)),
        pickup=tuple(
            Pickup(log_uniform(rng, 2, 150), noise * log_uniform(rng, 0.3, 5)) for _ in range(lines)
        ),
    )


def polymer_case(seed):
    """A fair spot: the range holds the distribution, and the oligomers at its top are resolved."""
    rng = np.random.default_rng([1, seed])
    repeat, ends, cation = POLYMERS[seed % len(POLYMERS)]
    unit = Chains(repeat).unit.average_mass
    mode = "reflector" if rng.random() < 0.5 else "linear"
    instrument = random_instrument(rng, mode, 1, 2)
    # Where the instrument's peak width, with the isotopes', reaches 0.6 of the repeat.
    masses = np.linspace(1000, 30_000, 300)
    width = np.hypot(
        masses * (1 + instrument.tailing) / instrument.resolution, np.sqrt(masses) / 15
    )
    heaviest = masses[width < 0.6 * unit][-1]
    m_n = log_uniform(rng, max(1000, 8 * unit), max(heaviest, 8 * unit + 1))
    # No chain growth is narrower than Poisson's.
    dispersity = 1 + log_uniform(rng, min(max(unit / m_n, 0.005), 0.25), 0.3)
    shape = "schulz" if rng.random() < 0.5 else "lognormal"
    chains = [Chains(repeat, m_n, dispersity, ends, cation, 1.0, shape)]
    if cation == "Na" and rng.random() < 0.5:
        chains.append(replace(chains[0], cation="K", share=float(rng.uniform(0.1, 0.8))))
    mz, share = chains[0].ions()
    low = mz[np.searchsorted(np.cumsum(share), 5e-4)] - unit
    high = mz[np.searchsorted(np.cumsum(share * mz) / (share @ mz), 1 - 5e-4)]
    mz_min, mz_max = max(low * rng.uniform(0.4, 0.95), 60), high * rng.uniform(1.05, 1.5)
    height = log_uniform(rng, 1000, 30_000)
    spot = Spot(
        chains=tuple(chains),
        height=height,
        peaks=matrix_peaks(rng, int(rng.integers(0, 30)), height * log_uniform(rng, 0.3, 10)),
        baseline=BASELINES[rng.integers(3)],
        baseline_level=height * log_uniform(rng, 0.002, 0.125),
    )
    return spot, replace(instrument, mz_min=mz_min, mz_max=mz_max), rng


def unresolved_envelope_case(seed):
    """A polymer too heavy for its oligomers to show."""
    rng = np.random.default_rng([2, seed])
    repeat, ends, cation = POLYMERS[seed % 4]
    m_n, dispersity = log_uniform(rng, 35_000, 100_000), 1 + log_uniform(rng, 0.002, 0.08)
    spread = np.exp(4.5 * np.sqrt(dispersity - 1))
    instrument = random_instrument(
        rng, "linear", m_n / spread * rng.uniform(0.4, 0.9), m_n * spread * rng.uniform(1.05, 1.4)
    )
    height = log_uniform(rng, 200, 5000)
    spot = Spot(
        chains=(Chains(repeat, m_n, dispersity, ends, cation),),
        height=height,
        baseline=BASELINES[rng.integers(3)],
        baseline_level=height * log_uniform(rng, 0.01, 0.5),
    )
    return spot, replace(instrument, resolution=log_uniform(rng, 80, 200)), rng


def blank_case(seed):
    """No polymer: noise, a baseline, and in turn pickup, ringing, matrix, peptides or proteins."""
    rng = np.random.default_rng([3, seed])
    mode = "reflector" if rng.random() < 0.5 else "linear"
    mz_min = log_uniform(rng, 200, 2000 if mode == "reflector" else 10_000)
    instrument = random_instrument(rng, mode, mz_min, mz_min * log_uniform(rng, 3, 15))
    peaks = matrix_peaks(rng, int(rng.integers(0, 80)), log_uniform(rng, 100, 50_000))
    if seed % 2:
        count = int(log_uniform(rng, 1, 150))
        masses = [log_uniform(rng, instrument.mz_min, instrument.mz_max) for _ in range(count)]
        peaks += tuple(Peak(mz, log_uniform(rng, 20, 10_000)) for mz in masses)
    if seed % 3 == 0:
        line = Pickup(log_uniform(rng, 0.5, 150), instrument.noise * log_uniform(rng, 1, 30))
        ringing = replace(line, decay_us=log_uniform(rng, 3, 30)) if seed % 2 else line
        instrument = replace(instrument, pickup=(*instrument.pickup, ringing))
    if mode == "linear" and seed % 5 == 0:
        instrument = replace(instrument, resolution=log_uniform(rng, 40, 500))
    spot = Spot(
        peaks=peaks, baseline=BASELINES[rng.integers(3)], baseline_level=log_uniform(rng, 0.1, 2000)
    )
    return spot, instrument, rng


def measure(spot, instrument, rng):
    simulated = simulate(spot, instrument, rng)
    interval = float(simulated.time_ns[1] - simulated.time_ns[0])
    return Spectrum(simulated.mz, simulated.counts, interval)


def analyze(spot, instrument, rng, method=None):
    return examine_spectrum(
        measure(spot, instrument, rng), Plan(method or Method()), Source()
    ).result


def true_moments(spot, basis):
    """Mn and Mw of the ions or of the neutral chains, from the chain lengths alone."""
    chains = (
        spot.chains if basis == "ion" else [replace(each, cation="none") for each in spot.chains]
    )
    mz, share = (
        np.concatenate(part) for part in zip(*(each.ions() for each in chains), strict=True)
    )
    return share @ mz / share.sum(), share @ mz**2 / (share @ mz)
