"""Second thoughts on a finished fit: series that it has hidden, or made up by chance."""

from dataclasses import replace

import numpy as np

from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.fit.amounts import Fit, with_series
from processing.fit.grow import Grower
from processing.fit.hypothesis import IonSeries
from processing.fit.members import MIN_MEMBERS
from processing.fit.peak_shape import EIGHTH, HALF, PeakShape
from processing.fit.pruning import MIN_SHARE, coincide, each_once, gap_u
from processing.fit.refine import MAX_STEPS
from processing.fit.series_search import Column, Signal, tallest_members
from processing.fit.significance import series_evidence
from processing.numerics.arrays import moving_mean
from processing.preprocess.sampling import Trace

SHIFTED = 0.15  # peak widths between two series that lie at different m/z
SHORT = 12  # members; a longer series is never chance
MEMBER_COST = 6.0  # chi-squared that each member of one more series has to gain
LOPSIDED = 1.4  # asymmetry of a peak shape, either way, that may hide a second series
# Factors in chi-squared on the peaks: what such a series has to gain, and what likelier isotope
# patterns may lose.
SHOULDER_GAIN, PATTERN_LOSS = 2.0, 2.0


def without_chance_series(grower: Grower, fit: Fit, raw: Trace) -> Fit:
    """Leave out short series apart from the main one that unrelated peaks could as well form."""
    hypothesis, kept = fit.hypothesis, []
    for number, series in enumerate(hypothesis.series):
        main = hypothesis.members[fit.main_series(series.component)]
        low, high = hypothesis.average_mz[main][[0, -1]]
        is_apart = not low <= fit.mean_mass(number) / series.charge <= high
        if not (is_apart and len(series.lengths) < SHORT and series_evidence(fit, number, raw) < 0):
            kept.append(series)
    if len(kept) == len(hypothesis.series):
        return fit
    return grower.settle(with_series(hypothesis, kept)) or fit


def with_far_series(grower: Grower, fit: Fit) -> Fit:
    """Try whether what a series holds far from its main mode is another series close by."""
    hypothesis, weights = fit.hypothesis, grower.observation.weights
    for number, series in enumerate(hypothesis.series):
        others = tuple(each for each in hypothesis.series if each is not series)
        for far in _far_parts(fit, number):
            found = grower.series_in(hypothesis, _column_of(fit, [number], far))
            if all(coincide(hypothesis, each, series, SHIFTED) for each in found):
                continue
            apart = each_once(replace(hypothesis, series=(*others, *found))).series
            near = replace(series, lengths=np.delete(series.lengths, far))
            wider = grower.settle(with_series(hypothesis, [near, *apart]), MAX_STEPS)
            cost = MEMBER_COST * len(series.lengths[far])
            if wider and wider.comparison.misfit(weights) + cost < fit.comparison.misfit(weights):
                return wider
    return fit


def with_shoulder(grower: Grower, fit: Fit) -> Fit:
    """Try whether lopsided peaks with merged isotopes are plain ones with a series beside them."""
    hypothesis, number = fit.hypothesis, int(fit.totals.argmax())
    response, main = hypothesis.response, hypothesis.series[number]
    if main.odds or main.is_broad or abs(np.log(response.shape.asymmetry)) < np.log(LOPSIDED):
        return fit
    mz = fit.mean_mass(number) / main.charge
    if response.width_at(mz) < 1.5 * response.blur_u:  # the isotopes hide the shape
        return fit
    low, high = response.shape.flanks * response.width_at(mz) / response.shape.full_width
    beside = replace(main, residual_u=main.residual_u + main.charge * (high - low)[EIGHTH])
    narrowed = np.log(2 * response.shape.flanks[:, HALF].min())
    plain = replace(response, shape=PeakShape(), log_width=response.log_width + narrowed)
    both = replace(hypothesis, response=plain, series=(*hypothesis.series, beside))
    wider = grower.settle(both, MAX_STEPS // 2)
    is_more = wider is not None and len(wider.hypothesis.series) > len(hypothesis.series)
    return wider if wider and is_more and _misfit_ratio(wider, fit) < 1 / SHOULDER_GAIN else fit


def with_fresh_patterns(grower: Grower, fit: Fit) -> Fit:
    """Explain each comb of isotopes afresh, now that all else can be taken off it."""
    hypothesis, changed = fit.hypothesis, False
    series: list[IonSeries] = []
    updated = list(hypothesis.series)
    for group in _combs(fit):
        found = members = [hypothesis.series[each] for each in group]
        if members[0].odds:
            found = grower.series_in(hypothesis, _column_of(fit, group, slice(None)))
            found = found if found and found[0].odds else members
        changed |= len(found) != len(members)
        for new in found:
            old = next((n for n in group if coincide(hypothesis, new, updated[n])), None)
            if old is not None and updated[old].signature == new.signature:
                updated[old] = replace(updated[old], odds=new.odds)
                series.append(updated[old])
            else:
                changed = True
                series.append(new)
    renewed = grower.settle(with_series(hypothesis, series)) if changed else None
    if renewed and _misfit_ratio(renewed, fit) < PATTERN_LOSS:
        return renewed
    return replace(fit, hypothesis=replace(hypothesis, series=tuple(updated)))


def _misfit_ratio(new: Fit, old: Fit) -> float:
    """Chi-squared of one fit over that of another, on the bins where the latter has peaks."""
    observation = old.observation
    weights = observation.weights * (old.comparison.model > observation.noise)
    return (new.comparison.misfit(weights) + 1) / (old.comparison.misfit(weights) + 1)


def _combs(fit: Fit) -> list[list[int]]:
    """The series in groups whose isotope peaks fall on each other, strongest first."""
    hypothesis = fit.hypothesis
    groups: list[list[int]] = []

    def interleave(one: IonSeries, other: IonSeries) -> bool:
        steps = abs(gap_u(hypothesis, one, other)) / ISOTOPE_STEP_U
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


def _column_of(fit: Fit, group: list[int], part: slice) -> Column:
    """The column of this part of a group's first series, with all other series taken off."""
    own = fit.observation.counts - fit.comparison.model + fit.part(group)
    number, signal = group[0], Signal(fit.observation, own)
    hypothesis, series = fit.hypothesis, fit.hypothesis.series[number]
    amounts = moving_mean(fit.amounts[hypothesis.members[number]][part], 3)
    mz = (hypothesis.masses(series) + hypothesis.patterns[number].mean_offsets)[part]
    mz /= series.charge
    apex_mz, members = float(mz[amounts.argmax()]), mz[tallest_members(amounts)]
    return Column(signal, series.component, series.charge, float(amounts.sum()), apex_mz, members)
