"""The shape that all peaks of a spectrum share, learned from the spectrum.

Each flank is described by how far out it has fallen to a few fixed heights. Between these it is
straight against s = sqrt(-2 ln height), on which a Gaussian is one straight line. Tails, flat tops
and Lorentzian wings are all bends of that line, and every such shape has a single maximum.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from processing.numerics.arrays import FWHM_PER_SIGMA, Floats

HEIGHTS = np.array([0.85, 0.5, 0.125, 0.02, 0.001])  # the last only continues the one before
SEGMENTS = len(HEIGHTS) - 1
HALF, EIGHTH = 1, 2  # indexes of HEIGHTS
REACH_WIDTHS, TABLE_STEP = 6.0, 0.02
OFFSETS = np.arange(-REACH_WIDTHS, REACH_WIDTHS + TABLE_STEP / 2, TABLE_STEP)
SHAPE_SPREAD = 0.25  # expected between the stretches of adjoining segments of a flank
STRETCH_BOUNDS = (-1.5, 2.0)
_LEVELS = np.append(0, np.sqrt(-2 * np.log(HEIGHTS)))


@dataclass(frozen=True)
class PeakShape:
    """`stretches` are the logarithms of each segment's length over a Gaussian's.

    They run from the top outward, first on the low side and then on the high side. Offsets are in
    nominal widths; with no stretch, the full width at half height is 1.
    """

    stretches: tuple[float, ...] = (0.0,) * (2 * SEGMENTS)

    @cached_property
    def flanks(self) -> Floats:
        """Distance from the top at each of `HEIGHTS`; shape (low and high side, heights)."""
        return _flanks(np.array(self.stretches))

    @property
    def full_width(self) -> float:
        """At half height, in nominal widths."""
        return float(self.flanks[:, HALF].sum())

    @property
    def asymmetry(self) -> float:
        """The half width toward high mass over that toward low mass, at an eighth of the height."""
        return float(self.flanks[1, EIGHTH] / self.flanks[0, EIGHTH])

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The offsets between which the peak lies."""
        ends = self.flanks[:, -1] * [-1, 1] - _centre(self.flanks)
        return max(float(ends[0]), -REACH_WIDTHS), min(float(ends[1]), REACH_WIDTHS)

    @cached_property
    def cumulative(self) -> Floats:
        """The share of the area below each of `OFFSETS`."""
        return _cumulative(self.flanks)

    @cached_property
    def density(self) -> Floats:
        """The area for each nominal width, at each of `OFFSETS`."""
        return np.asarray(np.gradient(self.cumulative, TABLE_STEP))

    def derivatives(self) -> Floats:
        """Of `cumulative` by each stretch; shape (offsets, stretches)."""
        step = 0.03
        moved = np.array(self.stretches) + step * np.eye(len(self.stretches))
        return (np.array([_cumulative(_flanks(each)) for each in moved]) - self.cumulative).T / step

    def stretched(self, more: Floats) -> "PeakShape":
        """With `more` added to each stretch, as far as its bounds allow."""
        return PeakShape(tuple((self.stretches + more).clip(*STRETCH_BOUNDS).tolist()))


def shape_penalty() -> Floats:
    """The inverse covariance of the stretches before a fit.

    Each segment of a flank is like the one above it, and the topmost like a Gaussian's.
    """
    bends = np.eye(SEGMENTS) - np.eye(SEGMENTS, k=-1)
    return np.asarray(np.kron(np.eye(2), bends.T @ bends) / SHAPE_SPREAD**2)


def _flanks(stretches: Floats) -> Floats:
    factors = np.exp(stretches.reshape(2, SEGMENTS)[:, [*range(SEGMENTS), -1]])
    return np.asarray((factors * (_LEVELS[1:] - _LEVELS[:-1])).cumsum(axis=1) / FWHM_PER_SIGMA)


def _centre(flanks: Floats) -> float:
    """A calibration puts the middle of a peak's upper half at its mass, not its very top."""
    return float(flanks[1, : HALF + 1].sum() - flanks[0, : HALF + 1].sum()) / (2 * (HALF + 1))


def _cumulative(flanks: Floats) -> Floats:
    knots = np.concatenate([-flanks[0, ::-1], [0], flanks[1]]) - _centre(flanks)
    level = np.interp(OFFSETS, knots, np.concatenate([_LEVELS[:0:-1], _LEVELS]))
    height = np.maximum(np.exp(-0.5 * level**2) - HEIGHTS[-1], 0)
    below = height.cumsum() - height / 2
    below -= below[0]
    return np.asarray(below / below[-1])
