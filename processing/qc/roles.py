"""Checks for spots that are not samples."""

from collections.abc import Iterator

from processing.interpret.analysis import Analysis
from processing.model.result import Finding


def carry_over(analysis: Analysis) -> Iterator[Finding]:
    """Fail a blank that holds any polymer."""
    if analysis.ions is None and analysis.copolymer is None:
        return
    repeat = analysis.repeat
    what = (
        "an unresolved polymer"
        if repeat is None
        else f"{repeat.name or 'a polymer'} ({repeat.mass:.2f} u apart)"
    )
    if analysis.copolymer:
        what = "a copolymer"
    yield Finding(
        check="carry_over",
        level="fail",
        value=round(analysis.snr or 0.0, 1),
        limit=0.0,
        message=f"This blank holds {what}. Clean the plate, "
        "and check the solvents, tubes and tips.",
    )


def calibration_failed(analysis: Analysis) -> Iterator[Finding]:
    """Fail a calibrant whose peaks are missing, or miss by more than `max_mass_error_ppm`."""
    after = analysis.calibration.mass_error_after_ppm if analysis.calibration else None
    limit = analysis.method.limits.max_mass_error_ppm
    if after is None or after > limit:
        cause = (
            "Its reference peaks were not all found"
            if after is None
            else f"Its peaks fit only to {after:.0f} ppm"
        )
        yield Finding(
            check="calibration_failed",
            level="fail",
            value=after,
            limit=limit,
            message=f"{cause}, so it calibrates no other spot. Measure the calibrant again.",
        )
