"""Molar-mass averages of a number distribution (Staal 2005, section 2.5)."""

from dataclasses import dataclass

import numpy as np

from processing.model.result import Distribution
from processing.numerics.arrays import TINY, Floats
from processing.preprocess.mass_grid import MassGrid


@dataclass(frozen=True)
class FragmentTail:
    """A flat tail of fragments below `below_mz` was left out. It held `share` of the ions."""

    below_mz: float
    share: float


@dataclass(frozen=True)
class ChargeOrClusterEnvelope:
    """An envelope at `mz` was left out as doubly charged or clustered ions of the main one."""

    mz: float


Exclusion = FragmentTail | ChargeOrClusterEnvelope


@dataclass(frozen=True)
class PolymerIons:
    """Counts of polymer ions alone, over the range in which there are any.

    `edge_heights` is the signal to be expected just beyond the low and the high end, as a fraction
    of the maximum: by number at the low end, where it moves Mn, and by weight at the high end.
    """

    grid: MassGrid
    peak_mz: float
    edge_heights: tuple[float, float]
    exclusions: tuple[Exclusion, ...] = ()
    unfitted: MassGrid | None = None  # the same range with only unassigned peaks taken out


def edge_heights(mz: Floats, amounts: Floats) -> tuple[float, float]:
    """`amounts` lie at even steps of `mz`."""
    amounts = np.maximum(amounts, 1e-9 * amounts.max() + TINY)
    shortest_chain = len(mz) > 1 and mz[0] < 2.5 * (mz[1] - mz[0])  # there is nothing below it
    return 0.0 if shortest_chain else _next_height(amounts), _next_height((amounts * mz)[::-1])


def _next_height(inward: Floats) -> float:
    """Continue the fall of the outermost four values by one step."""
    outer, inner = inward[:2].mean(), inward[2:4].mean() if len(inward) > 2 else inward[0]
    return float(outer * min(outer / inner, 1.0) ** 0.75 / inward.max())


def molar_masses(ions: PolymerIons, adducts: tuple[float, float] | None) -> Distribution | None:
    """`adducts` is the mass that cations add to the ions on average, and to the tallest peak."""
    if adducts is None:
        return averages(ions.grid.mz, ions.grid.values, ions.peak_mz, None)
    return averages(
        ions.grid.mz, ions.grid.values, ions.peak_mz + adducts[0] - adducts[1], adducts[0]
    )


def averages(
    mz: Floats, counts: Floats, peak_mz: float, adduct_u: float | None
) -> Distribution | None:
    """Mn, Mw, Mz and Mp in u; None if noise has left no valid distribution."""
    adduct = adduct_u or 0.0
    mass, weighted = mz - adduct, counts
    sums = []
    for _ in range(4):
        sums.append(float(weighted.sum()))
        weighted = weighted * mass
    if min(sums) <= 0:
        return None
    m_n, m_w, m_z = (sums[power + 1] / sums[power] for power in range(3))
    if not mass[0] <= m_n <= m_w <= m_z <= mass[-1]:
        return None
    return Distribution(
        m_n=round(m_n, 2),
        m_w=round(m_w, 2),
        m_z=round(m_z, 2),
        m_p=round(peak_mz - adduct, 2),
        dispersity=round(m_w / m_n, 5),
        basis="ion" if adduct_u is None else "neutral",
    )
