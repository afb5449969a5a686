"""Fit the floor under the peaks together with their amounts and their shape.

Where tails reach the next oligomer, a baseline through the valleys takes part of each peak, and
more of the wide, heavy ones. That would pass for a mass bias.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from processing.fit.amounts import Fit
from processing.fit.comparison import Comparison
from processing.fit.design import ramps
from processing.fit.hypothesis import Hypothesis
from processing.fit.peak_shape import SHAPE_SPREAD, PeakShape
from processing.fit.refine import refine
from processing.fit.solver import NormalEquations

KNOT_REPEATS = 3  # between the corners of the floor, which thus cannot follow single oligomers
ROUNDS = 12  # of floor and shape in turn; simulated tails of two widths have then settled to 0.1 %


def with_fitted_floor(fit: Fit, repeat_u: float) -> Fit:
    """The same species on a piecewise linear floor, which may be negative."""
    found = _on_floor(fit, fit.hypothesis, repeat_u)
    for _ in range(ROUNDS):
        found = _on_floor(fit, refine(found.hypothesis, found.observation, steps=1), repeat_u)
    return found


def with_longer_tails(fit: Fit, repeat_u: float) -> Fit:
    """The fit with the outermost part of each flank one standard deviation of its prior longer.

    The floor gives way to it. A spectrum hardly tells the two apart.
    """
    response = fit.hypothesis.response
    stretches = np.reshape(response.shape.stretches, (2, -1)).copy()
    stretches[:, -1] += SHAPE_SPREAD
    response = replace(response, shape=PeakShape(tuple(stretches.ravel().tolist())))
    return _on_floor(fit, replace(fit.hypothesis, response=response), repeat_u)


def _on_floor(fit: Fit, hypothesis: Hypothesis, repeat_u: float) -> Fit:
    """Solve at once for a floor and for the amounts of the fit's species, as `hypothesis` has them.

    Peaks that the fit leaves unassigned get no weight, and a species under one keeps its amount.
    """
    observation, count, knot_step_u = fit.observation, len(fit.amounts), KNOT_REPEATS * repeat_u
    edges, widths = observation.edges, np.diff(observation.edges)
    pieces = ramps((observation.mz - edges[0]) / knot_step_u, edges)
    knots_mz = edges[0] + knot_step_u * np.arange(pieces.shape[0])
    peaks = hypothesis.design(edges)
    weights = observation.weights * (fit.comparison.unassigned == 0)
    design = sparse.csr_array(sparse.vstack([peaks.matrix, pieces]) @ sparse.diags_array(weights))
    # The solver keeps every amount positive, so the floor is solved for above a level of its own.
    lift = np.full(len(knots_mz), (fit.comparison.model / widths).max() / 10)
    prior = np.concatenate([fit.amounts, lift])
    solved = NormalEquations(design, np.concatenate([hypothesis.average_mz, knots_mz])).solve(
        (observation.counts + lift[0] * widths) * weights,
        prior,
        prior + np.concatenate([10 * fit.uncertainties, lift]),
    )
    amounts, floor = solved[:count], np.asarray(pieces.T @ (solved[count:] - lift))
    return Fit(
        Comparison(observation.less(floor), peaks.draw(amounts)),
        hypothesis,
        amounts,
        fit.uncertainties,
    )
