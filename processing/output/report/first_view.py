"""The m/z range with which every figure of a spectrum opens, on a page and on paper."""

from processing.interpret.analysis import Analysis

FAINTEST_SHOWN = 0.003  # of the tallest fitted peak: about one pixel, or the width of a line
MARGIN, LEAST_MARGIN_U = 0.03, 1.0  # the first is a share of the range; both lie on each side


def polymer_view(analysis: Analysis) -> tuple[float, float] | None:
    """The m/z range in which polymer can be seen, with a margin; None if there is no polymer."""
    span, fit = analysis.signal_range, analysis.comparison
    # With merged isotopes the tails are seldom resolved. They count, though they are not fitted.
    if fit and fit.model.max() > 0 and not (span and fit.observation.blur_u):
        visible = fit.observation.mz[fit.model >= FAINTEST_SHOWN * fit.model.max()]
        span = float(visible[0]), float(visible[-1])
    if span is None:
        return None
    margin, (start, end) = MARGIN * (span[1] - span[0]) + LEAST_MARGIN_U, whole_view(analysis)
    return max(span[0] - margin, start), min(span[1] + margin, end)


def whole_view(analysis: Analysis) -> tuple[float, float]:
    """The first and the last m/z of the trace."""
    return float(analysis.trace.mz[0]), float(analysis.trace.mz[-1])


def first_view(analysis: Analysis) -> list[float]:
    """The polymer's range, or the whole trace if there is none, as plotly takes a range."""
    return list(polymer_view(analysis) or whole_view(analysis))
