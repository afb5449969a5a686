"""Checks of the mass-bias correction, and of a spot against its certificate."""

from collections.abc import Iterator

from processing.absolute.certificate import compare
from processing.absolute.response import MIN_RESPONSE, chain_masses, corrected_distribution
from processing.analysis import Analysis
from processing.errors import TofwatchError
from processing.result import Finding

MAX_EXTRAPOLATED = 0.05  # share of the ions outside the calibrated range


def mass_bias(analysis: Analysis) -> Iterator[Finding]:
    bias = analysis.method.mass_bias
    if bias is None or analysis.distribution is None:
        return
    if analysis.ions is None or corrected_distribution(analysis) is None:
        cause = (
            "it applies to homopolymers only"
            if analysis.copolymer
            else f"the response falls below {MIN_RESPONSE:g} of that at M0 within the signal"
        )
        yield Finding(
            check="mass_bias_invalid",
            level="warn",
            message=f"The mass bias was not corrected: {cause}. "
            "Calibrate with blends like this sample.",
        )
        return
    # A method that names no range is trusted near M0 only.
    low, high = bias.mass_min or 0.5 * bias.m0, bias.mass_max or 1.5 * bias.m0
    mass, counts = chain_masses(analysis), analysis.ions.grid.values
    share = float(counts[(mass < low) | (mass > high)].sum() / counts.sum())
    if share > MAX_EXTRAPOLATED:
        yield Finding(
            check="mass_bias_range",
            level="warn",
            value=round(share, 3),
            limit=MAX_EXTRAPOLATED,
            message=f"{share:.0%} of the ions lie outside {low:.0f} to {high:.0f} u, where the "
            "mass bias holds, so the correction is extrapolated. "
            "Calibrate with blends that span them.",
        )


def certificate(analysis: Analysis) -> Iterator[Finding]:
    certified = analysis.method.certificate
    if certified is None:
        return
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
            f"uncertainty of {certified.name}. "
            "Measure another spot, then check the tuning and the mass bias.",
        )
