"""Does the polymer meet the method's specification?"""

from collections.abc import Iterator

from processing.interpret.analysis import Analysis
from processing.interpret.mass_error import nearest_shift
from processing.model.result import Finding, Series

REMEDY = "Measure another spot to confirm it, then check the sample."


def averages_out_of_range(analysis: Analysis) -> Iterator[Finding]:
    """Fail a spot whose Mn, Mw or dispersity lies outside the method's limits."""
    if analysis.distribution is None:
        return
    for field, label in (("m_n", "Mn"), ("m_w", "Mw"), ("dispersity", "The dispersity")):
        yield from out_of_range(
            field,
            label,
            getattr(analysis.distribution, field),
            getattr(analysis.method.limits, field),
        )


def out_of_range(
    name: str, label: str, value: float, bounds: tuple[float, float] | None
) -> Iterator[Finding]:
    """The failure `NAME_out_of_range` if `value`, called `label`, lies outside `bounds`."""
    if bounds and not bounds[0] <= value <= bounds[1]:
        yield Finding(
            check=f"{name}_out_of_range",
            level="fail",
            value=value,
            limit=bounds[value > bounds[1]],
            message=f"{label} is {value:.5g}, outside {bounds[0]:g} to {bounds[1]:g}. {REMEDY}",
        )


def end_groups(analysis: Analysis) -> Iterator[Finding]:
    """Report if the method's end groups are absent, or hold less than `min_series_share`."""
    method, polymer = analysis.method, analysis.homopolymer
    if not (method.polymer.end_groups and polymer and analysis.series) or analysis.condensation:
        return
    expected = [each.hill for each in method.end_groups_on(polymer.chemistry.unit)]
    main, names = analysis.series[0], " or ".join(each or "cyclic" for each in expected)
    own = [each for each in analysis.series if each.component == main.component]
    share = round(sum(each.share for each in own if each.end_groups in expected), 3)
    if not share:
        # A rough mass may as well be the calibration's fault.
        is_sure = main.mass_type == "monoisotopic" and (main.residual_uncertainty or 1.0) < 0.2
        is_open = _may_have(main, expected)
        if is_open:
            lead = f"The main series may have the end groups {names}, but others fit too"
        elif any(_may_have(each, expected) for each in own):
            lead = f"At most a minor series has the end groups {names}"
        else:
            lead = f"No series fits the end groups {names}"
        shift = None if is_open else nearest_shift(polymer)
        off = f", which is {shift.error_ppm:+.0f} ppm off" if shift else ""
        yield Finding(
            check="unexpected_end_groups",
            level="fail" if is_sure and not is_open else "warn",
            value=share,
            limit=method.limits.min_series_share,
            message=f"{lead}. The main one has a residual mass of {main.residual_mass:.2f} u{off}. "
            "Check the calibration and the salt, then the sample.",
        )
    elif share < method.limits.min_series_share:
        yield Finding(
            check="low_series_share",
            level="fail",
            value=share,
            limit=method.limits.min_series_share,
            message=f"Only {share:.0%} of the ions have the end groups {names}. {REMEDY}",
        )


def _may_have(series: Series, formulas: list[str]) -> bool:
    """Whether a series is undecided, with one of these ends among its candidates."""
    return series.end_groups is None and any(
        each.end_groups in formulas and series.cation in (None, each.cation)
        for each in series.candidates
    )
