"""Is it the polymer that was expected, and only that?"""

from collections.abc import Iterator

from processing.chemistry.repeat_units import match_repeat_units
from processing.interpret.analysis import Analysis
from processing.model.result import Finding

MIN_SECOND_STRENGTH = 1.1  # of the evidence; a marginal second series is not worth an alarm
SEARCH_UNCERTAINTY_U = 0.05  # of a period that has not been refined


def unexpected_repeat(analysis: Analysis) -> Iterator[Finding]:
    """Fail a spot whose repeat unit is not the one that the method names."""
    expected, repeat = analysis.method.expected_unit, analysis.repeat
    if expected and analysis.copolymer and not analysis.method.polymer.comonomer:
        yield Finding(
            check="unexpected_repeat",
            level="fail",
            message=f"This is a copolymer, not {expected.name or expected.formula.hill}. "
            "Check the spot and the method.",
        )
    if expected is None or repeat is None or analysis.method.polymer.comonomer:
        return
    if repeat.formula != expected.formula.hill:
        mass = expected.mass(repeat.mass_type)
        yield Finding(
            check="unexpected_repeat",
            level="fail",
            value=repeat.mass,
            limit=round(mass, 4),
            message=f"The peaks lie {repeat.mass:.3f} u apart{_in_brackets(repeat.name)}, but "
            f"{expected.name or expected.formula.hill} has {mass:.3f} u. Check the spot, the "
            "method and the calibration.",
        )


def contamination(analysis: Analysis) -> Iterator[Finding]:
    """Warn if a series with another spacing holds more than `max_contamination` of the signal."""
    if analysis.repeat is None or analysis.condensation:
        return
    main, *others = analysis.search.series
    second = next((each for each in others if each.evidence.strength >= MIN_SECOND_STRENGTH), None)
    if second is None:
        return
    share = second.evidence.ions / (main.evidence.ions + second.evidence.ions)
    if share > (limit := analysis.method.limits.max_contamination):
        units = match_repeat_units(
            second.period_u, SEARCH_UNCERTAINTY_U, "average", analysis.method.library
        )
        yield Finding(
            check="contamination",
            level="warn",
            value=round(share, 2),
            limit=limit,
            message=f"A second series, {second.period_u:.1f} u apart"
            f"{_in_brackets(units[0].name if units else None)}, holds roughly {share:.0%} of the "
            "signal: another polymer, or the sample is a copolymer. Check solvents, tubes and "
            "the plate.",
        )


def _in_brackets(name: str | None) -> str:
    return f" ({name})" if name else ""
