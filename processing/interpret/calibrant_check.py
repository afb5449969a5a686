"""Test a calibrant spot's correction against the spectrum that it is offered to.

A calibrant may have been measured on another plate, or before the instrument was calibrated anew.
The spacing of a known polymer shows this, since it depends on neither end groups nor cation.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import hypot

from msgspec import structs

from processing.chemistry.formula import Formula
from processing.interpret.analysis import Analysis
from processing.interpret.mass_error import spacing_error
from processing.model.result import CalibrantDeclined, Repeat

SIGMAS = 2.5  # by which a correction must increase the error to be contradicted
SAME_SPACING = 0.02  # relative; no correction changes a spacing by more


@dataclass(frozen=True)
class _Error:
    """An error of the axis, measured minus true, and its standard uncertainty, in ppm."""

    ppm: float
    uncertainty_ppm: float


def checked(corrected: Analysis, analyze_without: Callable[[], Analysis]) -> Analysis:
    """The analysis with a calibrant's correction, or that without if the spectrum contradicts it.

    It does so if |error with| - |error without| exceeds `SIGMAS` standard uncertainties, those of
    the measurement and of a good calibration together. The error is that of the method's reference
    masses, or else of the spacing of a known repeat unit. With neither, the correction stands.
    `analyze_without` is not called if the corrected axis is plainly right.
    """
    used = corrected.calibration
    if used is None or used.calibrant_seq is None or _is_confirmed(corrected):
        return corrected
    plain = analyze_without()
    by_masses = _mass_error(plain), _mass_error(corrected)
    without, with_it = by_masses if all(by_masses) else _spacing_errors(plain, corrected)
    if not (without and with_it):
        return corrected
    margin_ppm = max(_margin_ppm(each, corrected) for each in (without, with_it))
    if abs(with_it.ppm) - abs(without.ppm) <= margin_ppm:
        return corrected
    declined = CalibrantDeclined(
        used.calibrant_seq,
        "reference_masses" if all(by_masses) else "spacing",
        round(with_it.ppm, 1),
    )
    return with_declined(plain, declined)


def with_declined(analysis: Analysis, declined: CalibrantDeclined | None) -> Analysis:
    """The same analysis, with a record of the calibrant spot that was not used for it."""
    used = analysis.calibration
    return replace(analysis, calibration=used and structs.replace(used, declined=declined))


def _margin_ppm(error: _Error, analysis: Analysis) -> float:
    good_ppm = analysis.method.processing.calibration_uncertainty_ppm
    return SIGMAS * hypot(error.uncertainty_ppm, good_ppm)


def _is_confirmed(corrected: Analysis) -> bool:
    error, unit = _mass_error(corrected), _expected_unit(corrected)
    if error is None and unit and corrected.repeat:
        error = _spacing_error(corrected.repeat, unit)
    return error is not None and abs(error.ppm) <= _margin_ppm(error, corrected)


def _mass_error(analysis: Analysis) -> _Error | None:
    """Of `calibrant.masses` only: the end groups of a series are themselves read off the axis."""
    used = analysis.calibration
    if analysis.method.calibrant.masses and used and used.mass_error_ppm is not None:
        return _Error(used.mass_error_ppm, 0.0)
    return None


def _unit(analysis: Analysis) -> Formula | None:
    return analysis.chemistry.unit if analysis.chemistry else None


def _expected_unit(analysis: Analysis) -> Formula | None:
    """The named unit, if it is the method's or a common one. A rare one may match by chance."""
    method, unit = analysis.method, _unit(analysis)
    likely = (method.expected_unit, *(each for each in method.library if each.everyday))
    return unit if any(each and each.formula == unit for each in likely) else None


def _spacing_errors(plain: Analysis, corrected: Analysis) -> tuple[_Error | None, _Error | None]:
    """The error of the spacing on each axis, as the unit that is likeliest on that axis."""
    before, after = plain.repeat, corrected.repeat
    if not (before and after) or abs(after.mass / before.mass - 1) > SAME_SPACING:
        return None, None
    shared = _unit(plain) if _unit(plain) == _unit(corrected) else None
    unit = _expected_unit(plain) or _expected_unit(corrected) or shared
    if unit is None:
        return None, None
    return _spacing_error(before, unit), _spacing_error(after, _expected_unit(corrected) or unit)


def _spacing_error(repeat: Repeat, unit: Formula) -> _Error:
    return _Error(1e6 * spacing_error(repeat, unit), 1e6 * repeat.mass_uncertainty / repeat.mass)
