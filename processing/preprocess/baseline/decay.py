"""A decaying baseline through the parts that hold no signal (Staal 2005, section 2.4).

Where oligomers overlap, the valleys are part of the polymer. A decay is convex, so whatever rises
above the lower convex hull of the valleys is an unresolved envelope, and must be bridged. Only
the rise of the background behind a low-mass gate is not: the decay begins where that has ended.
"""

import numpy as np
from scipy.optimize import isotonic_regression

from processing.numerics.arrays import Floats, Mask, extent_above, moving_mean, runs
from processing.preprocess.baseline.valleys import Valleys

SMOOTHING_ROWS = 5
ENVELOPE_SIGMAS = 8.0  # above the hull, which itself lies about two below the noise
FOOT_HALF_WIDTHS = 3.4  # from the apex; a Gaussian has fallen to 0.03 % there
END_FRACTION = 0.02  # of the valleys at each end, which are anchors even under an envelope
DECAY_RATES = np.geomspace(0.05, 40, 24)  # tried for the exponential, per length of the record
# Behind a gate the background is half way up within this share of its rise time. A Gaussian needs
# more, unless the range cuts it above a quarter of its height.
GATE_HALF_RISE = 0.42
GATE_FALL = 1.5  # rise times, at least, until it is back at its first level; an envelope takes 1
GATE_REACH = 2.5  # rise times from the start, after which it is convex


def decay_level(valleys: Valleys, trusted: Mask, occupied: Mask) -> Floats:
    """The baseline at each valley. `trusted` valleys are known to reach down to it.

    `occupied` ones lie among the polymer's peaks, and may be raised without being an envelope.
    """
    smooth = _smoothed(valleys.level)
    start = _end_of_gate(np.sqrt(valleys.mz), smooth, valleys.noise)
    own = slice(0 if occupied[:start].any() else start, None)
    behind = Valleys(valleys.mz[own], valleys.level[own], valleys.noise[own])
    bridged = _bridged(behind, smooth[own], trusted[own], occupied[own])
    return np.concatenate([valleys.level[: own.start], bridged])


def _end_of_gate(time: Floats, smooth: Floats, noise: Floats) -> int:
    """The first valley behind a background that rises at once and falls slowly, or else 0."""
    rise, time = smooth - smooth[0], time - time[0]
    highest = np.maximum.accumulate(rise)
    margin = ENVELOPE_SIGMAS / np.sqrt(SMOOTHING_ROWS) * noise
    has_turned = (highest > margin) & (rise < 0.9 * highest - margin / 2)
    if not has_turned.any():
        return 0
    top = int(rise[: has_turned.argmax()].argmax())
    # The middle of the crest, which noise moves less than the highest point.
    left, right = extent_above(rise, top, 0.9 * rise[top])
    rise_time = (time[left] + time[right - 1]) / 2
    half, back = extent_above(rise, top, rise[top] / 2)[0], extent_above(rise, top, 0.0)[1]
    half_time = np.interp(rise[top] / 2, rise[half - 1 : half + 1], time[half - 1 : half + 1])
    if half_time > GATE_HALF_RISE * rise_time or time[back - 1] < (1 + GATE_FALL) * rise_time:
        return 0
    end = min(int(time.searchsorted(GATE_REACH * rise_time)), len(time) - SMOOTHING_ROWS)
    return top + int(smooth[top : end + 1].argmin()) if end > top else 0


def _bridged(valleys: Valleys, smooth: Floats, trusted: Mask, occupied: Mask) -> Floats:
    time = np.sqrt(valleys.mz)
    time = (time - time[0]) / (time[-1] - time[0])
    anchors = trusted | ~_under_envelopes(valleys, time, smooth, occupied)
    if anchors.all() or anchors.sum() < 2:
        return valleys.level if anchors.all() else np.full(len(time), smooth.min())
    # The exponential supplies the curvature across a gap; the anchors keep the last word.
    trend = _exponential(time, valleys.level, anchors / (valleys.noise + np.median(valleys.noise)))
    residual = valleys.level - trend
    for start, stop in runs(anchors):
        residual[start:stop] = moving_mean(residual[start:stop], 3 * SMOOTHING_ROWS)
    bridge = trend + np.interp(time, time[anchors], residual[anchors])
    return np.where(trusted, valleys.level, np.minimum(bridge, smooth + 2 * valleys.noise))


def never_rising(level: Floats) -> Floats:
    """The closest monotonic decay, by least squares."""
    return np.asarray(isotonic_regression(level, increasing=False).x)


def _smoothed(level: Floats) -> Floats:
    width = min(SMOOTHING_ROWS, len(level) - 1)
    return moving_mean(np.pad(level, width, "reflect", reflect_type="odd"), width | 1)[width:-width]


def _under_envelopes(valleys: Valleys, time: Floats, smooth: Floats, occupied: Mask) -> Mask:
    excess = smooth - np.minimum.accumulate(_lower_hull(time, smooth))
    significance = excess / valleys.noise * np.sqrt(SMOOTHING_ROWS)
    log_mz = np.log(valleys.mz)
    covered = occupied.copy()
    envelopes = np.zeros(len(time), dtype=bool)
    for start, stop in runs(significance > ENVELOPE_SIGMAS / 2):
        if significance[start:stop].max() < ENVELOPE_SIGMAS:
            continue
        envelopes[start:stop] = True
        apex = start + int(np.argmax(excess[start:stop]))
        left, right = extent_above(excess, apex, excess[apex] / 2)
        feet = log_mz[apex] + FOOT_HALF_WIDTHS * (log_mz[[left, right - 1]] - log_mz[apex])
        covered |= (log_mz >= feet[0]) & (log_mz <= feet[1])
    end = max(int(END_FRACTION * len(time)), 3)
    covered[:end] = covered[-end:] = False
    return covered | envelopes


def _lower_hull(x: Floats, y: Floats) -> Floats:
    """The greatest convex minorant, whose slopes are the isotonic regression of the slopes."""
    run = np.diff(x)
    slopes = isotonic_regression(np.diff(y) / run, weights=run).x
    return np.asarray(y[0] + np.append(0, np.cumsum(slopes * run)))


def _exponential(time: Floats, level: Floats, weight: Floats) -> Floats:
    """Weighted least squares of a + b exp(-k t) with b >= 0, k taken from a grid."""
    weight = (weight / weight.max()) ** 2
    weight /= weight.sum()
    rates = DECAY_RATES
    for _ in range(2):  # the second time between the neighbours of the best
        shapes = np.exp(-np.outer(rates, time))
        shapes -= (shapes @ weight)[:, None]
        covariance, variance = np.maximum(shapes @ (weight * level), 0), shapes**2 @ weight + 1e-30
        best = int(np.argmax(covariance**2 / variance))
        rates = np.geomspace(
            rates[max(best - 1, 0)], rates[min(best + 1, len(rates) - 1)], len(rates)
        )
    return np.asarray(weight @ level + shapes[best] * covariance[best] / variance[best])
