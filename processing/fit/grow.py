"""Give a hypothesis the series that the spectrum calls for, and no more."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from processing.fit.amounts import Fit, fit_amounts, with_series
from processing.fit.design import DesignTooLargeError
from processing.fit.hypothesis import Hypothesis, IonSeries
from processing.fit.observation import Observation
from processing.fit.patterns import SIGNATURES, signatures_of
from processing.fit.pruning import (
    MIN_SHARE,
    SAME_CHAINS,
    coincide,
    each_once,
    narrow_as_sharp,
    worth_keeping,
)
from processing.fit.refine import refine
from processing.fit.series_search import Column, Signal, find_columns, series_in
from processing.model.method import Method
from processing.repeat.spacing import MAX_CHARGE

MAX_SERIES, MAX_ROUNDS = 16, 5
# Chi-squared for assuming each signature: about twice the logarithm of how rare it is.
SIGNATURE_COSTS = {name: 6.0 if len(name) < 3 else 8.0 for name in SIGNATURES}
SIGNATURE_COSTS |= {"": 0.0, "K": 2.0, "Ag": 2.0, "Ag3": 14.0, "LiBr2": 14.0}
# Of a unit's heavy isotopes, in atoms for each u of chain.
KNOWN_UNIT_SPREAD, UNKNOWN_UNIT_SPREAD = 3e-5, 1.5e-4


@dataclass(frozen=True)
class Grower:
    """Builds fits to one observation. The method only makes some isotope signatures likelier."""

    observation: Observation
    method: Method

    def start(
        self, hypothesis: Hypothesis, signal: Signal, charge: int, span: tuple[float, float]
    ) -> Fit | None:
        """Add the main series of the last component, and those that lie among its peaks."""
        columns = find_columns(signal, hypothesis, len(hypothesis.components) - 1, charge, span)
        alongside = [
            each
            for each in columns
            if each.ions > MIN_SHARE * columns[0].ions
            and 0.75 < each.mean_mz / columns[0].mean_mz < 1.33
        ]
        grown = self._with_columns(hypothesis, alongside)
        if grown is hypothesis:
            return None
        return self.settle(grown, first_steps=4)

    def extend(self, fit: Fit) -> Fit:
        """Add series of any charge to the components, for as long as the rest shows any."""
        for _ in range(MAX_ROUNDS):
            signal, hypothesis = Signal(self.observation, fit.comparison.rest), fit.hypothesis
            columns = [
                column
                for number in range(len(hypothesis.components))
                for column in self._columns_of(fit, signal, number)
                if column.ions > MIN_SHARE * fit.amounts.sum()
            ]
            grown = self._with_columns(hypothesis, sorted(columns, key=lambda each: -each.ions))
            wider = None if grown is hypothesis else self.settle(grown)
            if wider is None:
                break
            # One series may also take the place of several, as 2+ ions do of two 1+ series.
            added = len(wider.hypothesis.series) - len(hypothesis.series)
            if added <= 0 and wider.gain_over(fit) < (-MIN_SHARE if added else MIN_SHARE):
                break
            fit = wider
        return fit

    def settle(self, hypothesis: Hypothesis, first_steps: int = 0) -> Fit | None:
        """Fit amounts and peaks in turn, and drop the series that prove to be next to nothing.

        The `first_steps` refine the members as they are given, before any are added.
        """
        try:
            if first_steps:
                hypothesis = refine(hypothesis, self.observation, steps=first_steps)
            return self._settled(hypothesis)
        except DesignTooLargeError:
            return None

    def _settled(self, hypothesis: Hypothesis) -> Fit | None:
        fit = fit_amounts(each_once(hypothesis), self.observation)
        for attempt in range(3):
            kept = worth_keeping(fit)
            if not kept:
                return None
            if attempt and len(kept) == len(fit.hypothesis.series):
                break
            refined = narrow_as_sharp(refine(with_series(fit.hypothesis, kept), fit.observation))
            fit = fit_amounts(refined, self.observation)
        return fit if fit.hypothesis.series else None

    @cached_property
    def _costs(self) -> dict[str, float]:
        named = (
            signature
            for cation in self.method.cations or [None]
            for ends in self.method.named_ends_on(None) or [None]
            for signature in signatures_of(cation and cation.formula, ends)
        )
        return SIGNATURE_COSTS | dict.fromkeys(named, 0.0)

    def series_in(self, hypothesis: Hypothesis, column: Column) -> list[IonSeries]:
        """The series that would explain a column, with the likeliest isotope signatures."""
        unit = hypothesis.components[column.component].unit
        is_known = any(each.formula == unit for each in self.method.library)
        # Other series are likely to have the main one's cation, however rare that is.
        costs = self._costs | {
            each.signature: min(self._costs[each.signature], 2.0) for each in hypothesis.series[:1]
        }
        if is_known:  # its isotopes are those of its formula, whatever the fit has made of them
            plain = (replace(each, first=0.0, second=0.0) for each in hypothesis.components)
            hypothesis = replace(hypothesis, components=tuple(plain))
        return series_in(
            hypothesis, column, KNOWN_UNIT_SPREAD if is_known else UNKNOWN_UNIT_SPREAD, costs
        )

    def _with_columns(self, hypothesis: Hypothesis, columns: list[Column]) -> Hypothesis:
        """With the series of each column in turn, unless an earlier one has taken its peaks."""
        taken: list[Column] = []
        for column in columns:
            if any(_share_peaks(column, each) for each in taken):
                continue
            found = self.series_in(hypothesis, column)
            taken += [column] * bool(found)
            for new in found:
                if len(hypothesis.series) < MAX_SERIES and not any(
                    coincide(hypothesis, new, old) for old in hypothesis.series
                ):
                    hypothesis = replace(hypothesis, series=(*hypothesis.series, new))
        return hypothesis

    def _columns_of(self, fit: Fit, signal: Signal, number: int) -> list[Column]:
        """At the main series' charge anywhere, and at others where the same chains would lie.

        Charge states follow one another with no gap.
        """
        hypothesis, observation = fit.hypothesis, self.observation
        main = fit.main_series(number)
        charge, mean = hypothesis.series[main].charge, fit.mean_mass(main)
        masses = charge * hypothesis.average_mz[hypothesis.members[main]]
        found = find_columns(signal, hypothesis, number, charge, (0.0, np.inf))
        seen = {each.charge for each in hypothesis.series if each.component == number}
        for other in range(max(min(seen) - 1, 1), min(max(seen) + 1, MAX_CHARGE) + 1):
            if other == charge:
                continue
            span = (
                min(masses[0], mean / SAME_CHAINS) / other,
                max(masses[-1], mean * SAME_CHAINS) / other,
            )
            start, stop = observation.mz.searchsorted(span)
            period = hypothesis.components[number].repeat_u / other
            if (
                fit.comparison.unassigned[start:stop].sum() > MIN_SHARE / 2 * fit.amounts.sum()
                and period > 1.5 * hypothesis.response.width_at(mean / other)
            ):
                # A series of a lower charge may have taken up some of its members.
                lower = [
                    n
                    for n, each in enumerate(hypothesis.series)
                    if each.component == number and each.charge < other and other % each.charge == 0
                ]
                whole = (
                    Signal(observation, fit.comparison.rest + fit.part(lower)) if lower else signal
                )
                columns = find_columns(whole, hypothesis, number, other, span, gaps=False)
                found += [
                    each
                    for each in columns
                    if 1 / SAME_CHAINS < other * each.mean_mz / mean < SAME_CHAINS
                ]
        return found


def _share_peaks(one: Column, other: Column) -> bool:
    """Whether two columns of different components or charges have many members in common."""
    gaps = np.abs(other.members_mz - one.members_mz[:, None]).min(axis=1)
    is_unlike = (one.component, one.charge) != (other.component, other.charge)
    return is_unlike and bool((gaps < 2).mean() > 0.3)
