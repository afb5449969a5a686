"""Robust estimates of the standard deviation of noise, in the unit of the values.

Second differences suit a smooth curve whose level is unknown. The lower half of the values suits
a spectrum, whose peaks are as sharp as its noise but only ever add.
"""

import numpy as np
from scipy.ndimage import median_filter

from processing.numerics.arrays import Floats, median, quantile

SIGMA_PER_MAD = 1.4826  # standard deviation per median absolute deviation, for Gaussian noise
SIGMAS_FROM_10_TO_40_PERCENT = 1.03  # between these quantiles of Gaussian noise
QUANTILE_SAMPLES = 1000  # at most; the estimate is then good to about 5 %
DYNAMIC_RANGE = 1e4  # tallest peak over the least noise, for a trace that has none


def noise_on_curve(values: Floats) -> float:
    """Of white noise on a smooth curve: 1.4826 median |second difference| / sqrt(6)."""
    return median(_scaled_second_differences(values))


def local_noise_on_curve(values: Floats, width: int = 41) -> Floats:
    """Of white noise on a smooth curve at each entry, from `width` second differences around it."""
    roughness = _scaled_second_differences(values)
    padded = np.concatenate([roughness[:1], roughness, roughness[-1:]])
    return median_filter(padded, min(width, len(values)), mode="mirror")


def noise_under_peaks(values: Floats) -> float:
    """Of the noise in a stretch of a corrected spectrum, which peaks may cover up to a half.

    It holds for correlated noise too, and is never below 1e-4 of the tallest value.
    """
    sample = np.sort(values[:: len(values) // QUANTILE_SAMPLES + 1])
    low, middle, high = (float(sample[int(share * len(sample))]) for share in (0.1, 0.4, 0.75))
    # A thresholded trace has no lower half, so its isolated counts stand in.
    spread = (middle - low) / SIGMAS_FROM_10_TO_40_PERCENT if middle > low else high - low
    return max(spread, float(values.max()) / DYNAMIC_RANGE, 1e-100)


def noise_about_baseline(counts: Floats, baseline: Floats) -> float:
    """Of one sample of a whole trace: from the 16 % quantile of counts - baseline to the median.

    Unlike `noise_under_peaks` it ignores the lowest sixth of the values, where a baseline that is
    too high over some stretch would pass for noise.
    """
    stride = len(baseline) // 4000 | 1
    corrected = counts[::stride] - baseline[::stride]
    low, middle = (quantile(corrected, share) for share in (0.16, 0.5))
    return max(middle - low, float(counts.max()) / DYNAMIC_RANGE, 1e-100)


def _scaled_second_differences(values: Floats) -> Floats:
    return np.asarray(np.abs(np.diff(values, 2)) * SIGMA_PER_MAD / np.sqrt(6))
