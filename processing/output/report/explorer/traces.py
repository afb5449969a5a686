"""The measured spectrum, the fitted one and their difference, at every sample of the trace."""

import numpy as np
from scipy.interpolate import CubicSpline

from processing.interpret.analysis import Analysis
from processing.numerics.arrays import Floats, running_sums
from processing.output.report.thinning import Curves


def full_curves(analysis: Analysis) -> Curves:
    """The corrected trace and, if anything was fitted, the fit and the difference, in counts.

    The fit includes what it took for a rest of the baseline. Where it merged isotopes that are
    half resolved, so does the difference, which would otherwise show only their ripple.
    """
    trace = analysis.trace
    measured = trace.counts - analysis.baseline
    curves = {"Listed, drawn as peaks" if trace.is_peak_list else "Measured": (trace.mz, measured)}
    if (comparison := analysis.comparison) is None:
        return curves
    seen = comparison.observation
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


def _resampled(counts: Floats, edges: Floats, finer: Floats) -> Floats:
    """Counts shared out smoothly among finer bins, by a spline through their running sum."""
    return np.diff(CubicSpline(edges, running_sums(counts))(finer.clip(edges[0], edges[-1])))
