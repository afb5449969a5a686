"""Checks of the mass-bias correction, and of a spot against its certificate.

Their numerics are imported only for a method that asks for them.
"""

from collections.abc import Iterator

from processing.errors import TofwatchError
from processing.interpret.analysis import Analysis
from processing.model.result import Finding


def mass_bias(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the method's mass bias cannot be corrected, or only by extrapolating it."""
    bias = analysis.method.mass_bias
    if bias is None or analysis.distribution is None:
        return
    from processing.interpret.mass_bias import response

    try:
        counts = response.corrected_counts(analysis)
        if response.corrected_distribution(analysis) is None:
            raise TofwatchError("it magnifies the noise beyond any valid distribution")
    except TofwatchError as error:
        advice = "" if len(analysis.components) > 1 else " Calibrate with blends like this one."
        message = f"The mass bias was not corrected: {error}.{advice}"
        yield Finding(check="mass_bias_invalid", level="warn", message=message)
        return
    mass = response.chain_masses(analysis)
    for message in response.range_warnings(mass, counts, bias):
        yield Finding(
            check="mass_bias_range",
            level="warn",
            value=round(response.extrapolated_share(mass, counts, bias), 3),
            limit=response.MAX_EXTRAPOLATED,
            message=message,
        )


def certificate(analysis: Analysis) -> Iterator[Finding]:
    """Report a spot that disagrees with the method's certificate, or cannot be compared with it."""
    certified = analysis.method.certificate
    if certified is None:
        return
    from processing.interpret.mass_bias.certificate import compare

    try:
        found = compare(analysis, certified)
    except TofwatchError as error:
        message = f"The spot cannot be compared with {certified.name}: {error}."
        yield Finding(check="certificate_mismatch", level="fail", message=message)
        return
    if not found.agrees:
        yield Finding(
            check="certificate_mismatch",
            level="warn",
            value=round(found.outside / len(found.oligomers), 3),
            limit=certified.max_outside,
            message=f"{found.outside} of {len(found.oligomers)} oligomers lie outside the "
            f"uncertainty of {certified.name}, and {found.uncertified:.0%} of the series beyond "
            "its masses. Measure another spot, then check the tuning and the mass bias.",
        )
