"""The measured spectrum, the fitted one and their difference, at every sample of the trace."""

import numpy as np
from scipy.interpolate import CubicSpline

from processing.interpret.analysis import Analysis
from processing.numerics.arrays import Floats, running_sums
from processing.output.report.thinning import Curves


def measured_curve(analysis: Analysis) -> tuple[Floats, Floats]:
    """The trace less its baseline, or a peak list as sticks."""
    if listed := analysis.listed_peaks:
        return _sticks(listed.mz, listed.area)
    return analysis.trace.mz, analysis.trace.counts - analysis.baseline


def full_curves(analysis: Analysis) -> Curves:
    """The corrected trace and, if anything was fitted, the fit and the difference, in counts.

    The fit includes what it took for a rest of the baseline. Where it merged isotopes that are
    half resolved, so does the difference, which would otherwise show only their ripple.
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
    fitted = _resampled(comparison.model + seen.taken_off, seen.edges, trace.edges)
    if not seen.blur_u:
        return curves | {"Fitted": (trace.mz, fitted), "Difference": (trace.mz, measured - fitted)}
    return curves | {
        "Fitted, isotopes merged": (trace.mz, fitted),
        "Difference": (
            trace.mz,
            _resampled(seen.counts - comparison.model, seen.edges, trace.edges),
        ),
    }


def _sticks(mz: Floats, heights: Floats) -> tuple[Floats, Floats]:
    return mz.repeat(3), np.outer(heights, [0, 1, 0]).ravel()


def _resampled(counts: Floats, edges: Floats, finer: Floats) -> Floats:
    """Counts shared out smoothly among finer bins, by a spline through their running sum."""
    return np.diff(CubicSpline(edges, running_sums(counts))(finer.clip(edges[0], edges[-1])))
