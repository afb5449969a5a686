"""The ions that recur at a polymer's repeat but belong to no series of its fit.

Real samples hold many series that are each too weak or too irregular to be fitted. Together they
are part of the distribution, which thereby does not hang on how many of them a fit has found.
"""

import numpy as np

from processing.fit.amounts import Fit
from processing.fit.series_search import Signal
from processing.fit.simplify import SAME_REPEAT
from processing.numerics.arrays import Floats, row_medians

# A place within the repeat counts if what is left there, in all repeats together, is more than:
LEAST_SHARE, SIGMAS = 5e-4, 6.0  # of the fitted ions, and of its noise
LEAST_HEIGHT = 0.005  # of the tallest member; further out, what recurs is background
PARTS = 4  # of each repeat, which are summed apart


def recurring_remainder(fit: Fit, with_misfit: bool = True) -> tuple[Floats, Floats, Floats] | None:
    """Their m/z, their counts and the uncertainty of those, over the range of the main series.

    Counts are negative where the model is too high. None if there is no such remainder, or if
    there are other charges or other polymers that it could belong to. Without
    `with_misfit`, what the model misses on its own peaks does not count.
    """
    hypothesis, observation, main = fit.hypothesis, fit.observation, _main_series(fit)
    least = LEAST_SHARE * fit.amounts.sum()
    periods = [hypothesis.period_of(each) for each in hypothesis.series]
    is_plain = np.ptp(periods) < SAME_REPEAT * periods[0] and hypothesis.series[0].charge == 1
    if not is_plain or (len(hypothesis.series) == 1 and fit.unassigned < least):
        return None
    period = hypothesis.period_of(hypothesis.series[main])
    own = hypothesis.members[main]
    body = hypothesis.average_mz[own][fit.amounts[own] > LEAST_HEIGHT * fit.amounts[own].max()]
    low, high = body[[0, -1]] + [-period / 2, period / 2]
    cells = PARTS * max(int(period / max(1, hypothesis.response.width_at(low) / 2) / PARTS), 1)
    edges = low + period / cells * np.arange(cells * round((high - low) / period) + 1)
    left = observation.counts - fit.comparison.model if with_misfit else fit.comparison.rest
    rest = Signal(observation, left)
    counts = _recurring(rest.between(edges).reshape(-1, cells))
    if hypothesis.components[0].resolved:  # most of a repeat is then empty, and shows the baseline
        counts -= row_medians(counts)[:, None]
    variances = rest.variance_between(edges).reshape(-1, cells).clip(0)
    noise = np.sqrt(len(variances) * np.median(variances, axis=0))
    occupied = np.abs(counts.sum(axis=0)) > np.maximum(least, SIGMAS * noise)
    if len(hypothesis.series) > 1 and not hypothesis.components[0].resolved:
        occupied[:] = True  # among merged isotopes, more series hide in every flank
    if not occupied.any():
        return None
    counts, variances = counts * occupied, variances * occupied
    centres = ((edges[1:] + edges[:-1]) / 2).reshape(-1, cells // PARTS).mean(axis=1)
    counts, variances = (each.reshape(len(centres), -1).sum(axis=1) for each in (counts, variances))
    return centres, counts, np.sqrt(variances)


def _main_series(fit: Fit) -> int:
    """Named species are a component of their own, with the same repeat as the other series."""
    mains = (fit.main_series(each) for each in range(len(fit.hypothesis.components)))
    return max(mains, key=lambda each: fit.totals[each])


def _recurring(rows: Floats) -> Floats:
    """Each row as the median of five, which a foreign peak does not move."""
    padded = np.pad(rows, ((2, 2), (0, 0)))
    return np.asarray(np.median([padded[n : n + len(rows)] for n in range(5)], axis=0))
