import json
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from processing.output.report.figures import figures, overlay, zoomed
from processing.output.report.thinning import thin
from processing.simulation.copolymer import CopolymerChains
from tests.support import REFLECTOR, method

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


def test_an_empty_spot_shows_its_traces_and_no_distribution(examined):
    empty = examined(())
    drawn = figures(empty.result, empty.analysis)
    assert set(drawn) == {"raw", "spectrum", "autocorrelation"}
    assert_valid(drawn)


def test_a_peak_list_is_drawn(examined):
    n = np.arange(20, 60)
    rows = zip(40.9998 + 44.0262 * n, 1000 * np.exp(-(((n - 40) / 8) ** 2)), strict=True)
    listed = examined("".join(f"{mz:.4f} {height:.2f}\n" for mz, height in rows).encode())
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


def test_a_copolymer_has_its_own_figures(examined):
    polymer = {"repeat": "PEG", "comonomer": "PPG", "end_groups": ["H2O"], "cations": ["Na"]}
    sharp = replace(REFLECTOR, mz_max=6000, points=160_000, resolution=15_000)
    found = examined.__wrapped__((CopolymerChains(),), on=sharp, using=method(polymer=polymer))
    drawn = figures(found.result, found.analysis)
    assert {"fingerprint", "flame", "drift", "block_lengths", "fit"} <= set(drawn)
    assert_valid(drawn)
    heat = drawn["fingerprint"]["data"][0]
    by_a = np.sum(heat["z"], axis=0)
    listed = sum(each.a * each.share for each in found.result.copolymer.species)
    assert by_a @ heat["x"] / 100 == pytest.approx(listed, rel=1e-4)
    assert np.sum(drawn["flame"]["data"][0]["z"]) == pytest.approx(by_a.sum(), rel=1e-3)
