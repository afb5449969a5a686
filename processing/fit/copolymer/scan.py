"""Move a spectrum under the compositions of a narrow range, and see where they fit it best."""

import numpy as np
from scipy.ndimage import minimum_filter1d

from processing.fit.copolymer.model import CLUSTER_REACH_U, Model, solve_evenly
from processing.fit.observation import Observation
from processing.fit.solver import NormalEquations
from processing.numerics.arrays import TINY, apex_at

MAX_SCANNED = 600  # compositions, since each step solves for them all
SCAN_STEP = 0.2  # in peak widths


class MassScan:
    """Fits free amounts in the range `span` of m/z, with equal weights, which need not move."""

    def __init__(self, model: Model, observation: Observation, span: tuple[float, float]) -> None:
        model = model.reaching(span)
        self._response, self._observation = model.response, observation
        window = observation_between(observation, *span)
        self._edges = window.edges
        self._equations = NormalEquations(model.matrix(window), model.lattice.average_mz)

    def misfits(self, errors: list[float], offset_u: float) -> list[float]:
        """The share of the sum of squares that is left at each relative error of the axis.

        The ions are taken to weigh `offset_u` more than the model's.
        """
        edges, found = self._edges + offset_u, []
        near = observation_between(
            self._observation, edges[0] - CLUSTER_REACH_U, edges[-1] + CLUSTER_REACH_U
        )
        counts_between = near.spline(near.counts)
        for error in errors:
            target = counts_between(edges * (1 + error))
            rest = target - self._equations.design.T @ solve_evenly(self._equations, target)
            found.append(float((rest @ rest + TINY) / (target @ target + TINY)))
        return found

    def dips(self, most: float, offset_u: float = 0.0) -> list[tuple[float, float]]:
        """The relative errors up to `most` at which the misfit dips, each with it, best first."""
        centre = self._response.centre_mz
        steps = int(np.ceil(most * centre / (SCAN_STEP * self._response.width_at(centre))))
        misfits = np.array(self.misfits(np.linspace(-most, most, 2 * steps + 1).tolist(), offset_u))
        found = []
        for dip in np.flatnonzero(misfits == minimum_filter1d(misfits, 3)).tolist():
            place, depth = apex_at(-misfits, dip)
            found.append((most * (place / steps - 1), max(-depth, 0.0)))
        return sorted(found, key=lambda each: each[1])


def observation_between(observation: Observation, low_mz: float, high_mz: float) -> Observation:
    """The bins in this range, and at least the two nearest to it."""
    start, stop = observation.mz.searchsorted([low_mz, high_mz])
    start = min(start, len(observation.mz) - 2)
    own = slice(start, max(stop, start + 2))
    edges = observation.edges[start : own.stop + 1]
    return Observation(edges, observation.counts[own], observation.noise[own], observation.blur_u)
