"""The pipeline's step that fits a copolymer: the method's, or one that beats the homopolymers."""

from dataclasses import replace

from msgspec import structs

from processing.chemistry.formula import MassType, parse_formula
from processing.chemistry.repeat_units import RepeatUnit
from processing.fit.copolymer.choose import given_contour
from processing.fit.copolymer.contour import ContourFit
from processing.fit.copolymer.crowded import CrowdedRange, clear_peaks
from processing.fit.copolymer.units import (
    Correlogram,
    UnitPair,
    explained_lags,
    named_unit,
)
from processing.interpret.analysis import Analysis
from processing.interpret.copolymer.characterize import (
    Characterized,
    refused,
    with_ends,
    without_ends,
)
from processing.interpret.copolymer.ends import listed, rank_ion_types
from processing.interpret.copolymer.search import CopolymerSearch
from processing.model.copolymer import Copolymer, CopolymerUnit

MAX_CROWDING = 1.0  # compositions within one merged peak


def with_copolymer(analysis: Analysis, search: CopolymerSearch) -> Analysis:
    """The analysis with a copolymer in place of any homopolymers, if the spectrum is one."""
    first, second = analysis.method.expected_unit, analysis.method.comonomer_unit
    if first and second:
        found = _expected(analysis, search, (first, second))
    else:
        found = _proposed(analysis, search)
    if found is None:
        lag_u = search.contradicting_lag(analysis)
        return analysis if lag_u is None else replace(search.analysis, unexplained_lag_u=lag_u)
    return replace(
        analysis,
        copolymer=found,
        ions=found.ions or analysis.ions,
        distribution=found.distribution or analysis.distribution,
        snr=None if found.ions else analysis.snr,
        comparison=found.comparison,
        fit=None,
        components=(),
        series=(),
        homopolymer=None,
        polymers=(),
        condensation=None,
    )


def _expected(
    analysis: Analysis, search: CopolymerSearch, units: tuple[RepeatUnit, RepeatUnit]
) -> Characterized | None:
    """The method's copolymer; None for an empty spot, whatever the method expects."""
    method, crowded = analysis.method, search.crowded
    kind: MassType = "monoisotopic" if crowded and crowded.resolved else "average"
    section = _section(search.acf, named_unit(units[0], kind), named_unit(units[1], kind))
    formulas = units[0].formula, units[1].formula
    if abs(formulas[0].monoisotopic_mass - formulas[1].monoisotopic_mass) < 0.5:
        found = refused(
            section, "The two units weigh the same, so no spectrum can tell them apart."
        )
    elif crowded is None:
        count = len(clear_peaks(search.pick()))
        found = refused(
            section, f"The spectrum has only {count} clear peaks. Add shots, or use the reflector."
        )
    elif (crowding := _crowding(crowded, section)) > MAX_CROWDING:
        found = refused(
            section,
            f"The resolution is too low: about {crowding:.0f} compositions lie under each peak. "
            "Use the reflector.",
        )
    elif method.end_groups:
        found = with_ends(section, formulas, crowded, method, analysis.is_negative)
    else:
        pair = UnitPair((units[0].mass(kind), units[1].mass(kind)), units)
        found = _from_contour(analysis, section, given_contour(crowded, pair))
    spacings = analysis.search.accepted or analysis.search.saw_other_range
    has_signal = analysis.ions or spacings or analysis.listed_peaks
    return found if found.ions or has_signal else None


def _proposed(analysis: Analysis, search: CopolymerSearch) -> Characterized | None:
    """The copolymer whose smooth contour explains the spectrum better than homopolymers do."""
    if (best := search.winner(analysis)) is None or search.crowded is None:
        return None
    method, crowded = analysis.method, search.crowded
    first, second = best.units
    if method.expected_unit and second.formula == method.expected_unit.formula.hill:
        first, second = second, first
    section = _section(search.acf, first, second)
    if method.end_groups and first.formula and second.formula:
        formulas = parse_formula(first.formula), parse_formula(second.formula)
        if _crowding(crowded, section) <= MAX_CROWDING:
            found = with_ends(section, formulas, crowded, method, analysis.is_negative)
            if found.ions:
                return found
    return _from_contour(analysis, section, best.fit)


def _from_contour(analysis: Analysis, section: Copolymer, contour: ContourFit) -> Characterized:
    found = without_ends(section, contour, analysis.method)
    if not (found.comparison and section.a.formula and section.b.formula):
        return found
    ranked = rank_ion_types(
        (parse_formula(section.a.formula), parse_formula(section.b.formula)),
        contour.contour.response,
        found.comparison.observation,
        analysis.method,
        analysis.is_negative,
    )
    return replace(found, section=structs.replace(found.section, candidates=listed(ranked)))


def _section(acf: Correlogram, first: CopolymerUnit, second: CopolymerUnit) -> Copolymer:
    return Copolymer(a=first, b=second, lags=explained_lags(acf, first.mass, second.mass))


def _crowding(crowded: CrowdedRange, section: Copolymer) -> float:
    """The compositions under one peak, if isotopes are merged."""
    if crowded.resolved:
        return 0.0
    return crowded.width_u * crowded.centre_mz / (section.a.mass * section.b.mass)
