"""Fourier transforms in single precision, which is plenty for finding peaks and twice as fast."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from processing.arrays import Floats

Singles = NDArray[np.float32]

SHORTEST_SPLIT = 16_384  # below it one plain transform is as fast
SPLIT_ROWS = 256


def to_singles(values: Floats) -> Singles:
    """Scaled to at most 1, so that no square can overflow."""
    largest = max(float(values.max(initial=0)), -float(values.min(initial=0)), 1e-300)
    scaled = np.empty(values.shape, np.float32)
    np.multiply(values, 1 / largest, out=scaled, casting="same_kind")
    return scaled


def round_size(least: int) -> int:
    """A fast length from a short list, since scipy keeps the plans of only a few."""
    unit = 1 << max(least.bit_length() - 3, 0)
    return next(unit * factor for factor in (4, 5, 6, 8) if unit * factor >= least)


def amplitude_spectrum(values: Singles) -> tuple[Singles, int]:
    """Magnitudes from zero to the Nyquist frequency, and the length that was transformed.

    A long transform is split into short ones (Bailey, J. Supercomputing 4 (1990) 23), because scipy
    vectorises across transforms but not within one.
    """
    if len(values) < SHORTEST_SPLIT:
        size = fft.next_fast_len(len(values), real=True)
        return np.abs(fft.rfft(values, size)), size
    columns = 2 * fft.next_fast_len(-(-len(values) // (2 * SPLIT_ROWS)), real=True)
    size, middle = SPLIT_ROWS * columns, SPLIT_ROWS // 2
    padded = np.zeros(size, np.float32)
    padded[: len(values)] = values
    partial = fft.rfft(padded.reshape(SPLIT_ROWS, columns), axis=0)
    partial *= _twiddles(columns)
    found = np.abs(fft.fft(partial, overwrite_x=True))
    # Row r and column c hold frequency r + c SPLIT_ROWS. The other rows are mirror images.
    ordered = np.empty((columns // 2, SPLIT_ROWS), np.float32)
    ordered[:, : middle + 1] = found[:, : columns // 2].T
    ordered[:, middle + 1 :] = found[middle - 1 : 0 : -1, : columns // 2 - 1 : -1].T
    return ordered.ravel(), size


@lru_cache(maxsize=4)
def _twiddles(columns: int) -> NDArray[np.complex64]:
    turns = np.outer(np.arange(SPLIT_ROWS // 2 + 1), np.arange(columns)) / (SPLIT_ROWS * columns)
    angle = (-2 * np.pi * turns).astype(np.float32)
    return np.asarray(np.cos(angle) + np.complex64(1j) * np.sin(angle))
