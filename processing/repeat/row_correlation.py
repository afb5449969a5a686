"""How alike the rows of a fold are: the windowed autocorrelation at multiples of one lag.

Every row is scaled to unit power first, so that a tall matrix peak spoils one row and not a whole
window. The width of the peaks is unknown, so each figure is computed at several bandwidths.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from processing.numerics.arrays import TINY, Floats, moving_mean, running_sums
from processing.preprocess.folding import Fold

BAND_LIMITS = (2, 4, 8, 16, 32, 64)  # highest harmonic of the repeat in each bandwidth
ISOTOPE_BLUR_U = 1.0  # merges isotopes, whose own spacing would correlate at every whole lag
CLIP_FACTOR = 1.5  # a cell may be this much taller than the neighbouring rows' tallest
POWER_FLOOR = 1e-10  # of the strongest row; below it lies rounding error, not noise
NOISE_ROWS = 17  # rows over which the colour of the noise is averaged
MAX_CORRELATION = 0.99999


@dataclass(frozen=True)
class Windows:
    """Mean correlation and its t statistic, shape (lengths, first row of the window, bandwidths).

    Both are zero where a window would reach beyond the last row.
    """

    correlation: Floats
    snr: Floats


class RowCorrelation:
    """Correlations between the rows of a fold, from their Fourier harmonics.

    Each is given for several bandwidths, which are numbers of harmonics, since peak widths vary.
    """

    def __init__(self, detrended: Fold) -> None:
        cells = detrended.cells
        ceiling = CLIP_FACTOR * median_filter(np.abs(cells).max(axis=1), 5, mode="mirror")[:, None]
        top = min(BAND_LIMITS[-1], cells.shape[1] // 2, int(detrended.period_u / 3))
        order = np.arange(1, top + 1)
        blur = np.exp(-0.5 * (2 * np.pi * ISOTOPE_BLUR_U * order / detrended.period_u) ** 2)
        waves = _waves(cells.shape[1], top)
        self.harmonics: NDArray[np.complex128] = (
            np.maximum(np.minimum(cells, ceiling), -ceiling) @ waves
        ).view(np.complex128) * blur
        self.limits = np.array([*(limit for limit in BAND_LIMITS if limit < top), top])
        self._in_band = (order[:, None] <= self.limits).astype(np.float64)
        self._parts_in_band = self._in_band.repeat(2, axis=0)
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
        return np.asarray(
            self._products(self.harmonics, templates) / norm * np.sqrt(self.degrees_of_freedom)
        )

    @cached_property
    def degrees_of_freedom(self) -> Floats:
        """Independent noise values in each row (Bartlett's formula), shape (rows, bandwidths).

        The noise is what differs between adjacent rows, so smoothed traces get fewer.
        """
        unit = self.harmonics / np.sqrt(self.power[:, -1:])
        change = unit[1:] - unit[:-1]
        noise = change.real**2 + change.imag**2
        noise = np.maximum(moving_mean(np.concatenate([noise, noise[-1:]]), NOISE_ROWS), 1e-30)
        return np.asarray(2 * (noise @ self._in_band) ** 2 / (noise**2 @ self._in_band))

    def windows(self, runs: Mapping[int, Sequence[int]], pairs: Mapping[int, Floats]) -> Windows:
        """Pool `pairs`, given by lag, over every run of rows. `runs` gives each length's lags."""
        below = {lag: running_sums(each) for lag, each in pairs.items()}
        degrees_below = running_sums(self.degrees_of_freedom)
        correlation, degrees_of_freedom = np.zeros(
            (2, len(runs), len(self) - min(runs) + 1, len(self.limits))
        )
        for number, (rows, lags) in enumerate(runs.items()):
            count, starts = sum(rows - lag for lag in lags), len(self) - rows + 1
            total = sum(below[lag][rows - lag :] - below[lag][:starts] for lag in lags)
            correlation[number, :starts] = total / count
            degrees_of_freedom[number, :starts] = (
                count / rows * (degrees_below[rows:] - degrees_below[:starts])
            )
        correlation.clip(-MAX_CORRELATION, MAX_CORRELATION, out=correlation)
        return Windows(
            correlation, correlation * np.sqrt(degrees_of_freedom / (1 - correlation**2))
        )

    def _products(self, left: NDArray[np.complex128], right: NDArray[np.complex128]) -> Floats:
        return (left.view(np.float64) * right.view(np.float64)) @ self._parts_in_band


@lru_cache(maxsize=16)
def _waves(columns: int, top: int) -> Floats:
    """The Fourier transform to harmonics 1 to `top`, as real and imaginary columns in turn.

    Rows have any odd length, for which this matrix is several times faster than an FFT.
    """
    circle = np.exp(-2j * np.pi * np.arange(columns) / columns)
    return circle[np.outer(np.arange(columns), np.arange(1, top + 1)) % columns].view(np.float64)
