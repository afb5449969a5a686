import json
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from processing.output.report.explorer.view import Explorer
from processing.output.report.figures import figures, overlay, zoomed
from processing.output.report.thinning import DISPLAY_POINTS, thin
from processing.simulation.copolymer import CopolymerChains
from processing.simulation.model import Chains, Peak
from tests.support import REFLECTOR, examined_case, examined_export, examined_spot, method

HOMOPOLYMER = {"raw", "spectrum", "autocorrelation", "windowed_snr", "end_groups", "distribution"}


def assert_valid(drawn):
    for figure in drawn.values():
        layout = go.Figure(json.loads(json.dumps(figure, allow_nan=False))).layout
        assert layout.xaxis.title.text
        assert layout.yaxis.title.text


@pytest.mark.parametrize("length", [4001, 7997, 1_000_003])
def test_thinning_keeps_peaks_and_dips_one_sample_wide(length):
    x, y = np.arange(float(length)), np.zeros(length)
    places = np.linspace(1, length - 1, 300).astype(int)
    y[places] = np.arange(1, 301) * (-1) ** np.arange(300)
    thin_x, thin_y = thin(x, y)
    assert len(thin_x) <= 4000
    assert (np.diff(thin_x) > 0).all()
    assert thin_x[thin_y != 0].tolist() == places.tolist()


def test_a_homopolymer_has_its_eight_figures(peg):
    drawn = figures(peg.result, peg.analysis)
    assert set(drawn) == HOMOPOLYMER | {"fit", "kendrick"}
    assert_valid(drawn)


def test_without_arrays_only_what_the_result_holds_is_drawn(peg):
    assert set(figures(peg.result, None)) == {"windowed_snr", "distribution"}


def test_an_empty_spot_shows_its_traces_and_no_distribution():
    empty = examined_spot()
    drawn = figures(empty.result, empty.analysis)
    assert set(drawn) == {"raw", "spectrum", "autocorrelation"}
    assert_valid(drawn)


def test_a_peak_list_is_drawn():
    n = np.arange(20, 60)
    rows = zip(40.9998 + 44.0262 * n, 1000 * np.exp(-(((n - 40) / 8) ** 2)), strict=True)
    listed = examined_export("".join(f"{mz:.4f} {height:.2f}\n" for mz, height in rows).encode())
    drawn = figures(listed.result, listed.analysis)
    assert {"spectrum", "distribution", "kendrick"} <= set(drawn)
    assert_valid(drawn)


def test_the_drawn_distribution_has_the_stated_averages(peg):
    curve = figures(peg.result, peg.analysis)["distribution"]["data"][0]
    mass, amount = np.array(curve["x"]), np.array(curve["y"])
    m_w = amount @ mass**2 / (amount @ mass)
    assert m_w == pytest.approx(peg.result.distribution.m_w, rel=1e-3)


def test_zoom_gives_every_sample_of_a_narrow_range(peg):
    mz = peg.analysis.raw.mz
    measured, baseline = zoomed(peg.analysis, "raw", 2400, 2420)
    assert len(measured["x"]) == len(baseline["y"]) == ((mz > 2400) & (mz < 2420)).sum() + 2
    assert zoomed(peg.analysis, "kendrick", 2400, 2420) == []


def test_an_overlay_is_normalised_and_its_names_stay_text(peg):
    spectrum = figures(peg.result, peg.analysis)["spectrum"]
    drawn = overlay([("<b>one</b>", spectrum), ("two", spectrum)])
    assert [(each["name"], max(each["y"])) for each in drawn["data"]] == [
        ("&lt;b&gt;one&lt;/b&gt;", 1),
        ("two", 1),
    ]


def test_a_copolymer_has_its_own_figures():
    polymer = {"repeat": "PEG", "comonomer": "PPG", "end_groups": ["H2O"], "cations": ["Na"]}
    sharp = replace(REFLECTOR, mz_max=6000, points=160_000, resolution=15_000)
    found = examined_spot(CopolymerChains(), on=sharp, using=method(polymer=polymer))
    drawn = figures(found.result, found.analysis)
    assert {"fingerprint", "flame", "drift", "block_lengths", "fit"} <= set(drawn)
    assert_valid(drawn)
    first = Explorer(found.analysis, found.result.source).card(2444.64).readings[0]
    assert (first.ion.cation.name, abs(first.error_ppm) < 20) == ("Na", True)
    heat = drawn["fingerprint"]["data"][0]
    by_a = np.sum(heat["z"], axis=0)
    listed = sum(each.a * each.share for each in found.result.copolymer.species)
    assert by_a @ heat["x"] / 100 == pytest.approx(listed, rel=1e-4)
    assert np.sum(drawn["flame"]["data"][0]["z"]) == pytest.approx(by_a.sum(), rel=1e-3)


def names(figure):
    return [each["name"] for each in (*figure["data"], *figure["layout"]["shapes"])]


def mean_of(curve):
    return np.average(curve["x"], weights=curve["y"])


def test_the_difference_is_measured_less_fitted_and_shows_a_foreign_peak():
    found = examined_spot(Chains("PEG", 2000), peaks=(Peak(2130.0, 1500),))
    measured, fitted, difference = (
        np.array(each["y"]) for each in zoomed(found.analysis, "fit", 2100, 2140)
    )
    assert difference == pytest.approx(measured - fitted, abs=1e-4 * measured.max())
    assert fitted.max() > 0.5 * measured.max()

    drawn = figures(found.result, found.analysis, only=["fit"])["fit"]
    *lines, marks = drawn["data"]
    assert all(len(each["x"]) <= DISPLAY_POINTS for each in lines)
    assert lines[2]["x"][np.argmax(lines[2]["y"])] == pytest.approx(2130, abs=1.5)
    assert (marks["name"], marks["x"][0]) == ("Unassigned", pytest.approx(2130, abs=1.5))


@pytest.mark.parametrize("with_arrays", [True, False])
def test_a_blend_has_a_curve_for_each_polymer_with_its_share_and_mn(blend, with_arrays):
    drawn = figures(blend.result, blend.analysis if with_arrays else None)["distribution"]
    total, _, *parts = drawn["data"]
    assert mean_of(total) == pytest.approx(blend.result.distribution.m_n, rel=3e-3)
    for curve, component in zip(parts, blend.result.components, strict=True):
        assert curve["name"].startswith(component.repeat.name)
        assert mean_of(curve) == pytest.approx(component.distribution.m_n, rel=3e-3)
        assert sum(curve["y"]) / sum(total["y"]) == pytest.approx(component.share, abs=0.01)


def test_each_polymer_of_a_blend_has_its_lag_and_only_the_folded_one_a_residual(blend):
    drawn = figures(blend.result, blend.analysis)
    assert_valid(drawn)
    lags = [each["x0"] for each in drawn["autocorrelation"]["layout"]["shapes"]]
    assert lags == pytest.approx([44.026, 100.052], abs=0.01)
    (line,) = drawn["end_groups"]["layout"]["shapes"]
    assert (line["name"], line["x0"]) == ("1: PEG, H2O + Na", pytest.approx(41.0, abs=0.05))


def test_multiply_charged_ions_are_marked_by_charge_and_drawn_at_the_mass_of_their_chains():
    found = examined_case("electrospray")
    result, drawn = found.result, figures(found.result, found.analysis)
    assert_valid(drawn)
    charges = [each.charge for each in result.series[0].charges]
    assert [name[-2:] for name in names(drawn["spectrum"])[1:-1]] == [f"{z}+" for z in charges]
    lags = [each["x0"] for each in drawn["autocorrelation"]["layout"]["shapes"]]
    assert lags == pytest.approx([result.repeat.mass / z for z in charges])
    m_n = result.distribution.m_n
    assert mean_of(drawn["distribution"]["data"][0]) == pytest.approx(m_n, rel=1e-3)
    listed = figures(result, None)["distribution"]["data"][0]
    assert "from its" in listed["name"]
    assert mean_of(listed) == pytest.approx(m_n, rel=0.15)


@pytest.mark.parametrize(
    ("case", "name"),
    [("metastable", "Metastable ions"), ("two_chains_on_one_cation", "Two chains on one cation")],
)
def test_ions_that_are_no_series_of_their_own_are_marked_as_what_they_are(case, name):
    found = examined_case(case)
    drawn = figures(found.result, found.analysis, only=["spectrum"])["spectrum"]
    assert len(drawn["data"][names(drawn).index(name)]["x"]) > 3


def test_new_arrays_are_never_drawn_at_the_averages_of_another_stored_answer(peg, blend):
    assert figures(blend.result, peg.analysis) == figures(peg.result, peg.analysis)
