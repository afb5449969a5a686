"""Array types, and small numerical helpers that several steps share."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

FWHM_PER_SIGMA = 2.3548  # of a Gaussian
TINY = 1e-300  # added to a denominator that is zero only where the numerator is
SHORT_KERNEL_REACH = 5  # up to here numpy convolves several times faster than scipy


def even_steps(start: float, step: float, count: int) -> Floats:
    """`count` values that begin at `start` and lie `step` apart."""
    values = np.arange(count, dtype=np.float64)
    values *= step
    values += start
    return values


def wrapped(difference: Floats | float, period: float) -> Floats:
    """A difference less the nearest whole number of periods: from -period / 2 to period / 2."""
    return np.asarray((difference + period / 2) % period - period / 2)


def median(values: Floats) -> float:
    """The median of finite values. Sorting is several times faster than numpy's own median."""
    return quantile(values, 0.5)


def quantile(values: Floats, share: float) -> float:
    """The value below which `share` (0 to 1) of the finite values lie, by linear interpolation."""
    ordered = np.sort(values, axis=None)
    position = share * (len(ordered) - 1)
    low, high = float(ordered[int(position)]), float(ordered[math.ceil(position)])
    return low + position % 1 * (high - low)


def row_medians(rows: Floats) -> Floats:
    """The median of each row of finite values."""
    ordered, count = np.sort(rows, axis=1), rows.shape[1]
    return 0.5 * (ordered[:, (count - 1) // 2] + ordered[:, count // 2])


def skewness(centred: Floats, weights: Floats) -> Floats:
    """The third standardised moment of each column, whose weighted mean is zero."""
    second, third = (np.average(centred**power, axis=0, weights=weights) for power in (2, 3))
    return np.asarray(third / (second**1.5 + TINY))


def block_sums(values: Floats, size: int) -> Floats:
    """Sum of each whole block of `size` entries."""
    if size == 1:
        return values
    return values[: len(values) // size * size].reshape(-1, size) @ np.ones(size)


def blurred(values: Floats, sigma: float) -> Floats:
    """The values convolved with a Gaussian of `sigma` entries, with the ends mirrored."""
    reach = int(3.5 * sigma + 0.5)
    if not 0 < reach <= min(SHORT_KERNEL_REACH, len(values)):
        return gaussian_filter1d(values, sigma, radius=reach)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    padded = np.concatenate([values[:reach][::-1], values, values[-reach:][::-1]])
    return np.convolve(padded, kernel / kernel.sum(), "valid")


def moving_mean(values: Floats, width: int) -> Floats:
    """Mean over `width` neighbours along the first axis, with the ends mirrored."""
    # Left to find an output itself, scipy takes longer than it does to filter a short array.
    return uniform_filter1d(values, max(width, 1), 0, np.empty_like(values), "reflect")


def high_pass(values: Floats, width: int) -> Floats:
    """The values without what varies slowly over `width` entries, its curvature included."""
    rest = values - moving_mean(values, width)
    rest -= moving_mean(rest, width)
    return rest


def moving_rms(values: Floats, width: int, passes: int = 1) -> Floats:
    """Root mean square over `width` neighbours; more passes round the window's corners."""
    power = values * values
    # Running sums leave rounding dust behind a tall peak, which must not pass for signal.
    floor = 1e-12 * float(power.max()) + TINY
    for _ in range(passes):
        power = moving_mean(power, width)
    return np.sqrt(np.maximum(power, floor, out=power), out=power)


def running_sums(values: Floats) -> Floats:
    """Sum of the entries before each index along the first axis, and last the sum of all."""
    below = np.empty((len(values) + 1, *values.shape[1:]))
    below[0] = 0
    values.cumsum(axis=0, out=below[1:])
    return below


def runs(mask: Mask) -> list[tuple[int, int]]:
    """The half-open index ranges in which `mask` is true."""
    closed = np.concatenate([[False], mask, [False]])
    changes = np.flatnonzero(closed[1:] != closed[:-1])
    return [(int(start), int(stop)) for start, stop in changes.reshape(-1, 2)]


def local_maxima(values: Floats, above: float, within: int) -> Indices:
    """The inner maxima higher than `above` that nothing up to `within` entries away exceeds.

    Of a flat top it gives the first entry. Only the few maxima are compared with their
    surroundings, which is several times faster than scipy's maximum filter over everything.
    """
    rising = values[1:] > values[:-1]
    found = 1 + np.flatnonzero((rising[:-1] > rising[1:]) & (values[1:-1] > above))
    around = values.take(found + np.arange(-within, within + 1)[:, None], mode="clip")
    return np.asarray(found[around.max(axis=0) == values[found]])


def apex_at(values: NDArray[np.floating], index: int) -> tuple[float, float]:
    """Fractional index and height of the parabola through a maximum and its two neighbours."""
    if 0 < index < len(values) - 1:
        left, top, right = values[index - 1 : index + 2].tolist()
        bend = left - 2 * top + right
        if bend < 0 and top >= max(left, right):
            shift = 0.5 * (left - right) / bend
            return index + shift, top - 0.25 * (left - right) * shift
    return float(index), float(values[index])


def apex_near(values: Floats, centre: float, reach: float) -> tuple[float, float]:
    """Fractional index and height of the highest point within `reach` of the index `centre`."""
    start = min(max(round(centre - reach), 0), len(values) - 1)
    stop = round(centre + reach) + 1
    return apex_at(values, start + int(values[start:stop].argmax()))


def extent_above(values: Floats, index: int, level: float | Floats) -> tuple[int, int]:
    """The half-open range around `index` in which `values` stay above `level`."""
    below = (values <= level).tobytes()  # bytes can be searched from either end
    after = below.find(1, index + 1)
    return below.rfind(1, 0, index) + 1, after if after >= 0 else len(values)
