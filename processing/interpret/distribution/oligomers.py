"""From fitted species to a distribution: its averages, their uncertainty, and how it ends."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec import structs

from processing.interpret.distribution.moments import (
    Exclusion,
    FragmentTail,
    PolymerIons,
    averages,
    edge_heights,
)
from processing.model.result import Distribution
from processing.numerics.arrays import Floats, moving_mean, quantile
from processing.preprocess.mass_grid import MassGrid

CELLS_PER_REPEAT = 40
PEDESTAL_HEIGHT = 0.04  # of the most abundant oligomer
PEDESTAL_ROWS = 6
NOTEWORTHY_SHARE = 0.003
# What a baseline's error adds to every member alike, as a share of the member's own uncertainty.
COMMON_ERROR = 0.25
LEAST_UNCERTAINTY = 3e-4  # relative; isotope patterns and peak shapes are no truer
# An error of the peak shape or the isotopes that grows along the series tilts the distribution,
# by this much for each of its standard deviations; and by this much of the share left unexplained.
# Both were set for a coverage of 95 % on the development seeds of benchmarks/unseen.py.
MODEL_TILT, UNEXPLAINED_TILT = 0.015, 0.2


@dataclass(frozen=True)
class Population:
    """Species in order of mass: the m/z at which they were seen, and their counts.

    `single_mz` is their m/z with a charge of 1, and `adduct_u` what the cation then adds, if known.
    """

    seen_mz: Floats
    single_mz: Floats
    counts: Floats
    uncertainties: Floats
    adduct_u: float | None

    def above(self, single_mz: float) -> "Population":
        """Without the species up to this m/z."""
        kept = self.single_mz > single_mz
        return Population(
            self.seen_mz[kept],
            self.single_mz[kept],
            self.counts[kept],
            self.uncertainties[kept],
            self.adduct_u,
        )


def distribution_of(
    series: Sequence[Population], rest: Sequence[Population] = (), unexplained: float = 0.0
) -> Distribution | None:
    """The averages in u, of neutral chains if the adducts are known, and their uncertainties.

    `rest` are ions of the polymer that belong to no series, and `unexplained` is the share of the
    ions in its range that the fit leaves.
    """
    populations = [*series, *rest]
    mass = np.concatenate([each.single_mz - (each.adduct_u or 0.0) for each in populations])
    counts = np.concatenate([each.counts for each in populations])
    order, is_neutral = np.argsort(mass), populations[0].adduct_u is not None
    tallest = max(series, key=_supported_height)
    peak_u = float(tallest.single_mz[tallest.counts.argmax()]) - (tallest.adduct_u or 0.0)
    found = averages(mass[order], counts[order], peak_u, 0.0 if is_neutral else None)
    if found is None:
        return None
    if is_neutral:
        added = sum((each.adduct_u or 0.0) * each.counts.sum() for each in populations)
        found = structs.replace(found, adduct_mass=round(float(added / counts.sum()), 3))
    fitted = sum(len(each.counts) for each in series)
    tilt, spreads = np.hypot(MODEL_TILT, UNEXPLAINED_TILT * unexplained), []
    for power, mean in enumerate((found.m_n, found.m_w)):
        weights = counts * mass**power
        variance = _variance(populations, mean, power, float(weights.sum()))
        variance += tilt**2 * abs(np.average((mass - mean) ** 2, weights=weights))
        # The rest may as well be something else, such as higher charges.
        variance += ((np.average(mass[:fitted], weights=weights[:fitted]) - mean) / 2) ** 2
        spreads.append(float(np.sqrt(variance)))
    m_n, m_w = spreads
    return structs.replace(found, m_n_uncertainty=round(m_n, 2), m_w_uncertainty=round(m_w, 2))


def without_tail(populations: Sequence[Population], tail: FragmentTail | None) -> list[Population]:
    """What lies above a tail of fragments; populations that lie wholly within it are dropped."""
    if tail is None:
        return list(populations)
    return [kept for each in populations if len((kept := each.above(tail.below_mz)).counts)]


def fragment_tail(main: Population) -> FragmentTail | None:
    """The low, flat tail that the main series' distribution stands on, if it has one.

    Chains that break in the source give such a tail at the polymer's own spacing. A tail that is
    tall, detached, falling, or has a maximum of its own is part of the distribution.
    """
    smooth = moving_mean(main.counts, 5)
    apex = int(np.argmax(smooth))
    steps = np.diff(main.single_mz[:apex])
    if apex < 2 * PEDESTAL_ROWS or steps.max() > 1.5 * steps.min():
        return None
    level = smooth[:apex] / smooth[apex]
    trough = max(quantile(level, 0.15), 0.0)
    rows = int(np.flatnonzero(level <= 1.5 * trough + 1e-4)[-1]) + 1
    tail = level[:rows]
    if (
        rows < PEDESTAL_ROWS
        or not 0.001 < trough < PEDESTAL_HEIGHT
        or tail.max() > 3 * PEDESTAL_HEIGHT
        or tail[: rows // 3].mean() < 0.7 * tail[rows // 3 :].mean()
    ):
        return None
    below_mz = float(main.single_mz[rows - 1 : rows + 1].mean())
    return FragmentTail(below_mz, float(main.counts[:rows].sum() / main.counts.sum()))


def polymer_ions(
    populations: Sequence[Population], repeat_u: float, exclusions: tuple[Exclusion, ...]
) -> PolymerIons:
    """All species as singly charged ions, in whole repeats, with the main series given first."""
    mz = np.concatenate([each.single_mz for each in populations])
    counts = np.concatenate([each.counts for each in populations])
    main, step = populations[0], repeat_u / CELLS_PER_REPEAT
    peak_mz = float(main.single_mz[main.counts.argmax()])
    start = peak_mz - repeat_u * (np.ceil((peak_mz - mz.min()) / repeat_u - 0.45) + 0.5)
    place = (mz - start) / step - 0.5
    whole, size = (
        place.astype(np.intp),
        CELLS_PER_REPEAT * int((place.max() + 1) / CELLS_PER_REPEAT + 1),
    )
    values = np.bincount(whole, counts * (1 - place % 1), size) + np.bincount(
        whole + 1, counts * (place % 1), size
    )

    # The end of each series counts by the height of that series against the tallest.
    edges = np.array([edge_heights(each.single_mz, each.counts) for each in populations])
    edges *= np.array([[each.counts.max() / counts.max()] for each in populations])
    low, high = (populations[each] for each in edges.argmax(axis=0))
    seen = np.concatenate([each.seen_mz for each in populations])
    return PolymerIons(
        MassGrid(float(start), step, values.astype(float)),
        float(main.seen_mz[main.counts.argmax()]),
        (float(edges[:, 0].max()), float(edges[:, 1].max())),
        exclusions,
        (float(seen.min() - repeat_u / 2), float(seen.max() + repeat_u / 2)),
        (float(low.seen_mz[0] - repeat_u / 2), float(high.seen_mz[-1] + repeat_u / 2)),
        CELLS_PER_REPEAT,
    )


def _supported_height(population: Population) -> float:
    """The count of the tallest member, where none counts for more than twice its neighbours.

    A lone tall member is more likely a matrix peak on the series than the polymer's maximum.
    """
    padded = np.pad(population.counts, 1)
    return float(np.minimum(population.counts, 2 * np.maximum(padded[:-2], padded[2:])).max())


def _variance(populations: Sequence[Population], mean: float, power: int, total: float) -> float:
    """Of sum(N M^(power + 1)) / sum(N M^power), from each member, the baseline and lost tails."""
    variance = (LEAST_UNCERTAINTY * mean) ** 2
    for each in populations:
        mass = each.single_mz - (each.adduct_u or 0.0)
        lever = mass**power * (mass - mean) / total
        moves = lever * each.uncertainties
        variance += moves @ moves + COMMON_ERROR**2 * (
            moves.clip(0).sum() ** 2 + moves.clip(None, 0).sum() ** 2
        )
        # Beyond an end in the noise lie about as many ions as the noise of two members.
        variance += float(((2 * moves[[0, -1]]) ** 2).sum())
    return float(variance)
