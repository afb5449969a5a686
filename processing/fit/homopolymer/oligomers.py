"""Measure each oligomer of each series: its ions by a non-negative fit, its mass from its peaks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from processing.chemistry.formula import Formula
from processing.fit.homopolymer.patterns import Patterns, chain_patterns
from processing.fit.homopolymer.series_candidate import SeriesCandidate
from processing.model.peaks import Peaks
from processing.numerics.arrays import FWHM_PER_SIGMA, TINY, Floats, running_sums
from processing.preprocess.mass_grid import MassGrid

FAINTEST_DRAWN = 1e-3  # share of an isotope peak in its pattern
LEAST_SIGMA = 0.07  # in cells; stands for the error of a peak's position
MAX_ISOTOPE_WIDTH_U = 0.75
MIN_PURITY = 0.9  # of an isotope peak, for it to place its series
MIN_PATTERN_SHARE = 0.04
DRIFT_POINTS = 8  # oligomers that it takes to follow a bent mass axis


@dataclass(frozen=True)
class Geometry:
    """How the peaks of all series look. `unit` is None where isotopes are not told apart."""

    repeat_u: float
    unit: Formula | None
    width_u: float
    width_at_mz: float

    def widths(self, mz: Floats) -> Floats:
        return self.width_u * mz / self.width_at_mz


@dataclass(frozen=True)
class Oligomers:
    """One series. `lengths` count repeats above the residual mass; `mz` is NaN where no peak is."""

    candidate: SeriesCandidate
    lengths: Floats
    expected_mz: Floats
    average_mz: Floats
    counts: Floats
    mz: Floats
    snr: Floats


def measure_oligomers(
    candidates: list[SeriesCandidate],
    geometry: Geometry,
    ions: MassGrid,
    columns: int,
    peaks: Peaks,
) -> list[Oligomers]:
    """`ions` holds rows of `columns` cells, one repeat each."""
    if geometry.unit is not None:
        peaks = peaks[~(peaks.width_u > MAX_ISOTOPE_WIDTH_U)]
    series = [_lay_out(candidate, geometry, ions) for candidate in candidates]
    lengths, positions, patterns = zip(*series, strict=True)
    drift = _drift(positions[0], patterns[0], geometry, peaks)
    positions = tuple(each + drift(each) for each in positions)
    sticks = [
        position[:, None] + each.offsets for position, each in zip(positions, patterns, strict=True)
    ]
    shares = _share_out(
        [
            _draw(where, each.abundances, geometry, ions, columns)
            for where, each in zip(sticks, patterns, strict=True)
        ],
        ions,
        columns,
    )

    centres = [
        (where * each.abundances).sum(axis=1) / each.abundances.sum(axis=1)
        for where, each in zip(sticks, patterns, strict=True)
    ]
    counts = [
        _by_nearest(centre, ions.mz, share) for centre, share in zip(centres, shares, strict=True)
    ]
    amounts = [
        np.maximum(count, 0)[:, None] * each.abundances
        for count, each in zip(counts, patterns, strict=True)
    ]
    purities = _purities(sticks, amounts, geometry)
    found = []
    for number, candidate in enumerate(candidates):
        shift, snr = _locate(
            sticks[number], patterns[number].abundances, purities[number], geometry, peaks
        )
        found.append(
            Oligomers(
                candidate,
                lengths[number],
                positions[number],
                centres[number],
                counts[number],
                positions[number] + shift,
                snr,
            )
        )
    return found


def _by_nearest(centres: Floats, mz: Floats, counts: Floats) -> Floats:
    """The ions that lie nearer to each centre than to any other."""
    splits = mz.searchsorted(0.5 * (centres[1:] + centres[:-1]), side="right")
    below: Floats = running_sums(counts)[np.concatenate([[0], splits, [-1]])]
    return below[1:] - below[:-1]


def _lay_out(
    candidate: SeriesCandidate, geometry: Geometry, ions: MassGrid
) -> tuple[Floats, Floats, Patterns]:
    first, last = (
        (mz - candidate.residual_u) / geometry.repeat_u for mz in (ions.start_mz, ions.end_mz)
    )
    lengths = np.arange(max(np.floor(first), 0), max(np.floor(last), 1) + 1)
    positions = candidate.residual_u + lengths * geometry.repeat_u
    if geometry.unit is None:
        return lengths, positions, Patterns(np.zeros((len(lengths), 1)), np.ones((len(lengths), 1)))
    return lengths, positions, chain_patterns(geometry.unit, candidate.signature, positions)


def _drift(
    positions: Floats, patterns: Patterns, geometry: Geometry, peaks: Peaks
) -> Callable[[Floats], Floats]:
    """How far the main series lies from even spacing, which a poor calibration
    does to all alike.
    """
    sticks = positions[:, None] + patterns.offsets
    shift, snr = _locate(
        sticks, patterns.abundances, np.ones(sticks.shape), geometry, peaks, reach=2.0
    )
    seen = np.isfinite(shift)
    if seen.sum() < DRIFT_POINTS:
        return np.zeros_like
    weights = np.where(np.isnan(snr), 1.0, np.minimum(snr, 30.0))[seen]
    low, high = positions[seen][[0, -1]]

    def powers(mz: Floats) -> Floats:
        return np.vander((2 * mz.clip(low, high) - low - high) / (high - low), 3)

    design = powers(positions[seen]) * weights[:, None]
    curve = np.linalg.solve(design.T @ design, design.T @ (shift[seen] * weights))
    return lambda mz: powers(mz) @ curve


def _locate(
    sticks: Floats,
    abundances: Floats,
    purity: Floats,
    geometry: Geometry,
    peaks: Peaks,
    reach: float = 1.0,
) -> tuple[Floats, Floats]:
    """For each oligomer, how far its peaks lie from the model's, and the best S/N among them."""
    if not len(peaks):
        return np.full(len(sticks), np.nan), np.full(len(sticks), np.nan)
    nearest = peaks.nearest(sticks)
    offset = peaks.mz[nearest] - sticks
    tolerance = reach * (0.4 * geometry.widths(sticks) + 0.03)
    tolerance = np.minimum(tolerance, 0.45 if geometry.unit else geometry.repeat_u / 4)
    usable = (np.abs(offset) <= tolerance) & (abundances >= MIN_PATTERN_SHARE)
    # Where another series covers every peak, the least disturbed ones have to do.
    usable &= purity >= np.minimum(
        MIN_PURITY, 0.95 * np.where(usable, purity, 0).max(axis=1, keepdims=True)
    )
    weights = usable * abundances**2
    seen = usable.any(axis=1)
    shift = (offset * weights).sum(axis=1) / (weights.sum(axis=1) + TINY)
    return np.where(seen, shift, np.nan), np.where(
        seen, (peaks.snr[nearest] * usable).max(axis=1), np.nan
    )


def _purities(sticks: list[Floats], amounts: list[Floats], geometry: Geometry) -> list[Floats]:
    """The share that each modelled peak has of all that lie within a peak width of it."""
    if len(sticks) == 1:
        return [np.ones(sticks[0].shape)]
    every = np.concatenate([each.ravel() for each in sticks])
    order = np.argsort(every)
    total = np.append(0, np.cumsum(np.concatenate([each.ravel() for each in amounts])[order]))
    purities = []
    for where, amount in zip(sticks, amounts, strict=True):
        reach = np.minimum(geometry.widths(where), 0.5 if geometry.unit else np.inf)
        low, high = (np.searchsorted(every[order], where + side * reach) for side in (-1, 1))
        purities.append(amount / np.maximum(total[high] - total[low], amount + TINY))
    return purities


def _draw(
    sticks: Floats, abundances: Floats, geometry: Geometry, ions: MassGrid, columns: int
) -> Floats:
    """A series with one ion in each oligomer, on the cells of `ions`; shape (rows, columns)."""
    visible = abundances > FAINTEST_DRAWN
    position = (sticks[visible] - ions.start_mz) / ions.step_u
    sigma = np.hypot(geometry.widths(sticks[visible]) / FWHM_PER_SIGMA / ions.step_u, LEAST_SIGMA)
    reach = min(int(3.5 * sigma.max()) + 1, columns)
    edges = np.floor(position) + np.arange(-reach, reach + 2)[:, None]
    below = ndtr((edges - position) / sigma)
    # One cell more at each end takes what falls outside.
    cells = (edges[:-1] + 1).clip(0, len(ions.values) + 1).astype(np.intp)
    amounts = (below[1:] - below[:-1]) * abundances[visible]
    drawn = np.bincount(cells.ravel(), amounts.ravel(), len(ions.values) + 2)
    return drawn[1:-1].astype(np.float64).reshape(-1, columns)


def _share_out(templates: list[Floats], ions: MassGrid, columns: int) -> list[Floats]:
    """Divide the ions of each repeat among the series, in proportion to their fitted amounts."""
    cells = ions.values.reshape(-1, columns)
    design = np.stack(templates, axis=1)
    # Smoothing both sides forgives small errors of position.
    soft, data = (
        (np.roll(each, 1, -1) + 2 * each + np.roll(each, -1, -1)) / 4 for each in (design, cells)
    )
    gram, along = soft @ soft.transpose(0, 2, 1), (soft @ data[:, :, None])[:, :, 0]
    identity, active = np.eye(len(templates)), design.sum(axis=2) > 0.01
    amounts = np.zeros(along.shape)
    for _ in range(min(len(templates), 3)):  # series that come out negative are dropped in turn
        masked = gram * active[:, :, None] * active[:, None, :] + 1e-9 * identity
        amounts = np.linalg.solve(masked, (along * active)[:, :, None])[:, :, 0]
        active &= amounts > 0
    model = np.where(active, amounts, 0)[:, :, None] * design
    scale = cells.sum(axis=1) / np.maximum(model.sum(axis=(1, 2)), 1e-100)
    # In a repeat that the series hardly explain, the rest is something else.
    model *= np.clip(scale, 0, 2.0)[:, None, None]
    return [model[:, number].ravel() for number in range(len(templates))]
