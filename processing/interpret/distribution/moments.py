"""Molar-mass averages of a number distribution (Staal 2005, section 2.5)."""

from dataclasses import dataclass

import numpy as np

from processing.model.record import Record
from processing.model.result import Distribution
from processing.numerics.arrays import TINY, Floats
from processing.preprocess.mass_grid import MassGrid


class Moments(Record, frozen=True):
    """The number, weight and z averages of the molar mass in u, and the dispersity Mw / Mn."""

    m_n: float
    m_w: float
    m_z: float
    dispersity: float

    @classmethod
    def of(cls, m_n: float, m_w: float, m_z: float) -> "Moments":
        """From averages in u, rounded as a result shows them."""
        return cls(round(m_n, 2), round(m_w, 2), round(m_z, 2), round(m_w / m_n, 5))


@dataclass(frozen=True)
class FragmentTail:
    """A flat tail of fragments below `below_mz` was left out. It held `share` of the ions."""

    below_mz: float
    share: float


@dataclass(frozen=True)
class ChargeOrClusterEnvelope:
    """An envelope at `mz` was left out as doubly charged or clustered ions of the main one."""

    mz: float


@dataclass(frozen=True)
class MetastableIons:
    """Broad peaks of ions that decayed in flight were left out. They held `share` of the ions."""

    share: float


@dataclass(frozen=True)
class ChainPairs:
    """Ions of two chains on one cation, `share` of all, were counted as single chains."""

    share: float


Exclusion = FragmentTail | ChargeOrClusterEnvelope | MetastableIons | ChainPairs


@dataclass(frozen=True)
class PolymerIons:
    """Counts of polymer ions alone in `grid`, each at the m/z that it has with a charge of 1.

    They were seen within `mz_range`, and the tallest at `peak_mz`. `edge_heights` is the signal to
    be expected just beyond the low and the high end, at `edge_mz`, as a fraction of the maximum: by
    number at the low end, where it moves Mn, and by weight at the high end. Where the grid holds
    single oligomers, `cells_per_repeat` of its bins make one repeat.
    """

    grid: MassGrid
    peak_mz: float
    edge_heights: tuple[float, float]
    exclusions: tuple[Exclusion, ...]
    mz_range: tuple[float, float]
    edge_mz: tuple[float, float]
    cells_per_repeat: int | None = None

    @classmethod
    def on_grid(
        cls,
        grid: MassGrid,
        peak_mz: float,
        heights: tuple[float, float],
        exclusions: tuple[Exclusion, ...] = (),
    ) -> "PolymerIons":
        """Singly charged ions, seen from one end of the grid to the other."""
        ends = grid.start_mz, grid.end_mz
        return cls(grid, peak_mz, heights, exclusions, ends, ends)

    def distribution(self, adduct_u: float | None) -> Distribution | None:
        """The `averages` over the grid, less the cation's `adduct_u` if that is known."""
        return averages(self.grid.mz, self.grid.values, self.peak_mz, adduct_u)


def moments(mass: Floats, amounts: Floats) -> Floats:
    """Mn, Mw and Mz in u, of `amounts` chains of each `mass`: sum(N M^k) / sum(N M^(k-1)), k = 1-3.

    All three are NaN if noise in the amounts leaves any of the sums at or below zero.
    """
    sums, weighted = np.empty(4), amounts
    for power in range(4):
        sums[power] = weighted.sum()
        weighted = weighted * mass
    return sums[1:] / sums[:-1] if sums.min() > 0 else np.full(3, np.nan)


def rounded_moments(mass: Floats, amounts: Floats) -> Moments:
    """The averages of `amounts` chains of each `mass` in u, rounded as a result shows them."""
    return Moments.of(*moments(mass, amounts).tolist())


def edge_heights(mz: Floats, amounts: Floats) -> tuple[float, float]:
    """The signal to expect one step beyond each end of a distribution, over its maximum.

    `amounts` are numbers of chains at even steps of `mz`. The low end is judged by number and the
    high end by weight.
    """
    amounts = np.maximum(amounts, 1e-9 * amounts.max() + TINY)
    shortest_chain = len(mz) > 1 and mz[0] < 2.5 * (mz[1] - mz[0])  # there is nothing below it
    return 0.0 if shortest_chain else _next_height(amounts), _next_height((amounts * mz)[::-1])


def _next_height(inward: Floats) -> float:
    """Continue the fall of the outermost four values by one step."""
    outer, inner = inward[:2].mean(), inward[2:4].mean() if len(inward) > 2 else inward[0]
    return float(outer * min(outer / inner, 1.0) ** 0.75 / inward.max())


def averages(
    mz: Floats, counts: Floats, peak_mz: float, adduct_u: float | None
) -> Distribution | None:
    """Mn, Mw, Mz and Mp in u of `counts` ions at each rising `mz`, less the cation's `adduct_u`.

    Without `adduct_u` they are those of the ions. None if noise has left no valid distribution.
    """
    adduct = adduct_u or 0.0
    mass = mz - adduct
    m_n, m_w, m_z = moments(mass, counts).tolist()
    if not mass[0] <= m_n <= m_w <= m_z <= mass[-1]:
        return None
    return Distribution(
        m_n=round(m_n, 2),
        m_w=round(m_w, 2),
        m_z=round(m_z, 2),
        m_p=round(peak_mz - adduct, 2),
        dispersity=round(m_w / m_n, 5),
        basis="ion" if adduct_u is None else "neutral",
        adduct_mass=None if adduct_u is None else round(adduct_u, 3),
    )
