"""Simpler hypotheses that draw the same peaks: fewer components, or fewer series."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np

from processing.chemistry.formula import MassType
from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.chemistry.repeat_units import RepeatUnit, match_repeat_units
from processing.fit.amounts import Fit, with_series
from processing.fit.hypothesis import Component, Hypothesis
from processing.fit.pruning import MIN_SHARE, SAME_CHAINS
from processing.numerics.arrays import TINY, wrapped
from processing.repeat.spacing import MAX_CHARGE

# Two repeats are in a simple ratio within this much (relative), with resolved and merged isotopes.
SAME_RESOLVED_REPEAT, SAME_REPEAT = 2e-4, 1e-3
LARGEST_UNSEEN_U = 250.0  # for a repeat that is never seen singly charged; a blend is likelier
FRACTIONS = (2, 3, 5)  # others are reached in several steps
LEAST_EXCESS = 0.25  # of a series' ions, for its members to count as alternating
EVEN_HEIGHTS = 1.6  # the most by which the ions of every k-th oligomer differ from the others'


def simpler_hypotheses(fit: Fit, library: tuple[RepeatUnit, ...]) -> Iterator[Hypothesis]:
    """Each undoes one mistake that a proposed spacing can lead to."""
    yield from _as_charges(fit)
    yield from as_multiples(fit.hypothesis)
    yield from _as_fractions(fit, library)
    yield from _without_hidden(fit)
    yield from _as_alternating(fit)
    yield from _as_doubly_charged(fit)


def _as_charges(fit: Fit) -> Iterator[Hypothesis]:
    """Join components whose repeats and masses both stand in the ratio of two charges.

    With merged isotopes nothing else shows a charge.
    """
    hypothesis = fit.hypothesis
    means = [fit.mean_mass(fit.main_series(each)) for each in range(len(hypothesis.components))]
    for (one, first), (other, second) in combinations(enumerate(hypothesis.components), 2):
        if first.resolved and second.resolved:
            continue
        ratio = first.average_repeat_u / second.average_repeat_u
        for own in range(1, 2 if first.resolved else MAX_CHARGE):
            theirs = round(own * ratio)
            if (
                0 < theirs <= (1 if second.resolved else MAX_CHARGE)
                and (min(own, theirs) == 1 or own * first.repeat_u < LARGEST_UNSEEN_U)
                and abs(own * ratio / theirs - 1) < SAME_REPEAT
                and abs(np.log(own * means[one] / (theirs * means[other])))
                < min(np.log(SAME_CHAINS), abs(np.log(ratio)) * 0.7 + 0.05)
            ):
                factors = {one: own, other: theirs}
                kept = min(factors, key=lambda each: factors[each])
                unit = hypothesis.components[kept]
                unit = replace(unit, repeat_u=factors[kept] * unit.repeat_u)
                yield _recast(hypothesis, unit, factors)


def as_multiples(hypothesis: Hypothesis) -> Iterator[Hypothesis]:
    """Join a component to one whose repeat goes into its own a whole number of times."""
    for (one, short), (other, long) in permutations(enumerate(hypothesis.components), 2):
        resolved = short.resolved and long.resolved
        ratio = (
            long.repeat_u / short.repeat_u
            if resolved
            else long.average_repeat_u / short.average_repeat_u
        )
        tolerance = SAME_RESOLVED_REPEAT if resolved else SAME_REPEAT
        if abs(ratio - round(ratio)) < tolerance * ratio:
            yield _recast(hypothesis, short, {one: 1, other: 1})


def _as_fractions(fit: Fit, library: tuple[RepeatUnit, ...]) -> Iterator[Hypothesis]:
    """Divide a repeat by k where k equally strong series lie evenly spaced within it.

    A common unit stays whole, unless the fraction is one too: PEG's sodium salt lies halfway.
    """
    hypothesis = fit.hypothesis
    for number, component in enumerate(hypothesis.components):
        main = fit.main_series(number)
        series, mass = hypothesis.series[main], fit.mean_mass(main)
        phases = np.array(
            [
                (each.residual_u - series.residual_u) / component.repeat_u
                for n, each in enumerate(hypothesis.series)
                if (each.component, each.charge, each.is_broad) == (number, series.charge, False)
                and fit.totals[n] > fit.totals[main] / EVEN_HEIGHTS
                and abs(fit.mean_mass(n) - mass) < component.repeat_u + 0.03 * mass
            ]
        )
        tolerance_u = 0.2 * series.charge * hypothesis.response.width_at(mass / series.charge)
        for times in FRACTIONS:
            miss = wrapped(phases - np.arange(times)[:, None] / times, 1) * component.repeat_u
            if series.odds:  # the first isotope peak of each may have been mistaken
                miss -= np.rint(miss / ISOTOPE_STEP_U).clip(-1, 1) * ISOTOPE_STEP_U
            if len(phases) and np.abs(miss).min(axis=1).max() < tolerance_u:
                divided = _divided(component, times, library)
                if _is_common(divided, library) or not _is_common(component, library):
                    yield _recast(hypothesis, divided, {number: 1})


def _as_alternating(fit: Fit) -> Iterator[Hypothesis]:
    """Double a repeat whose every second member stands out, but only at twice the mass of the rest.

    Those are singly charged ions that happen to lie in step with the doubly charged ones.
    """
    hypothesis = fit.hypothesis
    for number, component in enumerate(hypothesis.components):
        main = fit.main_series(number)
        series, own = hypothesis.series[main], hypothesis.members[main]
        amounts, mz, is_odd = fit.amounts[own], hypothesis.average_mz[own], series.lengths % 2 == 1
        if component.resolved or series.charge > 1 or min(is_odd.sum(), (~is_odd).sum()) < 4:
            continue
        strong = is_odd if amounts[is_odd].sum() > amounts[~is_odd].sum() else ~is_odd
        floor = np.interp(mz[strong], mz[~strong], amounts[~strong])
        excess = amounts[strong] - floor
        if excess.sum() < LEAST_EXCESS * amounts.sum():
            continue
        ratio = np.average(mz[strong], weights=excess) / np.average(
            mz[strong], weights=floor + TINY
        )
        if (
            floor.sum() > MIN_SHARE * amounts.sum()
            and not 2 / SAME_CHAINS < ratio < 2 * SAME_CHAINS
        ):
            continue
        twice = _recast(
            hypothesis, replace(component, repeat_u=2 * component.repeat_u), {number: 2}
        )
        lengths = series.lengths[strong]
        single = replace(
            series,
            component=twice.series[main].component,
            lengths=lengths // 2,
            residual_u=series.residual_u + lengths[0] % 2 * component.repeat_u,
        )
        yield replace(twice, series=(single, *twice.series))


def _as_doubly_charged(fit: Fit) -> Iterator[Hypothesis]:
    """Double the charge of a series that lies midway between the main one's, at half its mass.

    The main series has taken up its other members.
    """
    hypothesis = fit.hypothesis
    for number, series in enumerate(hypothesis.series):
        main = fit.main_series(series.component)
        mz, period = fit.mean_mass(number), hypothesis.period_of(series)
        is_half = abs(np.log(2 * mz / fit.mean_mass(main))) < np.log(SAME_CHAINS) / 2
        if series.odds or series.is_broad or series.charge > 1 or not is_half:
            continue
        gap = hypothesis.nearest_mz(series, mz) - hypothesis.nearest_mz(hypothesis.series[main], mz)
        if abs(gap % period - period / 2) < hypothesis.response.width_at(mz):
            twice = replace(
                series, charge=2, residual_u=2 * series.residual_u, lengths=2 * series.lengths
            )
            yield with_series(hypothesis, [twice if s is series else s for s in hypothesis.series])


def _without_hidden(fit: Fit) -> Iterator[Hypothesis]:
    """Leave out a minor series whose peaks all lie where one of a higher charge has peaks too."""
    hypothesis = fit.hypothesis
    for (number, series), (_, other) in permutations(enumerate(hypothesis.series), 2):
        if (
            series.component == other.component
            and other.charge > series.charge
            and other.charge % series.charge == 0
            and number != fit.main_series(series.component)
        ):
            mz, period = fit.mean_mass(number) / series.charge, hypothesis.period_of(other)
            own, theirs = (hypothesis.nearest_mz(each, mz) for each in (series, other))
            gap = wrapped(own - theirs, period)
            if abs(own - theirs) < 3 * period and abs(gap) < hypothesis.response.width_at(mz) / 2:
                yield with_series(hypothesis, [s for s in hypothesis.series if s is not series])


def _is_common(component: Component, library: tuple[RepeatUnit, ...]) -> bool:
    return any(each.everyday for each in _units_for(component, library))


def _units_for(component: Component, library: tuple[RepeatUnit, ...]) -> list[RepeatUnit]:
    kind: MassType = "monoisotopic" if component.resolved else "average"
    return match_repeat_units(component.measured_repeat_u, 0.0, kind, library)


def _divided(component: Component, times: int, library: tuple[RepeatUnit, ...]) -> Component:
    """With a fraction of the repeat, and the isotopes of the unit that has this mass, if any."""
    divided = replace(component, repeat_u=component.repeat_u / times)
    known = _units_for(divided, library)
    unit = next((each.formula for each in known if component.could_have(each.formula)), None)
    if component.unit is None or unit is None:
        return divided
    repeat_u = divided.average_repeat_u * unit.monoisotopic_mass / unit.average_mass
    return Component(divided.repeat_u if component.resolved else repeat_u, unit, component.resolved)


def _recast(hypothesis: Hypothesis, component: Component, factors: dict[int, int]) -> Hypothesis:
    """Give the series of the components in `factors` to this one, with their peaks in place.

    The charges of each are multiplied by its factor.
    """
    number = len(hypothesis.components)
    wider = replace(hypothesis, components=(*hypothesis.components, component))
    series = []
    for old in hypothesis.series:
        if not (times := factors.get(old.component)):
            series.append(old)
            continue
        middle, before = len(old.lengths) // 2, hypothesis.components[old.component]
        steps = round(times * before.repeat_u / component.repeat_u)
        lengths = steps * old.lengths
        mass = times * float(hypothesis.masses(old)[middle])
        new = replace(
            old,
            component=number,
            charge=times * old.charge,
            lengths=lengths,
            residual_u=mass - lengths[middle] * component.repeat_u,
            drift_u=0.0,
        )
        if not (old.odds and component.resolved):  # only the centres of its clusters are known
            shift = times * hypothesis.patterns_of(old).mean_offsets[middle]
            shift -= wider.patterns_of(new).mean_offsets[middle]
            new = replace(new, residual_u=new.residual_u + float(shift))
        series.append(new)
    return with_series(wider, series)
