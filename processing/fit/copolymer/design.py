"""The linear model of a copolymer's spectrum, and its non-negative least squares.

Every composition's isotope pattern is drawn at the measured peak width, so one fit covers what
Staal (2005, sections 6.2.3 to 6.2.5) corrects step by step. In order of mass only neighbours
overlap, so the normal equations are banded.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from processing.fit.copolymer.lattice import Lattice
from processing.numerics.arrays import FWHM_PER_SIGMA, Floats
from processing.preprocess.mass_grid import MassGrid

BINS_PER_WIDTH = 2.5
BLUR_BINS = 0.8  # applied to both sides, it forgives peaks that are not quite Gaussian
LEVELLING_U = 3.0  # with resolved isotopes, the mean over this much is taken off both sides
BIN_SIGMA = 12**-0.5  # in bins; the standard deviation of a uniform distribution
CLAMP_ROUNDS = 4  # of solving, and fixing the negative amounts at 0
EXCLUDED = 1e12  # times the largest diagonal entry


class Design:
    """The peaks that each composition of a lattice would give, on bins of equal width.

    `width_u` is the instrument's peak width at `at_mz`. It grows with mass unless `at_mz` is None.
    With `level`, a running mean is taken off the model and the spectrum alike.
    """

    def __init__(self, lattice: Lattice, width_u: float, at_mz: float | None, level: bool) -> None:
        self.lattice, self.step_u = lattice, width_u / BINS_PER_WIDTH
        self._levelling = round(LEVELLING_U / self.step_u) | 1 if level else 0
        widths = width_u * lattice.average_mz / at_mz if at_mz else np.full(len(lattice), width_u)
        margin = int(2 * widths.max() / self.step_u) + self._levelling // 2 + 4
        self.start_mz = float(lattice.masses.min()) - (margin + 1) * self.step_u
        position = (lattice.masses - self.start_mz) / self.step_u - 0.5
        first = position[:, 0].astype(np.intp) - margin
        position -= first[:, None]
        length = int(position.max()) + margin + 2
        self.size = int(first.max()) + length

        sigma = np.hypot(widths / FWHM_PER_SIGMA / self.step_u, BIN_SIGMA)[:, None, None]
        reach = np.arange(-int(3 * sigma.max()) - 1, int(3 * sigma.max()) + 2)
        bins = np.clip(np.rint(position).astype(np.intp)[:, :, None] + reach, 0, length - 1)
        shape = np.exp(-0.5 * ((bins - position[:, :, None]) / sigma) ** 2)
        shape *= (lattice.abundances / shape.sum(axis=2))[:, :, None]
        bins += length * np.arange(len(lattice))[:, None, None]
        columns = (
            np.bincount(bins.ravel(), shape.ravel(), len(lattice) * length)
            .reshape(-1, length)
            .astype(float)
        )

        def as_matrix(values: Floats) -> "sparse.csr_array[np.float64, tuple[int, int]]":
            rows = (first[:, None] + np.arange(length)).ravel()
            return sparse.csr_array(
                (values.ravel(), rows, length * np.arange(len(lattice) + 1)),
                shape=(len(lattice), self.size),
            )

        self._plain, self._filtered = as_matrix(columns), as_matrix(self._filter(columns))
        gram = sparse.tril(self._filtered @ self._filtered.T).tocoo()
        self.band: Floats = np.zeros((int((gram.row - gram.col).max()) + 1, len(lattice)))
        self.band[gram.row - gram.col, gram.col] = gram.data

    def observe(self, grid: MassGrid, scale_error: float = 0.0, offset_u: float = 0.0) -> Floats:
        """The spectrum on the model's bins, taking its m/z to be high by these two errors."""
        edges = self.start_mz + self.step_u * np.arange(self.size + 1)
        return grid.sums_between(edges * (1 + scale_error) + offset_u)

    def target(self, observed: Floats) -> Floats:
        return self._filter(observed)

    def solve(
        self, target: Floats, prior: Floats | None = None, stiffness: Floats | None = None
    ) -> Floats:
        """Non-negative amounts that fit, each drawn toward its `prior` with its `stiffness`."""
        scale = float(self.band[0].max())
        pull = (
            np.full(len(self.lattice), 1e-4 * scale)
            if stiffness is None
            else np.minimum(stiffness, EXCLUDED * scale)
        )
        right: Floats = np.asarray(self._filtered @ target + (0 if prior is None else pull * prior))
        free = np.ones(len(self.lattice), dtype=bool)
        amounts = np.zeros(len(free))
        for _ in range(CLAMP_ROUNDS):
            band = self.band.copy()
            band[0] += np.where(free, pull + 1e-9 * scale, EXCLUDED * scale)
            amounts = solveh_banded(
                band, right * free, lower=True, overwrite_ab=True, check_finite=False
            )
            free &= amounts > 0
        return np.asarray(np.where(free, amounts, 0.0))

    def residual(self, target: Floats, amounts: Floats) -> Floats:
        return np.asarray(target - self._filtered.T @ amounts)

    def model(self, amounts: Floats) -> MassGrid:
        return MassGrid(self.start_mz, self.step_u, np.asarray(self._plain.T @ amounts))

    def _filter(self, values: Floats) -> Floats:
        smooth = gaussian_filter1d(values, BLUR_BINS, mode="nearest")
        return (
            smooth - uniform_filter1d(smooth, self._levelling, mode="nearest")
            if self._levelling
            else smooth
        )
