"""The ions that recur at a polymer's repeat but belong to no series of its fit.

Real samples hold many series that are each too weak or too irregular to be fitted. Together they
are part of the distribution, which thereby does not hang on how many of them a fit has found.
"""

import numpy as np

from processing.fit.amounts import Fit
from processing.fit.members import SEEN_SIGMAS
from processing.fit.series_search import Signal
from processing.numerics.arrays import Floats

LEAST_SHARE = 0.005  # of the fitted ions, in unassigned peaks that recur
MANY_SERIES = 5  # from here on there are always more, even if none of their peaks is seen alone
OCCUPIED = 0.02  # of the fullest place within the repeat; emptier ones hold only baseline
PARTS = 4  # of each repeat, which are summed apart


def recurring_remainder(fit: Fit) -> tuple[Floats, Floats, Floats] | None:
    """Their m/z, their counts and the uncertainty of those, over the range of the main series.

    Counts are negative where the model is too high. None if there is no such remainder to speak
    of, or if there are other charges or other polymers that it could belong to.
    """
    hypothesis, observation, main = fit.hypothesis, fit.observation, fit.main_series(0)
    least, is_merged = LEAST_SHARE * fit.amounts.sum(), not hypothesis.components[0].resolved
    is_plain = len(hypothesis.components) == 1 and all(s.charge == 1 for s in hypothesis.series)
    # Among merged isotopes further series hide in the flanks. Resolved ones show as peaks.
    is_evident = len(hypothesis.series) >= MANY_SERIES or (is_merged and len(hypothesis.series) > 1)
    if not is_plain or not (is_evident or fit.unassigned > least):
        return None
    period = hypothesis.period_of(hypothesis.series[main])
    low, high = hypothesis.average_mz[hypothesis.members[main]][[0, -1]] + [-period / 2, period / 2]
    cells = PARTS * max(int(period / max(1, hypothesis.response.width_at(low) / 2) / PARTS), 1)
    edges = low + period / cells * np.arange(cells * round((high - low) / period) + 1)

    def rows(counts: Floats) -> Floats:
        return Signal(observation, counts).between(edges).reshape(-1, cells)

    if not is_evident and _recurring(rows(fit.comparison.unassigned)).sum() < least:
        return None
    filled, variances = _recurring(rows(observation.counts)).sum(axis=0), rows(observation.noise**2)
    noise = np.sqrt(variances.sum(axis=0).clip(0))
    occupied = filled > np.maximum(OCCUPIED * filled.max(), SEEN_SIGMAS * noise)
    counts = _recurring(rows(observation.counts - fit.comparison.model)) * occupied
    variances *= occupied
    centres = ((edges[1:] + edges[:-1]) / 2).reshape(-1, cells // PARTS).mean(axis=1)
    counts, variances = (each.reshape(len(centres), -1).sum(axis=1) for each in (counts, variances))
    return centres, counts, np.sqrt(variances.clip(0))


def _recurring(rows: Floats) -> Floats:
    """Each row as the median of five, which a foreign peak does not move."""
    padded = np.pad(rows, ((2, 2), (0, 0)))
    return np.asarray(np.median([padded[n : n + len(rows)] for n in range(5)], axis=0))
