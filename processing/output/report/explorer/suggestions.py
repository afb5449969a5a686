"""What a peak may be that the answer leaves: another cation, a side product, or other ends.

Each suspect is weighed by how common it is, by its mass on the axis as the neighbouring oligomers
show it, and by its isotope pattern. One peak cannot prove any of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from processing.chemistry.cations import Cation, find_cation
from processing.chemistry.end_groups import end_library
from processing.chemistry.formula import Formula, less_repeats
from processing.chemistry.ions import Ion, chain_formula
from processing.chemistry.side_products import usual_side_products
from processing.interpret.analysis import Analysis
from processing.interpret.homopolymer.chemistry import Chemistry
from processing.interpret.reaction.suggestions import LEAST_ODDS, LIBRARY_WEIGHT, MATCH_SIGMAS
from processing.model.reaction import Suggestion
from processing.model.result import Result, Series
from processing.numerics.arrays import TINY, Floats
from processing.output.corrections import accepting_suggestion
from processing.output.notation import length_label
from processing.output.oligomer_table import oligomer_table
from processing.output.report.explorer.peaks import MarkedPeak
from processing.output.report.explorer.readings import MOST_READINGS, Reading
from processing.output.report.thinning import between
from processing.output.structure import ends_formula, likeliest_ends

CENTROID_WIDTHS = 0.15  # standard uncertainty of a weak peak's position, in its own widths
LOCAL_AXIS, UNCHECKED_AXIS = 1e-5, 1.5e-4  # relative, with and without known oligomers beside it
NEIGHBOURS = 5  # oligomers that give the error of the axis
MAY_BE_TALLEST = 0.6  # of the tallest calculated isotope; noise can put such a peak on top
PATTERN_MISFIT = 0.02  # 1 less the cosine of two patterns, at which the odds fall by e
LEAST_COSINE = 0.8
USUAL_CATIONS = 3  # tried where the polymer's own is not known
TALLEST_WITHIN_U = 2.5  # of an ion's average mass


@dataclass(frozen=True)
class Suspect:
    """Ends and a cation, and how likely they are before the measurement."""

    name: str | None
    ends: Formula
    cation: Cation
    weight: float


def suggest(
    result: Result, analysis: Analysis, peak: MarkedPeak, rest: tuple[Floats, Floats]
) -> list[Reading]:
    """The likeliest chains for the tallest peak of a cluster.

    `rest` is the trace in which its isotopes are looked for.
    """
    error = _axis_error(result, peak.mz)
    axis = UNCHECKED_AXIS if error is None else LOCAL_AXIS
    sigma = float(np.hypot(axis * peak.mz, CENTROID_WIDTHS * peak.width_u))
    true_mz = peak.mz / (1 + (error or 0.0))
    scored: dict[object, tuple[float, Reading]] = {}
    for number, polymer in enumerate(analysis.polymers):
        chemistry, own = polymer.chemistry, [s for s in result.series if s.component == number]
        if (unit := chemistry.unit) is None:
            continue
        charges = {state.charge for each in own for state in each.charges} or {1}
        for suspect in _suspects(result, own, chemistry):
            for charge in charges:
                mass_u = charge * (true_mz - suspect.cation.average_mass)
                n = round((mass_u - suspect.ends.average_mass) / unit.average_mass)
                miss_u = mass_u - suspect.ends.average_mass - n * unit.average_mass
                if n < 1 or abs(miss_u) > TALLEST_WITHIN_U + MATCH_SIGMAS * sigma:
                    continue
                chain = chain_formula(unit, n, suspect.ends)
                ion = Ion(chain, suspect.cation, charge, chemistry.negative)
                calculated, pattern = (
                    _isotope_match(ion, true_mz, peak, rest)
                    if chemistry.mass_type == "monoisotopic"
                    else (ion.mz("average"), 1.0)
                )
                miss = (true_mz - calculated) / sigma
                score = suspect.weight * pattern * float(np.exp(-0.5 * min(miss**2, 100)))
                key = less_repeats(suspect.ends, unit), suspect.cation, charge
                if abs(miss) <= MATCH_SIGMAS and score > scored.get(key, (0.0,))[0]:
                    scored[key] = score, _reading(result, suspect, n, ion, calculated, peak.mz)
    ranked = sorted(scored.values(), key=lambda each: -each[0])[:MOST_READINGS]
    return [reading for score, reading in ranked if score >= LEAST_ODDS * ranked[0][0]]


def _reading(
    result: Result, suspect: Suspect, n: int, ion: Ion, calculated_mz: float, found_mz: float
) -> Reading:
    ends = suspect.ends.hill
    named = Suggestion(suspect.name or ends, ends, suspect.cation.name, found_mz - calculated_mz)
    correction = accepting_suggestion(result, named)
    return Reading(suspect.name, ends, length_label(n), ion, calculated_mz, found_mz, correction)


def _axis_error(result: Result, mz: float) -> float | None:
    """The relative error of the known oligomers nearest to this m/z."""
    known = [(abs(each.mz - mz), each.error_ppm) for each in oligomer_table(result)]
    nearest = sorted(each for each in known if each[1] is not None)[:NEIGHBOURS]
    return 1e-6 * float(np.median([ppm or 0.0 for _, ppm in nearest])) if nearest else None


def _suspects(result: Result, own: list[Series], chemistry: Chemistry) -> Iterator[Suspect]:
    method, usual = chemistry.method, chemistry.usual_cation_weights
    shown: dict[Cation, float] = {}
    for each in own:
        if each.cation:
            cation = find_cation(each.cation)
            shown[cation] = shown.get(cation, 0.0) + each.share
    shown = shown or dict(sorted(usual.items(), key=lambda each: -each[1])[:USUAL_CATIONS])
    unit = method.unit_with(chemistry.unit)
    for each in own:
        if each.end_groups is None or not (ends := likeliest_ends(result, each)) or not unit:
            continue
        name, formula = f"series {result.series.index(each) + 1}", ends_formula(each.end_groups)
        for cation, weight in usual.items():
            text = f"more of {name}" if cation.name == each.cation else f"{name} with {cation.name}"
            yield Suspect(text, formula, cation, each.share * weight)
        for side in usual_side_products(ends, unit):
            for cation, weight in shown.items():
                yield Suspect(side.name, side.formula, cation, each.share * side.weight * weight)
    for entry in end_library(method.isomers(chemistry.unit), method.end_group_names):
        for cation, weight in shown.items():
            yield Suspect(entry.name, entry.formula, cation, LIBRARY_WEIGHT * entry.weight * weight)


def _isotope_match(
    ion: Ion, true_mz: float, peak: MarkedPeak, rest: tuple[Floats, Floats]
) -> tuple[float, float]:
    """The m/z of the calculated isotope that the peak would be, and the odds of the pattern."""
    places, shares = ion.isotope_pattern()
    own = int(np.abs(places - true_mz).argmin())
    calculated = float(places[own])
    if shares[own] < MAY_BE_TALLEST * shares.max():
        return calculated, 0.0
    # With the place before the lightest isotope, where there must be nothing.
    places, shares = np.r_[places[0] - 1 / ion.charge, places], np.r_[0.0, shares]
    half = peak.width_u / 2
    heights = np.array(
        [
            between(*rest, each - half, each + half)[1].max()
            for each in places - calculated + peak.mz
        ]
    ).clip(0)
    heights[1:] *= shares[1:] >= 0.02 * shares.max()
    cosine = float(heights @ shares / (np.linalg.norm(heights) * np.linalg.norm(shares) + TINY))
    return calculated, float(np.exp((cosine - 1) / PATTERN_MISFIT)) * (cosine >= LEAST_COSINE)
