"""Propose lags from windowed autocorrelations, one octave of lags at a time.

The whole-spectrum autocorrelation is ruled by the tallest peaks, which are often matrix. Here the
signal is divided by its local spread, and a lag must also correlate at twice and three times
itself.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d

from processing.arrays import Floats, high_pass, moving_mean, moving_rms
from processing.autocorrelation import autocorrelate
from processing.massgrid import MassGrid
from processing.repeat.pyramid import Pyramid

BINS_PER_LAG = 20  # at least, for the shortest lag of an octave
WINDOW_LAGS = 12  # window width, in shortest lags of the octave
MULTIPLES = 3
LAG_STEP_BINS = 0.25
MIN_SCORE = 0.27  # about what noise alone reaches
PER_OCTAVE = 3
POOLED_WINDOWS = 5  # a weak but long series shows in the mean of several windows
POOLED_GAIN, POOLED_CAP = 1.5, 0.6


@dataclass(frozen=True)
class Candidate:
    lag_u: float
    centre_mz: float
    score: float


def propose_lags(pyramid: Pyramid, min_lag_u: float, max_lag_u: float) -> list[Candidate]:
    """Candidates, best first."""
    found: list[Candidate] = []
    shortest = min_lag_u
    while shortest < max_lag_u:
        signal = pyramid.at(max(shortest / BINS_PER_LAG, 1.0))
        if 5 * signal.step_u <= shortest <= (signal.end_mz - signal.start_mz) / 4:
            found += _search_octave(signal, shortest, min(2 * shortest, max_lag_u))
        shortest *= 2
    return sorted(found, key=lambda candidate: -candidate.score)


def flatten(values: Floats, period_bins: float) -> Floats:
    """Take off what varies slowly over a period, and divide by the local spread."""
    width = round(period_bins) | 1
    rest = high_pass(values, width)
    return rest / moving_rms(rest, width, passes=2)


def _search_octave(signal: MassGrid, shortest_u: float, longest_u: float) -> list[Candidate]:
    low, high = shortest_u / signal.step_u, longest_u / signal.step_u
    flat = flatten(_smoothed(signal.values), 2 * low)
    width = min(int(WINDOW_LAGS * low), len(flat))
    starts = np.append(np.arange(0, len(flat) - width, width // 2), len(flat) - width)
    lags = np.arange(0.97 * low, 1.03 * high, LAG_STEP_BINS)
    reach = int((MULTIPLES + 0.5) * lags[-1]) + 2
    acf = autocorrelate(sliding_window_view(flat, width)[starts], reach)
    acf *= width / np.maximum(width - np.arange(reach), width / 3)

    by_lag = np.ascontiguousarray(acf.T)
    teeth = _at(by_lag, np.arange(1, MULTIPLES + 1)[:, None] * lags)
    near, far = _at(by_lag.cumsum(axis=0), np.array([[0.5], [MULTIPLES + 0.5]]) * lags)
    level = (far - near) / (MULTIPLES * lags[:, None])
    score = (0.5 / MULTIPLES * teeth.sum(axis=0) + 0.5 * teeth.min(axis=0) - np.maximum(level, 0)).T
    if len(score) >= POOLED_WINDOWS:
        pooled = POOLED_GAIN * moving_mean(score, POOLED_WINDOWS)
        # The cap keeps a slight slope, or every lag on its plateau would count as a peak.
        score = np.maximum(score, np.minimum(pooled, POOLED_CAP + 0.01 * (pooled - POOLED_CAP)))

    best = score.max(axis=0)
    tops = np.flatnonzero((best == maximum_filter1d(best, 13)) & (best > MIN_SCORE))
    tops = tops[(tops > 0) & (tops < len(lags) - 1)]
    return [
        Candidate(
            lag_u=float(lags[top]) * signal.step_u,
            centre_mz=signal.start_mz
            + float(starts[score[:, top].argmax()] + width / 2) * signal.step_u,
            score=float(best[top]),
        )
        for top in tops[np.argsort(-best[tops])][:PER_OCTAVE]
    ]


def _smoothed(values: Floats) -> Floats:
    return np.convolve(
        np.concatenate([values[:1], values, values[-1:]]), [0.25, 0.5, 0.25], "valid"
    )


def _at(rows: Floats, positions: Floats) -> Floats:
    """Linear interpolation between rows; shape (*positions.shape, columns)."""
    whole = positions.astype(np.intp)
    below, result = rows.take(whole, axis=0), rows.take(whole + 1, axis=0)
    result -= below
    result *= (positions - whole)[..., None]
    result += below
    return result
