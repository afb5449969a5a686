"""Is it the polymer that was expected, and only that?"""

from collections.abc import Iterator

from processing.interpret.analysis import Analysis
from processing.model.result import Finding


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
    """Warn if other polymers hold more than `max_contamination` of the ions."""
    main = analysis.series[0].component if analysis.series else None
    others = [each for number, each in enumerate(analysis.components) if number != main]
    share, limit = sum(each.share for each in others), analysis.method.limits.max_contamination
    if share > limit and not analysis.condensation:
        named = " and ".join(
            f"{each.repeat.mass:.1f} u apart{_in_brackets(each.repeat.name)}" for each in others
        )
        yield Finding(
            check="contamination",
            level="warn",
            value=round(share, 2),
            limit=limit,
            message=f"Oligomers {named} hold {share:.0%} of the ions, and count in the averages. "
            "Unless the sample is a blend, check solvents, tubes and the plate.",
        )


def unexplained_signal(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the answer leaves more than `max_unexplained` of the ions in its range."""
    summary, limit = analysis.fit_summary, analysis.method.limits.max_unexplained
    if summary is None or (left := round(1 - summary.explained, 3)) <= limit:
        return
    places = ", ".join(f"{each.mz:.1f} ({each.share:.1%})" for each in summary.unassigned[:3])
    yield Finding(
        check="unexplained_signal",
        level="warn",
        value=left,
        limit=limit,
        message=f"The answer does not explain {left:.0%} of the ions in the polymer's range"
        f"{f'; the most lie at m/z {places}' if places else ''}. They may be matrix or other "
        "compounds, or the answer is incomplete. Compare the fit with the spectrum.",
    )


def _in_brackets(name: str | None) -> str:
    return f" ({name})" if name else ""
