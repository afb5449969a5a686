"""Tell a profile from a peak list by how the rows that hold the intensity are spaced.

A profile has its rows on a grid, and each peak covers adjoining ones. A list has one row for each
peak, so its neighbours lie at chance distances, or at those of isotopes and end groups.
"""

from dataclasses import dataclass

import numpy as np

from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.numerics.arrays import TINY, Floats, Mask, median

MIN_PROFILE_POINTS = 64
COARSEST_STEP = 2e-3  # of m/z; no instrument samples its peaks more coarsely
FLOAT32_ERROR = 3e-7  # relative, in the difference of two m/z
PROBED_ROWS = 5000
FULL_GRID_SHARE = 0.95  # of the rows lie in line with their neighbours
GRID_EXPONENTS = (0.5, 0.0, 1.0, 1.5, 2.0)  # steps grow as m/z to one of these powers
STEP_TOLERANCE = 0.06  # relative; how far a real calibration strays from that power
TALLEST_ROWS = 30  # count alike, so that a few matrix peaks decide nothing
# The share of the squared intensity that adjoining rows have in common. It is 0.1 for peaks that
# are 1.2 steps wide at half height, and 0.3 for 2 steps.
MIN_SHARED, CLEARLY_SHARED = 0.1, 0.3
NEGLIGIBLE_POWER = 1e-4  # rows under a hundredth of the tallest
MAX_OFF_GRID = 0.2  # short steps that fit no grid, against those that do
MAX_CHARGE = 4  # whose isotopes could pass for a grid
RESOLVED_BELOW_MZ = 8000.0
MASS_DEFECT_U = 0.02  # how far the step between related peaks is from a whole number of neutrons
WIDEST_STEP_U = 8.0  # with gaps between them, rows further apart are series of peaks


def looks_like_peak_list(
    mz: Floats, intensity: Floats, precision_u: float, is_flagged: bool = False
) -> bool:
    """Whether rows are a list of peaks, and not a profile, from which zeros may have been dropped.

    `mz` is ascending and was printed to `precision_u`. If the file `is_flagged` as a list, only
    clear evidence makes it a profile.
    """
    if len(mz) < MIN_PROFILE_POINTS:
        return True
    gaps = np.diff(mz)
    rows = slice(None, None, max(len(gaps) // PROBED_ROWS, 1))
    if median(gaps[rows] / mz[1:][rows]) > COARSEST_STEP and median(gaps[rows]) > 2:
        return True
    if is_full_grid(mz, precision_u):
        # So are the oligomers of one long series, and a list with a peak at every nominal mass.
        is_nominal = np.abs(gaps[rows] - 1).max() < 0.5 + precision_u and gaps.max() > 1.5
        return (is_flagged and median(gaps[rows]) > WIDEST_STEP_U) or (
            is_nominal and _are_isotope_steps(gaps[gaps < 1.5], 1, 0.0)
        )
    under_peaks = _grid_under_peaks(mz, intensity, precision_u, is_flagged)
    if under_peaks and not _is_spacing_of_peaks(under_peaks, mz, precision_u):
        return False
    under_all = _grid_under_all_rows(mz, precision_u)
    return under_all is None or _is_spacing_of_peaks(under_all, mz, precision_u)


def is_full_grid(mz: Floats, precision_u: float) -> bool:
    """Whether an ascending axis rises evenly, within its rounding, with hardly a row missing."""
    step = (mz[-1] - mz[0]) / (len(mz) - 1) + TINY
    # The more the rounding hides, the more rows it takes for uneven steps to add up and show.
    far = min(2 + int(30 * min(precision_u / step, 8)), len(mz) // 8)
    return all(_share_in_line(mz, reach, precision_u) > FULL_GRID_SHARE for reach in (1, far))


def _share_in_line(mz: Floats, reach: int, precision_u: float) -> float:
    """The share of the rows that lie halfway between those `reach` rows before and after."""
    rows = slice(None, None, max(len(mz) // PROBED_ROWS, 1))
    low, middle, high = mz[: -2 * reach][rows], mz[reach:-reach][rows], mz[2 * reach :][rows]
    half = (high - low) / 2
    curvature = half**2 / middle  # at most, as in FT-ICR
    allowed = precision_u + FLOAT32_ERROR * middle + 0.02 * half / reach + curvature
    return float(np.mean(np.abs(low + half - middle) <= allowed))


@dataclass(frozen=True)
class _Grid:
    """The gaps that begin at the m/z `at`, a weight for each, and a grid's step there, in u."""

    at: Floats
    gaps: Floats
    weight: Floats
    step: Floats
    is_one_step: Mask

    @property
    def adjoining(self) -> float:
        """The weight of the gaps that are one step long."""
        return float(self.weight[self.is_one_step].sum())


def _fit_grid(at: Floats, gaps: Floats, weight: Floats, precision_u: float, share: float) -> _Grid:
    """The grid that most gaps are one step of, starting from the shortest `share` of them."""

    def growing_as(exponent: float) -> _Grid:
        growth = at**exponent
        scale = float(np.quantile(gaps / growth, share, weights=weight, method="inverted_cdf"))
        # The first guess is itself a rounded gap; the second is a mean of many.
        for rounding in (1.01 * precision_u, 0.99 * precision_u):
            step = scale * growth
            allowed = np.maximum(STEP_TOLERANCE * step, rounding + FLOAT32_ERROR * at)
            fits = np.abs(gaps - step) <= allowed
            scale = (weight * gaps)[fits].sum() / ((weight * growth)[fits].sum() + TINY)
        return _Grid(at, gaps, weight, step, fits)

    return max(map(growing_as, GRID_EXPONENTS), key=lambda grid: grid.adjoining)


def _grid_under_peaks(
    mz: Floats, intensity: Floats, precision_u: float, is_flagged: bool
) -> _Grid | None:
    """The grid on whose adjoining points the intensity lies, if there is one."""
    signal = np.maximum(intensity, 0.0)
    ceiling = np.partition(signal, -TALLEST_ROWS)[-TALLEST_ROWS] or signal.max() or 1.0
    power = np.minimum(signal / ceiling, 1.0) ** 2
    shared = np.minimum(power[1:], power[:-1])
    rows = np.flatnonzero(shared > NEGLIGIBLE_POWER)
    if not len(rows):
        return None
    grid = _fit_grid(mz[rows], mz[rows + 1] - mz[rows], shared[rows], precision_u, 0.25)
    off_grid = grid.weight[~grid.is_one_step & (grid.gaps < 1.75 * grid.step)].sum()
    # Once rounded, the short gaps of a crowded list fit a grid by chance.
    is_doubtful = is_flagged or median(grid.step) < 2 * precision_u
    needed = (CLEARLY_SHARED if is_doubtful else MIN_SHARED) * power.sum()
    return grid if grid.adjoining >= needed and off_grid <= MAX_OFF_GRID * grid.adjoining else None


def _grid_under_all_rows(mz: Floats, precision_u: float) -> _Grid | None:
    """The grid of which all short gaps are whole steps, as where peaks are one sample wide."""
    rows = np.arange(0, len(mz) - 1, max(len(mz) // PROBED_ROWS, 1))
    grid = _fit_grid(mz[rows], mz[rows + 1] - mz[rows], np.ones(len(rows)), precision_u, 0.05)
    if grid.step.min() <= 0 or median(grid.step) < 6 * precision_u:
        return None
    steps = grid.gaps / grid.step
    steps = steps[(steps > 1.25) & (steps < 6.25)]
    is_whole = len(steps) >= TALLEST_ROWS and np.mean(np.abs(steps - steps.round()) < 0.2) > 0.9
    return grid if is_whole and grid.adjoining > MIN_SHARED * len(rows) else None


def _is_spacing_of_peaks(grid: _Grid, mz: Floats, precision_u: float) -> bool:
    """Whether a grid's steps are those between isotopes or series, and no analyser's."""
    at, gaps, weight = (each[grid.is_one_step] for each in (grid.at, grid.gaps, grid.weight))
    if np.average(gaps, weights=weight) > WIDEST_STEP_U:
        return True
    is_heavy = np.cumsum(weight) > weight.sum() / 2
    halves = [np.average(gaps[h], weights=weight[h]) for h in (~is_heavy, is_heavy) if h.any()]
    charges = range(1, 2 if precision_u >= 1 else MAX_CHARGE + 1)
    if not any(_are_isotope_steps(np.array(halves), each, precision_u) for each in charges):
        return False
    if precision_u < 0.9 * median(gaps) and _lies_on_round_steps(mz, median(gaps)):
        return False
    rounding = 2.1 * precision_u + 2 * FLOAT32_ERROR * at
    in_flight_time = gaps / np.sqrt(at / at.mean())
    if gaps.std() > 3 * in_flight_time.std() + precision_u:
        return False
    # Crowded isotope clusters form long runs too, but not where no instrument resolves them, and
    # not at whole numbers without ever repeating one.
    run = np.cumsum(np.diff(at, prepend=0.0) > 1.5 * gaps + precision_u) - 1
    is_long = np.bincount(run)[run] > 4 + 0.15 * np.sqrt(at)  # than one isotope cluster
    is_long &= (at > RESOLVED_BELOW_MZ) | (precision_u >= 1 and np.diff(mz).all())
    is_even = np.abs(np.diff(gaps, append=gaps[-1])) <= rounding
    return bool(weight[is_long & is_even].sum() < 0.7 * weight.sum())


def _are_isotope_steps(steps: Floats, charge: int, precision_u: float) -> bool:
    """Whether the first and the second half of the steps average the same whole number of u."""
    neutrons = max(round(float(steps.mean())), 1) if charge == 1 else 1
    expected = neutrons * ISOTOPE_STEP_U / charge
    allowed = MASS_DEFECT_U * expected + 0.2 * precision_u
    halves = np.array_split(steps, min(len(steps), 2))
    return all(abs(half.mean() - expected) < allowed for half in halves)


def _lies_on_round_steps(mz: Floats, step: float) -> bool:
    """Whether every row lies a whole number of steps from the first, as after resampling."""
    count = (mz - mz[0]) / step
    return bool(np.abs(count - np.rint(count)).max() < 0.01)
