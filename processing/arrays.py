"""Array types, and small numerical helpers that several steps share."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, uniform_filter1d

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

FWHM_PER_SIGMA = 2.3548  # of a Gaussian
SIGMA_PER_MAD = 1.4826  # standard deviation per median absolute deviation, for Gaussian noise
TINY = 1e-300  # added to a denominator that is zero only where the numerator is


def moving_mean(values: Floats, width: int) -> Floats:
    """Mean over `width` neighbours along the first axis, with the ends mirrored."""
    return uniform_filter1d(values, max(width, 1), axis=0, mode="reflect")


def high_pass(values: Floats, width: int) -> Floats:
    """Without what varies slowly over `width` entries, its curvature included."""
    rest = values - moving_mean(values, width)
    return rest - moving_mean(rest, width)


def moving_rms(values: Floats, width: int, passes: int = 1) -> Floats:
    """Root mean square over `width` neighbours; more passes round the window's corners."""
    power = values * values
    # Running sums leave rounding dust behind a tall peak, which must not pass for signal.
    floor = 1e-12 * float(power.max()) + TINY
    for _ in range(passes):
        power = moving_mean(power, width)
    return np.sqrt(np.maximum(power, floor))


def run_sums(values: Floats, length: int) -> Floats:
    """Sum of every run of `length` consecutive entries along the first axis."""
    total = np.cumsum(values, axis=0)
    sums = total[length - 1 :].copy()
    sums[1:] -= total[:-length]
    return sums


def runs(mask: Mask) -> list[tuple[int, int]]:
    """The half-open index ranges in which `mask` is true."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [(int(start), int(stop)) for start, stop in changes.reshape(-1, 2)]


def summit(values: Floats, index: int) -> tuple[float, float]:
    """Position and height of the parabola through a local maximum and its two neighbours."""
    if 0 < index < len(values) - 1:
        left, top, right = (float(value) for value in values[index - 1 : index + 2])
        bend = left - 2 * top + right
        if bend < 0 and top >= max(left, right):
            shift = 0.5 * (left - right) / bend
            return index + shift, top - 0.25 * (left - right) * shift
    return float(index), float(values[index])


def summit_near(values: Floats, centre: float, reach: float) -> tuple[float, float]:
    """`summit` of the highest value within `reach` of the index `centre`."""
    start = min(max(round(centre - reach), 0), len(values) - 1)
    stop = round(centre + reach) + 1
    return summit(values, start + int(np.argmax(values[start:stop])))


def extent_above(values: Floats, index: int, level: float | Floats) -> tuple[int, int]:
    """The half-open range around `index` in which `values` stay above `level`."""
    below = np.flatnonzero(values <= level)
    before, after = below[below < index], below[below > index]
    return int(before[-1]) + 1 if before.size else 0, int(after[0]) if after.size else len(values)


def local_scatter(values: Floats, width: int = 41) -> Floats:
    """The standard deviation of the noise on a smooth curve, from its second differences."""
    roughness = np.abs(np.diff(values, 2)) * SIGMA_PER_MAD / np.sqrt(6)
    return median_filter(np.pad(roughness, 1, "edge"), min(width, len(values)), mode="mirror")
