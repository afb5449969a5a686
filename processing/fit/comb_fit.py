"""Explain a comb of isotope peaks by as few patterns as it takes, by non-negative least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.optimize import nnls

from processing.numerics.arrays import TINY, Floats

SERIES_COST = 8.0  # chi-squared that one more series has to gain
MIN_IMPROVEMENT = 2.5  # and the factor by which it has to lower chi-squared
MIXED_SIGNATURES_COST = 6.0  # overlapping series mostly share their cation
MAX_PER_COMB = 4


@dataclass(frozen=True)
class Fit:
    """`misfit` is chi-squared, and `cost` adds what the chosen patterns cost to assume."""

    cost: float
    misfit: float
    columns: tuple[int, ...]
    amounts: Floats


class CombFit:
    """`shapes` is (signatures, positions, teeth). Columns count through its first two axes."""

    def __init__(self, shapes: Floats, target: Floats, signature_costs: Sequence[float]) -> None:
        self._teeth = len(target)
        self._shapes, self._target = shapes.reshape(-1, self._teeth), target
        self._costs = np.repeat(SERIES_COST + np.array(signature_costs), self._teeth)
        self._along, self._own = self._shapes @ target, (self._shapes**2).sum(axis=1)
        self._total = float(target @ target)
        self._solved: dict[tuple[int, ...], Fit] = {}
        self._additions: dict[frozenset[int], int] = {}

    def best(self) -> Fit:
        """Add patterns for as long as each lowers chi-squared by more than it costs."""
        best = self._with_one_more(())
        while len(best.columns) < MAX_PER_COMB and best.misfit > SERIES_COST / 2:
            wider = self._with_one_more(best.columns)
            # The newcomer may call for other choices among the earlier ones.
            for _ in range(2 * len(wider.columns)):
                if (other := self._with_one_more(wider.columns[1:])).cost < wider.cost + 1e-6:
                    wider = other
            if len(best.columns) == 1:
                wider = min(wider, self._best_pair(), key=lambda fit: fit.cost)
            is_slight = best.misfit / MIN_IMPROVEMENT < wider.misfit < 20 * self._teeth
            if wider.cost >= best.cost or is_slight:
                break
            best = wider
        return best

    def solve(self, columns: tuple[int, ...]) -> Fit:
        """The fit with just these patterns."""
        if columns not in self._solved:
            if len(columns) == 1:
                along = max(float(self._along[columns[0]]), 0.0)
                amounts = np.array([along / (self._own[columns[0]] + TINY)])
                misfit = max(self._total - along * float(amounts[0]), 0.0)
            else:
                amounts, norm = nnls(self._shapes.take(columns, axis=0).T, self._target)
                misfit = norm**2
            signatures = {column // self._teeth for column in columns}
            cost = sum(self._costs[column] for column in columns)
            cost += misfit + MIXED_SIGNATURES_COST * (len(signatures) - 1)
            self._solved[columns] = Fit(float(cost), misfit, columns, amounts)
        return self._solved[columns]

    def _with_one_more(self, columns: tuple[int, ...]) -> Fit:
        """The fit with the one more column that helps most."""
        if (key := frozenset(columns)) not in self._additions:
            along, own = self._along, self._own
            if columns:  # take off what these explain
                chosen = list(columns)
                overlap = self._shapes[chosen] @ self._shapes.T
                gram = overlap[:, chosen] * (1 + 1e-12 * np.eye(len(chosen)))
                explained = dposv(gram, overlap)[1]
                along = along - along[chosen] @ explained
                own = np.maximum(own - (overlap * explained).sum(axis=0), 0)
            gain = np.maximum(along, 0) ** 2 / (own + 1e-9 * self._own + TINY) - self._costs
            gain[list(columns)] = -np.inf
            self._additions[key] = int(gain.argmax())
        return self.solve((*columns, self._additions[key]))

    def _best_pair(self) -> Fit:
        """Tries every pair, since two overlapping series look like one with another signature."""
        gram, along, own = self._shapes @ self._shapes.T, self._along, self._own
        determinant = np.outer(own * (1 + 1e-9), own) - gram**2 + TINY
        amount = (np.outer(along, own) - gram * along) / determinant
        signature = np.arange(len(along)) // self._teeth
        half = np.where(amount > 0, amount * along[:, None] - self._costs[:, None], -np.inf)
        gain = half + half.T - MIXED_SIGNATURES_COST * (signature != signature[:, None])
        np.fill_diagonal(gain, -np.inf)
        return self.solve(divmod(int(gain.argmax()), len(along)))
