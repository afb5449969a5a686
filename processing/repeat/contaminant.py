"""Look under the main polymer for an everyday one, whose weaker peaks the search has not seen."""

from dataclasses import replace

import numpy as np

from processing.chemistry.repeat_units import RepeatUnit
from processing.numerics.arrays import moving_mean
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.autocorrelation import autocorrelate
from processing.repeat.candidates import flatten
from processing.repeat.evidence import weigh_evidence
from processing.repeat.pyramid import Pyramid
from processing.repeat.remainder import without_series
from processing.repeat.search import OligomerSeries, is_multiple
from processing.repeat.windowed_snr import CELLS_PER_PEAK, SnrProfile

MULTIPLES = np.arange(1, 6)
SMOOTHING = np.array([1.0, 3.0, 4.0, 3.0, 1.0])  # after which every other bin will do
MIN_SCORE = 0.05
COARSEST_STEP_U = 1.0  # leaves the lightest everyday unit 14 bins after smoothing
MAX_UNIT_U = 130.0
NEAREST_UNIT_U = 2.5  # closer to the main repeat, its own isotopes and series correlate
# Taking off the mean of the adjoining repeats raises an unrelated series by this much, on average.
FILTER_GAIN = 1.22


def find_contaminant(
    signal: MassGrid, profile: SnrProfile, library: tuple[RepeatUnit, ...]
) -> OligomerSeries | None:
    period, occupied = profile.fold.period_u, profile.fold.row_mz[profile.has_signal]
    stretch = signal.crop(float(occupied[0]) - period, float(occupied[-1]) + period)
    lags = np.array([each.mass("average") for each in library if each.everyday])
    lags = lags[
        [
            lag < MAX_UNIT_U
            and abs(lag - period) > NEAREST_UNIT_U
            and not (is_multiple(lag / period) or is_multiple(period / lag))
            for lag in lags
        ]
    ]
    if not len(lags) or stretch.end_mz - stretch.start_mz < 6 * max(period, 80.0):
        return None
    # Its peaks are about as wide as the main polymer's, so finer bins would show no more.
    stretch = Pyramid(stretch).at(min(profile.peak_width_u / CELLS_PER_PEAK, COARSEST_STEP_U))
    rest, step = without_series(stretch, period), 2 * stretch.step_u
    flat = flatten(np.convolve(rest.values, SMOOTHING, "same")[::2], MAX_UNIT_U / step)
    acf = autocorrelate(flat, int(MULTIPLES[-1] * MAX_UNIT_U / step) + 2)
    teeth = np.interp(np.outer(lags, MULTIPLES) / step, np.arange(len(acf)), acf)
    scores = np.sort(teeth, axis=1)[:, 1]  # one multiple may fall on a dip that the filter made
    if scores.max() < MIN_SCORE:
        return None
    lag = float(lags[np.argmax(scores)])
    agreement = flat[round(lag / step) :] * flat[: -round(lag / step)]
    centre = rest.start_mz + step * float(np.argmax(moving_mean(agreement, round(10 * lag / step))))
    evidence = weigh_evidence(rest, lag, centre)
    if evidence is None or evidence.strength < 1:
        return None
    return OligomerSeries(lag, replace(evidence, ions=evidence.ions / FILTER_GAIN))
