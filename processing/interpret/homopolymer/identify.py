"""From a fit to its homopolymers: each with a unit, and series with their ends and cations."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from processing.chemistry.cations import Cation
from processing.chemistry.formula import parse_formula
from processing.fit.amounts import Fit
from processing.interpret.distribution.moments import FragmentTail
from processing.interpret.homopolymer.candidates import (
    Assignment,
    SeriesEvidence,
    assign_series,
    cation_odds,
    contradicts_cations,
)
from processing.interpret.homopolymer.chains import Chains, group_chains, possible_pairs
from processing.interpret.homopolymer.chemistry import Chemistry
from processing.interpret.homopolymer.end_mass import MIN_OLIGOMERS, EndMass
from processing.interpret.homopolymer.naming import MeasuredRepeat, listed_mass_type, name_repeat
from processing.interpret.homopolymer.oligomers import Oligomers
from processing.model.method import Method, Reaction
from processing.model.result import Repeat

SOUND_FIT = 0.7  # explained share from which the fitted isotopes may overrule a unit's mass
CENTRE_UNCERTAINTY = 0.05  # of its width: how far a merged cluster's centre may lie from its mass
AVERAGE_UNCERTAINTY_FACTOR = 4.0  # a linear calibration is this much less sure than a reflector's


@dataclass(frozen=True)
class Identified:
    """One pair of ends with one kind of cation.

    `charges` holds its members at each charge, and first those that gave `end`, the mass of the
    ends with their cations. `paired` are the ions that hold two of its chains. `signature_odds` is
    the likelihood of each isotope signature. `likeliest` is the best guess of the cation.
    `sources` are the fit's series that it was made of.
    """

    charges: tuple[Oligomers, ...]
    paired: float
    signature_odds: Mapping[str, float]
    end: EndMass | None
    assignment: Assignment | None
    likeliest: Cation
    sources: Chains

    @property
    def oligomers(self) -> Oligomers:
        """The members at the charge that gave the end mass."""
        return self.charges[0]

    @property
    def ions(self) -> float:
        """The counts at all charges, pairs included."""
        return self.paired + sum(float(each.counts.sum()) for each in self.charges)

    @property
    def cation(self) -> Cation | None:
        """None if it is undecided."""
        return self.assignment.cation if self.assignment else None


@dataclass(frozen=True)
class Homopolymer:
    """One component of a fit, with its series in order of their ions.

    `average_repeat_u` is the distance between its isotope clusters. `possible_pairs` are the ions
    that count as long chains but may be two chains on one cation. Its averages leave out the
    `fragments`.
    """

    repeat: Repeat
    average_repeat_u: float
    chemistry: Chemistry
    series: tuple[Identified, ...]
    possible_pairs: float
    fragments: FragmentTail | None = None

    @property
    def ions(self) -> float:
        """The counts of all its series."""
        return sum(each.ions for each in self.series)


def identify(
    fit: Fit, number: int, oligomers: list[Oligomers], method: Method, snr: float, negative: bool
) -> Homopolymer | None:
    """The component with this number; None if it has nothing but broad peaks."""
    hypothesis, component = fit.hypothesis, fit.hypothesis.components[number]
    if hypothesis.series[strongest := fit.main_series(number)].is_broad:
        return None
    measured = _measured_repeat(fit, number, oligomers[strongest], method)
    is_sound = component.resolved and fit.comparison.explained_share > SOUND_FIT
    named = name_repeat(measured, snr, method, component.could_have if is_sound else lambda _: True)
    unit = parse_formula(named.formula) if named.formula else None
    if (
        method.expected_unit
        and unit != method.expected_unit.formula
        and len(hypothesis.components) > 1
    ):
        method = structs.replace(
            method,
            polymer=structs.replace(method.polymer, end_groups=()),
            reaction=Reaction(),
            role="sample",
            processing=structs.replace(method.processing, recalibrate=False),
        )
    chemistry = Chemistry(method, unit, named.mass_type, negative)

    def cations_of(series: int) -> Mapping[Cation, float]:
        odds, end = (
            hypothesis.series[series].odds,
            _end_mass(fit, series, oligomers[series], chemistry),
        )
        if end is None:
            return cation_odds(chemistry, odds, 1)
        return assign_series([SeriesEvidence(end, odds)], chemistry)[0].cations

    groups = group_chains(fit, number, chemistry, cations_of)
    groups.sort(key=lambda group: -fit.totals[group.charges + group.pairs].sum())
    leading = [_leading(fit, group) for group in groups]
    ends = [_end_mass(fit, each, oligomers[each], chemistry) for each in leading]
    evidence = [
        SeriesEvidence(
            end, hypothesis.series[each].odds, hypothesis.series[each].charge, group.cations
        )
        for group, each, end in zip(groups, leading, ends, strict=True)
        if end
    ]
    assigned, series = iter(assign_series(evidence, chemistry)), []
    for group, each, end in zip(groups, leading, ends, strict=True):
        odds, assignment = hypothesis.series[each].odds, next(assigned) if end else None
        guesses = cation_odds(chemistry, odds, hypothesis.series[each].charge)
        charges = (each, *(other for other in group.charges if other != each))
        series.append(
            Identified(
                tuple(oligomers[other] for other in charges),
                float(fit.totals[group.pairs].sum()),
                odds,
                end,
                assignment,
                assignment.likeliest if assignment else max(guesses, key=lambda one: guesses[one]),
                group,
            )
        )
    if (main := series[0].assignment) and main.ends is not None:
        # Ends that fit vouch for the axis, and with it for the mass of the unit.
        close = (each for each in named.alternatives if abs(each.mass / named.mass - 1) < 2e-3)
        named = structs.replace(named, alternatives=tuple(close))
    pairs = possible_pairs(fit, groups, chemistry)
    return Homopolymer(named, component.average_repeat_u, chemistry, tuple(series), pairs)


def cation_to_take_off(series: Identified, chemistry: Chemistry) -> Cation | None:
    """The series' own if decided, or else the method's only one unless isotopes rule it out."""
    named = chemistry.method.cations
    if (
        series.cation
        or len(named) != 1
        or contradicts_cations(series.signature_odds, chemistry.method)
    ):
        return series.cation
    return named[0]


def _measured_repeat(fit: Fit, number: int, main: Oligomers, method: Method) -> MeasuredRepeat:
    """The slope of the main series' masses, which holds for its whole range on a bent axis too."""
    component, response = fit.hypothesis.components[number], fit.hypothesis.response
    used = (
        main.placed
        if main.placed.sum() >= MIN_OLIGOMERS
        else main.counts >= np.sort(main.counts)[-MIN_OLIGOMERS:][0]
    )
    line = main.end_mass(used, None, 0.0).regression
    mass, uncertainty = line.repeat_mass, line.repeat_uncertainty
    if component.unit is None:
        return MeasuredRepeat(mass, uncertainty, listed_mass_type(mass, uncertainty, method))
    if component.resolved:
        return MeasuredRepeat(
            mass, uncertainty, "monoisotopic", response.stretch, response.stretch_uncertainty
        )
    return MeasuredRepeat(mass, uncertainty, "average")


def _leading(fit: Fit, group: Chains) -> int:
    """The lowest charge that is strong enough to give the end mass; it has the fewest cations."""
    strong = (
        each for each in group.charges if fit.totals[each] > 0.2 * fit.totals[group.charges[0]]
    )
    return min(strong, key=lambda each: fit.hypothesis.series[each].charge)


def _end_mass(fit: Fit, number: int, members: Oligomers, chemistry: Chemistry) -> EndMass | None:
    if members.placed.sum() < MIN_OLIGOMERS:
        return None
    exact = chemistry.unit.mass(chemistry.mass_type) if chemistry.unit else None
    uncertainty = 1e-6 * chemistry.method.processing.calibration_uncertainty_ppm
    if chemistry.mass_type == "average":
        uncertainty *= AVERAGE_UNCERTAINTY_FACTOR
    end = members.end_mass(members.placed, exact, uncertainty)
    component = fit.hypothesis.components[fit.hypothesis.series[number].component]
    if component.resolved or component.unit is None:
        return end
    width = members.charge * fit.hypothesis.response.width_at(end.mean_mz / members.charge)
    placing_u = CENTRE_UNCERTAINTY * max(width, 3.0)
    return replace(
        end,
        uncertainty_u=float(np.hypot(end.uncertainty_u, placing_u)),
        axis=end.axis and replace(end.axis, placing_u=float(np.hypot(end.scatter_u, placing_u))),
    )
