"""The corrected spectrum as the fit sees it: a few bins across each peak, each with a weight."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d

from processing.numerics.arrays import (
    FWHM_PER_SIGMA,
    Floats,
    median,
    moving_mean,
    quantile,
    running_sums,
)
from processing.preprocess.peak_list import has_isotopes
from processing.preprocess.sampling import Trace

BINS_PER_WIDTH = 3  # at least, where the samples allow it
STRETCHES = 32  # of the axis, in each of which the bins hold equally many samples
BLUR_U = 1.3  # full width of the blur that merges isotopes which are too close to be told apart
MODEL_ERROR = 0.05  # of the local peak height; no peak shape or isotope pattern is truer
LEAST_THRESHOLD = MODEL_ERROR / 10  # of a list's tallest peak; a lower one hides no isotope of note
DYNAMIC_RANGE = 3e4  # stands in for the noise of a trace that has none
APART_BINS = 2 * BINS_PER_WIDTH  # so far apart, even smoothed noise is independent
MANY_PEAKS = 400  # in a list, for its smallest to be noise for certain
NOISE_BINS = 200  # at least, in each stretch over which the noise is measured


@dataclass(frozen=True, eq=False)
class Observation:
    """`counts` lie between `edges` in m/z, and were blurred by `blur_u` at half height.

    `noise` is the standard deviation of a bin, raised so that sums over a peak come out right
    where adjoining samples are correlated. A list leaves out peaks whose bins would hold less than
    `threshold`.
    """

    edges: Floats
    counts: Floats
    noise: Floats
    blur_u: float
    threshold: float = 0.0
    least_error: float = 0.0  # of a bin, in its weight
    origin: "Observation | None" = None  # the one that it was made from, and whose weights it keeps

    def less(self, baseline: Floats) -> "Observation":
        """With these counts taken off each bin."""
        return replace(self, counts=self.counts - baseline, origin=self.origin or self)

    def censored(self) -> "Observation":
        """With no bin known better than the threshold, so that unlisted isotopes pull no fit down.

        This serves to measure known species. In a search it lets wrong ones through more easily.
        """
        return replace(self, least_error=self.threshold, origin=None) if self.threshold else self

    def spline(self, counts: Floats) -> Callable[[Floats], Floats]:
        """What these counts of its bins put between other edges, by a spline through their sums."""
        from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

        below, low, high = CubicSpline(self.edges, running_sums(counts)), *self.edges[[0, -1]]
        return lambda edges_mz: np.diff(below(edges_mz.clip(low, high)))

    @property
    def taken_off(self) -> Floats:
        """The counts that `less` has taken off each bin."""
        return (self.origin or self).counts - self.counts

    @cached_property
    def mz(self) -> Floats:
        """The centres of the bins."""
        return np.asarray(0.5 * (self.edges[1:] + self.edges[:-1]))

    @cached_property
    def heights(self) -> Floats:
        """The height of the peak that each bin lies on or beside."""
        smooth = moving_mean(self.counts, BINS_PER_WIDTH)
        near = maximum_filter1d(smooth, 3 * BINS_PER_WIDTH)
        return np.asarray(np.maximum(near, 0.3 * maximum_filter1d(near, 24 * BINS_PER_WIDTH + 1)))

    @cached_property
    def weights(self) -> Floats:
        """One over the misfit to be expected. A tall foreign peak thereby gets little weight."""
        if self.origin:
            return self.origin.weights
        least = np.maximum(self.noise, self.least_error)
        return np.asarray(1 / np.sqrt(least**2 + (MODEL_ERROR * self.heights) ** 2))

    @cached_property
    def variance_below(self) -> Floats:
        """The variance of the sum of all counts below each edge."""
        return running_sums(self.noise**2)


def observe(
    trace: Trace, width_u: float, at_mz: float, blur_u: float, resolution: float
) -> Observation:
    """Bin a corrected trace whose peaks are `width_u` wide at `at_mz`.

    `resolution` is the smallest step of the intensities, below which nothing counts as signal.
    """
    bounds = np.linspace(0, len(trace.mz), STRETCHES + 1).astype(int)
    mz = trace.edges[bounds]
    ratio = mz[:-1] / at_mz
    wanted = np.hypot(width_u * np.minimum(ratio, np.sqrt(ratio)), blur_u) / BINS_PER_WIDTH
    sizes = np.maximum(wanted * np.diff(bounds) / np.diff(mz), 1).astype(int)
    starts = [0]
    parts = []
    for stop, size in zip(bounds[1:].tolist(), sizes.tolist(), strict=True):
        parts.append(np.arange(starts[-1], stop, size))
        starts.append(starts[-1] + size * len(parts[-1]))
    index = np.append(np.concatenate(parts), len(trace.mz))
    edges = trace.edges[index]
    if blur_u:
        below, offsets = running_sums(trace.counts), blur_u * np.linspace(-0.96, 0.96, 11)
        kernel = np.exp(-0.5 * (offsets * FWHM_PER_SIGMA / blur_u) ** 2)
        shifted = np.array([np.interp(edges + each, trace.edges, below) for each in offsets])
        counts = np.diff(kernel @ shifted) / kernel.sum()
    else:
        counts = np.add.reduceat(trace.counts, index[:-1])
    root = np.sqrt(np.diff(index))
    noise = (
        np.maximum(
            _noise(counts / root, trace.counts[index[:-2] + 1] - trace.counts[index[:-2]]),
            resolution / 2,
        )
        * root
    )
    noise = np.maximum(noise, counts.max() / DYNAMIC_RANGE + 1e-100)
    threshold = 0.0
    if trace.listed and has_isotopes(trace.listed[0]):
        share = float(trace.listed[1].min() / trace.listed[1].max())
        threshold = share * float(counts.max()) * (share > LEAST_THRESHOLD)
    return Observation(edges, counts, noise, blur_u, threshold)


def least_step(raw: Trace) -> float:
    """The smallest step of a trace's intensities if they are rounded or thresholded, else 0."""
    if raw.is_peak_list:
        return 0.0
    steps = np.abs(np.diff(raw.counts[:: len(raw.counts) // 20_000 + 1]))
    return float(steps.min(where=steps > 0, initial=steps.max())) if (steps == 0).any() else 0.0


def _noise(values: Floats, sample_steps: Floats) -> Floats:
    """From how far the signal dips below zero, which peaks never make it do.

    Overlapping oligomers do, once a baseline has taken what they stand on. So the dips count only
    in the proportion that they usually have to the steps from one sample to the next.
    """
    smooth = moving_mean(values, BINS_PER_WIDTH) * np.sqrt(BINS_PER_WIDTH)
    bounds = np.linspace(0, len(values), min(len(values) // NOISE_BINS, STRETCHES) + 2).astype(int)
    places, levels, roughness = [], [], []
    for start, stop in pairwise(bounds.tolist()):
        part = smooth[start : stop : (stop - start) // 1000 + 1]
        if len(below := part[part < 0]) > 0.05 * len(part):
            places.append((start + stop) / 2)
            # Under a baseline that is too high the dips are deep, but all alike.
            steps = np.abs(below[APART_BINS:] - below[:-APART_BINS])
            ceiling = 3 * median(steps) if len(steps) else np.inf
            levels.append(min(-quantile(below, 0.317), ceiling))
            roughness.append(median(np.abs(sample_steps[start : stop : (stop - start) // 500 + 1])))
    if not levels:  # thresholded, or drawn from a list: its smallest peaks stand in
        tops = smooth[1:-1][(smooth[1:-1] > smooth[2:]) & (smooth[1:-1] >= smooth[:-2])]
        tops = tops[tops > smooth.max() / DYNAMIC_RANGE]
        ceiling = smooth.max() / (20 if len(tops) > MANY_PEAKS else 100)
        level = min(0.7 * quantile(tops, 0.25), ceiling) if len(tops) else 0.0
        return np.full(len(values), level)
    found, rough = np.array(levels), np.array(roughness)
    if rough.min() > 0:
        found = np.minimum(found, 1.5 * median(found / rough) * rough)
    return np.asarray(np.interp(np.arange(len(values)), places, found))
