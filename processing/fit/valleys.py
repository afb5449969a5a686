"""What is left of the baseline, read in the valleys where a hypothesis has no peak.

The baseline was drawn before any peak was known. Left in, its error would be fitted as oligomers
far beyond the end of a distribution, where it has the most leverage on the averages.
"""

import numpy as np
from scipy.ndimage import median_filter

from processing.fit.observation import Observation
from processing.numerics.arrays import TINY, Floats, even_steps

VALLEY_HEIGHT = 0.35  # of the peaks around it, if all members were equally abundant
SAMPLED_BINS = 150  # a stretch that gets a level of its own has as many, and a whole repeat
FEWEST_BINS = 12  # in the valleys of a stretch
NOISE_PEAK = 4.0  # times the noise, at most
TAIL_SHARE = 0.15  # of the mean fitted signal
POOLED = 11  # stretches
SIGMAS = 2.0  # a level counts only beyond this many of its standard errors


def baseline_error(
    observation: Observation, rest: Floats, outline: Floats, repeat_u: float
) -> Floats:
    """The counts of each bin that are baseline, from the median of `rest` in the valleys nearby.

    `rest` is the counts less the model, and `outline` the model with one ion of each species.
    Of a level p the amounts have taken up p o <o> / <o^2>, where the outline is o. Where oligomers
    merge there is no valley, and the baseline stays as it is.
    """
    mz, widths = observation.mz, np.diff(observation.edges)
    stretch_u = repeat_u * np.ceil(SAMPLED_BINS * widths.mean() / repeat_u)
    starts_mz = even_steps(mz[0], stretch_u, max(int((mz[-1] - mz[0]) / stretch_u), 1))
    bounds = np.unique(mz.searchsorted(starts_mz))
    sizes, outline = np.diff(bounds, append=len(mz)), outline / widths
    valleys = np.flatnonzero(
        outline <= VALLEY_HEIGHT * np.maximum.reduceat(outline, bounds).repeat(sizes)
    )
    starts = valleys.searchsorted(bounds)
    counts = np.diff(starts, append=len(valleys))
    if not (enough := counts >= FEWEST_BINS).any():
        return np.zeros(len(mz))
    spread = np.arange(SAMPLED_BINS + 1) / (SAMPLED_BINS + 1)
    bins = valleys[starts[enough, None] + (counts[enough, None] * spread).astype(np.intp)]
    taken = np.add.reduceat(outline, bounds) / (np.add.reduceat(outline**2, bounds) + TINY)
    left = (1 - outline[bins] * taken[enough, None]).clip(VALLEY_HEIGHT)
    quartiles = SAMPLED_BINS * np.arange(1, 4) // 4
    sampled = np.sort(rest[bins] / widths[bins] / left)
    low, median, high = sampled[:, quartiles].T
    noise = (observation.noise / widths)[bins[:, SAMPLED_BINS // 2]] / left.mean(axis=1)
    # Other peaks raise the median of a crowded stretch, but hardly its lower quartile.
    level = median.clip(np.minimum(high - 0.7 * noise, 0), np.maximum(low + 0.7 * noise, 0))
    # In a list, or above a threshold, noise only adds: here and there a small peak.
    above = sampled - median[:, None]
    mean = median + (above * (above < NOISE_PEAK * noise[:, None])).mean(axis=1)
    level = np.where(median - low < 0.05 * noise, mean, level)
    variance = np.pi / 2 * noise**2 / counts[enough].clip(0, SAMPLED_BINS)
    # Between tall peaks, a slight level is as likely to be their tails.
    signal = np.add.reduceat(observation.counts - rest, bounds) / np.add.reduceat(widths, bounds)
    variance += (TAIL_SHARE * signal[enough]) ** 2
    levels = np.zeros(len(bounds))
    # What is too slight for one stretch to show may show in many together.
    broad = _beyond_noise(
        median_filter(level, POOLED, mode="nearest"), np.pi / 2 * variance / min(POOLED, len(level))
    )
    levels[enough] = broad + _beyond_noise(level - broad, variance)
    return np.asarray(np.interp(mz, mz[bounds + sizes // 2], levels) * widths)


def _beyond_noise(values: Floats, variance: Floats) -> Floats:
    return np.asarray(values * (1 - SIGMAS**2 * variance / (values**2 + 1e-100)).clip(0))
