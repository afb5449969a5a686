"""From equal steps of time to equal steps of mass (Wallace and Guttman 2002, Appendix A)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from processing.model.method import ResamplingName
from processing.numerics.arrays import Floats, even_steps, running_sums
from processing.preprocess.sampling import Trace

AXIS_KNOTS = 8192  # the axis of a trace is smooth, so this many of its points describe it


@dataclass(frozen=True)
class MassGrid:
    """Values in adjoining bins of `step_u`, the first of which begins at `start_mz`."""

    start_mz: float
    step_u: float
    values: Floats

    @property
    def end_mz(self) -> float:
        """The m/z at which the last bin ends."""
        return self.start_mz + self.step_u * len(self.values)

    @cached_property
    def mz(self) -> Floats:
        """The centres of the bins."""
        return even_steps(self.start_mz + 0.5 * self.step_u, self.step_u, len(self.values))

    def crop(self, mz_min: float, mz_max: float) -> "MassGrid":
        """The bins from the one that holds `mz_min` to the one that holds `mz_max`."""
        start = max(int((mz_min - self.start_mz) / self.step_u), 0)
        stop = max(int((mz_max - self.start_mz) / self.step_u) + 1, start)
        part = MassGrid(self.start_mz + start * self.step_u, self.step_u, self.values[start:stop])
        if (known := vars(self).get("_cumulative")) is not None:
            part.remember_sums(known[min(start, len(known) - 1) : stop + 1])
        return part

    def remember_sums(self, below: Floats) -> None:
        """Save adding up the content below each edge. It may be off by a constant."""
        vars(self)["_cumulative"] = below

    def sums_between(self, edges_mz: Floats) -> Floats:
        """The content between each two adjacent edges, with bins shared out by overlap."""
        below = edges_mz - self.start_mz
        below *= 1 / self.step_u
        below.clip(0, len(self.values), out=below)
        index = below.astype(np.intp)
        below -= index
        below *= self.values.take(index, mode="clip")
        below += self._cumulative.take(index)
        return below[1:] - below[:-1]

    @cached_property
    def _cumulative(self) -> Floats:
        return running_sums(self.values)


def to_mass_grid(
    trace: Trace, resampling: ResamplingName = "partial_integration", step_u: float | None = None
) -> MassGrid:
    """The ion counts of a trace in equal bins of mass, which applies the analyser's Jacobian.

    The default step is the trace's widest sample (Wallace and Guttman 2002, equation 4). Plain
    `interpolation` applies no Jacobian.
    """
    step_u = step_u or float(trace.edges[-1] - trace.edges[-2])
    bins = int(np.ceil((trace.edges[-1] - trace.edges[0]) / step_u))
    return RESAMPLINGS[resampling](trace, even_steps(trace.edges[0], step_u, bins + 1), step_u)


def mean_signal(trace: Trace, step_u: float) -> MassGrid:
    """The mean detector signal in each whole bin: a constant baseline stays constant."""
    mz, count = trace.mz, len(trace.mz)
    start, end = 1.5 * mz[0] - 0.5 * mz[1], 1.5 * mz[-1] - 0.5 * mz[-2]
    inner = np.arange(1, count, max(count // AXIS_KNOTS, 1))
    position = np.interp(
        even_steps(start, step_u, max(int((end - start) / step_u), 1) + 1),
        np.concatenate([[start], 0.5 * (mz[inner - 1] + mz[inner]), [end]]),
        np.concatenate([[0], inner, [count]]),
    )
    # Without the offset, rounding would put a pattern on a flat trace.
    offset = float(trace.counts[-1])
    counts, whole = trace.counts - offset, np.minimum(position.astype(np.intp), count - 1)
    sums = np.add.reduceat(counts, whole)[:-1] * (whole[1:] > whole[:-1])
    sums += np.diff((position - whole) * counts[whole])
    return MassGrid(float(start), step_u, sums / np.diff(position) + offset)


def _interpolation(trace: Trace, edges: Floats, step_u: float) -> MassGrid:
    """The signal at each bin's centre. Peak positions are right, but areas grow as sqrt(m)."""
    centres = edges[:-1] + 0.5 * step_u
    return MassGrid(float(edges[0]), step_u, np.interp(centres, trace.mz, trace.counts))


def _jacobian(trace: Trace, edges: Floats, step_u: float) -> MassGrid:
    """The interpolated signal times dt/dm (Staal 2005, equation 2.5), in counts per bin."""
    samples_per_bin = np.diff(np.interp(edges, trace.edges, np.arange(len(trace.edges))))
    signal = _interpolation(trace, edges, step_u)
    return MassGrid(signal.start_mz, step_u, signal.values * samples_per_bin)


def _partial_integration(trace: Trace, edges: Floats, step_u: float) -> MassGrid:
    """Each sample's counts shared among the bins that it overlaps, so that none is lost."""
    below = np.interp(edges, trace.edges, running_sums(trace.counts))
    grid = MassGrid(float(edges[0]), step_u, np.diff(below))
    grid.remember_sums(below)
    return grid


RESAMPLINGS: dict[ResamplingName, Callable[[Trace, Floats, float], MassGrid]] = {
    "interpolation": _interpolation,
    "jacobian": _jacobian,
    "partial_integration": _partial_integration,
}
