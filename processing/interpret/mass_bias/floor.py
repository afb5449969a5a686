"""Fit the floor under the peaks together with their shape.

Where tails reach the next oligomer, a baseline through the valleys takes part of each peak, and
more of the wide, heavy ones. That would pass for a mass bias.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from processing.fit.amounts import Fit, fit_amounts
from processing.fit.design import Design
from processing.fit.peak_shape import PeakShape
from processing.fit.refine import SHAPE_SPREAD, refine
from processing.fit.solver import NormalEquations
from processing.numerics.arrays import Floats

KNOT_REPEATS = 3  # between the corners of the floor, which thus cannot follow single oligomers
# Of floor and shape in turn. Further rounds only trade the farthest tail against the floor, which
# the spectrum cannot settle; on simulated tails of up to two widths they gain nothing.
ROUNDS = 3
STEPS_PER_ROUND = 3


def with_fitted_floor(fit: Fit, repeat_u: float) -> Fit:
    """The fit to its spectrum less a piecewise linear floor, which may be negative."""
    corrected = fit.observation.counts
    for _ in range(ROUNDS):
        floor = _floor(fit, corrected, KNOT_REPEATS * repeat_u)
        observation = replace(fit.observation, counts=corrected - floor)
        fit = fit_amounts(refine(fit.hypothesis, observation, STEPS_PER_ROUND), observation)
        if not fit.hypothesis.series:
            break
    return fit


def with_longer_tails(fit: Fit, repeat_u: float) -> Fit:
    """The fit with the outermost part of each flank one standard deviation of its prior longer.

    The floor gives way to it. A spectrum hardly tells the two apart.
    """
    response, observation = fit.hypothesis.response, fit.observation
    stretches = np.reshape(response.shape.stretches, (2, -1)).copy()
    stretches[:, -1] += SHAPE_SPREAD
    response = replace(response, shape=PeakShape(tuple(stretches.ravel().tolist())))
    longer = replace(fit, hypothesis=replace(fit.hypothesis, response=response))
    floor = _floor(longer, observation.counts, KNOT_REPEATS * repeat_u)
    return fit_amounts(longer.hypothesis, replace(observation, counts=observation.counts - floor))


def _floor(fit: Fit, counts: Floats, knot_step_u: float) -> Floats:
    """The counts of the floor in each bin, solved together with the amounts of the species."""
    hypothesis, observation = fit.hypothesis, fit.observation
    edges, count = observation.edges, len(fit.amounts)
    place, widths = (observation.mz - edges[0]) / knot_step_u, np.diff(edges)
    left, bins = place.astype(np.intp), np.arange(len(place))
    knots_mz = edges[0] + knot_step_u * np.arange(left[-1] + 2)
    ramps = sparse.csr_array(
        (
            np.concatenate([(1 - place % 1) * widths, place % 1 * widths]),
            (np.concatenate([left, left + 1]), np.concatenate([bins, bins])),
        )
    )
    peaks = Design(hypothesis.sticks, count, hypothesis.response.shape, edges).matrix
    # Peaks that belong to no species must not lift the floor.
    weights = observation.weights * np.where(fit.comparison.unassigned > 0, 0.0, 1.0)
    design = sparse.csr_array(sparse.vstack([peaks, ramps]) @ sparse.diags_array(weights))
    # The solver keeps every amount positive, so the floor is solved for above a level of its own.
    lift = widths * (fit.comparison.model / widths).max() / 10
    equations = NormalEquations(design, np.concatenate([hypothesis.average_mz, knots_mz]))
    return np.asarray(ramps.T @ equations.solve((counts + lift) * weights)[count:] - lift)
