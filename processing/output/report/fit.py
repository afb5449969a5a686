"""The figure of the measured spectrum, the fitted one and their difference."""

import numpy as np

from processing.fit.comparison import Comparison
from processing.interpret.analysis import Analysis
from processing.numerics.arrays import Floats
from processing.output.report import style
from processing.output.report.first_view import first_view
from processing.output.report.style import Figure, Part
from processing.output.report.thinning import Curves, thin

DIFFERENCE_HEIGHT, GAP = 0.27, 0.05  # shares of the figure's height
DIGITS = 3  # of a height; finer than a screen, since each zoom fills the axis anew


def fit_curves(analysis: Analysis) -> Curves:
    """Measured, fitted and their difference in counts per u; none if nothing was fitted."""
    if (comparison := analysis.comparison) is None:
        return {}
    mz, widths = comparison.observation.mz, np.diff(comparison.observation.edges)
    measured, fitted = comparison.observation.counts / widths, comparison.model / widths
    return {
        _measured_name(analysis): (mz, measured),
        "Fitted": (mz, fitted),
        "Measured - fitted": (mz, measured - fitted),
    }


def fit_figure(analysis: Analysis, most: int) -> Figure | None:
    """The fitted spectrum over the measured one, and their difference in a panel below.

    Each is thinned to `most` points. None if nothing was fitted.
    """
    if not (curves := fit_curves(analysis)):
        return None
    measured, fitted, difference = (
        style.line(name, *_corners(*thin(*curve, most)), colour, digits=DIGITS)
        for (name, curve), colour in zip(
            curves.items(), (style.SKY, style.VERMILION, style.GREY), strict=True
        )
    )
    measured["line"]["width"], fitted["line"]["width"] = 2.6, 1.1
    data = [measured, fitted, difference | {"yaxis": "y2"}]
    if analysis.comparison and analysis.fit_summary and analysis.fit_summary.unassigned:
        data.append(_unassigned_marks(analysis, analysis.comparison))
    drawn = style.figure(data, style.MZ, "Counts per u")
    layout = drawn["layout"]
    # plots.js fits both fixed axes to what is in view, and gives them one scale.
    layout["yaxis"] |= {"domain": [DIFFERENCE_HEIGHT + GAP, 1], "fixedrange": True}
    layout["yaxis2"] = style.axis("Difference") | {
        "domain": [0, DIFFERENCE_HEIGHT],
        "fixedrange": True,
        "nticks": 6,
    }
    layout["xaxis"]["anchor"] = "y2"
    layout["xaxis"]["range"] = first_view(analysis)
    return drawn


def _measured_name(analysis: Analysis) -> str:
    if analysis.trace.is_peak_list:
        return "Listed, drawn as peaks"
    is_blurred = analysis.comparison and analysis.comparison.observation.blur_u
    return "Measured, isotopes merged" if is_blurred else "Measured"


def _corners(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The same line without the inner points of its flat stretches."""
    changes = np.diff(y) != 0
    kept = np.concatenate([[True], changes[:-1] | changes[1:], [True]])
    return x[kept], y[kept]


def _unassigned_marks(analysis: Analysis, comparison: Comparison) -> Part:
    peaks = analysis.fit_summary.unassigned if analysis.fit_summary else ()
    observation, places = comparison.observation, [each.mz for each in peaks]
    bins = (observation.edges.searchsorted(places) - 1).clip(0, len(observation.counts) - 1)
    heights = observation.counts[bins] / np.diff(observation.edges)[bins]
    marks = style.markers(
        "Unassigned", places, heights, color=style.BLUE, symbol="triangle-down", size=8
    )
    texts = [f"m/z {each.mz:.2f}, {each.share:.1%} of the ions" for each in peaks]
    return marks | {"text": texts, "hoverinfo": "text+name"}
