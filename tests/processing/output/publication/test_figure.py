"""Figures for a paper, measured as they are printed."""

import io
import math
import struct
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from pypdf import PdfReader

from processing.errors import SettingsError, UnreadableError
from processing.interpret.analysis import Examined
from processing.output.publication.figure import figure_bytes, spectrum_figure
from processing.output.publication.options import FigureOptions, width_in_mm
from processing.output.publication.placement import Skyline
from processing.output.publication.typeface import journal_style

AWKWARD = r"_$\frac{a}$ <b>&amp; 100%"


def svg_texts(data):
    found = ElementTree.fromstring(data).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(each.itertext()) for each in found]


def test_each_format_has_the_width_of_a_column_and_keeps_its_text(peg):
    options = FigureOptions(names=(AWKWARD,), dpi=254)
    svg, pdf, png = (figure_bytes([peg], each, options) for each in ("svg", "pdf", "png"))
    (page,) = PdfReader(io.BytesIO(pdf)).pages
    widths_pt = float(ElementTree.fromstring(svg).get("width")[:-2]), float(page.mediabox.width)
    assert widths_pt == pytest.approx((240.94, 240.94), abs=0.01)
    assert struct.unpack("!I", png[16:20])[0] == pytest.approx(850, abs=1)
    assert {AWKWARD, "m/z", "PEG, ends H₂O, [M + Na]⁺"} <= set(svg_texts(svg))
    assert AWKWARD in page.extract_text()
    assert b"/Type3" not in pdf


def test_a_users_matplotlib_settings_change_nothing_and_are_kept(peg):
    usual = figure_bytes([peg], "svg")
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "font.size": 30}):
        assert figure_bytes([peg], "svg") == usual
        assert matplotlib.rcParams["font.size"] == 30


@pytest.mark.parametrize(
    "options", [FigureOptions(), FigureOptions(width_mm=175, low=2000, high=2600, labels="n")]
)
def test_no_label_touches_another_the_trace_the_inset_or_the_edge(blend, options):
    figure = spectrum_figure([blend], options)
    (axes,) = figure.axes
    with journal_style():
        FigureCanvasAgg(figure).draw()
        labels = [each.get_window_extent() for each in axes.texts]
        others = [axes.child_axes[0].get_tightbbox(), axes.get_legend().get_window_extent()]
        whole = figure.get_tightbbox()
    assert len(labels) >= 5
    assert not any(one.overlaps(other) for one, other in combinations([*labels, *others], 2))
    ink = np.concatenate([axes.transData.transform(each.get_xydata()) for each in axes.lines])
    assert [box.count_contains(ink) for box in [*labels, *others]] == [0] * (len(labels) + 2)
    assert min(whole.p0) >= 0
    assert (whole.p1 <= figure.get_size_inches()).all()


def test_the_inset_holds_the_products_isotopes_where_they_are_calculated(azide):
    (inset,) = spectrum_figure([azide]).axes[0].child_axes
    calculated, measured = (each.get_xydata() for each in inset.lines)
    # CH3O-(C2H4O)n-C2H4-N3 with Na+, from the masses of the isotopes.
    assert abs(math.remainder(calculated[0, 0] - 124.04813, 44.026215)) < 0.001
    assert f"calcd {calculated[0, 0]:.3f}" in [each.get_text() for each in inset.texts]
    assert np.interp(calculated[:, 0], *measured.T) == pytest.approx(calculated[:, 1], abs=0.1)


def test_a_labelled_length_counts_the_unit_that_the_legend_spells_out(azide):
    (axes,) = spectrum_figure([azide], FigureOptions(low=1440, high=1452, labels="n")).axes
    assert "CH₃O-(C₂H₄O)ₙ-C₂H₄-N₃" in axes.get_legend().get_texts()[0].get_text()
    assert [each.get_text() for each in axes.texts] == ["DP 31"]  # 80.02 + 31 x 44.026 = 1444.8


def test_a_series_keeps_its_mark_from_one_panel_to_the_next(peg, azide):
    def marks(axes):
        legend = axes.get_legend()
        pairs = zip(legend.get_texts(), legend.legend_handles, strict=True)
        return {(text.get_text(), line.get_marker()) for text, line in pairs}

    found = [marks(each) for each in spectrum_figure([azide, peg, azide]).axes]
    assert found[0] == found[2]
    assert len({marker for _, marker in found[0] | found[1]}) == 3


def test_a_close_view_labels_each_isotope(peg):
    (axes,) = spectrum_figure([peg], FigureOptions(low=2240, high=2248)).axes
    labelled = sorted(float(each.get_text()) for each in axes.texts)
    assert labelled[:3] == pytest.approx([2242.31, 2243.31, 2244.32], abs=0.015)
    assert (axes.get_xlim(), axes.child_axes) == ((2240, 2248), [])


def test_several_spectra_share_one_range_and_keep_their_names(peg, azide, blank):
    names = (AWKWARD, "试样", "")
    stacked = spectrum_figure([peg, azide, blank], FigureOptions(names=names))
    assert len(stacked.axes) == 3
    assert len({each.get_xlim() for each in stacked.axes}) == 1
    options = FigureOptions(names=names, layout="overlaid")
    texts = svg_texts(figure_bytes([peg, azide, blank], "svg", options))
    assert {AWKWARD, "试样", "spot"} <= set(texts)


def test_what_cannot_be_drawn_is_refused_with_the_reason(peg, unreadable):
    with pytest.raises(UnreadableError, match=r"cut has no spectrum to draw: .* no rows"):
        spectrum_figure([peg, unreadable])
    with pytest.raises(UnreadableError, match="pruned"):
        spectrum_figure([Examined(peg.result, caveat="pruned")])
    with pytest.raises(SettingsError, match="choose within 400 to 8000"):
        spectrum_figure([peg], FigureOptions(low=9000))
    with pytest.raises(SettingsError, match="1 to 12 stacked"):
        spectrum_figure([peg] * 13)


@pytest.mark.parametrize(
    "wrong", [{"width_mm": np.nan}, {"low": 5, "high": 5}, {"high": np.inf}, {"dpi": 10**6}]
)
def test_impossible_options_are_refused(wrong):
    with pytest.raises(SettingsError):
        FigureOptions(**wrong)


def test_a_width_is_a_column_or_millimetres():
    assert [width_in_mm(each) for each in ("Double", "83", " 83.5 mm")] == [175, 83, 83.5]
    with pytest.raises(SettingsError, match="single, onehalf, double or millimetres"):
        width_in_mm("3in")


@settings(max_examples=40)
@given(st.lists(st.tuples(st.floats(0, 200), st.floats(0, 100)), min_size=1, max_size=30))
def test_placed_labels_cover_no_peak_and_no_other_label(peaks):
    skyline = Skyline(200, 130)
    skyline.add_ink(*np.array(peaks).T)
    boxes = [box for x, y in peaks if (box := skyline.place(x, y, 6, 22))]
    assert not any(one.is_near(other, 0) for one, other in combinations(boxes, 2))
    assert all(y < box.bottom for box in boxes for x, y in peaks if box.left <= x <= box.right)
