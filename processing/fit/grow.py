"""Give a hypothesis the series that the spectrum calls for, and no more."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.fit.amounts import Fit, fit_amounts, with_series
from processing.fit.hypothesis import Hypothesis, IonSeries
from processing.fit.members import MIN_MEMBERS
from processing.fit.observation import Observation
from processing.fit.patterns import SIGNATURES, signatures_of
from processing.fit.refine import refine
from processing.fit.series_search import SUMMED_ROWS, Column, Signal, find_columns, series_in
from processing.model.method import Method
from processing.numerics.arrays import FWHM_PER_SIGMA, Floats, extent_above, moving_mean
from processing.repeat.spacing import MAX_CHARGE

MAX_SERIES, MAX_ROUNDS = 16, 5
MIN_SHARE = 0.015  # of all fitted ions, for a series to stay in the model
SAME_CHAINS = 1.4  # the most by which the mean mass of the same chains differs between charges
LEAST_BROADENING = 1.6  # of the peaks of ions that decay in flight
MOST_LOSS = 1.0  # of chi-squared on the peaks, which likelier isotope patterns may cost
APART, SHIFTED = 0.7, 0.15  # peak widths between two series: side by side, and at other m/z
MEMBER_COST = 6.0  # chi-squared that each member of one more series has to gain
# Chi-squared for assuming each signature: about twice the logarithm of how rare it is.
SIGNATURE_COSTS = {name: 6.0 if len(name) < 3 else 8.0 for name in SIGNATURES}
SIGNATURE_COSTS |= {"": 0.0, "K": 2.0, "Ag": 2.0}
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
        return self.settle(refine(grown, self.observation, steps=4))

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
            grown = self._with_columns(hypothesis, _distinct(columns))
            wider = None if grown is hypothesis else self.settle(grown)
            if wider is None or (
                len(wider.hypothesis.series) <= len(hypothesis.series)
                and wider.gain_over(fit) < MIN_SHARE
            ):
                break
            fit = wider
        return fit

    def split(self, fit: Fit) -> Fit:
        """Try whether what a series holds far from its main mode is another series close by."""
        hypothesis = fit.hypothesis
        for number, series in enumerate(hypothesis.series):
            others = tuple(each for each in hypothesis.series if each is not series)
            for far in _far_parts(fit, number):
                own = fit.observation.counts - fit.comparison.model + fit.part([number])
                column = _column_of(fit, number, Signal(self.observation, own), far)
                found = self._series_in(hypothesis, column)
                if all(_coincide(hypothesis, each, series, SHIFTED) for each in found):
                    continue
                apart = _each_once(replace(hypothesis, series=(*others, *found))).series
                near = replace(series, lengths=np.delete(series.lengths, far))
                wider = self.settle(
                    refine(with_series(hypothesis, [near, *apart]), fit.observation)
                )
                if wider and self._gain(fit, wider) > MEMBER_COST * len(series.lengths[far]):
                    return wider
        return fit

    def reconsider(self, fit: Fit) -> Fit:
        """Explain each comb of isotopes afresh, now that all else can be taken off it."""
        hypothesis, changed = fit.hypothesis, False
        series: list[IonSeries] = []
        for group in _combs(fit):
            members = [hypothesis.series[each] for each in group]
            found = members
            if members[0].odds:
                own = fit.observation.counts - fit.comparison.model + fit.part(group)
                found = self._series_in(
                    hypothesis,
                    _column_of(fit, group[0], Signal(self.observation, own), slice(None)),
                )
                found = found if found and found[0].odds else members
            same = [
                next((old for old in members if _coincide(hypothesis, new, old)), None)
                for new in found
            ]
            changed |= len(found) != len(members) or any(
                old is None or old.signature != new.signature
                for new, old in zip(found, same, strict=True)
            )
            series += [
                replace(old, odds=new.odds) if old and old.signature == new.signature else new
                for new, old in zip(found, same, strict=True)
            ]
        if changed and (renewed := self.settle(with_series(hypothesis, series))):
            loss = -self._gain(fit, renewed) / fit.comparison.misfit(self._weights_on(fit))
            if loss < MOST_LOSS:
                return renewed
        by_place = {(each.component, each.charge, each.residual_u): each for each in series}
        same_series = tuple(
            by_place.get((each.component, each.charge, each.residual_u), each)
            for each in hypothesis.series
        )
        return replace(fit, hypothesis=replace(hypothesis, series=same_series))

    def settle(self, hypothesis: Hypothesis) -> Fit | None:
        """Fit amounts and peaks in turn, and drop the series that prove to be next to nothing."""
        fit = fit_amounts(_each_once(hypothesis), self.observation)
        for attempt in range(3):
            kept = _worth_keeping(fit)
            if not kept:
                return None
            if attempt and len(kept) == len(fit.hypothesis.series):
                break
            refined = _narrow_as_sharp(refine(with_series(fit.hypothesis, kept), fit.observation))
            fit = fit_amounts(refined, self.observation)
        return fit if fit.hypothesis.series else None

    def _gain(self, fit: Fit, other: Fit) -> float:
        """By how much the other fit lowers chi-squared."""
        weights = self.observation.weights
        return fit.comparison.misfit(weights) - other.comparison.misfit(weights)

    def _weights_on(self, fit: Fit) -> Floats:
        """Those of the bins that the fit's peaks stand out in, and 0 elsewhere."""
        return self.observation.weights * (fit.comparison.model > self.observation.noise)

    @cached_property
    def _costs(self) -> dict[str, float]:
        named = (
            signature
            for cation in self.method.cations or [None]
            for ends in self.method.end_groups or [None]
            for signature in signatures_of(cation and cation.formula, ends)
        )
        return SIGNATURE_COSTS | dict.fromkeys(named, 0.0)

    def _series_in(self, hypothesis: Hypothesis, column: Column) -> list[IonSeries]:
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
        for column in columns:
            for new in self._series_in(hypothesis, column):
                if len(hypothesis.series) < MAX_SERIES and not any(
                    _coincide(hypothesis, new, old) for old in hypothesis.series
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


def _distinct(columns: list[Column]) -> list[Column]:
    """Of columns that share their peaks, the one that holds the most ions."""
    chosen: list[Column] = []
    for column in sorted(columns, key=lambda each: -each.ions):
        if not any(
            (each.component, each.charge) != (column.component, column.charge)
            and (np.abs(each.members_mz - column.members_mz[:, None]).min(axis=1) < 2).mean() > 0.3
            for each in chosen
        ):
            chosen.append(column)
    return chosen


def _gap_u(hypothesis: Hypothesis, one: IonSeries, other: IonSeries) -> float:
    """From one series up to the nearest member of the other; infinite if they are not in step."""
    if (one.component, one.charge, one.is_broad) != (other.component, other.charge, other.is_broad):
        return np.inf
    repeat_u, length = hypothesis.components[one.component].repeat_u, float(one.lengths.mean())
    gap = other.residual_u - one.residual_u + (other.drift_u - one.drift_u) * length
    return (gap + repeat_u / 2) % repeat_u - repeat_u / 2


def _coincide(
    hypothesis: Hypothesis, one: IonSeries, other: IonSeries, widths: float = APART
) -> bool:
    """Whether two series lie too close for the peaks to tell them apart."""
    mz = float(hypothesis.masses(one).mean()) / one.charge
    width = hypothesis.response.width_at(mz) * one.charge * np.exp(one.log_broadening)
    if not one.odds:
        variances = hypothesis.patterns_of(one).variances
        width = np.hypot(width, FWHM_PER_SIGMA * np.sqrt(variances[len(variances) // 2]))
    return bool(abs(_gap_u(hypothesis, one, other)) < widths * width)


def _narrow_as_sharp(hypothesis: Hypothesis) -> Hypothesis:
    """With the broad series that proved hardly broader than the others as ordinary ones."""
    series = (
        replace(
            each,
            residual_u=each.residual_u + each.drift_u * float(each.lengths.mean()),
            is_broad=False,
            log_broadening=0.0,
            drift_u=0.0,
        )
        if each.is_broad and each.log_broadening < np.log(LEAST_BROADENING)
        else each
        for each in hypothesis.series
    )
    return replace(hypothesis, series=tuple(series))


def _each_once(hypothesis: Hypothesis) -> Hypothesis:
    kept: list[IonSeries] = []
    for series in hypothesis.series:
        if not any(_coincide(hypothesis, each, series) for each in kept):
            kept.append(series)
    return replace(hypothesis, series=tuple(kept))


def _worth_keeping(fit: Fit) -> list[IonSeries]:
    """The series with a share worth the name, strongest first, and each only once."""
    order = np.argsort(-fit.totals)
    strong = order[fit.totals[order] >= MIN_SHARE * fit.amounts.sum()].tolist()
    series = tuple(fit.hypothesis.series[each] for each in strong if _is_credible(fit, each))
    return list(_each_once(replace(fit.hypothesis, series=series)).series)


def _is_credible(fit: Fit, number: int) -> bool:
    """Whether a minor series has peaks that stand apart, since merged ones would fit anything.

    At another charge than the main series', its chains must be seen at that charge too.
    """
    hypothesis, series, mass = fit.hypothesis, fit.hypothesis.series[number], fit.mean_mass(number)
    main = fit.main_series(series.component)
    charge = hypothesis.series[main].charge
    width = hypothesis.response.width_at(mass / series.charge) * np.exp(series.log_broadening)
    is_mirrored = series.charge == charge or any(
        (each.component, each.charge) == (series.component, charge)
        and abs(np.log(mass / fit.mean_mass(other))) < 2 * np.log(SAME_CHAINS)
        for other, each in enumerate(hypothesis.series)
    )
    return number == main or (is_mirrored and hypothesis.period_of(series) > 1.5 * width)


def _combs(fit: Fit) -> list[list[int]]:
    """The series in groups whose isotope peaks fall on each other, strongest first."""
    hypothesis = fit.hypothesis
    groups: list[list[int]] = []

    def interleave(one: IonSeries, other: IonSeries) -> bool:
        steps = abs(_gap_u(hypothesis, one, other)) / ISOTOPE_STEP_U
        mz = float(hypothesis.masses(one).mean()) / one.charge
        near = 0.6 * one.charge * hypothesis.response.width_at(mz) + 0.03
        in_step = steps < 6.5 and abs(steps - round(steps)) < near
        masses = (fit.mean_mass(hypothesis.series.index(each)) for each in (one, other))
        return bool(one.odds and other.odds and in_step and abs(np.diff(np.log([*masses]))) < 0.2)

    for number in np.argsort(-fit.totals).tolist():
        series = hypothesis.series[number]
        joined = next(
            (
                group
                for group in groups
                if any(interleave(hypothesis.series[each], series) for each in group)
            ),
            None,
        )
        if joined is None:
            groups.append([number])
        else:
            joined.append(number)
    return groups


def _far_parts(fit: Fit, number: int) -> list[slice]:
    """The members beyond a valley or a long tail on each side of a series, if they hold much."""
    amounts = fit.amounts[fit.hypothesis.members[number]]
    smooth = moving_mean(amounts, 5)
    apex, parts = int(smooth.argmax()), []
    for side, flank in ((1, smooth[apex:]), (-1, smooth[apex::-1])):
        lowest = np.minimum.accumulate(flank)
        rises = np.flatnonzero(flank > 1.5 * lowest + smooth[apex] / 100)
        stop = round(1.3 * (lowest > smooth[apex] / 10).sum()) + 1
        if len(rises):
            stop = min(stop, int(flank[: rises[0]].argmin()))
        far = slice(apex + stop, None) if side > 0 else slice(0, max(apex - stop, 0))
        if len(amounts[far]) > MIN_MEMBERS and amounts[far].sum() > MIN_SHARE * fit.amounts.sum():
            parts.append(far)
    return [] if fit.hypothesis.series[number].is_broad else parts


def _column_of(fit: Fit, number: int, signal: Signal, part: slice) -> Column:
    """The column that this part of a fitted series lies in."""
    hypothesis, series = fit.hypothesis, fit.hypothesis.series[number]
    amounts = moving_mean(fit.amounts[hypothesis.members[number]][part], 3)
    apex = int(amounts.argmax())
    first, last = extent_above(amounts, apex, amounts[apex] / 4)
    mz = (hypothesis.masses(series) + hypothesis.patterns[number].mean_offsets)[part]
    mz /= series.charge
    members = mz[max(first, apex - SUMMED_ROWS) : min(last, apex + SUMMED_ROWS + 1)]
    return Column(
        signal, series.component, series.charge, float(amounts.sum()), float(mz[apex]), members
    )
