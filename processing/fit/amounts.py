"""The ions of every species of a hypothesis, and which members of each series are there at all."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d

from processing.fit.comparison import Comparison
from processing.fit.hypothesis import Hypothesis, IonSeries
from processing.fit.members import (
    NEIGHBOUR_SPREAD,
    SEEN_SIGMAS,
    clutter_at,
    present_members,
    without_crowded_rises,
    without_foreign_peaks,
)
from processing.fit.observation import BINS_PER_WIDTH, Observation
from processing.fit.solver import NormalEquations
from processing.fit.valleys import baseline_error
from processing.numerics.arrays import Floats, running_sums

CLEAN_SIGMAS = 15.0  # of its noise and misfit, for a member to be certain


@dataclass(frozen=True, eq=False)
class Fit:
    """A hypothesis with the ions of each species, and the counts that they put in each bin.

    `uncertainties` are the standard uncertainties of `amounts`, from noise and misfit.
    """

    comparison: Comparison
    hypothesis: Hypothesis
    amounts: Floats
    uncertainties: Floats

    @property
    def observation(self) -> Observation:
        """The spectrum that was fitted."""
        return self.comparison.observation

    @cached_property
    def totals(self) -> Floats:
        """The ions of each series."""
        return np.array([self.amounts[each].sum() for each in self.hypothesis.members])

    @property
    def unassigned(self) -> float:
        """The counts of all peaks that the hypothesis does not explain."""
        return float(self.comparison.unassigned.sum())

    def gain_over(self, other: "Fit") -> float:
        """The ions that this fit explains and the other does not, as a share of the other's."""
        own, theirs = self.comparison, other.comparison
        differs = np.abs(own.model - theirs.model) > self.observation.noise / 3
        near = maximum_filter1d(differs, 2 * BINS_PER_WIDTH + 1)
        return float((theirs.unassigned - own.unassigned) @ near / other.amounts.sum())

    def main_series(self, component: int) -> int:
        """The number of the component's strongest series, a sharp one if there is any."""
        series = self.hypothesis.series
        own = (n for n, each in enumerate(series) if each.component == component)
        return max(own, key=lambda n: (not series[n].is_broad, self.totals[n]))

    def mean_mass(self, number: int) -> float:
        """The mean mass of the ions of a series, in u."""
        own = self.hypothesis.members[number]
        mean_mz = np.average(self.hypothesis.average_mz[own], weights=self.amounts[own] + 1e-100)
        return self.hypothesis.series[number].charge * float(mean_mz)

    def part(self, numbers: list[int]) -> Floats:
        """The counts that these series alone put in each bin."""
        hypothesis = self.hypothesis
        own = replace(hypothesis, series=tuple(hypothesis.series[each] for each in numbers))
        amounts = np.concatenate([self.amounts[hypothesis.members[each]] for each in numbers])
        return own.design(self.observation.edges).draw(amounts)


def fit_amounts(hypothesis: Hypothesis, observation: Observation) -> Fit:
    """Fit each series over the whole range, and keep its members that the spectrum shows.

    A series with too few of them is left out, and so is a component with no series. The fit's own
    observation is this one less what the valleys show to be baseline.
    """
    edges, weights = observation.edges, observation.weights
    whole = hypothesis.over_range(float(edges[0]), float(edges[-1]))
    mz = whole.average_mz
    design = whole.design(edges)
    equations = NormalEquations(design.weighted(weights), mz)
    squares = equations.design.power(2)

    def uncertainties(variance: Floats) -> Floats:
        spread: Floats = np.sqrt(np.asarray(squares @ (variance * weights**2)))
        return spread / equations.diagonal + 1e-100

    from_noise, target = uncertainties(observation.noise**2), observation.counts * weights
    # A first, slight pull shares the ions evenly among species that the spectrum cannot part.
    amounts = equations.solve(target, np.zeros(len(mz)), 10 / np.sqrt(equations.diagonal))
    pedestal = baseline_error(
        observation,
        observation.counts - design.draw(amounts),
        design.draw(np.ones(len(mz))),
        max(each.repeat_u for each in whole.components),
    )
    observation = observation.less(pedestal)
    target = observation.counts * weights
    # Their neighbours then decide, and everywhere else the data outweigh the neighbours.
    for _ in range(8 if equations.correlations[1:].max(initial=0) > 0.5 else 1):
        smooth = np.concatenate([_smoothed(amounts[each]) for each in whole.members])
        amounts = equations.solve(
            target, smooth, NEIGHBOUR_SPREAD * smooth + SEEN_SIGMAS * from_noise
        )
    rest = observation.counts - design.draw(amounts)
    errors = np.maximum(from_noise, uncertainties(BINS_PER_WIDTH * rest**2) / 2)
    # Nor is a member seen that is no taller than the unexplained peaks around it.
    tallest = np.maximum.reduceat(np.append(design.matrix.data, 0), design.matrix.indptr[:-1])
    clutter = clutter_at(observation, rest, mz) / np.maximum(tallest, 1e-9)
    # A peak that the range cuts in half gives no measure of its species.
    errors[design.matrix.sum(axis=1) < 0.5] = np.inf

    foreign_below = running_sums((rest - SEEN_SIGMAS * observation.noise).clip(0))
    kept, series = np.zeros(len(mz), dtype=bool), []
    for each, own in zip(whole.series, whole.members, strict=True):
        period = whole.period_of(each)
        around = np.interp([mz[own] - period, mz[own] + period], edges, foreign_below)
        amounts[own] = without_crowded_rises(
            without_foreign_peaks(amounts[own] * np.isfinite(errors[own]), from_noise[own]),
            (around[1] - around[0]) / 2,
            from_noise[own],
            amounts[own] > CLEAN_SIGMAS * errors[own],
        )
        is_apart = whole.response.own_width(mz[own]) * whole.response.shape.full_width < period / 2
        kept[own] = present_members(
            amounts[own],
            np.maximum(errors, clutter)[own],
            np.maximum(from_noise, clutter)[own],
            is_apart,
        ) & np.isfinite(errors[own])
        if kept[own].any():
            series.append(replace(each, lengths=each.lengths[kept[own]]))
    model = design.draw(amounts * kept)
    return Fit(
        Comparison(observation, model), with_series(hypothesis, series), amounts[kept], errors[kept]
    )


def with_series(hypothesis: Hypothesis, series: list[IonSeries]) -> Hypothesis:
    """With these series in place of its own, and without the components that are left with none."""
    used = sorted({each.component for each in series})
    return Hypothesis(
        hypothesis.response,
        tuple(hypothesis.components[number] for number in used),
        tuple(replace(each, component=used.index(each.component)) for each in series),
    )


def _smoothed(amounts: Floats) -> Floats:
    padded = np.concatenate([amounts[:1], amounts, amounts[-1:]])
    return np.asarray((padded[:-2] + padded[1:-1] + padded[2:]) / 3)
