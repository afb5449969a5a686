"""The pages' figures, drawn again as still pictures."""

import numpy as np
import pytest

from processing.output.publication.figure import spectrum_figure
from processing.output.publication.picture import picture
from processing.output.report import style
from processing.output.report.figures import figures


def test_page_and_paper_open_on_the_same_range(peg):
    drawn = figures(peg.result, peg.analysis, only=["spectrum", "fit"])
    views = [picture(each, 85, 50).axes[0].get_xlim() for each in drawn.values()]
    assert views == [spectrum_figure([peg]).axes[0].get_xlim()] * 2


@pytest.mark.parametrize("foreign", [0.0, 0.9, 5.0])
def test_the_difference_has_the_scale_of_the_fit_unless_it_needs_more_room(peg, foreign):
    drawn = figures(peg.result, peg.analysis, only=["fit"])["fit"]
    measured, fitted, difference = drawn["data"][:3]
    top, middle = max(fitted["y"]), np.mean(drawn["layout"]["xaxis"]["range"])
    for trace in (measured, difference):
        trace["y"][np.searchsorted(trace["x"], middle)] = foreign * top
    upper, lower = picture(drawn, 85, 50).axes
    assert top < upper.get_ylim()[1] < 1.4 * top  # a peak that dwarfs the fit runs off the top
    scales = [np.ptp(each.get_ylim()) / each.get_position().height for each in (upper, lower)]
    if foreign == 0.9:
        assert lower.get_ylim()[1] > foreign * top
    else:
        assert scales[0] == pytest.approx(scales[1])


def test_a_legend_keeps_names_as_text_and_counts_those_that_it_leaves_out():
    names = ["_<b>&amp;$x$", *map(str, range(12))]
    drawn = style.figure([style.line(each, [0, 1], [0, 1]) for each in names], "x", "y")
    (legend,) = picture(drawn, 85, 50).legends
    assert [each.get_text().strip() for each in legend.get_texts()] == [*names[:9], "and 4 more"]
