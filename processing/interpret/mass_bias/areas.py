"""The peak area of each oligomer of a known series (Guttman et al. 2009, section 3.6).

The places come from the formula, so a series is measured even where it lies far from the main one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.chemistry.cations import find_cation
from processing.chemistry.formula import Formula
from processing.errors import TofwatchError
from processing.interpret.analysis import Analysis
from processing.interpret.mass_bias.windows import OVERLAP, fit_windows
from processing.numerics.arrays import Floats, Mask, runs
from processing.preprocess.mass_grid import MassGrid

MIN_CONTRAST = 20.0  # tallest area over the level; a normal distribution then loses 1.4 %
MIN_RUN = 3  # adjoining oligomers; fewer are unassigned peaks
NARROWED = 0.8  # of a window, for a second sum that shows how much its edges matter
MAX_WINDOW_EFFECT = 0.05  # on a series' total; beyond it that sum understates the error
MAX_EDGE_HEIGHT = 0.05  # of the tallest oligomer, at an end of the acquired range
REPEAT_TOLERANCE = 0.005  # relative


@dataclass(frozen=True)
class Areas:
    """Neutral average masses in u, and counts, which are 0 where a peak is not significant.

    `variants` are the counts by other defensible choices: narrower windows, and the faint
    oligomers left in. How far they move a result is the uncertainty of the integration.
    """

    mass: Floats
    counts: Floats
    variants: tuple[Floats, ...] = ()

    def varied(self) -> list["Areas"]:
        """The same oligomers with the counts of each variant of the integration."""
        return [Areas(self.mass, each) for each in self.variants]


def series_masses(analysis: Analysis, ends: Formula) -> Floats:
    """The neutral masses of the method's oligomers with these ends."""
    unit = analysis.method.expected_unit
    assert unit is not None
    return evenly_spaced_masses(analysis, ends.average_mass, unit.formula.average_mass)


def evenly_spaced_masses(analysis: Analysis, anchor_u: float, step_u: float) -> Floats:
    """Masses `step_u` apart, through `anchor_u`, whose ions lie well inside the acquired range."""
    if analysis.repeat is None or abs(analysis.repeat.mass / step_u - 1) > REPEAT_TOLERANCE:
        raise TofwatchError(f"it shows no resolved oligomers that are {step_u:.2f} u apart")
    grid = analysis.grid
    mass = anchor_u % step_u + step_u * np.arange(1.0, grid.end_mz / step_u)
    mz = mass + _adduct(analysis)
    return mass[(mz > grid.start_mz + step_u) & (mz < grid.end_mz - step_u)]


def measure_areas(
    analysis: Analysis, mass: Floats, others: Sequence[Floats] = (), blank: MassGrid | None = None
) -> Areas:
    """Integrate the peak of each oligomer of the evenly spaced neutral masses `mass`, in u.

    `others` are the masses of further series, which the windows keep clear of. A peak counts
    only if it exceeds what the `blank` spot has in the same window.
    """
    if analysis.trace.is_peak_list:
        raise TofwatchError("it is a peak list, and peak areas need the profile")
    if analysis.homopolymer is None:
        raise TofwatchError("it shows no resolved oligomers of a homopolymer")
    if len(mass) < MIN_RUN:
        raise TofwatchError("its m/z range does not cover the oligomers")
    grid, step, mz = analysis.grid, float(mass[1] - mass[0]), mass + _adduct(analysis)
    named = np.array([each[0] - mass[0] for each in others])
    found = np.array([np.median(_offsets(each, mz[0], step)) for each in _found(analysis, mz)])
    windows = fit_windows(grid, mz, step, named, found)

    counts, level = windows.integrate(grid)
    if blank is not None:
        covered = (mz > blank.start_mz) & (mz < blank.end_mz)
        if (_significant(counts, level) & ~covered).any():
            raise TofwatchError("the blank does not cover its m/z range")
        background, noise = windows.integrate(blank)
        level = np.maximum(level, np.maximum(background, 0) + noise)
    is_kept = _significant(counts, level)
    if not is_kept.any():
        raise TofwatchError("no significant peaks lie where the series should be")
    kept = counts * is_kept
    narrow = windows.narrowed(NARROWED).integrate(grid)[0] * is_kept
    if kept.max() < MIN_CONTRAST * np.average(level, weights=kept):
        raise TofwatchError(
            "the series stands too little above the floor for its tails to be measured; "
            "add shots, or tune for narrower peaks"
        )
    if abs(narrow.sum() / kept.sum() - 1) > MAX_WINDOW_EFFECT:
        raise TofwatchError(OVERLAP)
    with_faint = np.zeros(len(mz))
    for start, stop in runs(counts > 0):
        with_faint[start:stop] = counts[start:stop] * is_kept[start:stop].any()
    return Areas(mass, kept, (narrow, with_faint))


def require_whole(areas: Areas) -> Areas:
    """The areas without absent oligomers. Raises if the distribution is cut off at an end.

    A total or an average of part of a distribution would be wrong.
    """
    if areas.counts[[0, -1]].max() > MAX_EDGE_HEIGHT * areas.counts.max():
        raise TofwatchError("the distribution is cut off; widen the mass range")
    present = np.any([areas.counts, *areas.variants], axis=0)
    variants = tuple(each[present] for each in areas.variants)
    return Areas(areas.mass[present], areas.counts[present], variants)


def _significant(counts: Floats, level: Floats) -> Mask:
    kept = np.zeros(len(counts), dtype=bool)
    for start, stop in runs(counts > level):
        kept[start:stop] = stop - start >= MIN_RUN
    return kept


def _found(analysis: Analysis, mz: Floats) -> list[Floats]:
    """The ions of each series that the pipeline found among these."""
    assert analysis.homopolymer
    ions = (each.oligomers.average_mz for each in analysis.homopolymer.series)
    return [own for each in ions if len(own := each[(each > mz[0]) & (each < mz[-1])])]


def _offsets(mz: Floats, origin_mz: float, step_u: float) -> Floats:
    """Modulo the repeat, without a jump within the series."""
    return np.unwrap((mz - origin_mz) % step_u, period=step_u)


def _adduct(analysis: Analysis) -> float:
    if len(analysis.method.cations) == 1:
        return analysis.method.cations[0].average_mass
    if analysis.series and (name := analysis.series[0].cation):
        return find_cation(name).average_mass
    raise TofwatchError("its cation is not known; name one with --cation or in the method")
