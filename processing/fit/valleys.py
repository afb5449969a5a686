"""What is left of the baseline, read in the valleys where a hypothesis has no peak.

The baseline was drawn before any peak was known. Left in, its error would be fitted as oligomers
far beyond the end of a distribution, where it has the most leverage on the averages.
"""

import numpy as np

from processing.fit.observation import Observation
from processing.numerics.arrays import Floats, even_steps, row_medians

VALLEY_HEIGHT = 0.05  # of the peaks around it, if all members were equally abundant
REPEATS = 4  # in each stretch that gets a level of its own
SAMPLED_BINS, FEWEST_BINS = 200, 12  # of each stretch
SIGMAS = 2.0  # a level counts only beyond this many of its standard errors


def baseline_error(
    observation: Observation, rest: Floats, outline: Floats, repeat_u: float
) -> Floats:
    """The counts of each bin that are baseline: the median of `rest` in the valleys nearby.

    `rest` is the counts less the model, and `outline` the model with one ion of each species.
    Where oligomers merge there is no valley, and the baseline stays as it is.
    """
    mz, widths = observation.mz, np.diff(observation.edges)
    bounds = mz.searchsorted(
        even_steps(mz[0], REPEATS * repeat_u, max(int((mz[-1] - mz[0]) / REPEATS / repeat_u), 1))
    )
    bounds = np.unique(bounds)
    sizes, outline = np.diff(bounds, append=len(mz)), outline / widths
    tallest = np.maximum.reduceat(outline, bounds).repeat(sizes)
    valleys = np.flatnonzero(outline <= VALLEY_HEIGHT * tallest)
    starts = valleys.searchsorted(bounds)
    counts = np.diff(starts, append=len(valleys))
    if not (enough := counts >= FEWEST_BINS).any():
        return np.zeros(len(mz))
    spread = np.arange(SAMPLED_BINS + 1) / (SAMPLED_BINS + 1)
    bins = valleys[starts[enough, None] + (counts[enough, None] * spread).astype(np.intp)]
    level, middle = row_medians(rest[bins] / widths[bins]), bins[:, SAMPLED_BINS // 2]
    error = (
        1.25 * (observation.noise / widths)[middle] / counts[enough].clip(0, SAMPLED_BINS) ** 0.5
    )
    levels = np.zeros(len(bounds))
    levels[enough] = level * (1 - (SIGMAS * error) ** 2 / (level**2 + 1e-200)).clip(0)
    return np.asarray(np.interp(mz, mz[bounds + sizes // 2], levels) * widths)
