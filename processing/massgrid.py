"""From equal steps of time to equal steps of mass (Wallace and Guttman 2002, Appendix A)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from processing.arrays import Floats
from processing.method import ResamplingName
from processing.sampling import Trace


@dataclass(frozen=True)
class MassGrid:
    """Values in adjoining bins of `step_u`, the first of which begins at `start_mz`."""

    start_mz: float
    step_u: float
    values: Floats

    @property
    def end_mz(self) -> float:
        return self.start_mz + self.step_u * len(self.values)

    @cached_property
    def mz(self) -> Floats:
        """The centres of the bins."""
        return self.start_mz + self.step_u * (np.arange(len(self.values)) + 0.5)

    def crop(self, mz_min: float, mz_max: float) -> "MassGrid":
        start = max(int((mz_min - self.start_mz) / self.step_u), 0)
        stop = max(int((mz_max - self.start_mz) / self.step_u) + 1, start)
        return MassGrid(self.start_mz + start * self.step_u, self.step_u, self.values[start:stop])

    def sums_between(self, edges_mz: Floats) -> Floats:
        """The content of other bins, each of ours being shared out by overlap."""
        position = np.clip((edges_mz - self.start_mz) / self.step_u, 0, len(self.values))
        index = np.minimum(position.astype(np.intp), len(self.values) - 1)
        return np.diff(self._cumulative[index] + (position - index) * self.values[index])

    @cached_property
    def _cumulative(self) -> Floats:
        return _from_zero(self.values)


def to_mass_grid(
    trace: Trace, resampling: ResamplingName = "partial_integration", step_u: float | None = None
) -> MassGrid:
    """Resample a trace. The default step is its widest sample (equation 4)."""
    step_u = step_u or float(trace.edges[-1] - trace.edges[-2])
    bins = int(np.ceil((trace.edges[-1] - trace.edges[0]) / step_u))
    edges = trace.edges[0] + step_u * np.arange(bins + 1)
    return MassGrid(float(edges[0]), step_u, RESAMPLINGS[resampling](trace, edges))


def mean_signal(trace: Trace, step_u: float) -> MassGrid:
    """The mean detector signal in each whole bin: a constant baseline stays constant."""
    bins = max(int((trace.edges[-1] - trace.edges[0]) / step_u), 1)
    edges = trace.edges[0] + step_u * np.arange(bins + 1)
    position = np.interp(edges, trace.edges, np.arange(len(trace.edges), dtype=np.float64))
    # Without the offset, rounding in the running sum would put a pattern on a flat trace.
    offset = float(trace.counts[-1])
    sums = MassGrid(0.0, 1.0, trace.counts - offset).sums_between(position)
    return MassGrid(float(edges[0]), step_u, sums / np.diff(position) + offset)


def _interpolation(trace: Trace, edges: Floats) -> Floats:
    """The signal at each bin's centre. Peak positions are right, but areas grow as sqrt(m)."""
    return np.interp(0.5 * (edges[1:] + edges[:-1]), trace.mz, trace.counts)


def _jacobian(trace: Trace, edges: Floats) -> Floats:
    """The interpolated signal times dt/dm (Staal 2005, equation 2.5), in counts per bin."""
    samples_per_bin = np.diff(np.interp(edges, trace.edges, np.arange(len(trace.edges))))
    return _interpolation(trace, edges) * samples_per_bin


def _partial_integration(trace: Trace, edges: Floats) -> Floats:
    """Each sample's counts shared among the bins that it overlaps, so that none is lost."""
    return np.diff(np.interp(edges, trace.edges, _from_zero(trace.counts)))


def _from_zero(values: Floats) -> Floats:
    cumulative = np.zeros(len(values) + 1)
    np.cumsum(values, out=cumulative[1:])
    return cumulative


RESAMPLINGS: dict[ResamplingName, Callable[[Trace, Floats], Floats]] = {
    "interpolation": _interpolation,
    "jacobian": _jacobian,
    "partial_integration": _partial_integration,
}
