"""Averages, drift and topology of a composition matrix (Staal 2005, 6.4 to 6.8; Roth et al.)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d

from processing.model.copolymer import Curve, Topology
from processing.numerics.arrays import TINY, Floats, skewness

MIN_CORRELATION = 0.975  # Pearson's r, as the thesis uses it
MIN_RANDOM_CORRELATION = 0.93  # the product of two projections cannot follow the flame's widening
INDEPENDENT, COUPLED = 0.07, 0.14  # correlation of the two unit counts; between them, undecided
NO_DRIFT, STRONG_DRIFT = 0.03, 0.05  # of the molar fraction, from short chains to long
MIDDLE_SIGMAS = 2.56  # span the middle 80 % of a normal distribution
ALTERNATING_SPREAD = 0.15  # of a binomial's variance
CURVE_FLOOR = 0.01  # of a curve's maximum; below it the drift is noise


@dataclass(frozen=True)
class Composition:
    """`matrix[a, b]` is the fraction of chains with a units of A and b of B."""

    matrix: Floats

    @cached_property
    def counts(self) -> tuple[Floats, Floats]:
        """The numbers of A and of B units at each entry of the matrix."""
        a, b = np.indices(self.matrix.shape, dtype=float)
        return a, b

    def mean(self, values: Floats) -> float:
        """The number average over all chains of a quantity that is given for each composition."""
        return float((self.matrix * values).sum())

    @cached_property
    def means(self) -> tuple[float, float]:
        """The number-average counts of A and of B units in a chain."""
        return self.mean(self.counts[0]), self.mean(self.counts[1])

    @cached_property
    def weight_means(self) -> tuple[float, float]:
        """The weight-average counts of A and of B units: <a²> / <a> and <b²> / <b>."""
        (a, b), (mean_a, mean_b) = self.counts, self.means
        return self.mean(a**2) / mean_a, self.mean(b**2) / mean_b

    @property
    def fraction_a(self) -> float:
        """The molar fraction of A among all units."""
        return self.means[0] / sum(self.means)

    @cached_property
    def coupling(self) -> float:
        """Pearson's r between the numbers of A and of B in a chain."""
        a, b = (count - mean for count, mean in zip(self.counts, self.means, strict=True))
        return self.mean(a * b) / float(np.sqrt(self.mean(a * a) * self.mean(b * b)) + TINY)

    @cached_property
    def blocks(self) -> "Composition":
        """The same block lengths, coupled at random (equation 6.24)."""
        return Composition(np.outer(self.matrix.sum(axis=1), self.matrix.sum(axis=0)))

    @cached_property
    def by_length(self) -> tuple[Floats, Floats]:
        """For each degree of polymerisation, its share and its mean fraction of A."""
        a, b = self.counts
        lengths = (a + b).astype(np.intp).ravel()
        share = np.bincount(lengths, self.matrix.ravel()).astype(float)
        units_of_a = np.bincount(lengths, (self.matrix * a).ravel())
        return share, units_of_a / (share * np.arange(len(share)) + TINY)

    @cached_property
    def flame(self) -> tuple[Floats, Floats]:
        """The coordinates C and D across and along the mean composition (equations 6.26, 6.27)."""
        (a, b), slope = self.counts, self.means[1] / self.means[0]
        return b - slope * a, b + a / slope

    @property
    def block_correlation(self) -> float:
        """Correlation of the matrix with that of independent blocks of the same lengths."""
        return self._correlation(self.blocks.matrix)

    @property
    def random_correlation(self) -> float:
        """Correlation of the matrix with that of independent length and composition.

        Equation 6.37, with each projection smoothed over one step of the lattice.
        """
        product = np.ones(self.matrix.shape)
        for coordinate in self.flame:
            step = float(np.hypot(coordinate[1, 0] - coordinate[0, 0], 1.0)) / 4
            position = (coordinate - coordinate.min()) / step
            projection = np.bincount(
                np.rint(position).astype(np.intp).ravel(), self.matrix.ravel()
            ).astype(float)
            product *= np.interp(
                position, np.arange(len(projection)), gaussian_filter1d(projection, 2.0)
            )
        return self._correlation(product)

    @property
    def skewness(self) -> float:
        """The skewness of the composition coordinate C, which runs across the chain length."""
        return float(skewness(self.flame[0].ravel(), self.matrix.ravel()))

    @property
    def drift(self) -> float:
        """The change in the fraction of A over the middle 80 % of the chain lengths."""
        share, fraction = self.by_length
        lengths = np.arange(len(share)) - sum(self.means)
        variance = float(share @ lengths**2) + TINY
        slope = share @ (lengths * (fraction - share @ fraction)) / variance
        return float(slope * MIDDLE_SIGMAS * np.sqrt(variance))

    @property
    def composition_spread(self) -> float:
        """The variance of A at a given length, over that of units which are added by chance."""
        (a, b), fraction = self.counts, self.fraction_a
        return self.mean((a - fraction * (a + b)) ** 2) / (
            fraction * (1 - fraction) * sum(self.means)
        )

    @property
    def topology(self) -> Topology | None:
        """Block, random, gradient or alternating; None if the matrix is clearly none of them."""
        if self.composition_spread < ALTERNATING_SPREAD and abs(self.fraction_a - 0.5) < 0.06:
            return "alternating"
        if abs(self.coupling) < INDEPENDENT:
            return "block" if self.block_correlation >= MIN_CORRELATION else None
        if abs(self.drift) < NO_DRIFT:
            return "random" if self.random_correlation >= MIN_RANDOM_CORRELATION else None
        return "gradient" if abs(self.drift) >= STRONG_DRIFT and self.coupling > COUPLED else None

    @property
    def departure_from_blocks(self) -> float:
        """How far the drift curve departs from that of uncoupled blocks, at the most."""
        (share, fraction), (expected_share, expected) = self.by_length, self.blocks.by_length
        well_filled = np.minimum(share, 5 * expected_share) > 5 * CURVE_FLOOR * share.max()
        return float(np.abs(fraction - expected)[well_filled].max(initial=0.0))

    def drift_curve(self) -> Curve:
        """The molar fraction of A against the chain length in units."""
        share, fraction = self.by_length
        return _curve(np.arange(len(share)), fraction, share)

    def chain_lengths(self) -> Curve:
        """The share of chains against their length in units."""
        return _curve(np.arange(len(self.by_length[0])), self.by_length[0], self.by_length[0])

    def block_lengths(self, axis: int) -> Curve:
        """The share of chains against their number of A units (`axis` 0) or B units (1)."""
        share = self.matrix.sum(axis=1 - axis)
        return _curve(np.arange(len(share)), share, share)

    def compositions(self) -> Curve:
        """The share of chains by their fraction of A, in steps of 0.025."""
        a, b = self.counts
        share = np.bincount(
            np.rint(40 * a / np.maximum(a + b, 1)).astype(np.intp).ravel(), self.matrix.ravel()
        ).astype(float)
        return _curve(np.arange(len(share)) / 40, share, share)

    def _correlation(self, model: Floats) -> float:
        rows, columns = (
            np.flatnonzero(each > CURVE_FLOOR * each.max())
            for each in (self.matrix.sum(axis=1), self.matrix.sum(axis=0))
        )
        box = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
        first, second = (each[box] - each[box].mean() for each in (self.matrix, model))
        return float(
            (first * second).sum() / (np.sqrt((first**2).sum() * (second**2).sum()) + TINY)
        )


def _curve(x: ArrayLike, y: Floats, share: Floats) -> Curve:
    kept = share >= CURVE_FLOOR * share.max()
    return Curve(tuple(np.asarray(x, dtype=float)[kept].tolist()), tuple(y[kept].round(5).tolist()))
