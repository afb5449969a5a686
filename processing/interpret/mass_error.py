"""How true the mass axis is, and the correction that a spot's own peaks call for."""

import numpy as np

from processing.calibration.correction import Matches
from processing.calibration.references import peak_matches
from processing.chemistry.formula import Formula
from processing.errors import UnreadableError
from processing.interpret.analysis import Analysis
from processing.interpret.homopolymer.axis_error import Shift
from processing.interpret.homopolymer.identify import Homopolymer
from processing.interpret.series_references import series_matches
from processing.model.result import Repeat


def reference_matches(analysis: Analysis) -> Matches | None:
    """Measured and true m/z of the method's reference masses, or else of a known series.

    None if there are neither, or a reference peak is missing.
    """
    if masses := analysis.method.calibrant.masses:
        try:
            return peak_matches(analysis.all_peaks, masses)
        except UnreadableError:
            return None
    if analysis.homopolymer and analysis.chemistry:
        return series_matches(analysis.homopolymer.series, analysis.chemistry)
    return None


def unsupported_shift(analysis: Analysis, matches: Matches | None) -> Shift | None:
    """What recalibrating on the polymer would take off, if its spacing does not support that."""
    method, polymer = analysis.method, analysis.homopolymer
    if method.role == "calibrant" or method.calibrant.masses or polymer is None:
        return None
    shift, end = nearest_shift(polymer), polymer.series[0].end
    if matches is not None and end and end.axis:
        error = 1e-6 * float(np.mean(matches.errors_ppm))
        shift = end.axis.shift(end.mean_mz * (error - end.axis.expected), end.mean_mz)
    return None if shift is None or shift.is_supported else shift


def nearest_shift(polymer: Homopolymer) -> Shift | None:
    """The least error of the axis at which the main series has ends that the method names."""
    main, chemistry = polymer.series[0], polymer.chemistry
    rests = [
        chemistry.rest_u(ends, cation, main.oligomers.charge)
        for ends in chemistry.method.named_ends_on(chemistry.unit)
        for cation in chemistry.method.cations or [main.likeliest]
    ]
    if not (rests and main.end and (axis := main.end.axis)):
        return None
    surplus = min(main.end.surplus_u(np.array(rests), axis).tolist(), key=abs)
    return axis.shift(surplus, main.end.mean_mz)


def mean_error_ppm(matches: Matches | None) -> float | None:
    """The mean of measured / true - 1 in ppm; None without matches."""
    return None if matches is None else round(float(np.mean(matches.errors_ppm)), 1)


def spacing_error_ppm(analysis: Analysis) -> float | None:
    """The measured repeat over that of its formula, less 1, in ppm; None without a formula."""
    repeat, chemistry = analysis.repeat, analysis.chemistry
    if repeat is None or chemistry is None or chemistry.unit is None:
        return None
    return round(1e6 * spacing_error(repeat, chemistry.unit), 1)


def spacing_error(repeat: Repeat, unit: Formula) -> float:
    """The relative error of a measured repeat, if it is this unit: measured / true - 1."""
    return repeat.mass / unit.mass(repeat.mass_type) - 1
