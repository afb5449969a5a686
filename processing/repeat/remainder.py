"""What is left of a signal without an oligomer series that has already been found."""

import numpy as np

from processing.numerics.arrays import TINY, Floats, high_pass
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.candidates import MULTIPLES, WINDOW_LAGS, Candidate, flatten

LEFT_BEHIND = 0.15  # of a main peak, since its neighbours differ in height and isotopes
# Of the correlation that a candidate keeps. Second series are proposed at 0.3 and more.
MIN_KEPT_CORRELATION = 0.15


def without_series(stretch: MassGrid, period_u: float) -> MassGrid:
    """Less the adjoining repeats, with the little that the main peaks leave behind blanked out."""
    values, shift = stretch.values, period_u / stretch.step_u
    whole, part, count = int(shift), shift % 1, len(stretch.values)
    padded = np.concatenate([values[:1].repeat(whole + 1), values, values[-1:].repeat(whole + 1)])
    expected = (1 - part) / 2 * (padded[1:][:count] + padded[2 * whole + 1 :][:count])
    expected += part / 2 * (padded[:count] + padded[2 * whole + 2 :])
    allowed = LEFT_BEHIND * np.maximum(high_pass(expected, round(shift) | 1), 0)
    rest = values - expected
    rest -= np.maximum(np.minimum(rest, allowed), -allowed)
    return MassGrid(stretch.start_mz, stretch.step_u, rest)


def outlives(candidate: Candidate, signal: MassGrid, period_u: float) -> bool:
    """Whether the lag still correlates without the series.

    Flattening makes a series ring at shorter lags, and to examine each would take most of the time.
    """
    reach = WINDOW_LAGS * candidate.lag_u
    low, high = candidate.centre_mz - reach, candidate.centre_mz + reach
    rest = without_series(signal.crop(low - period_u, high + period_u), period_u).crop(low, high)
    lag = candidate.lag_u / signal.step_u
    flat = flatten(np.convolve(rest.values, [1.0, 2.0, 3.0, 2.0, 1.0], "same"), 2 * lag)
    teeth = [_correlation(flat, round(multiple * lag)) for multiple in range(1, MULTIPLES + 1)]
    return (sum(teeth) / MULTIPLES + min(teeth)) / 2 >= MIN_KEPT_CORRELATION


def _correlation(values: Floats, lag: int) -> float:
    before, after = values[:-lag], values[lag:]
    return float(before @ after / (np.sqrt((before @ before) * (after @ after)) + TINY))
