"""Whether a copolymer that no method names explains a spectrum better than homopolymers do."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from processing.chemistry.formula import MassType
from processing.fit.amounts import Fit
from processing.fit.copolymer.choose import best_contour, explained_by
from processing.fit.copolymer.contour import ContourFit
from processing.fit.copolymer.crowded import CrowdedRange, clear_peaks, crowded_range
from processing.fit.copolymer.units import (
    Correlogram,
    better_lag,
    choose_units,
    correlogram,
    mimics_isotopes,
    propose_units,
)
from processing.fit.observation import least_step
from processing.interpret.analysis import Analysis
from processing.model.copolymer import CopolymerUnit
from processing.model.peaks import Peaks
from processing.preprocess.sampling import Trace

FEW_SERIES = 3  # a contour has more rows than this, so it is no simpler than so many series
WELL_EXPLAINED = 0.9  # share of the ions; a hypothesis that explains this much needs no other
MIN_EXPLAINED = 0.75  # by a smooth contour, for two units to be proposed
SERIES_COST = 0.03  # the share that each series has to explain by which a hypothesis is less simple


@dataclass(frozen=True)
class Proposed:
    """Two units, the lighter first, their contour, and the share of the ions that it explains."""

    units: tuple[CopolymerUnit, CopolymerUnit]
    fit: ContourFit
    explained: float


@dataclass(frozen=True)
class CopolymerSearch:
    """For an `analysis` that has got as far as its `corrected` trace.

    `pick` gives the peaks of the whole spectrum. Nothing is worked out until it is asked for.
    """

    analysis: Analysis
    corrected: Trace
    pick: Callable[[], Peaks]

    @cached_property
    def crowded(self) -> CrowdedRange | None:
        """Where a copolymer would lie; None if the spectrum has too few peaks for one."""
        return crowded_range(
            self.corrected, clear_peaks(self.pick()), least_step(self.analysis.raw)
        )

    @cached_property
    def acf(self) -> Correlogram:
        """The autocorrelation of that range, or else of the whole spectrum."""
        grid = self.analysis.grid
        return correlogram(
            grid, self.crowded.span if self.crowded else (grid.start_mz, grid.end_mz)
        )

    def outdoes(self, first: Fit) -> bool:
        """Whether a copolymer explains so much that this first fit of a homopolymer need not grow.

        It would take a series for each row of the contour, and seconds to find them all.
        """
        is_plain = len(first.hypothesis.series) <= FEW_SERIES and (
            first.unassigned < (1 - WELL_EXPLAINED) * first.amounts.sum()
            or first.comparison.explained_share >= WELL_EXPLAINED
        )
        best = None if is_plain or self._expects_many_series else self._best
        # Unnamed units may be the clusters of a condensation polymer, which only a full fit shows.
        return bool(best and best.explained >= WELL_EXPLAINED and best.units[0].formula)

    def winner(self, finished: Analysis) -> Proposed | None:
        """The copolymer that beats the homopolymers of this analysis, if there is one."""
        explained = finished.fit_summary.explained if finished.fit_summary else 0.0
        series = max(Counter(each.component for each in finished.series).values(), default=0)
        # Units in a ratio near 1 : 2 or 2 : 3 give clusters at a spacing that is no unit at all.
        is_named = all(each.repeat.formula for each in finished.components[:1])
        is_simpler = is_named and (series <= FEW_SERIES or self._expects_many_series)
        if finished.condensation or (is_simpler and explained >= WELL_EXPLAINED) or not self._best:
            return None
        dearer = len(self._best.fit.contour.ions) - 1
        dearer += 1 if is_simpler else min(FEW_SERIES - series, -1)
        needed = explained + SERIES_COST * dearer
        return self._best if self._best.explained >= max(needed, MIN_EXPLAINED) else None

    def contradicting_lag(self, finished: Analysis) -> float | None:
        """The lag in u, if any, that shows the unnamed repeats of a fit to be no units.

        Clusters of several units and ends can lie near a spacing that is a chance of their masses.
        """
        repeats, fit = [each.repeat for each in finished.components], finished.fit
        if fit is None or any(each.formula for each in repeats):
            return None
        if len(repeats) > 1 and fit.comparison.explained_share >= WELL_EXPLAINED:
            return None  # a blend correlates best at a common multiple of its repeats
        charges = {1, *(each.charge for each in fit.hypothesis.series)}
        spacings_u = [each.mass / charge for each in repeats for charge in charges]
        return better_lag(self.acf, spacings_u) if self.crowded else None

    @property
    def _expects_many_series(self) -> bool:
        """A reaction leaves several kinds of ends, each with several cations."""
        return self.analysis.method.reaction.product is not None

    @cached_property
    def _best(self) -> Proposed | None:
        if self.crowded is None:
            return None
        library = self.analysis.method.library
        found = best_contour(self.crowded, propose_units(self.acf, library))
        if found is None:
            return None
        contour = found.contour
        kind: MassType = "monoisotopic" if contour.resolved else "average"
        counts = np.column_stack([found.model.lattice.a, found.model.lattice.b]).astype(float)
        units = choose_units(contour.units_u, counts, found.amounts, kind, library)
        # Free units with several series, or in even clusters, can be made to fit a homopolymer.
        is_pliable = len(contour.ions) > 1 or mimics_isotopes(contour.units_u)
        if is_pliable and units[0].formula is None:
            return None
        return Proposed(units, found, explained_by(found))
