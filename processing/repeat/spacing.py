"""Measure a proposed spacing closely, and learn the charge and the peak width from it.

Around the lag of a series, the autocorrelation is that of one oligomer's isotope cluster, free of
noise and of unrelated peaks. Its envelope lies at the average repeat. With resolved isotopes it
also has teeth 1/z apart, one of which lies at the monoisotopic repeat.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.numerics.arrays import (
    FWHM_PER_SIGMA,
    TINY,
    Floats,
    apex_near,
    block_sums,
    blurred,
    even_steps,
    extent_above,
    high_pass,
    running_sums,
)
from processing.repeat.autocorrelation import autocorrelate

MAX_CHARGE = 8
MAX_ISOTOPE_WIDTH_U = 0.75  # at a charge of 1; wider peaks are no longer told apart
ROWS = 7  # repeats on each side of the apex
MULTIPLES = 3
MAX_POINTS, FINEST_STEP_U = 60_000, 0.004
MIN_CONTRAST = 0.05  # of the teeth against the envelope, as a Fourier amplitude


@dataclass(frozen=True)
class Proposal:
    """Peaks that seem to lie `lag_u` apart in m/z, in this range and tallest at `apex_mz`.

    The lag `is_from_peaks` if it runs from one picked peak to another, and not between clusters.
    """

    lag_u: float
    apex_mz: float
    mz_min: float
    mz_max: float
    is_from_peaks: bool = False

    @property
    def span(self) -> tuple[float, float]:
        """The range with room for a few weaker members on each side."""
        return self.mz_min - 4 * self.lag_u, self.mz_max + 4 * self.lag_u


@dataclass(frozen=True)
class Spacing:
    """Distances and full widths at half height, in m/z near `apex_mz`.

    `tooth_u` is the lag of one of the teeth and `peak_width_u` the width of one isotope peak; both
    are None where isotopes are merged, and the charge is then taken to be 1.
    """

    apex_mz: float
    average_u: float
    cluster_width_u: float
    charge: int = 1
    tooth_u: float | None = None
    peak_width_u: float | None = None
    has_isotopes: bool = False


def measure_spacing(edges: Floats, counts: Floats, proposal: Proposal) -> Spacing | None:
    """From corrected counts between `edges` in m/z. None if they do not correlate at the lag."""
    lag, apex = proposal.lag_u, proposal.apex_mz
    low = max(apex - ROWS * lag, proposal.mz_min - lag, float(edges[0]))
    high = min(apex + ROWS * lag, proposal.mz_max + lag, float(edges[-1]))
    start, stop = edges.searchsorted([low, high]).tolist()
    if high - low < 2 * lag or stop - start < 16:
        return None
    step = max((high - low) / min(stop - start, MAX_POINTS), FINEST_STEP_U)
    grid = even_steps(low, step, int((high - low) / step))
    values = np.diff(np.interp(grid, edges[start : stop + 1], running_sums(counts[start:stop])))
    values = _recurring(values, lag / step, (2 + 0.01 * lag) / step)
    multiples = min(MULTIPLES, int((high - low) / lag / 2))
    size = int(((multiples + 0.6) * lag + 2 * multiples + 2) / step)
    acf = autocorrelate(np.pad(values, (0, max(size + 1 - len(values), 0))), size)

    size = max(int(0.25 / step), 1)
    coarse, coarse_step = block_sums(np.pad(acf, (size // 2, 0)), size), size * step
    coarse = high_pass(blurred(coarse, 0.7 / coarse_step), round(lag / coarse_step) | 1)
    shift = 0.0 if size % 2 else 0.5 * step  # of the blocks' centres
    place, height = apex_near(coarse, lag / coarse_step, (1 + 0.02 * lag) / coarse_step)
    if height <= 0:
        return None
    floor = coarse[round(place / 2) : round(1.5 * place)].min()
    left, right = extent_above(coarse, round(place), (height + floor) / 2)
    squared = ((right - left) * coarse_step) ** 2 - (FWHM_PER_SIGMA * 0.7) ** 2
    cluster_width = float(np.sqrt(max(squared, 0.5) / 2))
    average = _through_multiples(
        coarse, coarse_step, place * coarse_step, cluster_width / 3, multiples, shift
    )

    # Other series, or peaks that hardly stand out, can draw the envelope far aside.
    if abs(average - lag) > (0.45 if proposal.is_from_peaks else 0.15 + 0.003 * lag):
        average = lag
    charge = _charge(acf, step, average, cluster_width, multiples)
    merged = Spacing(apex, lag if proposal.is_from_peaks else average, cluster_width)
    if charge is None:
        return merged
    teeth = ISOTOPE_STEP_U / charge
    smooth = blurred(acf, 0.5)
    place, height = apex_near(smooth, average / step, 0.6 * teeth / step)
    around = smooth[round(place - teeth / step / 2) : round(place + teeth / step / 2) + 1]
    dip = max(float(around.min()) / height, 0.0)
    if dip > 0.1:  # overlapping Gaussians: the depth of the dips gives their width
        width = (
            FWHM_PER_SIGMA
            * teeth
            / (2 * np.pi)
            * np.sqrt(-np.log((1 - dip) / (1 + dip) / 2 + TINY))
        )
    else:
        left, right = extent_above(smooth, round(place), height / 2)
        width = (right - left) * step / np.sqrt(2)
    if width > MAX_ISOTOPE_WIDTH_U / charge:
        return merged
    tooth = _through_multiples(smooth, step, place * step, teeth / 5, multiples, 0.0)
    beside = max(apex_near(smooth, place + side * teeth / step, 0.1 / step)[1] for side in (-1, 1))
    return Spacing(
        apex, average, cluster_width, charge, tooth, float(width), beside > MIN_CONTRAST * height
    )


def _recurring(values: Floats, lag: float, reach: float) -> Floats:
    """With each peak cut down to three times the height of those a lag before and after it."""
    shift, near = round(lag), maximum_filter1d(values, 2 * round(reach) + 1)
    padded = np.concatenate([np.zeros(shift), near, np.zeros(shift)])
    ceiling = 3 * np.maximum(np.maximum(padded[: -2 * shift], padded[2 * shift :]), TINY)
    return np.asarray(values * np.minimum(ceiling / np.maximum(near, TINY), 1))


def _charge(acf: Floats, step_u: float, lag_u: float, width_u: float, multiples: int) -> int | None:
    """The number of teeth in 1 u, if there are teeth and they recur at twice the lag."""
    charges = np.arange(1, MAX_CHARGE + 1)
    charges = charges[charges * step_u < 0.42]
    reach = int(min(max(2 * width_u, 2.5), lag_u / 2) / step_u)
    offsets = np.arange(-reach, reach + 1)
    window = np.hanning(len(offsets) + 2)[1:-1]
    lines = []
    for multiple in (1, min(multiples, 2)):
        index = round(multiple * lag_u / step_u) + offsets
        part = acf[index.clip(0, len(acf) - 1)] * window
        turns = np.outer(charges / ISOTOPE_STEP_U, index * step_u)
        lines.append(np.exp(2j * np.pi * turns) @ part / (np.abs(part).sum() + TINY))
    once, twice = lines
    is_steady = (multiples < 2) | (np.abs(np.angle(twice / (once**2 + TINY))) < 1)
    contrast = np.minimum(np.abs(once), 2 * np.abs(twice)) * is_steady
    if contrast.max(initial=0) < MIN_CONTRAST:
        return None
    return int(charges[np.argmax(contrast > 0.75 * contrast.max())])


def _through_multiples(
    acf: Floats, step_u: float, lag_u: float, reach_u: float, multiples: int, shift_u: float
) -> float:
    """The weighted mean of the spacings that the peaks at 1, 2 ... times the lag imply."""
    moment = weight = 0.0
    for multiple in range(1, multiples + 1):
        place, height = apex_near(acf, multiple * lag_u / step_u, max(reach_u / step_u, 1))
        trust = (multiple * max(height, 1e-6)) ** 2
        moment, weight = moment + trust * (place * step_u - shift_u) / multiple, weight + trust
        lag_u = moment / weight
    return lag_u
