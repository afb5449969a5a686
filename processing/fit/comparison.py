"""Hold a model against the spectrum: what it leaves, and how much of the signal it explains."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d

from processing.fit.observation import BINS_PER_WIDTH, Observation
from processing.numerics.arrays import TINY, Floats, Indices, moving_mean, running_sums

TAIL_SHARE = 0.005  # of the fitted ions at each end; matrix peaks there say little of the answer
PEAK_SIGMAS = 4.0  # for a peak to stand above the noise
TOLERATED = 0.3  # of a peak's height; a smaller misfit on it is one of shape or isotope ratios
# The same within four widths of it. A detector rings after peaks as short as single isotopes.
TOLERATED_BESIDE, RINGING = 0.03, 0.14


@dataclass(frozen=True, eq=False)
class Comparison:
    """`model` holds the fitted counts in each bin of the observation."""

    observation: Observation
    model: Floats

    @cached_property
    def unassigned(self) -> Floats:
        """The counts of the peaks that stand above both the noise and the model."""
        return _beyond(
            self.observation.counts - self.model, self._tolerance, self.observation.noise
        )

    @cached_property
    def rest(self) -> Floats:
        """The counts less the model, noise included, but without the misfit on its own peaks."""
        rest = self.observation.counts - self.model
        return np.asarray(rest - rest.clip(-self._tolerance, self._tolerance))

    def model_between(self, edges: Floats) -> Floats:
        """The fitted counts between other edges in m/z, by a spline through their running sum."""
        return np.maximum(self.observation.spline(self.model)(edges), 0.0)

    def misfit(self, weights: Floats) -> float:
        """Chi-squared with these weights, in which a foreign peak counts only by its logarithm."""
        misses = (self.observation.counts - self.model) * weights / PEAK_SIGMAS
        return PEAK_SIGMAS**2 * float(np.log1p(misses**2).sum())

    def middle_bins(self, tail: float) -> Indices:
        """The two bins below and above which the share `tail` of the fitted ions lies."""
        below = self.model.cumsum()
        return np.asarray(below.searchsorted(np.array([tail, 1 - tail]) * below[-1]))

    @cached_property
    def polymer_range(self) -> tuple[float, float]:
        """The m/z between which the middle 99 % of the fitted ions lie."""
        low, high = self.observation.mz[self.middle_bins(TAIL_SHARE)].tolist()
        return low * (1 - TAIL_SHARE), high * (1 + TAIL_SHARE)

    @cached_property
    def explained_share(self) -> float:
        """`explained` within the polymer's range."""
        return self.explained(*self.polymer_range)

    def explained(self, low_mz: float, high_mz: float) -> float:
        """Of the ions above the noise in this range, the share that the model accounts for.

        Peaks that the model has and the spectrum lacks count against it too.
        """
        own = slice(*self.observation.mz.searchsorted([low_mz, high_mz]))
        counts, model = self.observation.counts[own], self.model[own]
        absent = _beyond(model - counts, self._tolerance[own], self.observation.noise[own])
        fitted = max(float(model.sum() - np.minimum(absent, model).sum()), 0.0)
        return fitted / (float(model.sum() + self.unassigned[own].sum()) + TINY)

    def unassigned_clusters(self, low_mz: float, high_mz: float) -> tuple[Floats, Floats]:
        """The m/z of the tallest peak, and the counts, of each unassigned isotope cluster."""
        mz = self.observation.mz
        bins = np.flatnonzero((self.unassigned > 0) & (mz >= low_mz) & (mz <= high_mz))
        if not len(bins):
            return np.empty(0), np.empty(0)
        is_gap = (np.diff(mz[bins]) > 1.5) & (np.diff(bins) > 1)
        bounds = np.concatenate([[0], np.flatnonzero(is_gap) + 1, [len(bins)]])
        counts = self.unassigned[bins]
        tops = bins[[a + counts[a:b].argmax() for a, b in pairwise(bounds)]]
        return self.centroids(tops), np.diff(running_sums(counts)[bounds])

    def centroids(self, tops: Indices) -> Floats:
        """The m/z of the unassigned peaks whose tallest bins are `tops`."""
        near = (tops[:, None] + np.arange(-1, 2)).clip(0, len(self.model) - 1)
        weights = (self.unassigned[near] / (self.unassigned.max() + TINY)) ** 2 + TINY
        return np.asarray((self.observation.mz[near] * weights).sum(axis=1) / weights.sum(axis=1))

    @cached_property
    def _tolerance(self) -> Floats:
        near = maximum_filter1d(self.model, BINS_PER_WIDTH + 2)
        beside = TOLERATED_BESIDE if self.observation.blur_u else RINGING
        return np.asarray(
            np.maximum(TOLERATED * near, beside * maximum_filter1d(near, 8 * BINS_PER_WIDTH + 1))
        )


def _beyond(difference: Floats, tolerance: Floats, noise: Floats) -> Floats:
    """The positive part of a difference, on the peaks where it exceeds tolerance and noise."""
    over = moving_mean(difference, BINS_PER_WIDTH) - tolerance
    seen = over > PEAK_SIGMAS / BINS_PER_WIDTH**0.5 * noise
    return np.asarray(np.maximum(difference, 0) * maximum_filter1d(seen, BINS_PER_WIDTH + 2))
