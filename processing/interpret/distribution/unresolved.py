"""A polymer whose oligomers have merged into an unresolved envelope: no repeat, yet a distribution.

Nothing proves that an envelope is a polymer, so everything else that is broad must be ruled out:
proteins are narrower or carry sharp peaks, and a matrix background is light and asymmetric.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from processing.interpret.distribution.moments import (
    ChargeOrClusterEnvelope,
    PolymerIons,
    edge_heights,
)
from processing.numerics.arrays import Floats, extent_above, moving_mean
from processing.numerics.noise import local_noise_on_curve
from processing.preprocess.mass_grid import MassGrid

BLOCKS = 512
MIN_SNR = 10.0  # apex over the scatter of one block
MIN_MZ = 5000.0  # below it any instrument resolves oligomers
MIN_RELATIVE_WIDTH = 0.05  # FWHM / m. Proteins stay under 0.04; Poisson PEG of 60,000 u has 0.064
MIN_BLOCKS = 6  # across the half width
MAX_ASYMMETRY = 2.2  # ratio of the two half widths on a logarithmic mass axis
MAX_FOOT_RATIO = 2.3  # width at a tenth over width at half height: Gaussian 1.8, Lorentzian 3
# From half to a tenth of the height, over the half width on that side: Gaussian 0.82, cosine 0.59.
# The arch that a polynomial or a gate leaves of a baseline has no such foot; a parabola has 0.34.
MIN_FOOT = 0.55
MAX_CUT_WIDTH = 0.8  # FWHM / m, at a dispersity of 1.1; up to here the low foot may be cut off
MAX_ROUGHNESS = 0.06  # structure on the envelope beyond noise, over its height
MIN_SHARE = 0.5  # of all the ions above MIN_MZ
MIN_RISE = 0.1  # of the uncorrected signal above both its sides, over the envelope's height
FOOT_SIGMAS = 3.3  # a Gaussian has fallen to 0.4 % there
MIN_BULGE = 0.01  # of the signal there; no baseline is drawn more exactly
MIN_COMPANION_HEIGHT = 0.03
MIN_WEIGHT_BEYOND = 0.005  # share by weight
MULTIPLE_TOLERANCE = 0.04  # around half, twice and three times the main envelope's m/z


@dataclass(frozen=True)
class UnresolvedEnvelope:
    """The ions of a polymer without oligomer peaks, and the S/N at their apex."""

    ions: PolymerIons
    snr: float


def find_unresolved_envelope(grid: MassGrid) -> UnresolvedEnvelope | None:
    """The broad, smooth envelope of a polymer above m/z 5000, or None if there is none.

    `grid` holds ion counts, less a baseline that passes under such envelopes.
    """
    size = max(len(grid.values) // BLOCKS, 1)
    count = len(grid.values) // size
    if count < 8 * MIN_BLOCKS or grid.end_mz < MIN_MZ:
        return None
    cells = grid.values[: count * size].reshape(count, size)
    blocks = MassGrid(grid.start_mz, grid.step_u * size, cells.sum(axis=1))
    smooth = moving_mean(median_filter(blocks.values, 5, mode="nearest"), 3)
    noise = local_noise_on_curve(blocks.values) + 1e-6 * np.abs(smooth).max() + 1e-100

    remaining = np.where(blocks.mz >= MIN_MZ, smooth, 0.0)
    main = int(np.argmax(remaining))
    present, exclusions = np.zeros(count, dtype=bool), []
    while remaining[apex := int(np.argmax(remaining))] > max(
        MIN_COMPANION_HEIGHT * smooth[main], 0
    ):
        start, stop = extent_above(smooth, apex, 0.3 * noise + 0.001 * smooth[apex])
        remaining[start:stop] = 0
        if not _is_polymer_like(blocks, smooth, noise, apex):
            if apex == main:
                return None
        elif _is_charge_or_cluster(float(blocks.mz[apex] / blocks.mz[main])):
            exclusions.append(ChargeOrClusterEnvelope(float(blocks.mz[apex])))
        else:
            present[start:stop] = True
    heavy = float(np.maximum(blocks.values - 2 * noise, 0)[blocks.mz >= MIN_MZ].sum())
    # Narrow peaks on the envelope are no part of it.
    unassigned = blocks.values > 1.2 * np.maximum(smooth, 0) + 5 * noise
    counts = np.where(unassigned, smooth, blocks.values) * present
    if not present.any() or counts.sum() < MIN_SHARE * heavy:
        return None

    first, last = np.flatnonzero(present)[[0, -1]]
    span = slice(first, last + 1)
    ions = PolymerIons.on_grid(
        MassGrid(grid.start_mz + int(first) * blocks.step_u, blocks.step_u, counts[span]),
        _apex_mz(blocks.mz, smooth, main),
        edge_heights(blocks.mz[span], smooth[span]),
        tuple(exclusions),
    )
    return UnresolvedEnvelope(ions, float(smooth[main] / noise[main]))


def stands_out(envelope: UnresolvedEnvelope, signal: MassGrid, corrected: MassGrid) -> bool:
    """Whether the envelope is more than a baseline of another shape than the one drawn.

    It must be a maximum of the uncorrected signal, or a bulge with bare baseline on both sides.
    Both grids hold the mean counts of a sample.
    """
    ions = envelope.ions.grid
    edges = np.linspace(ions.start_mz, ions.end_mz, 8 * MIN_BLOCKS + 1)
    level, net = (each.sums_between(edges)[1:-1] for each in (signal, corrected))
    sides = np.maximum(np.minimum.accumulate(level), np.minimum.accumulate(level[::-1])[::-1])
    if (level - sides).max() > MIN_RISE * net.max():
        return True
    time, weights = np.sqrt(ions.mz), np.maximum(ions.values, 0)
    centre = np.average(time, weights=weights)
    spread = np.sqrt(np.average((time - centre) ** 2, weights=weights))
    room = min(centre - np.sqrt(signal.start_mz), np.sqrt(signal.end_mz) - centre)
    return bool(room > FOOT_SIGMAS * spread and net.max() > MIN_BULGE * level[net.argmax()])


def unresolved_envelope_beyond(grid: MassGrid, ions: PolymerIons) -> UnresolvedEnvelope | None:
    """An envelope above the resolved oligomers that is not their dimer, and would change Mw."""
    total = float(ions.grid.values.sum())
    beyond = float(grid.sums_between(np.array([ions.grid.end_mz, grid.end_mz]))[0])
    if beyond * grid.end_mz < MIN_WEIGHT_BEYOND * total * ions.peak_mz:
        return None
    envelope = find_unresolved_envelope(grid.crop(ions.grid.end_mz, grid.end_mz))
    if envelope is None or _is_charge_or_cluster(envelope.ions.peak_mz / ions.peak_mz):
        return None
    return envelope if weight_share(envelope.ions, ions) >= MIN_WEIGHT_BEYOND else None


def weight_share(part: PolymerIons, rest: PolymerIons) -> float:
    """The share by weight, from 0 to 1, that `part` has of `part` and `rest` together."""
    own, other = (float(each.grid.values @ each.grid.mz) for each in (part, rest))
    return own / (own + other)


def _is_polymer_like(blocks: MassGrid, smooth: Floats, noise: Floats, apex: int) -> bool:
    height = smooth[apex]
    start, stop = extent_above(smooth, apex, height / 2)
    if (
        height < MIN_SNR * noise[apex]
        or stop - start < MIN_BLOCKS
        or smooth[start:stop].max() > height
    ):
        return False
    if start == 0 or stop == len(smooth):
        return False  # with one flank missing it cannot be told from a baseline
    top = np.log(_apex_mz(blocks.mz, smooth, apex))
    left, right = top - np.log(blocks.mz[start - 1]), np.log(blocks.mz[stop]) - top
    foot_start, foot_stop = extent_above(smooth, apex, height / 10)
    feet = np.log(blocks.mz[foot_stop - 1] / blocks.mz[foot_start])
    relative_width = (stop - start) * blocks.step_u / blocks.mz[apex]
    # On the axis on which a Poisson and a log-normal flank look most alike.
    roots = np.sqrt(blocks.mz[[foot_start, start, stop - 1, foot_stop - 1]])
    low_foot, low, high, high_foot = np.abs(roots - np.exp(top / 2))
    has_low_foot = low_foot > (1 + MIN_FOOT) * low or relative_width < MAX_CUT_WIDTH
    has_high_foot = high_foot > (1 + MIN_FOOT) * high or foot_stop == len(smooth)
    fine = blocks.values[start:stop] - moving_mean(smooth, (stop - start) // 4 | 1)[start:stop]
    return bool(
        relative_width >= MIN_RELATIVE_WIDTH
        and has_low_foot
        and has_high_foot
        and max(left, right) <= MAX_ASYMMETRY * min(left, right)
        and feet <= MAX_FOOT_RATIO * (left + right)
        and np.quantile(np.abs(fine), 0.9)
        <= MAX_ROUGHNESS * height + min(2 * noise[apex], 0.1 * height)
    )


def _is_charge_or_cluster(ratio: float) -> bool:
    return any(abs(ratio / multiple - 1) < MULTIPLE_TOLERANCE for multiple in (0.5, 2.0, 3.0))


def _apex_mz(mz: Floats, smooth: Floats, apex: int) -> float:
    """The centroid of the top fifth, which noise moves less than the highest point."""
    level = 0.8 * smooth[apex]
    start, stop = extent_above(smooth, apex, level)
    return float(np.average(mz[start:stop], weights=smooth[start:stop] - level))
