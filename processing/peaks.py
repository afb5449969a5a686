"""Pick the peaks of a corrected spectrum: single isotopes, or their envelopes where they merge."""

from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from processing.arrays import FWHM_PER_SIGMA, TINY, Floats, Indices, Mask, extent_above
from processing.massgrid import MassGrid

MIN_SNR = 4.0
STRETCH_RATIO = 1.35  # of m/z, within which the peaks are taken to be about equally wide
SMOOTHING = 0.15  # standard deviation, in peak widths
ENVELOPE_BLUR_U = 0.7  # merges isotopes that are half resolved
REACH_WIDTHS, AREA_WIDTHS = 2.5, 1.5  # how far a flank is followed, and summed
DYNAMIC_RANGE = 1e4  # within a stretch; it stands in for the noise of a trace that has none


@dataclass(frozen=True)
class Peaks:
    """Ascending in `mz`. Areas are in counts and widths in u, at half height.

    `asymmetry` is the trailing over the leading half width at an eighth of the height. A peak list
    that was read from a file has NaN for what it does not give.
    """

    mz: Floats
    area: Floats
    width_u: Floats
    snr: Floats
    asymmetry: Floats

    def __len__(self) -> int:
        return len(self.mz)

    def __getitem__(self, which: Mask | Indices) -> "Peaks":
        return Peaks(*(getattr(self, each.name)[which] for each in fields(self)))

    @classmethod
    def from_list(cls, mz: Floats, intensity: Floats) -> "Peaks":
        unknown = np.full(len(mz), np.nan)
        return cls(mz, intensity, unknown, unknown, unknown)[np.argsort(mz)]

    def nearest(self, mz: Floats) -> Indices:
        """The index of the peak closest to each m/z."""
        return np.searchsorted(0.5 * (self.mz[1:] + self.mz[:-1]), mz)


def find_peaks(grid: MassGrid, merge_isotopes: bool = False) -> Peaks:
    count = max(int(np.log(grid.end_mz / max(grid.start_mz, 50.0)) / np.log(STRETCH_RATIO)), 0) + 1
    bounds = np.geomspace(max(grid.start_mz, min(50.0, grid.end_mz / 2)), grid.end_mz, count + 1)
    edges = np.rint((bounds - grid.start_mz) / grid.step_u).astype(int)
    blur = ENVELOPE_BLUR_U / grid.step_u if merge_isotopes else 0.0
    found = [
        _in_stretch(grid, start, stop, blur) for start, stop in pairwise(edges) if stop - start > 8
    ]
    return Peaks(*np.concatenate([np.empty((5, 0)), *found], axis=1))


def _in_stretch(grid: MassGrid, start: int, stop: int, least_blur: float) -> Floats:
    """The five columns of `Peaks`. The tallest peak sets the scale for all."""
    probe = gaussian_filter1d(grid.values[start:stop], max(least_blur, 1.0))
    left, right = extent_above(probe, int(np.argmax(probe)), probe.max() / 2)
    width = min(right - left, (stop - start) // 4)
    reach, blur = int(REACH_WIDTHS * width) + 3, max(SMOOTHING * width, least_blur, 0.5)
    first = start - 2 * reach
    raw = np.pad(
        grid.values[max(first, 0) : stop + 2 * reach],
        (max(-first, 0), max(stop + 2 * reach - len(grid.values), 0)),
    )
    smooth = gaussian_filter1d(raw, blur)
    noise = _noise(smooth[2 * reach : -2 * reach])

    is_top = (smooth == maximum_filter1d(smooth, width | 1 if width > 2 else 3)) & (
        smooth > MIN_SNR * noise
    )
    is_top[1:] &= smooth[1:] > smooth[:-1]
    tops = np.flatnonzero(is_top[2 * reach : -2 * reach]) + 2 * reach
    height, outward = smooth[tops], np.arange(reach + 1)
    sides = [smooth[tops[:, None] + direction * outward] / height[:, None] for direction in (-1, 1)]
    half, foot = ([_crossing(side, level) for side in sides] for level in (0.5, 0.125))

    offsets = np.arange(-reach, reach + 1)
    window = tops[:, None] + offsets
    own = (offsets >= -half[0][:, None]) & (offsets <= half[1][:, None])
    weights = np.maximum(smooth[window] - height[:, None] / 2, 0) * own
    centre = tops + weights @ offsets / (weights.sum(axis=1) + TINY)
    between = np.concatenate([[-np.inf], (tops[1:] + tops[:-1]) / 2, [np.inf]])[: len(tops) + 1]
    area = (
        raw[window]
        * (
            (window > between[:-1, None])
            & (window <= between[1:, None])
            & (np.abs(offsets) <= AREA_WIDTHS * width + 2)
        )
    ).sum(axis=1)
    full = np.sqrt(np.maximum((half[0] + half[1]) ** 2 - (FWHM_PER_SIGMA * blur) ** 2, 1.0))
    mz = grid.start_mz + (first + centre + 0.5) * grid.step_u
    before, after = sides[0][:, 1], sides[1][:, 1]
    summit = np.clip(0.5 * (after - before) / (2 - before - after + TINY), -0.5, 0.5)
    return np.array(
        [
            mz,
            area,
            full * grid.step_u,
            height / noise,
            (foot[1] - summit) / np.maximum(foot[0] + summit, 0.1),
        ]
    )


def _crossing(side: Floats, level: float) -> Floats:
    """Bins from the top to where each row first falls below `level`, or else to its valley."""
    below = side < level
    index = np.where(below.any(axis=1), below.argmax(axis=1), np.maximum(side.argmin(axis=1), 1))
    outer, inner = (np.take_along_axis(side, (index - back)[:, None], 1)[:, 0] for back in (0, 1))
    return np.asarray(index - np.clip((level - outer) / (inner - outer + TINY), 0, 0.99))


def _noise(smooth: Floats) -> float:
    """From the lower half of the values, which peaks do not reach."""
    sample = np.sort(smooth[:: len(smooth) // 1000 + 1])
    low, middle, high = (float(sample[int(share * len(sample))]) for share in (0.1, 0.4, 0.75))
    # A thresholded trace has no lower half, so its stray counts stand in.
    spread = (middle - low) / 1.03 if middle > low else high - low
    return max(spread, float(smooth.max()) / DYNAMIC_RANGE, 1e-100)
