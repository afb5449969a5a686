"""Find and remove steady oscillations that the electronics add to a trace.

Such a line is periodic in time, so within any short stretch it also looks periodic in mass.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from processing.numerics.arrays import TINY, Floats, apex_at, block_sums, quantile, row_medians
from processing.numerics.fourier import round_size
from processing.preprocess.sampling import Trace

MAX_SEGMENTS = 256
CYCLES_PER_SEGMENT = 3  # at least
MIN_CYCLES = 36  # in the whole trace
MIN_GAIN = 8.0  # log likelihood of the trace without the line, over that with it
FLOOR_BINS = 128  # frequency bins over which the noise floor is averaged
LINE_HEIGHT = 4.2  # times the floor; a bin of Gaussian noise exceeds it with probability 1e-6
MAX_LINES = 4  # in each pass
COARSENING = 8
# Of the quietest stretch. They show a line of a twentieth of the noise; with half as many, a
# line that moves a weak spectrum's Mn by 0.3 % is found in one export and missed in another.
SEARCHED_SAMPLES = 32_768
DETUNINGS_PER_CYCLE = 10  # tried for each cycle that a line may drift over the trace
# A mass series drifts against a clock by (cycles x relative mass range) / 16 cycles. Where that is
# less than this, a slow line could be a polymer and is left alone.
MIN_DRIFT_CYCLES = 2.5
SHORTEST_REPEAT_U = 10.0


@dataclass(frozen=True)
class Line:
    """A steady sine wave that the electronics added to a trace."""

    cycles_per_sample: float
    amplitude: float  # counts


def remove_pickup(trace: Trace) -> tuple[Trace, tuple[Line, ...]]:
    """The trace without its steady lines, and those lines."""
    if trace.is_peak_list:
        return trace, ()
    counts = trace.counts
    lines: list[Line] = []
    tried: list[float] = []
    for _ in range(2):
        known = len(lines)
        for suspect, uncertainty in _suspects(counts):
            if any(abs(suspect - each) < 1.5 * uncertainty for each in tried):
                continue
            tried.append(suspect)
            if not _could_be_a_series(suspect, trace) and (
                fit := _steady_fit(counts, suspect, uncertainty)
            ):
                wave = _wave(*fit, len(counts))
                counts = np.subtract(counts, wave, out=wave)
                lines.append(Line(fit[0], abs(fit[1])))
        # A slow line can hide another, so it is worth a second search.
        if not any(line.cycles_per_sample < 1 / COARSENING for line in lines[known:]):
            break
    return (replace(trace, counts=counts) if lines else trace), tuple(lines)


def _suspects(counts: Floats) -> list[tuple[float, float]]:
    """Frequencies of narrow lines in the Fourier spectrum, and how far off each may be.

    Both are in cycles per sample.
    """
    found = []
    coarse, scale = counts, 1
    while len(coarse) >= 8 * FLOOR_BINS:
        stretch, typical_step = _quietest(coarse)
        uncertainty = 1 / (scale * len(stretch))
        found += [(each / scale, uncertainty) for each in _narrow_lines(stretch, typical_step)]
        # The clipping below hides slow lines, which therefore get a pass of their own.
        coarse, scale = block_sums(coarse, COARSENING), scale * COARSENING
    return [each for each in found if each[0] * len(counts) >= MIN_CYCLES]


def _quietest(counts: Floats) -> tuple[Floats, float]:
    """The stretch with the least noise that is not flat, and its median step."""
    length = min(len(counts), SEARCHED_SAMPLES)
    stretches = counts[len(counts) % length :].reshape(-1, length)
    stride = length // 512 | 1
    steps = row_medians(np.abs(stretches[:, 1::stride] - stretches[:, :-1:stride]))
    best = int(np.where(steps > 0, steps, np.inf).argmin())
    return stretches[best], float(steps[best])


def _narrow_lines(counts: Floats, typical_step: float) -> list[float]:
    if not typical_step:
        return []
    # Differencing flattens the spectrum, and clipping keeps the peaks from burying it.
    steps = (np.diff(counts) / (3 * typical_step)).clip(-1, 1).astype(np.float32)
    size = round_size(len(steps))
    height = np.abs(fft.rfft(steps, size))
    blocks = height[: len(height) // FLOOR_BINS * FLOOR_BINS].reshape(-1, FLOOR_BINS)
    contrast = blocks.max(axis=1) / (blocks.mean(axis=1) + 1e-6)
    best = [int(n) for n in np.argsort(-contrast)[:MAX_LINES] if contrast[n] > LINE_HEIGHT]
    return [apex_at(height, n * FLOOR_BINS + int(blocks[n].argmax()))[0] / size for n in best]


def _could_be_a_series(frequency: float, trace: Trace) -> bool:
    cycles, span = frequency * len(trace.mz), float(trace.mz[-1] - trace.mz[0])
    drift = cycles * span / float(trace.mz[len(trace.mz) // 2]) / 16
    return drift < MIN_DRIFT_CYCLES and span / cycles > SHORTEST_REPEAT_U


def _steady_fit(
    counts: Floats, frequency: float, uncertainty: float
) -> tuple[float, complex] | None:
    """The refined frequency and complex amplitude, if the line runs through the whole trace.

    Each short segment gives a phasor. Those with peaks in them are far off and get little weight.
    """
    length = max(len(counts) // MAX_SEGMENTS, int(CYCLES_PER_SEGMENT / frequency))
    segments = counts[: len(counts) // length * length].reshape(-1, length)
    window, offsets = np.hanning(length), np.arange(length) - (length - 1) / 2
    probe = window * np.exp(-2j * np.pi * frequency * offsets) * 2 / window.sum()
    probe -= window * probe.sum() / window.sum()  # blind to the level of the baseline
    centres = length * np.arange(len(segments)) + (length - 1) / 2
    phasors = segments @ probe.real + 1j * (segments @ probe.imag)
    phasors *= np.exp(-2j * np.pi * frequency * centres)

    steps = round(DETUNINGS_PER_CYCLE * min(uncertainty, 0.25 / length) * len(counts))
    detunings = np.arange(-steps, steps + 1) / (DETUNINGS_PER_CYCLE * len(counts))
    angles = (-2 * np.pi * np.outer(detunings, centres)).astype(np.float32)
    turns = np.cos(angles) + np.complex64(1j) * np.sin(angles)
    before = after = _local_power(phasors)
    for _ in range(4):
        weights = (after.min() / after * phasors / (np.abs(phasors).max() + TINY)).astype(
            np.complex64
        )
        fits = np.abs(turns @ weights)
        detuning = (apex_at(fits, int(fits.argmax()))[0] - steps) / (
            DETUNINGS_PER_CYCLE * len(counts)
        )
        aligned = phasors * np.exp(-2j * np.pi * detuning * centres)
        common = complex(aligned @ (1 / after) / (1 / after).sum())
        after = _local_power(aligned - common)
    # Taking off a line that is absent from part of the trace makes that part louder.
    gain = np.log(before / after)
    steady = gain.sum() > MIN_GAIN and all(part.mean() > -0.1 for part in np.array_split(gain, 4))
    return (frequency + detuning, common) if steady else None


def _local_power(phasors: NDArray[np.complex128]) -> Floats:
    power = np.convolve(np.abs(phasors) ** 2, [0.2, 0.6, 0.2], "same")
    return np.asarray(power + quantile(power, 0.1) + 1e-100)


def _wave(frequency: float, phasor: complex, points: int) -> Floats:
    # An outer product needs far fewer sines than one for each sample.
    width = int(np.sqrt(points)) + 1
    within = np.exp(2j * np.pi * frequency * np.arange(width))
    starts = phasor * np.exp(2j * np.pi * frequency * width * np.arange(width))
    real_parts = np.stack([starts.real, -starts.imag], 1) @ np.stack([within.real, within.imag])
    return np.asarray(real_parts.ravel()[:points])
