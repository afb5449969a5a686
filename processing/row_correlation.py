"""How alike the rows of a fold are: the windowed autocorrelation at multiples of one lag.

Every row is scaled to unit power first, so that a tall matrix peak spoils one row and not a whole
window. The width of the peaks is unknown, so each figure is computed at several bandwidths.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import median_filter

from processing.arrays import TINY, Floats, moving_mean, run_sums
from processing.folding import Fold

BAND_LIMITS = (2, 4, 8, 16, 32, 64)  # highest harmonic of the repeat in each bandwidth
ISOTOPE_BLUR_U = 1.0  # merges isotopes, whose own spacing would correlate at every whole lag
CLIP_FACTOR = 1.5  # a cell may be this much taller than the neighbouring rows' tallest
POWER_FLOOR = 1e-10  # of the strongest row; below it lies rounding error, not noise
NOISE_ROWS = 17  # rows over which the colour of the noise is averaged
MAX_CORRELATION = 0.99999


@dataclass(frozen=True)
class Windows:
    """Mean correlation and its t statistic, shape (first row of the window, bandwidths)."""

    correlation: Floats
    snr: Floats


class RowCorrelation:
    def __init__(self, detrended: Fold) -> None:
        cells = detrended.cells
        ceiling = CLIP_FACTOR * median_filter(np.abs(cells).max(axis=1), 5, mode="mirror")[:, None]
        top = min(BAND_LIMITS[-1], cells.shape[1] // 2, int(detrended.period_u / 3))
        order = np.arange(1, top + 1)
        blur = np.exp(-0.5 * (2 * np.pi * ISOTOPE_BLUR_U * order / detrended.period_u) ** 2)
        self.harmonics: NDArray[np.complex128] = (
            fft.rfft(np.clip(cells, -ceiling, ceiling))[:, 1 : top + 1] * blur
        )
        self.limits = np.array([*(limit for limit in BAND_LIMITS if limit < top), top])
        self._starts = np.append(0, self.limits[:-1])
        power = self._products(self.harmonics, self.harmonics)
        self.power: Floats = power + POWER_FLOOR * power.max() + 1e-150

    def __len__(self) -> int:
        return len(self.power)

    def pairs(self, lag: int) -> Floats:
        """Correlation of each row with the one `lag` rows on; shape (rows - lag, bandwidths)."""
        products = self._products(self.harmonics[:-lag], self.harmonics[lag:])
        return products / np.sqrt(self.power[:-lag] * self.power[lag:])

    def against(self, templates: NDArray[np.complex128]) -> Floats:
        """Correlation of each row with its own template, in standard deviations of chance."""
        norm = np.sqrt(self.power * self._products(templates, templates)) + TINY
        return np.asarray(self._products(self.harmonics, templates) / norm * np.sqrt(self.freedom))

    @cached_property
    def freedom(self) -> Floats:
        """Independent noise values in each row (Bartlett's formula), shape (rows, bandwidths).

        The noise is what differs between adjacent rows, so smoothed traces get fewer.
        """
        unit = self.harmonics / np.sqrt(self.power[:, -1:])
        change = np.diff(unit, axis=0)
        noise = change.real**2 + change.imag**2
        noise = np.maximum(moving_mean(np.vstack([noise, noise[-1]]), NOISE_ROWS), 1e-30)
        return np.asarray(2 * self._by_band(noise) ** 2 / self._by_band(noise**2))

    def windows(self, rows: int, pairs: dict[int, Floats]) -> Windows:
        """Pool `pairs`, given by lag, over every run of `rows` rows."""
        count = sum(rows - lag for lag in pairs)
        total = sum(run_sums(each, rows - lag) for lag, each in pairs.items())
        correlation = np.clip(np.asarray(total) / count, -MAX_CORRELATION, MAX_CORRELATION)
        freedom = count * run_sums(self.freedom, rows) / rows
        return Windows(correlation, correlation * np.sqrt(freedom / (1 - correlation**2)))

    def _by_band(self, values: Floats) -> Floats:
        return np.cumsum(np.add.reduceat(values, self._starts, axis=1), axis=1)

    def _products(self, left: NDArray[np.complex128], right: NDArray[np.complex128]) -> Floats:
        return self._by_band(left.real * right.real + left.imag * right.imag)
