"""Tell which series of ions are the same chains: with other charges, in pairs, or after decay."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from processing.chemistry.cations import Cation
from processing.fit.amounts import Fit
from processing.interpret.homopolymer.candidates import cation_odds
from processing.interpret.homopolymer.chemistry import Chemistry
from processing.numerics.arrays import TINY, Floats, moving_mean, wrapped

MATCH_SIGMAS = 3.5
# How far the relative error of the axis differs between two ranges: resolved and merged isotopes.
AXIS_SPREAD, MERGED_AXIS_SPREAD = 4e-5, 1.5e-4
PAIR_TOLERANCE = 0.12  # of the mean mass of two chains, against twice that of one
MOST_PAIRS = 0.35  # for each single chain; clusters are never more abundant
LEAST_CATION_ODDS = 0.05  # for a cation to count as the one that holds a pair


@dataclass
class Chains:
    """The ion series of a fit that are one pair of ends with one kind of cation.

    `charges` are the series of single chains, strongest first, and `pairs` those of two chains on
    one cation. `cations` is the likelihood of each cation from the masses between the charges.
    """

    charges: list[int]
    pairs: list[int] = field(default_factory=list)
    cations: dict[Cation, float] = field(default_factory=dict)


def group_chains(
    fit: Fit,
    component: int,
    chemistry: Chemistry,
    cations_of: Callable[[int], Mapping[Cation, float]],
) -> list[Chains]:
    """The chains of one component, strongest first. Broad series belong to none.

    `cations_of` gives the probability of each cation for a series on its own.
    """
    series = fit.hypothesis.series
    own = [
        number
        for number in np.argsort(-fit.totals).tolist()
        if series[number].component == component and not series[number].is_broad
    ]
    cations = list(chemistry.cation_weights)
    adducts = np.array([chemistry.adduct(each) for each in cations])
    groups: list[Chains] = []
    for number in own:
        prior = np.array(
            list(cation_odds(chemistry, series[number].odds, series[number].charge).values())
        )
        others = [
            group
            for group in groups
            if all(series[each].charge != series[number].charge for each in group.charges)
        ]
        fits = [_as_charge(fit, number, group.charges[0], adducts) for group in others]
        best = int(np.argmax([each @ prior for each in fits])) if fits else 0
        if fits and fits[best].max() > np.exp(-(MATCH_SIGMAS**2) / 2):
            group = others[best]
            group.charges.append(number)
            group.cations = {
                each: group.cations.get(each, 1.0) * odds
                for each, odds in zip(cations, fits[best].tolist(), strict=True)
            }
        elif fits and not fit.hypothesis.components[component].resolved:
            others[0].charges.append(number)  # it was taken for a charge because it mirrors them
        elif parent := next(
            (g for g in groups if _is_pair(fit, number, g.charges[0], chemistry, cations_of)), None
        ):
            parent.pairs.append(number)
        else:
            groups.append(Chains([number]))
    return groups


def possible_pairs(fit: Fit, groups: list[Chains], chemistry: Chemistry) -> float:
    """The ions that count as long chains, although their masses would also fit pairs of others.

    They are a series that would need an unlikely cation, or a series' own second mode.
    """
    main, *others = (group.charges[0] for group in groups)
    every = dict.fromkeys(chemistry.cation_weights, 1.0)
    ions = sum(fit.totals[n] for n in others if _is_pair(fit, n, main, chemistry, lambda _: every))
    own = fit.hypothesis.members[main]
    mass = fit.hypothesis.series[main].charge * fit.hypothesis.average_mz[own]
    amounts, smooth = fit.amounts[own], moving_mean(fit.amounts[own], 3)
    apex = int(smooth.argmax())
    if len(rises := np.flatnonzero(smooth[apex:] > 1.4 * np.minimum.accumulate(smooth[apex:]))):
        valley = apex + int(smooth[apex : apex + rises[0]].argmin())
        light, heavy = (
            np.average(mass[part], weights=amounts[part] + TINY)
            for part in (slice(valley), slice(valley, None))
        )
        ions += amounts[valley:].sum() * (abs(heavy / light / 2 - 1) < PAIR_TOLERANCE / 2)
    return float(ions)


def _nearest_mass(fit: Fit, number: int, mass_u: float) -> float:
    """Of the member of a series nearest to a mass: monoisotopic where isotopes are resolved."""
    hypothesis, series = fit.hypothesis, fit.hypothesis.series[number]
    masses = series.charge * hypothesis.average_mz[hypothesis.members[number]]
    if hypothesis.components[series.component].resolved:
        masses = series.charge * hypothesis.response.seen_at(
            hypothesis.masses(series) / series.charge
        )
    return float(masses[np.abs(masses - mass_u).argmin()])


def _likelihood(fit: Fit, number: int, miss_u: Floats, mass_u: float) -> Floats:
    """Of masses that miss by this much, give or take whole repeats; 1 for a perfect match."""
    hypothesis = fit.hypothesis
    component = hypothesis.components[hypothesis.series[number].component]
    repeat_u = component.measured_repeat_u
    sigma = 0.02 + AXIS_SPREAD * mass_u if component.resolved else 0.3 + MERGED_AXIS_SPREAD * mass_u
    return np.exp(-0.5 * np.minimum((wrapped(miss_u, repeat_u) / sigma) ** 2, 200))


def _as_charge(fit: Fit, number: int, other: int, adducts: Floats) -> Floats:
    """For each cation, the likelihood that two series are one chain with more or fewer of it."""
    series, mass = fit.hypothesis.series, fit.mean_mass(number)
    gap = _nearest_mass(fit, number, mass) - _nearest_mass(fit, other, mass)
    return _likelihood(
        fit, number, gap - (series[number].charge - series[other].charge) * adducts, mass
    )


def _is_pair(
    fit: Fit,
    number: int,
    single: int,
    chemistry: Chemistry,
    cations_of: Callable[[int], Mapping[Cation, float]],
) -> bool:
    """Whether a series has the masses of two chains of another that share one of its cations."""
    series, mass = fit.hypothesis.series, fit.mean_mass(number)
    is_double = abs(mass / (2 * fit.mean_mass(single)) - 1) < PAIR_TOLERANCE
    is_minor = fit.totals[number] < MOST_PAIRS * fit.totals[single]
    if not (is_double and is_minor) or (series[number].charge, series[single].charge) != (1, 1):
        return False
    likely = [each for each, chance in cations_of(single).items() if chance > LEAST_CATION_ODDS]
    gap = 2 * _nearest_mass(fit, single, mass / 2) - _nearest_mass(fit, number, mass)
    misses = gap - np.array([chemistry.adduct(each) for each in likely])
    return bool(_likelihood(fit, number, misses, mass).max() > np.exp(-(MATCH_SIGMAS**2) / 2))
