"""From expected ions to a recorded trace: baseline, noise, ringing, pickup and processing."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import lfilter, savgol_filter

from testkit.independent.chemistry import pick
from testkit.independent.sample import log_uniform

PICKUP_CYCLES_PER_SAMPLE = (0.2, 0.214)  # 100 and 107 MHz, sampled every 2 ns
ARTEFACT_CHANCES = {
    "ringing": 0.15,
    "undershoot": 0.15,
    "pickup": 0.1,
    "smoothed": 0.15,
    "subtracted": 0.15,
    "thresholded": 0.08,
    "noise_free": 0.0,
}
TIME_OF_FLIGHT_ONLY = ("ringing", "undershoot", "pickup")


@dataclass(frozen=True)
class Detector:
    """Levels are in ions for each sample."""

    baseline: np.ndarray
    electronic_noise: float
    threshold: float  # in standard deviations of the noise
    artefacts: frozenset[str]

    @property
    def noise(self):
        """The standard deviation of each sample where there is no peak."""
        return np.sqrt(self.baseline + self.electronic_noise**2)


def draw_detector(rng, instrument, chances):
    """A detector with each artefact at its chance in `chances`, or else in `ARTEFACT_CHANCES`."""
    artefacts = {name for name, p in (ARTEFACT_CHANCES | chances).items() if rng.random() < p}
    baseline = _baseline(rng, np.linspace(0, 1, len(instrument.mz)))
    if instrument.analyser not in ("reflector", "linear"):
        artefacts -= set(TIME_OF_FLIGHT_ONLY)
        baseline *= 0.1
    elif instrument.analyser == "linear":
        baseline *= 5
    return Detector(baseline, log_uniform(rng, 1, 5), rng.uniform(2, 3), frozenset(artefacts))


def _baseline(rng, x):
    """Chemical noise against the position `x` from 0 to 1 along the trace."""
    rise = x / rng.uniform(0.05, 0.2)
    decay = np.exp(-x / rng.uniform(0.08, 0.5))
    shape = pick(
        rng,
        (
            decay,
            (1 + x / rng.uniform(0.03, 0.3)) ** -rng.uniform(1, 2.5),
            (0.5 + rise) / (1 + rise**2),  # rising behind a low-mass gate
            decay**4 + 0.3 * (1 - x) * (1 + 0.15 * np.sin(rng.uniform(4, 9) * x)),
            0.1 * (1 - 0.5 * x),
        ),
    )
    return log_uniform(rng, 8, 200) * shape + rng.uniform(0.5, 4)


def record(rng, detector, signal, width_samples):
    """The intensities as exported. `width_samples` is the width of a typical peak."""
    artefacts, size = detector.artefacts, len(signal)
    trace = signal + detector.baseline
    if "noise_free" not in artefacts:
        memory = rng.uniform(0, 0.7)
        white = rng.normal(0, detector.electronic_noise * np.sqrt(1 - memory**2), size)
        trace = rng.poisson(trace) + lfilter([1], [1, -memory], white)
    for name, response in (("ringing", _ringing), ("undershoot", _undershoot)):
        if name in artefacts:
            trace = _filtered(trace, response(rng, min(width_samples, 10)))
    if "pickup" in artefacts:
        amplitude = np.median(detector.noise) * log_uniform(rng, 0.5, 3)
        for cycles in PICKUP_CYCLES_PER_SAMPLE:
            phase = 2 * np.pi * (cycles * np.arange(size) + rng.random())
            trace = trace + amplitude * rng.uniform(0.5, 1) * np.sin(phase)
    if "smoothed" in artefacts:
        trace = _smoothed(rng, trace, width_samples)
    if artefacts & {"subtracted", "thresholded"}:
        trace = trace - detector.baseline * rng.uniform(0.96, 1.03)
    else:
        trace = trace + rng.uniform(3, 10) * detector.electronic_noise
    if "thresholded" in artefacts:
        # Smoothing has lowered the noise, which shows in the dips that no peak touches.
        noise = detector.noise * np.clip(-np.quantile(trace / detector.noise, 0.16), 0.3, 1)
        trace = np.where(trace > detector.threshold * noise, trace, 0.0)
    whole_counts = not artefacts & {"smoothed", "subtracted", "noise_free"}
    return np.round(trace * log_uniform(rng, 1, 20), 0 if whole_counts else 4)


def _ringing(rng, width):
    """An impulse followed by a damped oscillation."""
    period = width * rng.uniform(2, 4)
    t = np.arange(int(5 * period)) / period
    response = -rng.uniform(0.3, 0.9) / period * np.exp(-t) * np.sin(2 * np.pi * t)
    response[0] += 1
    return response


def _undershoot(rng, width):
    """An impulse followed by a negative tail."""
    tail = np.exp(-np.arange(int(12 * width)) / (width * rng.uniform(1, 2.5)))
    response = -rng.uniform(0.08, 0.25) * tail / tail.sum()
    response[0] += 1
    return response


def _filtered(trace, response):
    padded = np.pad(trace, (len(response) - 1, 0), "reflect")
    return np.convolve(padded, response / response.sum(), "valid")


def _smoothed(rng, trace, width):
    window = max(3, int(min(width, 40) * rng.uniform(0.4, 0.9)) | 1)
    match rng.integers(3):
        case 0:
            return uniform_filter1d(trace, window)
        case 1:
            return gaussian_filter1d(trace, window / 3.5)
    return savgol_filter(trace, 2 * window + 1, 2)
