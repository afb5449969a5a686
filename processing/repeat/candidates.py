"""Propose lags from windowed autocorrelations, one octave of lags at a time.

The whole-spectrum autocorrelation is ruled by the tallest peaks, which are often matrix. Here the
signal is divided by its local spread, and a lag must also correlate at twice and three times
itself.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from processing.numerics.arrays import Floats, Indices, high_pass, local_maxima, moving_rms
from processing.numerics.fourier import Singles, round_size
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.pyramid import Pyramid

BINS_PER_LAG = 19  # at least, for the shortest lag of an octave
WINDOW_LAGS = 12  # window width, in shortest lags of the octave
MULTIPLES = 3
MULTIPLE_COLUMN = np.arange(1.0, MULTIPLES + 1)[:, None]
SPAN_COLUMN = np.array([[0.5], [MULTIPLES + 0.5]])  # in lags; the multiples must stand out of it
LAG_STEP_BINS = 0.25
MIN_SCORE = 0.27  # about what noise alone reaches
PER_OCTAVE = 3
POOLED_WINDOWS = 5  # a weak but long series shows in the mean of several windows
POOLED_GAIN, POOLED_CAP = 1.5, 0.6


@dataclass(frozen=True)
class Candidate:
    """A spacing in u that may be a repeat, the m/z where it correlates best, and how well."""

    lag_u: float
    centre_mz: float
    score: float


def propose_lags(pyramid: Pyramid, min_lag_u: float, max_lag_u: float) -> list[Candidate]:
    """The peaks of the windowed autocorrelation between two lags in u, best first."""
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
    starts = np.arange(0, len(flat) - width + width // 2, width // 2)
    starts[-1] = len(flat) - width
    lags = np.arange(0.97 * low, 1.03 * high, LAG_STEP_BINS)
    acf = _window_acfs(flat, starts, width, int((MULTIPLES + 0.5) * lags[-1]) + 2)
    teeth = _at(acf, MULTIPLE_COLUMN * lags)
    near, far = _at(acf.cumsum(axis=0), SPAN_COLUMN * lags)
    level = (far - near) / (MULTIPLES * lags[:, None]).astype(np.float32)
    score = 0.5 / MULTIPLES * teeth.sum(axis=0) + 0.5 * teeth.min(axis=0) - np.maximum(level, 0)
    if len(starts) >= POOLED_WINDOWS:
        pooled = POOLED_GAIN * uniform_filter1d(score, POOLED_WINDOWS)
        # The cap keeps a slight slope, or every lag on its plateau would count as a peak.
        score = np.maximum(score, np.minimum(pooled, 0.99 * POOLED_CAP + 0.01 * pooled))

    best = score.max(axis=1)
    if best.max() <= MIN_SCORE:
        return []
    tops = local_maxima(best, MIN_SCORE, within=6)
    return [
        Candidate(
            lag_u=float(lags[top]) * signal.step_u,
            centre_mz=signal.start_mz
            + int(starts[score[top].argmax()] + width / 2) * signal.step_u,
            score=float(best[top]),
        )
        for top in tops[np.argsort(-best[tops])][:PER_OCTAVE]
    ]


def _smoothed(values: Floats) -> Floats:
    return np.convolve(
        np.concatenate([values[:1], values, values[-1:]]), [0.25, 0.5, 0.25], "valid"
    )


def _window_acfs(flat: Floats, starts: Indices, width: int, reach: int) -> Singles:
    """Shape (lags, windows), corrected for overlap."""
    windows = np.zeros((len(starts), round_size(width + reach)), np.float32)
    every = np.ndarray((len(flat) - width + 1, width), flat.dtype, flat, strides=flat.strides * 2)
    windows[:, :width] = every[starts]
    transform = fft.rfft(windows)
    transform *= transform.conj()
    acf = fft.irfft(transform, overwrite_x=True)[:, :reach].T.copy()
    acf /= acf[0] + 1e-20
    acf *= width / np.maximum(width - np.arange(reach, dtype=np.float32), width / 3)[:, None]
    return np.asarray(acf)


def _at(rows: Singles, positions: Floats) -> Singles:
    """Linear interpolation between rows; shape (*positions.shape, columns)."""
    whole = positions.astype(np.intp)
    below, result = rows.take(whole, axis=0), rows.take(whole + 1, axis=0)
    result -= below
    result *= (positions - whole).astype(np.float32)[..., None]
    result += below
    return result
