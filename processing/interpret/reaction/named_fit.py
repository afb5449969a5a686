"""Fit the ions of the named species, at their calculated masses and with their own isotopes."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from processing.chemistry.formula import parse_formula
from processing.fit.amounts import Fit, fit_amounts
from processing.fit.hypothesis import Component, Hypothesis, IonSeries
from processing.fit.patterns import SIGNATURES, second_isotopes
from processing.fit.peak_shape import SHAPE_SPREAD
from processing.fit.refine import refine
from processing.fit.remainder import recurring_remainder
from processing.interpret.reaction.ions import IonType, NamedIons
from processing.interpret.reaction.readings import Reading
from processing.numerics.arrays import TINY, Floats

REFINED_FROM = 0.3  # share of the ions that must be named, for them to decide the peak shape
REFINING_STEPS = 5
OVERLAP_U = 2.5  # a species that is this near could be taken for distorted isotopes of another
MOST_DISTORTION = 0.25  # of an ion's M+2 over M
LEAST_LOSS_U = 0.1  # in the mean mass of a cluster; a smaller one does not disturb a fit
# Relative errors that are the same in all members of a series, and so do not average out: of the
# peak's profile, of its width, and of the isotope ratios for each u from the cluster's centre.
PROFILE_ERROR, WIDTH_ERROR, ISOTOPE_ERROR = 0.02, 0.3, 0.04
MERGED_PROFILE_ERROR = 0.06  # the shape of a cluster changes along the series


@dataclass(frozen=True)
class NamedFit:
    """The ions of each named type, and of the polymer's other series by their numbers.

    `amounts` and `covariance` cover the `types` and then the `others`. `traces` is what the misfit
    shows of each beyond that amount. `remainder` are ions of the polymer that are in no series.
    """

    fit: Fit
    types: tuple[IonType, ...]
    others: tuple[int, ...]
    amounts: Floats
    covariance: Floats
    traces: Floats
    remainder: float

    @property
    def total(self) -> float:
        """All ions of the polymer."""
        return float(self.amounts.sum()) + self.remainder + TINY

    def mean_mz(self, ion: IonType) -> float:
        """The mean m/z of a type of ion that has any ions."""
        number = [each.tag for each in self.fit.hypothesis.series].index(ion)
        return self.fit.mean_mass(number) / ion.charge


def fit_named(
    ions: NamedIons, reading: Reading, types: tuple[IonType, ...], is_distorted: bool
) -> NamedFit:
    """Fit these types of ion in place of the series that the reading takes for them.

    With `is_distorted` the isotope ratios are as measured even where species overlap.
    """
    hypothesis, observation = ions.fit.hypothesis, ions.fit.observation.censored()
    matched = {each.number for each in reading.matches}
    kept = (replace(each, tag=n) for n, each in enumerate(hypothesis.series) if n not in matched)
    component, named = _named_series(ions, reading, types, is_distorted)
    whole = Hypothesis(hypothesis.response, (*hypothesis.components, component), (*kept, *named))
    fit = fit_amounts(whole, observation)
    if reading.share >= REFINED_FROM and any(each.rest for each in fit.hypothesis.series):
        whole = _with_missing(refine(fit.hypothesis, observation, REFINING_STEPS), named)
        fit = fit_amounts(whole, observation)

    own = {each.number for each in ions.seen} - matched
    totals = dict(zip((each.tag for each in fit.hypothesis.series), fit.totals, strict=True))
    others = tuple(each for each in sorted(own) if each in totals)
    by_tag = {each.tag: each for each in whole.series}
    series = tuple(by_tag[each] for each in (*types, *others))
    amounts = np.array([totals.get(each.tag, 0.0) for each in series])
    covariance, traces = _errors(ions, fit, replace(whole, series=series), amounts)
    remainder = recurring_remainder(fit, with_misfit=False) if fit.hypothesis.series else None
    left = max(float(remainder[1].sum()), 0.0) if remainder else 0.0
    return NamedFit(fit, types, others, amounts, covariance, traces, left)


def _named_series(
    ions: NamedIons, reading: Reading, types: tuple[IonType, ...], is_distorted: bool
) -> tuple[Component, list[IonSeries]]:
    """A component for the named ions, and their series.

    Detectors and thresholds distort isotope ratios, so these start as measured and are fitted. But
    where species overlap, a surplus of later isotopes is the heavier one, and only a loss is kept.
    """
    free, hypothesis, main = ions.component, ions.fit.hypothesis, ions.seen[0]
    overlap = any(
        one.species != other.species and one.charge == other.charge
        for one, other in combinations(types, 2)
        if ions.gap_u(one, other) < OVERLAP_U
    )

    def second(ion: IonType) -> float:
        seen = next((each for each, own in reading.matches.items() if ion in own), main)
        like = hypothesis.series[seen.number]
        shown = second_isotopes(parse_formula(SIGNATURES[like.signature])) + like.second
        surplus = shown - second_isotopes(ions.rest_of(ion))
        # More than this is no distortion, but another formula.
        return surplus if abs(surplus) < MOST_DISTORTION else 0.0

    shift_u = (free.first + 2 * free.second) * main.mass_u + 2 * hypothesis.series[
        main.number
    ].second
    is_kept = is_distorted or not overlap or shift_u < -LEAST_LOSS_U
    component = replace(free, offset_mz=reading.offset, holds_ratios=overlap)
    if free.unit is not None:
        component = replace(
            component, repeat_u=ions.scale * ions.unit.monoisotopic_mass, unit=ions.unit
        )
    if not is_kept or free.unit not in (None, ions.unit):
        component = replace(component, first=0.0, second=0.0)
    return component, [
        IonSeries(
            len(hypothesis.components),
            ion.charge,
            ions.scale * _rest_u(ions, ion),
            np.ones(1),
            second=second(ion) if is_kept and free.resolved else 0.0,
            rest=ions.rest_of(ion),
            tag=ion,
        )
        for ion in types
    ]


def _rest_u(ions: NamedIons, ion: IonType) -> float:
    """Monoisotopic, unless the fit draws no isotopes and takes the masses as they are listed."""
    kind = "monoisotopic" if ions.component.unit else ions.chemistry.mass_type
    adduct = ion.cation.mass(kind, ions.chemistry.negative)
    return ions.species[ion.species].formula.mass(kind) + ion.charge * adduct


def _with_missing(refined: Hypothesis, named: list[IonSeries]) -> Hypothesis:
    """With the named series that were not seen, since they may be with the better shape."""
    component = next(each.component for each in refined.series if each.rest)
    tags = {each.tag for each in refined.series}
    missing = (replace(each, component=component) for each in named if each.tag not in tags)
    return replace(refined, series=(*refined.series, *missing))


def _errors(ions: NamedIons, fit: Fit, whole: Hypothesis, amounts: Floats) -> tuple[Floats, Floats]:
    """The covariance of the series' amounts, and the amount of each that the misfit shows.

    Each series is one template, with its own distribution or else the polymer's. Noise and the
    error of the profile are carried through a linear fit of all templates, in which the offset of
    the axis and the peak shape are free within what is known of them. An error of the isotope
    ratios adds its full effect.
    """
    observation = fit.observation
    whole = whole.over_range(float(observation.edges[0]), float(observation.edges[-1]))
    shares = [_distribution(ions, fit, whole, n) for n in range(len(whole.series))]
    design, sticks = whole.design(observation.edges), whole.sticks
    charges = np.repeat([each.charge for each in whole.series], [len(each) for each in shares])
    tilt = sticks.share * (sticks.mz - whole.average_mz[sticks.species]) * charges[sticks.species]
    members = np.concatenate([each * total for each, total in zip(shares, amounts, strict=True)])
    alike = np.ones((len(tilt), 1))
    bins, nuisance = design.derivatives(members, alike, alike, tilt[:, None])
    templates = np.empty((len(bins), len(shares)))
    for number, own in enumerate(whole.members):
        alone = np.zeros(len(members))
        alone[own] = shares[number]
        templates[:, number] = design.draw(alone)[bins]
    weights = observation.weights[bins]
    columns = np.hstack([templates, nuisance]) * weights[:, None]
    gram, count = columns.T @ columns, len(amounts)
    error = PROFILE_ERROR if ions.is_monoisotopic else MERGED_PROFILE_ERROR
    variance = error**2 * float((amounts**2 * np.diag(gram)[:count]).max()) + 1
    main = ions.seen[0]
    spreads = np.full(len(gram), SHAPE_SPREAD)
    spreads[:count] = amounts.sum() + ions.polymer.ions
    spreads[count : count + 3] = ions.axis.sigma_u(main.mass_u), WIDTH_ERROR, ISOTOPE_ERROR
    free = np.arange(len(gram)) != count + 2  # the ratios are held where species overlap
    scaled = (gram * spreads * spreads[:, None] / variance + np.eye(len(gram)))[free][:, free]
    covariance = np.linalg.inv(scaled) * spreads[free] * spreads[free, None]
    bias = (covariance @ gram[free, count + 2] * ISOTOPE_ERROR / variance)[:count]
    covariance = covariance[:count, :count] + np.outer(bias, bias)
    misfit = (observation.counts - fit.comparison.model)[bins] * weights
    return covariance, columns[:, :count].T @ misfit / (np.diag(gram)[:count] + TINY)


def _distribution(ions: NamedIons, fit: Fit, whole: Hypothesis, number: int) -> Floats:
    """The share of each member of a series: as fitted, or else as in the polymer's main series."""
    series = whole.series[number]
    tags = [each.tag for each in fit.hypothesis.series]
    if series.tag in tags:
        source = tags.index(series.tag)
    else:
        alike = (each for each in ions.seen if each.charge == series.charge)
        fit, source = ions.fit, next(alike).number
    own = fit.hypothesis.members[source]
    mz = whole.average_mz[whole.members[number]]
    margin = whole.period_of(series)
    known = fit.hypothesis.average_mz[own]
    known = np.concatenate([known[:1] - margin, known, known[-1:] + margin])
    shares = np.interp(mz, known, np.pad(fit.amounts[own], 1))
    return np.asarray(shares / (shares.sum() + TINY))
