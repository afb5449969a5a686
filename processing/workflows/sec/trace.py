"""One detector's trace: its baseline, its noise and the range of its peaks."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Polynomial

from processing.errors import UnreadableError
from processing.numerics.arrays import Floats, Mask, moving_mean

END_SHARE = 0.03  # of the points at each end, which give the first baseline
PEAK_SIGMAS, MIN_SNR = 4.0, 10.0
PEAK_LEVEL, FOOT_LEVEL = 0.002, 1e-5  # of the maximum: surely a peak, and as good as none
CORE_LEVEL, CORE_MARGIN = 0.02, 0.3  # of the maximum and that range; a Gaussian ends within it
SMOOTHING = 0.15  # of the width at half height


@dataclass(frozen=True)
class Trace:
    """One detector's readings against the elution volume in mL.

    `signal` is above the baseline. `span` holds all peaks, and `quiet` is baseline only.
    """

    volume: Floats
    raw: Floats
    signal: Floats
    smooth: Floats
    noise: float
    span: slice
    quiet: Mask

    @property
    def top(self) -> float:
        """The height of the tallest peak above the baseline, after smoothing."""
        return float(self.smooth.max())

    @property
    def level(self) -> float:
        """What a peak must exceed."""
        return max(PEAK_SIGMAS * self.noise, PEAK_LEVEL * self.top)

    @property
    def areas(self) -> Floats:
        """Signal times mL, for each point in `span`."""
        return np.asarray((self.signal * np.gradient(self.volume))[self.span])

    def widened(self, share: float) -> "Trace":
        """A copy whose `span` is longer at each end by `share` of its length."""
        more = round(share * (self.span.stop - self.span.start))
        stop = min(self.span.stop + more, len(self.volume))
        return replace(self, span=slice(max(self.span.start - more, 0), stop))

    def bowed(self) -> "Trace":
        """With a parabola for its baseline, which takes in what passed for long, low tails."""
        first, last = np.flatnonzero(self.smooth >= CORE_LEVEL * self.top)[[0, -1]]
        margin = round(CORE_MARGIN * (last - first))
        far = np.abs(self.smooth) < CORE_LEVEL * self.top
        far[max(first - margin, 0) : last + margin] = False
        return _above(self.volume, self.raw, self.quiet | far, 2)

    def noisier(self, rng: np.random.Generator) -> "Trace":
        """With a stretch of its own noise added, which keeps that noise's correlation."""
        noise = np.roll(self.signal[self.quiet], rng.integers(self.quiet.sum()))
        return _levelled(self.volume, self.raw + np.resize(noise, len(self.raw)))


def level_trace(name: str, volume: Floats, raw: Floats) -> Trace:
    """Take the baseline off a detector's readings, and find their noise and range of peaks.

    Raises UnreadableError, with the detector's `name`, if no peak stands above the baseline.
    """
    trace = _levelled(volume, raw)
    if -trace.signal[trace.signal < -trace.level].sum() > trace.signal[trace.span].sum():
        raise UnreadableError(
            f"{name} lies mostly below its baseline; turn an inverted trace over, "
            "or put both ends of --limits-ml on the baseline, with solvent peaks outside"
        )
    if trace.top <= max(MIN_SNR * trace.noise, 1e-9 * np.abs(raw).max()):
        raise UnreadableError(
            f"{name} has no peak that stands clear of the noise at its ends; "
            "put both ends of --limits-ml on the baseline"
        )
    return trace


def end_points(count: int) -> int:
    """How many of `count` points at each end of a trace are taken to be baseline."""
    return max(int(END_SHARE * count), 3)


def _levelled(volume: Floats, raw: Floats) -> Trace:
    """A straight baseline through both ends, and then through all that has no peak."""
    ends = np.zeros(len(raw), dtype=bool)
    ends[: end_points(len(raw))] = ends[-end_points(len(raw)) :] = True
    first = _above(volume, raw, ends, 1)
    quiet = np.abs(first.smooth) < first.level
    quiet[first.span] = False
    return _above(volume, raw, quiet | ends, 1)


def _above(volume: Floats, raw: Floats, quiet: Mask, order: int) -> Trace:
    signal = raw - Polynomial.fit(volume[quiet], raw[quiet], order)(volume)
    width = int(SMOOTHING * np.count_nonzero(signal > signal.max() / 2))
    smooth = moving_mean(signal, width | 1)
    trace = Trace(volume, raw, signal, smooth, float(signal[quiet].std()), slice(0, 0), quiet)
    tall = np.flatnonzero(smooth >= min(trace.level, trace.top))
    feet = np.flatnonzero(smooth < FOOT_LEVEL * trace.top)
    start, stop = (
        feet[feet < tall[0]].max(initial=-1) + 1,
        feet[feet > tall[-1]].min(initial=len(raw)),
    )
    return replace(trace, span=slice(int(start), int(stop)))
