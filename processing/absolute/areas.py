"""The peak area of each oligomer of a known series (Guttman et al. 2009, section 3.6).

The places come from the formula, so a series is measured even where it lies far from the main one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.analysis import Analysis
from processing.arrays import FWHM_PER_SIGMA, SIGMA_PER_MAD, Floats, runs
from processing.chemistry.cations import find_cation
from processing.chemistry.formula import Formula
from processing.errors import TofwatchError
from processing.massgrid import MassGrid

ISOTOPE_VARIANCE = 8.5e-4  # u² for each u of chain, from the 13C of a hydrocarbon
WINDOW_SIGMAS, MIN_WINDOW_SIGMAS = 4.0, 3.0  # half-widths; the narrower still holds 99.7 %
MIN_CONTRAST = 20.0  # tallest area over the level; a normal distribution then loses 1.4 %
NOISE_SIGMAS = 5.0  # three, and a margin for noise that is correlated between cells
MIN_RUN = 3  # adjoining oligomers; fewer are stray peaks
MIN_FREE_CELLS = 5
WIDTH_PEAKS = 5  # the largest, which give the resolution
MAX_EDGE_HEIGHT = 0.05  # of the tallest oligomer, at an end of the acquired range
REPEAT_TOLERANCE = 0.005  # relative


@dataclass(frozen=True)
class Areas:
    """Neutral average masses in u, and counts, which are 0 where a peak is not significant."""

    mass: Floats
    counts: Floats


def series_masses(analysis: Analysis, ends: Formula) -> Floats:
    """The neutral masses of the oligomers whose ions lie well inside the acquired range."""
    unit, grid = analysis.method.expected_unit, analysis.grid
    assert unit is not None
    step = unit.formula.average_mass
    if analysis.repeat is None or abs(analysis.repeat.mass / step - 1) > REPEAT_TOLERANCE:
        raise TofwatchError(f"it shows no resolved oligomers that are {step:.2f} u apart")
    mass = ends.average_mass + step * np.arange(1.0, grid.end_mz / step)
    mz = mass + _adduct(analysis)
    return mass[(mz > grid.start_mz + step / 2) & (mz < grid.end_mz - step / 2)]


def measure_areas(
    analysis: Analysis, mass: Floats, others: Sequence[Floats] = (), blank: MassGrid | None = None
) -> Areas:
    """`others` are the masses of further series on the spot, which the windows keep clear of."""
    peaks = analysis.peaks
    if not (analysis.repeat and peaks and analysis.homopolymer):
        raise TofwatchError("it shows no resolved oligomers")
    if analysis.trace.is_peak_list:
        raise TofwatchError("it is a peak list, and peak areas need the profile")
    grid, adduct, step = analysis.grid, _adduct(analysis), analysis.repeat.mass
    mz = mass + adduct
    if not len(mz) or mz[0] - step / 2 < grid.start_mz or mz[-1] + step / 2 > grid.end_mz:
        raise TofwatchError("its m/z range does not cover the oligomers")
    largest = peaks[np.argsort(-peaks.area)[:WIDTH_PEAKS]]
    blur = float(np.median(largest.width_u / largest.mz)) / FWHM_PER_SIGMA
    skew = analysis.quality.asymmetry or 1.0
    blur *= max(skew, 1 / skew)  # the window must hold the longer flank
    sigma = np.maximum(blur * mz, np.sqrt(1 + ISOTOPE_VARIANCE * mz))
    named = [each + adduct for each in others]
    found = [each.oligomers.average_mz for each in analysis.homopolymer.series]
    reach, floors = np.minimum(WINDOW_SIGMAS * sigma, step / 2), []
    for row, centre in enumerate(mz):
        # A series that was found at this very place is this series.
        near = [each[np.abs(each - centre) > 2 * sigma[row]] for each in found]
        rivals = np.concatenate([*named, *near, [centre + step]])
        rivals = rivals[np.abs(rivals - centre) < 1.5 * step]
        reach[row] = min(reach[row], np.abs(rivals - centre).min() / 2)
        floors.append(np.append(rivals, centre))

    counts, level, offset = _integrate(grid, mz, reach, floors, step)
    if blank is not None:
        if blank.start_mz > mz[0] or blank.end_mz < mz[-1]:
            raise TofwatchError("the blank does not cover its m/z range")
        background, noise, _ = _integrate(blank, mz, reach, floors, step)
        level = np.maximum(level, np.maximum(background, 0) + noise)
    kept = np.zeros(len(mz))
    for start, stop in runs(counts > level):
        if stop - start >= MIN_RUN:
            kept[start:stop] = counts[start:stop]
    if not kept.any():
        raise TofwatchError("no significant peaks lie where the series should be")
    if np.average(reach / sigma, weights=kept) < MIN_WINDOW_SIGMAS:
        raise TofwatchError("the series' peaks overlap their neighbours; it takes more resolution")
    if kept.max() < MIN_CONTRAST * np.average(level, weights=kept):
        raise TofwatchError("the series is too weak for its tails to be measured; add shots")
    if np.average(np.abs(offset) / sigma, weights=kept) > 1:
        raise TofwatchError(
            "its peaks are not where the series should be; check the formula and the calibration"
        )
    return Areas(mass, kept)


def require_whole(areas: Areas) -> Areas:
    """A total or an average of part of a distribution would be wrong."""
    if areas.counts[[0, -1]].max() > MAX_EDGE_HEIGHT * areas.counts.max():
        raise TofwatchError("the distribution is cut off; widen the mass range")
    present = areas.counts > 0
    return Areas(areas.mass[present], areas.counts[present])


def _adduct(analysis: Analysis) -> float:
    if len(analysis.method.cations) == 1:
        return analysis.method.cations[0].average_mass
    if analysis.series and (name := analysis.series[0].cation):
        return find_cation(name).average_mass
    raise TofwatchError("its cation is not known; name one in the method")


def _integrate(
    grid: MassGrid, mz: Floats, reach: Floats, occupied: list[Floats], step: float
) -> tuple[Floats, Floats, Floats]:
    """Each window's area above the floor between the peaks, its noise level and its centroid."""
    area, level, offset = np.zeros((3, len(mz)))
    for row, centre in enumerate(mz):
        cells = grid.crop(centre - step / 2, centre + step / 2)
        free = cells.values[np.abs(cells.mz[:, None] - occupied[row]).min(axis=1) > reach[row]]
        floor, width = 0.0, 2 * reach[row] / grid.step_u
        if len(free) >= MIN_FREE_CELLS:
            floor = float(np.median(free))
            level[row] = NOISE_SIGMAS * SIGMA_PER_MAD * np.median(np.abs(free - floor)) * width**0.5
        area[row] = cells.sums_between(centre + reach[row] * np.array([-1, 1]))[0] - floor * width
        weights = np.maximum(cells.values - floor, 0) * (np.abs(cells.mz - centre) <= reach[row])
        if weights.any():
            offset[row] = np.average(cells.mz, weights=weights) - centre
    return area, level, offset
