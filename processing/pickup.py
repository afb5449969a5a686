"""Find and remove steady oscillations that the electronics add to a trace.

Such a line is periodic in time, so within any short stretch it also looks periodic in mass.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from processing.arrays import Floats, summit
from processing.sampling import Trace

SEGMENTS = 16  # a steady line has the same amplitude and phase in most of them
MIN_CYCLES_PER_SEGMENT = 3
MAX_UNSTEADINESS = 0.7  # median departure of a segment from the common phasor, over its length
FLOOR_BINS = 128  # frequency bins over which the noise floor is averaged
LINE_HEIGHT = 4.5  # times the floor; a bin of Gaussian noise exceeds it with probability 1e-7
MAX_LINES = 4  # in each pass
COARSENING = 8
# A mass ladder drifts against a clock by (cycles x relative mass range) / 16 cycles. Where that is
# less than this, a slow line could be a polymer and is left alone.
MIN_DRIFT_CYCLES = 2.5
SHORTEST_REPEAT_U = 10.0


@dataclass(frozen=True)
class Line:
    cycles_per_sample: float
    amplitude: float  # counts


def remove_pickup(trace: Trace) -> tuple[Trace, tuple[Line, ...]]:
    """The trace without its steady lines, and those lines."""
    counts = trace.counts
    lines: list[Line] = []
    for frequency in _suspects(counts):
        known = any(abs(frequency - line.cycles_per_sample) * len(counts) < 1 for line in lines)
        if known or _could_be_a_ladder(frequency, trace):
            continue
        if fit := _steady_fit(counts, frequency):
            frequency, phasor = fit
            counts = counts - _wave(frequency, phasor, len(counts))
            lines.append(Line(frequency, abs(phasor)))
    return (replace(trace, counts=counts) if lines else trace), tuple(lines)


def _suspects(counts: Floats) -> list[float]:
    """Frequencies, in cycles per sample, of narrow lines in the Fourier spectrum."""
    found: list[float] = []
    coarse, scale = counts, 1
    while len(coarse) >= 8 * FLOOR_BINS:
        found += [frequency / scale for frequency in _narrow_lines(coarse)]
        # The clipping below hides slow lines, which therefore get a pass of their own.
        coarse = (
            coarse[: len(coarse) // COARSENING * COARSENING].reshape(-1, COARSENING).sum(axis=1)
        )
        scale *= COARSENING
    return [each for each in found if each * len(counts) >= SEGMENTS * MIN_CYCLES_PER_SEGMENT]


def _narrow_lines(counts: Floats) -> list[float]:
    # Differencing flattens the spectrum, and clipping keeps the peaks from burying it.
    steps = np.diff(counts)
    limit = 3 * float(np.median(np.abs(steps[:: len(steps) // 2048 | 1])))
    if not limit:
        return []
    size = fft.next_fast_len(len(steps), real=True)
    height = np.abs(fft.rfft((np.clip(steps, -limit, limit) / limit).astype(np.float32), size))
    blocks = height[: len(height) // FLOOR_BINS * FLOOR_BINS].reshape(-1, FLOOR_BINS)
    contrast = blocks.max(axis=1) / (blocks.mean(axis=1) + 1e-6)
    best = [int(n) for n in np.argsort(-contrast)[:MAX_LINES] if contrast[n] > LINE_HEIGHT]
    return [summit(height, n * FLOOR_BINS + int(blocks[n].argmax()))[0] / size for n in best]


def _could_be_a_ladder(frequency: float, trace: Trace) -> bool:
    cycles, span = frequency * len(trace.mz), float(trace.mz[-1] - trace.mz[0])
    drift = cycles * span / float(trace.mz[len(trace.mz) // 2]) / 16
    return drift < MIN_DRIFT_CYCLES and span / cycles > SHORTEST_REPEAT_U


def _steady_fit(counts: Floats, frequency: float) -> tuple[float, complex] | None:
    """The refined frequency and complex amplitude, if most segments agree on them."""
    length = len(counts) // SEGMENTS
    segments = counts[: SEGMENTS * length].reshape(SEGMENTS, length)
    segments = segments - segments.mean(axis=1, keepdims=True)
    window, starts = np.hanning(length), length * np.arange(SEGMENTS)

    def phasors(at: float) -> NDArray[np.complex128]:
        probe = window * np.exp(-2j * np.pi * at * np.arange(length)) * 2 / window.sum()
        amplitudes = segments @ probe.real + 1j * (segments @ probe.imag)
        return np.asarray(amplitudes * np.exp(-2j * np.pi * at * starts))

    for stride in (1, SEGMENTS // 3):
        each = phasors(frequency)
        turn = np.median(np.angle(each[stride:] * each[:-stride].conj()))
        frequency += float(turn) / (2 * np.pi * stride * length)
    each = phasors(frequency)
    typical = complex(np.median(each.real), np.median(each.imag))
    steady = np.median(np.abs(each - typical)) < MAX_UNSTEADINESS * abs(typical)
    return (frequency, typical) if steady else None


def _wave(frequency: float, phasor: complex, points: int) -> Floats:
    # An outer product needs far fewer sines than one for each sample.
    width = int(np.sqrt(points)) + 1
    within = np.exp(2j * np.pi * frequency * np.arange(width))
    starts = phasor * np.exp(2j * np.pi * frequency * width * np.arange(width))
    return np.asarray(np.outer(starts, within).real.ravel()[:points])
