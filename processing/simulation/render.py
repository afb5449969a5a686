"""Turn a spot and an instrument into a digitiser trace."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from processing.chemistry.cations import find_cation
from processing.chemistry.formula import parse_formula
from processing.chemistry.isotopes import composition_patterns, series_patterns
from processing.numerics.arrays import FWHM_PER_SIGMA, Floats
from processing.simulation.copolymer import CopolymerChains
from processing.simulation.model import BaselineShape, Chains, Instrument, Peak, Spot

POINTS_PER_SIGMA = 3  # of the logarithmic mass axis on which peaks are broadened
GENERIC_UNIT = "C5H8NO"  # lends isolated peaks the isotope pattern of organic matter


@dataclass(frozen=True)
class Simulated:
    """A trace, with the noiseless polymer signal that it contains."""

    instrument: Instrument
    time_ns: Floats
    mz: Floats
    counts: Floats
    polymer: Floats


def simulate(spot: Spot, instrument: Instrument, rng: np.random.Generator | None) -> Simulated:
    """Measure the spot. Without `rng` there is no noise and no rounding to whole counts."""
    first, last = instrument.calibration.time_ns(np.array([instrument.mz_min, instrument.mz_max]))
    interval = round(float(last - first) / instrument.points, 6)
    time_ns = round(float(first)) + interval * np.arange(instrument.points)
    edges = instrument.calibration.mz(np.append(time_ns, time_ns[-1] + interval) - interval / 2)

    polymer = np.zeros(instrument.points)
    if spot.chains:
        masses, amounts = zip(*(_chain_isotopes(chains) for chains in spot.chains), strict=True)
        polymer = _broaden(np.concatenate(masses), np.concatenate(amounts), edges, instrument)
        polymer *= spot.height / max(polymer.max(), 1e-12)
    counts = polymer + model_baseline(spot.baseline, spot.baseline_level, instrument.points)
    if spot.peaks:
        counts += _broaden(*_peak_isotopes(spot.peaks, edges, instrument), edges, instrument)
    if rng is not None:
        counts = np.rint(_add_noise(counts, time_ns, instrument, rng))
    return Simulated(instrument, time_ns, instrument.calibration.mz(time_ns), counts, polymer)


def model_baseline(shape: BaselineShape, level: float, points: int) -> Floats:
    """Wallace and Guttman 2002, equations 6 to 8, the last with its missing factor A."""
    position = np.arange(points) / points
    shapes: dict[BaselineShape, Floats] = {
        "none": np.zeros(points),
        "constant": np.ones(points),
        "linear": 2 * (1 - position),
        "exponential": 3 * np.exp(-3 * position),
    }
    return level * shapes[shape]


def _chain_isotopes(chains: Chains | CopolymerChains) -> tuple[Floats, Floats]:
    if isinstance(chains, Chains):
        lengths, fractions = chains.number_fractions()
        parts = [(chains.unit, lengths)]
    else:
        matrix = chains.matrix()
        present = matrix > 1e-6 * matrix.max()
        fractions = matrix[present]
        parts = [
            (unit, counts.astype(float))
            for unit, counts in zip(chains.units, np.nonzero(present), strict=True)
        ]
    rest = (chains.ends, (cation := find_cation(chains.cation)).formula)
    masses, abundances = composition_patterns(
        parts + [(part, np.ones(len(fractions))) for part in rest if part]
    )
    charge_u = cation.average_mass - (cation.formula.average_mass if cation.formula else 0.0)
    return masses.ravel() + charge_u, (abundances * chains.share * fractions[:, None]).ravel()


def _peak_isotopes(
    peaks: tuple[Peak, ...], edges: Floats, instrument: Instrument
) -> tuple[Floats, Floats]:
    mz, height = np.array([(peak.mz, peak.height) for peak in peaks]).T
    unit = parse_formula(GENERIC_UNIT)
    lengths = np.maximum(np.rint(mz / unit.average_mass), 1)
    masses, abundances = series_patterns(unit, lengths, [])
    masses += (mz - lengths * unit.monoisotopic_mass)[:, None]
    # The area that gives the wanted height, whether the isotopes are resolved or merged.
    sigma = mz / instrument.resolution / FWHM_PER_SIGMA
    apex = masses[np.arange(len(mz)), abundances.argmax(axis=1)]
    overlap = np.exp(-0.5 * ((masses - apex[:, None]) / sigma[:, None]) ** 2)
    sample_width = np.interp(mz, edges[1:], np.diff(edges))
    area = height * np.sqrt(2 * np.pi) * sigma / sample_width / (abundances * overlap).sum(axis=1)
    return masses.ravel(), (abundances * area[:, None]).ravel()


def _broaden(masses: Floats, amounts: Floats, edges: Floats, instrument: Instrument) -> Floats:
    """Counts in each sample. At constant resolution all peaks have one shape on a log axis."""
    width = 1 / instrument.resolution
    # Finer than the samples too, or a broad peak would be drawn as a staircase.
    step = min(width / FWHM_PER_SIGMA / POINTS_PER_SIGMA, float(np.log(edges[-1] / edges[-2])))
    sigma, tail = width / FWHM_PER_SIGMA / step, abs(instrument.tailing) * width / step
    margin = int(7 * sigma + 14 * tail) + 2
    sample_position = np.log(edges / edges[0]) / step + margin
    size = int(sample_position[-1]) + margin
    # A calibration puts a tailing peak's top, roughly, at its mass.
    position = (
        np.log(masses / edges[0]) / step
        + margin
        - np.sign(instrument.tailing) * min(0.7 * tail, 1.5 * sigma)
    )
    inside = (position >= 0) & (position < size - 1)
    whole, amounts = position[inside].astype(np.intp), amounts[inside]
    part = position[inside] - whole
    sticks = np.bincount(whole, amounts * (1 - part), size) + np.bincount(
        whole + 1, amounts * part, size
    )
    kernel = signal.windows.gaussian(int(14 * sigma) | 1, sigma)
    profile = signal.convolve(sticks, kernel / kernel.sum(), mode="same")
    if tail:
        keep = np.exp(-1 / tail)
        way = slice(None, None, 1 if instrument.tailing > 0 else -1)
        profile = signal.lfilter([1 - keep], [1, -keep], profile[way])[way]
    cumulative = np.interp(sample_position, np.arange(size) + 0.5, np.cumsum(profile))
    return np.asarray(np.maximum(np.diff(cumulative), 0.0))


def _add_noise(
    counts: Floats, time_ns: Floats, instrument: Instrument, rng: np.random.Generator
) -> Floats:
    gain, memory = instrument.counts_per_ion, instrument.noise_correlation
    white = rng.normal(0.0, instrument.noise * np.sqrt(1 - memory**2), len(counts))
    noisy = gain * rng.poisson(counts / gain) + signal.lfilter([1.0], [1.0, -memory], white)
    elapsed_us = (time_ns - time_ns[0]) / 1000
    for line in instrument.pickup:
        phase = 2 * np.pi * (line.frequency_mhz * elapsed_us + rng.random())
        noisy += line.amplitude * np.exp(-elapsed_us / line.decay_us) * np.sin(phase)
    return np.asarray(noisy)
