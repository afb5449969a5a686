"""The ions of every species of a hypothesis, and which members of each series are there at all."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from processing.fit.comparison import Comparison
from processing.fit.design import Design
from processing.fit.hypothesis import Hypothesis, IonSeries
from processing.fit.observation import BINS_PER_WIDTH, Observation
from processing.fit.solver import NormalEquations
from processing.fit.valleys import baseline_error
from processing.numerics.arrays import Floats, Mask, median, moving_mean, runs
from processing.numerics.noise import SIGMA_PER_MAD

MIN_MEMBERS = 4  # of a series
SEEN_SIGMAS = 3.0  # for one member, or one peak, to count as seen
POOLED_SIGMAS = 7.0  # for a run of members that are each too weak for that
FADED_SIGMAS = 1.2  # a series ends where five members in a row average less; noise gives 0.4
CLUTTER_CELLS = 31
FAINTEST = 3e-4  # of the tallest member; baselines are no truer than this
NEIGHBOUR_SPREAD = 0.4  # how far a member is expected to differ from those around it
LEAST_EXCESS = 1.3  # times the ions that its neighbours allow, for a member to hide a foreign peak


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
        design = Design(own.sticks, len(amounts), own.response.shape, self.observation.edges)
        return np.asarray(design.matrix.T @ amounts)


def fit_amounts(hypothesis: Hypothesis, observation: Observation) -> Fit:
    """Fit each series over the whole range, and keep its members that the spectrum shows.

    A series with too few of them is left out, and so is a component with no series. The fit's own
    observation is this one less what the valleys show to be baseline.
    """
    edges, weights = observation.edges, observation.weights
    whole = hypothesis.over_range(float(edges[0]), float(edges[-1]))
    mz = whole.average_mz
    design = Design(whole.sticks, len(mz), whole.response.shape, edges)
    equations = NormalEquations(design.weighted(weights), mz)
    squares = equations.design.power(2)

    def uncertainties(variance: Floats) -> Floats:
        return np.asarray(np.sqrt(squares @ (variance * weights**2)) / equations.diagonal + 1e-100)

    from_noise, target = uncertainties(observation.noise**2), observation.counts * weights
    # A first, slight pull shares the ions evenly among species that the spectrum cannot part.
    amounts = equations.solve(target, np.zeros(len(mz)), 10 / np.sqrt(equations.diagonal))
    pedestal = baseline_error(
        observation,
        observation.counts - design.matrix.T @ amounts,
        design.matrix.T @ np.ones(len(mz)),
        max(each.repeat_u for each in whole.components),
    )
    observation = replace(observation, counts=observation.counts - pedestal)
    target = observation.counts * weights
    # Their neighbours then decide, and everywhere else the data outweigh the neighbours.
    for _ in range(8 if equations.correlations[1:].max(initial=0) > 0.5 else 1):
        smooth = np.concatenate([_smoothed(amounts[each]) for each in whole.members])
        amounts = equations.solve(
            target, smooth, NEIGHBOUR_SPREAD * smooth + SEEN_SIGMAS * from_noise
        )
    rest = observation.counts - design.matrix.T @ amounts
    errors = np.maximum(from_noise, uncertainties(BINS_PER_WIDTH * rest**2) / 2)
    # Nor is a member seen that is no taller than the unexplained peaks around it.
    tallest = np.maximum.reduceat(np.append(design.matrix.data, 0), design.matrix.indptr[:-1])
    clutter = _clutter(observation, rest, mz) / np.maximum(tallest, 1e-9)
    # A peak that the range cuts in half gives no measure of its species.
    errors[design.matrix.sum(axis=1) < 0.5] = np.inf

    kept, series = np.zeros(len(mz), dtype=bool), []
    for each, own in zip(whole.series, whole.members, strict=True):
        amounts[own] = _without_foreign_peaks(
            np.where(np.isfinite(errors[own]), amounts[own], 0), from_noise[own]
        )
        period = whole.components[each.component].repeat_u / each.charge
        is_apart = whole.response.own_width(mz[own]) * whole.response.shape.full_width < period / 2
        kept[own] = _present(
            amounts[own], np.maximum(errors, clutter)[own], is_apart
        ) & np.isfinite(errors[own])
        if kept[own].any():
            series.append(replace(each, lengths=each.lengths[kept[own]]))
    model = design.matrix.T @ (amounts * kept)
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


def _clutter(observation: Observation, rest: Floats, mz: Floats) -> Floats:
    """At each m/z, how far the tallest bin of a typical 1 u, or peak width, rises beyond noise."""
    size = 2 * BINS_PER_WIDTH
    starts = (
        np.unique(
            observation.edges.searchsorted(np.arange(observation.edges[0], observation.edges[-2]))
            // size
        )
        * size
    )
    tallest = np.maximum.reduceat(moving_mean(rest, BINS_PER_WIDTH), starts)
    typical = median_filter(tallest, CLUTTER_CELLS, mode="mirror").clip(0)
    beyond = np.sqrt((typical**2 - observation.noise[starts] ** 2).clip(0))
    return np.asarray(np.interp(mz, observation.edges[starts], beyond))


def _smoothed(amounts: Floats) -> Floats:
    padded = np.concatenate([amounts[:1], amounts, amounts[-1:]])
    return np.asarray((padded[:-2] + padded[1:-1] + padded[2:]) / 3)


def _without_foreign_peaks(amounts: Floats, noise: Floats) -> Floats:
    """A member far above its neighbours, for a series of this evenness, gets their mean."""
    padded = np.pad(amounts + noise, 2, constant_values=noise.min())
    far_below, below, _, above, far_above = (padded[n : len(amounts) + n] for n in range(5))
    strong = (
        np.minimum(np.minimum(below, above), amounts) > 0.1 * np.sort(amounts)[-3:][0] + 2 * noise
    )
    bends = np.log(padded[2:-2] ** 2 / (below * above))[strong]
    scatter = (
        SIGMA_PER_MAD * median(np.abs(bends)) / 6**0.5 if len(bends) > 3 else NEIGHBOUR_SPREAD / 2
    )
    # Across a missing member, the one beyond it has to do.
    below, above = (
        np.where(near < far / 4, 2.5 * far, near)
        for near, far in ((below, far_below), (above, far_above))
    )
    # The first member of a falling series has only the slope of those after it to go by.
    expected = np.maximum(
        below * (below / far_below).clip(1, 4) ** (above < below / 4),
        above * (above / far_above).clip(1, 4) ** (below < above / 4),
    )
    ceiling = max(LEAST_EXCESS, np.exp(4 * scatter)) * expected + SEEN_SIGMAS * noise
    between = np.maximum((padded[1:-3] + padded[3:-1]) / 2 - noise, 0)
    return np.where(amounts > ceiling, between, amounts)


def _present(amounts: Floats, errors: Floats, is_apart: Mask) -> Mask:
    """The runs of members that stand out of the noise, together if not singly.

    Where oligomers merge they would also fit a baseline's error, so a run must begin elsewhere.
    """
    present = np.zeros(len(amounts), dtype=bool)
    sigmas = np.minimum(amounts / np.maximum(errors, FAINTEST * amounts.max()), SEEN_SIGMAS + 1)
    found = runs(np.convolve(np.pad(sigmas, 2), np.ones(5) / 5, "valid") > FADED_SIGMAS)
    found.sort(key=lambda run: -(amounts * sigmas)[run[0] : run[1]].sum())
    for start, stop in found:
        own, is_first = sigmas[start:stop], not present.any()
        seen = int((own > SEEN_SIGMAS).sum())
        pooled = (
            float((own - 0.4).sum()) / (0.58 * np.sqrt(len(own)))
            if len(own) > 2 * MIN_MEMBERS
            else 0.0
        )
        if is_first:
            present[start:stop] = seen >= MIN_MEMBERS or pooled > POOLED_SIGMAS
        else:
            present[start:stop] = seen > MIN_MEMBERS and is_apart[start] and seen > 0.5 * len(own)
    return present
