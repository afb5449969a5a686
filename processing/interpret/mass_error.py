"""How true the mass axis is, and the correction that a spot's own peaks call for."""

import numpy as np

from processing.calibration.correction import Matches
from processing.calibration.references import peak_matches
from processing.errors import UnreadableError
from processing.interpret.analysis import Analysis
from processing.interpret.series_references import series_matches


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


def mean_error_ppm(matches: Matches | None) -> float | None:
    """The mean of measured / true - 1 in ppm; None without matches."""
    return None if matches is None else round(float(np.mean(matches.errors_ppm)), 1)


def spacing_error_ppm(analysis: Analysis) -> float | None:
    """The measured repeat over that of its formula, less 1, in ppm; None without a formula."""
    repeat, chemistry = analysis.repeat, analysis.chemistry
    if repeat is None or chemistry is None or chemistry.unit is None:
        return None
    return round(1e6 * (repeat.mass / chemistry.unit.mass(repeat.mass_type) - 1), 1)
