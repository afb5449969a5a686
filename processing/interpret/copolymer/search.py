"""Whether a copolymer that no method names explains a spectrum better than homopolymers do."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from processing.fit.amounts import Fit
from processing.fit.copolymer.choose import best_contour, explained_by, mimics_isotopes
from processing.fit.copolymer.contour import ContourFit
from processing.fit.copolymer.crowded import CrowdedRange, clear_peaks, crowded_range
from processing.fit.copolymer.units import Correlogram, correlogram, propose_units
from processing.fit.observation import least_step
from processing.interpret.analysis import Analysis
from processing.interpret.explained import summarize_fit
from processing.model.peaks import Peaks
from processing.preprocess.sampling import Trace

FEW_SERIES = 3  # a contour has more rows than this, so it is no simpler than so many series
WELL_EXPLAINED = 0.9  # share of the ions; a hypothesis that explains this much needs no other
MIN_EXPLAINED = 0.75  # by a smooth contour, for two units to be proposed
EXPLAINS_ALIKE = 0.05  # the difference in that share within which the simpler hypothesis wins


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
            first.comparison.unassigned.sum() < (1 - WELL_EXPLAINED) * first.amounts.sum()
            or summarize_fit(first.comparison).explained >= WELL_EXPLAINED
        )
        if is_plain or self._best is None or mimics_isotopes(self._best.contour):
            return False
        return explained_by(self._best) >= WELL_EXPLAINED

    def winner(self, finished: Analysis) -> ContourFit | None:
        """The contour that beats the homopolymers of this analysis, if there is one."""
        explained = finished.fit_summary.explained if finished.fit_summary else 0.0
        counts = Counter(each.component for each in finished.series)
        is_simpler = max(counts.values(), default=0) <= FEW_SERIES
        if (is_simpler and explained >= WELL_EXPLAINED) or self._best is None:
            return None
        needed = explained + (EXPLAINS_ALIKE if is_simpler else -EXPLAINS_ALIKE)
        return self._best if explained_by(self._best) >= max(needed, MIN_EXPLAINED) else None

    @cached_property
    def _best(self) -> ContourFit | None:
        if self.crowded is None:
            return None
        pairs = propose_units(self.acf, self.analysis.method.library)
        return best_contour(self.crowded, pairs, must_spread=True)
