"""What the values of a column say about it: an axis, an intensity or neither."""

import numpy as np

from processing.model.limits import MAX_MZ
from processing.numerics.arrays import Floats

STEADY = 0.85  # of the steps go one way in an axis
LIGHTEST_MZ, WIDEST_RATIO = 10.0, 300.0  # of one spectrum, outliers aside
NEIGHBOURS = 12  # of each peak, among which an isotope or the next oligomer is looked for
SPACING_TOLERANCES_U = (0.08, 0.55)  # reflector centroids; linear or rounded ones
DYNAMIC_RANGE = 3.0  # peaks differ by more than this in height, but not in width or resolution


def counts_up(values: Floats) -> bool:
    """Whether they rise by one from row to row, as row numbers do."""
    return len(values) > 1 and bool(np.mean(np.diff(values) == 1) > STEADY)


def is_index(values: Floats) -> bool:
    """Whether they count the rows from 0 or 1."""
    return counts_up(values) and values[0] in (0, 1)


def is_constant(values: Floats) -> bool:
    """Whether they are all the same, and not the zeros of a thresholded intensity."""
    return len(values) > 1 and values[0] != 0 and not np.ptp(values)


def is_whole(values: Floats) -> bool:
    """Whether they have no decimals."""
    return bool((values == np.rint(values)).all())


def trend(values: Floats) -> int:
    """1 if nearly all steps rise, -1 if they fall, and else 0."""
    steps = np.sign(np.diff(values))
    moving = np.count_nonzero(steps)
    is_one_way = moving > 0.05 * len(steps) and abs(steps.sum()) >= (2 * STEADY - 1) * moving
    return int(np.sign(steps.sum())) if is_one_way else 0


def is_smooth(values: Floats) -> bool:
    """Whether they go one way in nearly equal steps, as the axis of a profile does."""
    steps = np.abs(np.diff(values))
    return bool(trend(values) and steps.std() < 0.2 * steps.mean())


def could_be_mz(values: Floats) -> bool:
    """Whether they lie in a range that one spectrum can cover."""
    low, high = np.quantile(values, [0.03, 0.97]) if len(values) else (0, 0)
    return bool(LIGHTEST_MZ <= low < high <= min(WIDEST_RATIO * low, MAX_MZ))


def has_recurring_spacing(values: Floats) -> bool:
    """Whether one difference is far commoner than those around it, as isotopes and repeats are."""
    distinct = np.unique(values)
    if len(distinct) < max(0.9 * len(values), 6):
        return False  # intensities in steps of one count recur too
    lags = np.sort(np.concatenate([distinct[n:] - distinct[:-n] for n in range(1, NEIGHBOURS + 1)]))

    def within(reach: float) -> Floats:
        return np.asarray(lags.searchsorted(lags + reach) - lags.searchsorted(lags - reach), float)

    for tolerance in SPACING_TOLERANCES_U[is_whole(distinct) :]:
        near = within(tolerance)
        chance = (within(10 * tolerance) - near) / 9
        is_common = near >= np.maximum(4 * chance + 4, 0.4 * len(distinct))
        if (is_common & (lags > 10 * tolerance)).any():
            return True
    return False


def varies_like_peaks(values: Floats) -> bool:
    """Whether they span the range of a list's intensities, in more than a few levels."""
    low, high = np.quantile(values, [0.05, 0.98])
    return bool(high > DYNAMIC_RANGE * low and len(np.unique(values)) > min(5, len(values) / 2))


def correlation(first: Floats, second: Floats) -> float:
    """Pearson's coefficient, or 0 if either is constant."""
    first, second = ((each - each.mean()) / (np.abs(each).max() or 1.0) for each in (first, second))
    return float(first @ second / (np.sqrt((first @ first) * (second @ second)) or 1.0))
