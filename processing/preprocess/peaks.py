"""Pick the peaks of a corrected spectrum: single isotopes, or their envelopes where they merge."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from processing.model.peaks import Peaks
from processing.numerics.arrays import (
    FWHM_PER_SIGMA,
    TINY,
    Floats,
    block_sums,
    blurred,
    extent_above,
    local_maxima,
)
from processing.numerics.noise import noise_under_peaks
from processing.preprocess.mass_grid import MassGrid

MIN_SNR = 4.0
STRETCH_RATIO = 1.35  # of m/z, within which the peaks are taken to be about equally wide
BINS_PER_WIDTH = 8  # finer bins are summed first, which saves time and loses nothing
SMOOTHING = 0.15  # standard deviation, in peak widths
ENVELOPE_BLUR_U = 0.7  # merges isotopes that are half resolved
REACH_WIDTHS, AREA_WIDTHS = 2.5, 1.5  # how far a flank is followed, and summed


def find_peaks(grid: MassGrid, merge_isotopes: bool = False) -> Peaks:
    """The centroid, area, width, S/N and asymmetry of each peak with an S/N above 4.

    `grid` holds ion counts without a baseline. With `merge_isotopes`, a half-resolved isotope
    pattern is one peak.
    """
    count = max(int(np.log(grid.end_mz / max(grid.start_mz, 50.0)) / np.log(STRETCH_RATIO)), 0) + 1
    lowest = max(grid.start_mz, min(50.0, grid.end_mz / 2))
    bounds = lowest * (grid.end_mz / lowest) ** (np.arange(count + 1) / count)
    edges = np.rint((bounds - grid.start_mz) / grid.step_u).astype(int)
    blur_u = ENVELOPE_BLUR_U if merge_isotopes else 0.0
    found = [
        _in_stretch(grid, start, stop, blur_u)
        for start, stop in pairwise(edges.tolist())
        if stop - start > 8
    ]
    return Peaks(*np.concatenate([np.empty((5, 0)), *found], axis=1))


def without_single_ions(peaks: Peaks, counts: Floats) -> Peaks:
    """The peaks that hold more than two digitiser steps of the raw `counts`.

    A thresholded trace has no noise for its isolated counts to be judged against, so the S/N of a
    peak is capped at twice the number of digitiser steps in it, and must still exceed 4.
    """
    steps = np.abs(np.diff(counts))
    least = steps.min(where=steps > 0, initial=np.abs(counts).max()) + TINY
    capped = replace(peaks, snr=np.minimum(peaks.snr, 2 * peaks.area / least))
    return capped[capped.snr > MIN_SNR]


def _in_stretch(grid: MassGrid, start: int, stop: int, least_blur_u: float) -> Floats:
    """The five columns of `Peaks`. The tallest peak sets the scale for all."""
    width = _tallest_width(grid.values[start:stop], least_blur_u / grid.step_u)
    size = max(width // BINS_PER_WIDTH, 1)
    width = round(width / size)
    margin = 2 * _reach(width) * size
    padded = np.zeros(stop - start + 2 * margin + size)
    present = grid.values[max(start - margin, 0) : stop + margin + size]
    padded[max(margin - start, 0) :][: len(present)] = present
    first_mz = grid.start_mz + (start - margin) * grid.step_u
    part = MassGrid(first_mz, size * grid.step_u, block_sums(padded, size))
    found = _pick(part, width, max(SMOOTHING * width, least_blur_u / part.step_u, 0.5))
    position = (found[0] - grid.start_mz) / grid.step_u
    return found[:, (position >= start) & (position < stop)]


def _tallest_width(values: Floats, least_blur: float) -> int:
    """In bins, at half height."""
    size = max(min(int(least_blur), len(values) // 8), 1)
    probe = blurred(block_sums(values, size), max(least_blur / size, 1.0))
    left, right = extent_above(probe, int(probe.argmax()), probe.max() / 2)
    return min((right - left) * size, len(values) // 4)


def _reach(width: int) -> int:
    return int(REACH_WIDTHS * width) + 3


def _pick(grid: MassGrid, width: int, blur: float) -> Floats:
    """`grid` has a margin of twice the reach at each end. `width` and `blur` are in bins."""
    reach, smooth = _reach(width), blurred(grid.values, blur)
    noise = noise_under_peaks(smooth[2 * reach : -2 * reach])
    tops = local_maxima(smooth, MIN_SNR * noise, max(width // 2, 1))
    tops = tops[(tops >= reach) & (tops < len(smooth) - reach)]
    height, offsets = smooth[tops], np.arange(-reach, reach + 1)
    window = tops[:, None] + offsets
    shapes = smooth[window] / height[:, None]
    flanks = np.concatenate([shapes[:, reach::-1], shapes[:, reach:]])
    half, foot = (_crossing(flanks, level).reshape(2, -1) for level in (0.5, 0.125))

    own = (offsets >= -half[0][:, None]) & (offsets <= half[1][:, None])
    weights = np.maximum(shapes - 0.5, 0) * own
    centre = tops + weights @ offsets / (weights.sum(axis=1) + TINY)
    between = np.concatenate([[-np.inf], (tops[1:] + tops[:-1]) / 2, [np.inf]])[: len(tops) + 1]
    summed = (window > between[:-1, None]) & (window <= between[1:, None])
    area = (grid.values[window] * summed) @ (np.abs(offsets) <= AREA_WIDTHS * width + 2)
    full = np.sqrt(np.maximum((half[0] + half[1]) ** 2 - (FWHM_PER_SIGMA * blur) ** 2, 1.0))
    before, after = shapes[:, reach - 1], shapes[:, reach + 1]
    apex = (0.5 * (after - before) / (2 - before - after + TINY)).clip(-0.5, 0.5)
    asymmetry = (foot[1] - apex) / np.maximum(foot[0] + apex, 0.1)
    mz = grid.start_mz + (centre + 0.5) * grid.step_u
    return np.array([mz, area, full * grid.step_u, height / noise, asymmetry])


def _crossing(flanks: Floats, level: float) -> Floats:
    """Bins from the top to where each row first falls below `level`, or else to its valley."""
    index = (flanks < level).argmax(axis=1)  # zero if never, since each row begins at 1
    index = np.where(index, index, np.maximum(flanks.argmin(axis=1), 1))
    flat = index + flanks.shape[1] * np.arange(len(flanks))
    outer, inner = flanks.take(flat), flanks.take(flat - 1)
    return np.asarray(index - ((level - outer) / (inner - outer + TINY)).clip(0, 0.99))
