"""The measured spectrum, the fitted one and their difference, at every sample of the trace."""

import numpy as np

from processing.interpret.analysis import Analysis
from processing.numerics.arrays import Floats
from processing.output.report.thinning import Curves


def measured_curve(analysis: Analysis) -> tuple[Floats, Floats]:
    """The trace less its baseline, or a peak list as sticks."""
    if listed := analysis.listed_peaks:
        return _sticks(listed.mz, listed.area)
    return analysis.trace.mz, analysis.trace.counts - analysis.baseline


def full_curves(analysis: Analysis) -> Curves:
    """The corrected trace and, if anything was fitted, the fit and the difference, in counts.

    Where the fit merged isotopes that are half resolved, so does the difference, which would
    otherwise show only their ripple.
    """
    trace, (mz, measured) = analysis.trace, measured_curve(analysis)
    curves = {"Listed" if trace.listed else "Measured": (mz, measured)}
    if (comparison := analysis.comparison) is None:
        return curves
    seen = comparison.observation
    if trace.listed:  # each stick in the ratio of the fit to the list, where it stands
        model, counts = (np.interp(mz, seen.mz, each) for each in (comparison.model, seen.counts))
        fitted = measured * np.divide(model, counts, out=np.zeros(len(mz)), where=counts > 0)
        return curves | {
            "Fitted, at the listed peaks": (mz, fitted),
            "Difference": (mz, measured - fitted),
        }
    fitted = comparison.model_between(trace.edges)
    if not seen.blur_u:
        return curves | {"Fitted": (mz, fitted), "Difference": (mz, measured - fitted)}
    per_u = np.interp(mz, seen.mz, (seen.counts - comparison.model) / np.diff(seen.edges), 0, 0)
    difference = per_u * np.diff(trace.edges)
    return curves | {"Fitted, isotopes merged": (mz, fitted), "Difference": (mz, difference)}


def _sticks(mz: Floats, heights: Floats) -> tuple[Floats, Floats]:
    return mz.repeat(3), np.outer(heights, [0, 1, 0]).ravel()
