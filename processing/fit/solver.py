"""Non-negative least squares for species whose peaks overlap only those of their neighbours.

In order of m/z the normal equations are banded, so thousands of amounts are solved in milliseconds.
The amounts that stay at zero are found by block principal pivoting (Portugal, Judice and Vicente,
Math. Comp. 63 (1994) 625).
"""

from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dsbmv
from scipy.linalg.lapack import dpbsv

from processing.numerics.arrays import Floats, Mask

Matrix: TypeAlias = "sparse.csr_array[np.float64, tuple[int, int]]"

RIDGE = 1e-6  # of each diagonal entry; shares an amount evenly among species that coincide
HELD = 1e12  # times its diagonal entry; a pull this strong holds an amount where it is put
MAX_PIVOTS = 25
TOLERANCE = 1e-9  # of the largest right-hand side


class NormalEquations:
    """The least-squares problem of a design with the shape (species, bins), weights included.

    `mz` gives the species their order. `diagonal` is the sum of squares of each row.
    """

    def __init__(self, design: Matrix, mz: Floats) -> None:
        self.design = design
        self._order = np.argsort(mz, kind="stable")
        self._rank = np.argsort(self._order)
        gram = (design @ design.T).tocoo()
        row, column = self._rank[gram.row], self._rank[gram.col]
        lower = row >= column
        row, column = row[lower], column[lower]
        band = np.zeros((int((row - column).max(initial=0)) + 1, len(mz)))
        band[row - column, column] = gram.data[lower]
        self.diagonal: Floats = np.maximum(band[0], 1e-30 * band[0].max() + 1e-200)[self._rank]
        self._scale = self.diagonal[self._order] ** -0.5
        band[row - column, column] *= self._scale[row] * self._scale[column]
        band[0] = 1
        # Entry [k, i] is the correlation of the species i and i + k, counted in order of m/z.
        self.correlations: Floats = band

    def solve(
        self, target: Floats, prior: Floats | None = None, prior_sd: Floats | None = None
    ) -> Floats:
        """The amounts x >= 0 that minimise |design' x - target|^2 + |(x - prior) / prior_sd|^2."""
        band = np.asfortranarray(self.correlations.copy())
        right = np.asarray(self.design @ target)[self._order] * self._scale
        tolerance = TOLERANCE * np.abs(right).max(initial=0.0)
        band[0] += RIDGE
        if prior is not None and prior_sd is not None:
            pull = (self._scale / np.maximum(prior_sd[self._order], self._scale / HELD**0.5)) ** 2
            band[0] += pull
            right = right + pull * prior[self._order] / self._scale
        free, fewest, patience = right > 0, len(right) + 1, 3
        for _ in range(MAX_PIVOTS):
            amounts = _solve_banded(band, right, free)
            slope = dsbmv(len(band) - 1, 1.0, band, amounts, lower=1) - right
            wrong = np.where(free, amounts < 0, slope < -tolerance)
            if not (count := int(wrong.sum())):
                break
            patience = 3 if count < fewest else patience - 1
            fewest = min(fewest, count)
            # Where exchanging them all goes round in circles, only dropping them is sure to end.
            if patience < 0 and (wrong & free).any():
                wrong &= free
            free = free ^ wrong
        return np.asarray((np.maximum(amounts, 0) * self._scale)[self._rank])

    def absorbed(self, products: Floats, free: Mask) -> Floats:
        """What the `free` amounts could take up of further columns J: J'A (A'A)^-1 A'J.

        `products` is A'J, with the shape (species, columns).
        """
        band = self.correlations.copy()
        band[0] += RIDGE
        right = products[self._order] * self._scale[:, None]
        return np.asarray(right.T @ _solve_banded(band, right, free[self._order]))


def _solve_banded(band: Floats, right: Floats, free: Mask) -> Floats:
    held = np.array(band, order="F")
    held[0] += HELD * ~free
    mask = free if right.ndim == 1 else free[:, None]
    return np.asarray(dpbsv(held, right * mask, lower=1, overwrite_ab=1)[1] * mask)
