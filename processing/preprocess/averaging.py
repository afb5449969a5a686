"""The mean of several traces of one sample."""

from collections.abc import Sequence

import numpy as np

from processing.errors import UnreadableError
from processing.numerics.arrays import running_sums
from processing.preprocess.row_spacing import MIN_PROFILE_POINTS
from processing.preprocess.sampling import Trace


def mean_trace(traces: Sequence[Trace]) -> Trace:
    """The mean ion counts in those samples of the first trace that all traces cover.

    The other traces' counts are shared out by overlap, so that no ion is lost or counted twice,
    however finely each was sampled. Their mass axes are taken to agree.
    """
    if any(each.is_peak_list for each in traces):
        raise UnreadableError("a peak list cannot be averaged; average the profile spectra")
    first = traces[0]
    start = int(first.edges.searchsorted(max(each.edges[0] for each in traces)))
    stop = int(first.edges.searchsorted(min(each.edges[-1] for each in traces), side="right"))
    if stop - start <= MIN_PROFILE_POINTS:
        raise UnreadableError("the spectra have no range of m/z in common")
    edges = first.edges[start:stop]
    counts = sum(np.diff(np.interp(edges, x.edges, running_sums(x.counts))) for x in traces)
    return Trace(first.mz[start : stop - 1], np.asarray(counts) / len(traces), first.sampling)
