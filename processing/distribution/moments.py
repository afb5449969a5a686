"""Molar-mass averages of a number distribution (Staal 2005, section 2.5)."""

from dataclasses import dataclass

from processing.arrays import Floats
from processing.chemistry.cations import Cation
from processing.massgrid import MassGrid
from processing.result import Distribution


@dataclass(frozen=True)
class PolymerIons:
    """Counts of polymer ions alone, over the range in which there are any.

    `edge_heights` is the signal at the low and the high end, as a fraction of the maximum: by
    number at the low end, where it moves Mn, and by weight at the high end, where it moves Mw.
    """

    grid: MassGrid
    peak_mz: float
    edge_heights: tuple[float, float]
    notes: tuple[str, ...] = ()


def edge_heights(mz: Floats, amounts: Floats) -> tuple[float, float]:
    weights = amounts * mz
    return float(amounts[0] / amounts.max()), float(weights[-1] / weights.max())


def molar_masses(ions: PolymerIons, cation: Cation | None) -> Distribution | None:
    """Mn, Mw, Mz and Mp in u; None if noise has left no valid distribution."""
    adduct = cation.average_mass if cation else 0.0
    mass, weighted = ions.grid.mz - adduct, ions.grid.values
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
        m_p=round(ions.peak_mz - adduct, 2),
        dispersity=round(m_w / m_n, 5),
        basis="neutral" if cation else "ion",
    )
