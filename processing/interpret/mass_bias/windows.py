"""Where to sum each oligomer: windows fitted to the series' measured peak shape."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter

from processing.errors import TofwatchError
from processing.numerics.arrays import Floats, extent_above
from processing.numerics.noise import SIGMA_PER_MAD
from processing.preprocess.mass_grid import MassGrid

ISOTOPE_VARIANCE = 8.5e-4  # u² for each u of chain, from the 13C of a hydrocarbon
CORE_HEIGHT = 0.3  # of the tallest oligomer; those above it give the shape
SHAPE_POINTS = 400  # in one repeat
FOOT_HEIGHT = 0.01  # of the peak; the window reaches `FOOT_MARGIN` times as far
FOOT_MARGIN = 1.6  # an exponential tail has then fallen to 0.06 %
MIN_FLOOR_SHARE = 0.12  # of the gap between two peaks, which is kept for the floor
FLOOR_BINS = 12  # on each side of a window
MAX_OFFSET = 0.6  # of the width at half height, between a peak and its calculated place
NOISE_SIGMAS = 4.0  # three, and a margin for noise that is correlated between cells
NOISE_ROWS = 7  # oligomers over which the noise is pooled
SIDES = np.array([-1.0, 1.0])
OVERLAP = "its peaks run into their neighbours; tune for narrower, more symmetric peaks"


@dataclass(frozen=True)
class Windows:
    """Distances in u from each `mz`, of shape (oligomers, 2) for the low and the high side.

    A peak is summed out to `reach`, and the floor under it is taken from there to `floor_reach`.
    """

    mz: Floats
    reach: Floats
    floor_reach: Floats

    def narrowed(self, share: float) -> "Windows":
        """Whatever is left of a tail at the window's edge then raises the floor."""
        return Windows(self.mz, share * self.reach, self.reach)

    def integrate(self, grid: MassGrid) -> tuple[Floats, Floats]:
        """Each area above a straight floor, and the area that noise alone does not reach."""
        width, zone = self.reach.sum(axis=1), self.floor_reach - self.reach
        outward = self.reach[..., None] + zone[..., None] * np.linspace(0, 1, FLOOR_BINS + 1)
        density = _density(grid, self.mz[:, None, None] + SIDES[:, None] * outward)
        floors = np.median(density, axis=2)
        edges = self.mz[:, None] + SIDES * self.reach
        area = (_density(grid, edges)[:, 0] - floors.mean(axis=1)) * width
        along = np.linspace(-1, 1, FLOOR_BINS)
        level = density - (density @ along / (along @ along))[..., None] * along  # a tail's slope
        off = level - np.median(level, axis=2, keepdims=True)
        spread = SIGMA_PER_MAD * np.median(np.abs(off), axis=2)
        variance_per_u = (spread**2 * np.maximum(zone / FLOOR_BINS, grid.step_u)).mean(axis=1)
        variance_per_u = median_filter(variance_per_u, NOISE_ROWS, mode="nearest")
        # The floor's own error is multiplied by the window's width.
        exposure = width + width**2 * (1 / zone).sum(axis=1) / 4
        return area, NOISE_SIGMAS * np.sqrt(variance_per_u * exposure)


def fit_windows(grid: MassGrid, mz: Floats, step_u: float, named: Floats, found: Floats) -> Windows:
    """`named` and `found` are the offsets in u of other series, modulo the repeat.

    One that was found within this series' own peak is this series.
    """
    smoothing = 0.5 * float(np.sqrt(1 + ISOTOPE_VARIANCE * np.median(mz)))  # merges the isotopes
    gaps = _gaps(named, step_u)
    offset, shape, core_mz = _mean_shape(grid, mz, step_u, gaps, smoothing)
    near = np.flatnonzero((offset > -gaps[0] / 2) & (offset < gaps[1] / 2))
    if len(near) < 3:
        raise TofwatchError("two of its series lie at the same masses")
    apex = int(near[shape[near].argmax()])
    shape -= shape.min()
    start, stop = extent_above(shape, apex, shape[apex] / 2)
    half_width = float(offset[stop - 1] - offset[start])
    if shape[apex] <= 0 or abs(offset[apex]) > MAX_OFFSET * half_width:
        raise TofwatchError(
            "no peaks lie where the series should be; check its formula and the calibration"
        )
    apart = np.abs((found - offset[apex] + step_u / 2) % step_u - step_u / 2) > half_width
    gaps = _gaps(np.append(named, found[apart]), step_u)
    feet = np.array([_foot(side * offset, shape, gaps[i], apex) for i, side in enumerate(SIDES)])

    # The instrument's share of the width grows as the mass, and the isotopes' as its root.
    growth = np.maximum(mz / core_mz, np.sqrt(mz / core_mz))
    wanted = FOOT_MARGIN * feet * growth[:, None]
    width = wanted.sum(axis=1, keepdims=True)
    room = np.minimum((1 - MIN_FLOOR_SHARE) * gaps / width, 1)
    # A neighbour has the same shape, so its other flank faces this one.
    return Windows(mz, wanted * room, gaps - wanted[:, ::-1] * room)


def _gaps(offsets: Floats, step_u: float) -> Floats:
    """From a peak to the nearest other on the low and on the high side."""
    return np.array([((side * offsets) % step_u).min(initial=step_u) for side in SIDES])


def _mean_shape(
    grid: MassGrid, mz: Floats, step_u: float, gaps: Floats, smoothing_u: float
) -> tuple[Floats, Floats, float]:
    """Offsets in u, the tall oligomers' summed signal at each, and their mean m/z."""
    edges = np.linspace(-step_u, step_u, 2 * SHAPE_POINTS + 1)
    offset, rows = (edges[1:] + edges[:-1]) / 2, _density(grid, mz[:, None] + edges)
    rows = gaussian_filter1d(rows, smoothing_u * SHAPE_POINTS / step_u, axis=1, mode="nearest")
    own = np.abs(offset) <= max(min(3 * smoothing_u, gaps.min() / 4), step_u / SHAPE_POINTS)
    height = median_filter(rows[:, own].mean(axis=1) - np.median(rows, axis=1), 3, mode="nearest")
    core = height >= min(CORE_HEIGHT * height.max(), height.max())
    return offset, rows[core].sum(axis=0), float(mz[core].mean())


def _foot(outward: Floats, shape: Floats, gap_u: float, apex: int) -> float:
    """How far out the peak has fallen to the valley that parts it from the next one."""
    flank = np.flatnonzero((outward >= outward[apex]) & (outward < gap_u))
    if len(flank) < 3:
        raise TofwatchError(OVERLAP)
    valley = shape[flank].min()
    low = shape[flank] <= valley + FOOT_HEIGHT * (shape[apex] - valley)
    return max(float(outward[flank[low]].min()), gap_u / 100)


def _density(grid: MassGrid, edges_mz: Floats) -> Floats:
    """Counts for each u between the edges along the last axis, which may run downward."""
    cells = grid.start_mz + grid.step_u * np.arange(len(grid.values) + 1)
    below = np.interp(edges_mz, cells, np.append(0.0, np.cumsum(grid.values)))
    return np.asarray(np.diff(below) / np.diff(edges_mz))
