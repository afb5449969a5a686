"""Reading, exploring and comparing results in a real browser."""

import itertools
import json

import numpy as np
import pytest
from playwright.sync_api import expect

from processing.simulation.model import Chains, Instrument, Peak, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file

SMALL = Instrument(mz_min=600, mz_max=2400, points=40_000, resolution=7000)
MARKUP = "<i>time"
SHEET = f"""spot,sample,polymer,product,starting material,{MARKUP}
A1,early,PEG,methoxy/azide,MeO/OH,30 min
A2,late,PEG,methoxy/azide,MeO/OH,2 h
"""
DIOL_30 = 1361.7862  # HO(C2H4O)30H + Na+
POTASSIUM_30 = 1377.7601  # the same with K+
DRAWN = "figure[data-state=drawn]"


def spectrum(*chains, **spot):
    return text_file(simulate(Spot(chains, **spot), SMALL, np.random.default_rng(0)))


@pytest.fixture(scope="module")
def peg(shared_daemon):
    """PEG diol, and one stray ion with potassium."""
    return shared_daemon.add(
        "look/diol.txt", spectrum(Chains("PEG", 1400, 1.02), peaks=(Peak(POTASSIUM_30, 500),))
    )


@pytest.fixture(scope="module")
def reaction(shared_daemon):
    """Two spots with 20 and 80 % of the azide."""
    (shared_daemon.exports / "look-plate").mkdir()
    (shared_daemon.exports / "look-plate" / "samples.csv").write_text(SHEET)
    return [
        shared_daemon.add(
            f"look-plate/{spot}.txt",
            spectrum(
                Chains("PEG", 1425, 1.02, "CH3N3", share=share),
                Chains("PEG", 1400, 1.02, "CH4O", share=1 - share),
            ),
        )
        for spot, share in (("A1", 0.2), ("A2", 0.8))
    ]


class Plot:
    """A drawn figure of spectra, seen through what plotly was given."""

    def __init__(self, page, selector):
        self.page, self.figure = page, page.locator(DRAWN + selector)
        self.area = self.figure.locator(".plot-area")

    def read(self, expression):
        return self.area.evaluate(f"({{ data, layout }}) => {expression}")

    def trace(self, name):
        return self.read(f"data.find((each) => each.name === '{name}')")

    def point(self, x, y):
        """Where these values lie on the screen."""
        self.area.scroll_into_view_if_needed()
        box = self.area.locator("[data-subplot=xy].nsewdrag").bounding_box()
        (left, right), (low, high) = self.read("[layout.xaxis.range, layout.yaxis.range]")
        return (
            box["x"] + box["width"] * (x - left) / (right - left),
            box["y"] + box["height"] * (high - y) / (high - low),
        )

    def click(self, x, y):
        self.page.mouse.click(*self.point(x, y))

    def drag(self, start, end):
        start, end = self.point(*start), self.point(*end)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=2)
        self.page.mouse.up()

    def wait_until(self, condition):
        self.page.wait_for_function(
            f"({{ data, layout }}) => {condition}", arg=self.area.element_handle()
        )


def number(locator):
    return float(locator.inner_text().split()[0])


def assert_labels_apart(page, least=2):
    boxes = page.locator(".main-spectrum .textpoint text").evaluate_all(
        "(all) => all.map((each) => each.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) >= least
    for a, b in itertools.combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        assert min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) <= 0


def test_a_pointer_inspects_measures_zooms_and_marks(shared_daemon, peg, visit):
    page = visit(shared_daemon, f"/results/{peg}")
    plot, card = Plot(page, ".main-spectrum"), page.locator(".peak-card")
    assert page.locator(".structure").inner_text() == "HO\u2013(C2H4O)n\u2013H"
    expect(page.locator("[data-quantity=m_n] dd")).to_contain_text("±")
    low, high = plot.read("layout.xaxis.range")
    assert 650 < low < 1100 < 1800 < high < 2350
    assert_labels_apart(page, least=8)

    plot.click(DIOL_30, 1000)
    expect(card).to_contain_text("[C60H122O31 + Na]+")
    expect(card).to_contain_text("DP 30")
    assert number(card.locator("[data-value=calculated]")) == pytest.approx(DIOL_30, abs=1e-3)
    assert number(card.locator("[data-value=found]")) == pytest.approx(DIOL_30, abs=0.01)
    sticks = Plot(page, "[data-figure=isotopes]").trace("Calculated")
    assert sticks["y"][1] / sticks["y"][0] == pytest.approx(0.675, abs=0.01)

    plot.click(POTASSIUM_30, 300)
    expect(card).to_contain_text("Unassigned peak")
    expect(card).to_contain_text("does not recur")
    offered = [each.get_attribute("data-correct") for each in card.locator("[data-correct]").all()]
    assert {"end_groups": ["H2O"], "cations": ["Na", "K"]} in map(json.loads, offered)

    page.get_by_label("Measure", exact=True).check()
    plot.click(DIOL_30, 1000)
    expect(card.locator(".meanings li").first).to_contain_text("+K \u2212Na")

    page.get_by_label("Mass range", exact=True).check()
    page.evaluate("addEventListener('tofwatch:range', (each) => self.got = each.detail, true)")
    plot.drag((1200, 900), (1600, 900))
    page.wait_for_function("() => self.got")
    assert page.evaluate("got") == pytest.approx({"mzMin": 1200, "mzMax": 1600}, abs=4)
    assert plot.read("layout.xaxis.range") == [low, high]

    Plot(page, ".kendrick").drag((1340, 0.3), (1370, -0.3))
    plot.wait_until("data.find((each) => each.name === 'marked').x.length")
    marked = plot.trace("marked")["x"]
    assert min(abs(each - DIOL_30) for each in marked) < 0.02
    assert 1338 < min(marked) <= max(marked) < 1372

    page.get_by_label("Inspect", exact=True).check()
    plot.drag((1350, 900), (1390, 900))
    plot.wait_until("layout.xaxis.range[1] < 1400 && data[0].x[0] > 1340")
    measured, fitted, difference = (
        plot.trace(each) for each in ("Measured", "Fitted", "Difference")
    )
    rows = np.loadtxt(shared_daemon.exports / "look" / "diol.txt", usecols=0, skiprows=1)
    low, high = measured["x"][0], measured["x"][-1]
    assert len(measured["x"]) == pytest.approx(((rows >= low) & (rows <= high)).sum(), abs=2)
    assert fitted["x"] == measured["x"]
    assert difference["y"] == pytest.approx(np.subtract(measured["y"], fitted["y"]), abs=0.2)
    scales = (
        "[layout.yaxis, layout.yaxis2].map("
        "({ range, domain }) => (range[1] - range[0]) / (domain[1] - domain[0]))"
    )
    assert plot.read("layout.yaxis2.range[1]") > max(difference["y"]) > 400
    assert_labels_apart(page, least=3)
    plot.area.press("ArrowLeft")
    plot.wait_until("layout.xaxis.range[1] < 1382")
    plot.area.press("ArrowLeft")
    plot.wait_until("layout.xaxis.range[1] < 1372")
    upper, lower = plot.read(scales)
    assert lower == pytest.approx(upper)


def test_the_keyboard_does_the_same(shared_daemon, peg, visit):
    page = visit(shared_daemon, f"/results/{peg}", refusals=True)
    plot, card = Plot(page, ".main-spectrum"), page.locator(".peak-card")
    expect(page.locator(f"{DRAWN}.kendrick")).to_be_attached()
    page.get_by_label("Go to m/z").fill("1317,8")
    page.keyboard.press("Enter")
    expect(card).to_contain_text("DP 29")
    plot.area.press(".")
    expect(card).to_contain_text("DP 30")
    page.get_by_label("Inspect", exact=True).press("ArrowRight")
    plot.area.press(",")
    expect(card.locator(".meanings li").first).to_contain_text("1 \u00d7 C2H4O")
    assert number(card.locator(".distance")) == pytest.approx(44.026, abs=0.01)

    kendrick, base = Plot(page, ".kendrick"), page.get_by_label("Base", exact=True)
    base.fill("<b>nothing")
    base.press("Enter")
    expect(kendrick.figure.get_by_role("status")).to_contain_text("'<b>nothing'")
    base.fill("CH2")
    base.press("Enter")
    kendrick.wait_until("layout.yaxis.title.text.includes('14.015')")
    defect = round(mass := DIOL_30 * 14 / 14.01565) - mass
    page.get_by_label("Defects from").fill(f"{defect - 0.008:.3f}")
    page.keyboard.press("Tab")
    page.keyboard.type(f"{defect + 0.008:.3f}\n")
    plot.wait_until("data.find((each) => each.name === 'marked').x.length")
    marked = plot.trace("marked")["x"]
    assert [any(abs(each - mz) < 0.1 for each in marked) for mz in (DIOL_30, 1317.76)] == [1, 0]


def test_spectra_are_compared_down_to_their_isotopes(shared_daemon, reaction, visit):
    page = visit(shared_daemon, "/overlay?figure=spectrum&seq={}&seq={}".format(*reaction))
    plot, shift = Plot(page, ".compared"), page.locator(".shifts tbody td")
    assert number(shift.nth(1)) == pytest.approx(25.0065, abs=0.03)
    expect(shift.nth(2)).to_have_text("+N3 \u2212HO")
    page.get_by_label("Mirrored").check()
    plot.wait_until("layout.yaxis2?.range[0] > layout.yaxis2?.range[1]")
    page.get_by_label("Overlaid").first.press("ArrowRight")
    plot.wait_until("layout.yaxis2?.range[0] < layout.yaxis2?.range[1]")
    plot.drag((1390, 0.5), (1420, 0.5))
    plot.wait_until("data.every(({ x }) => x[0] > 1380)")
    for x in plot.read("data.map(({ x }) => x)"):
        assert np.diff(x).max() < 0.06  # a sample, and a quarter of a peak's width

    page.get_by_role("link", name="Trend").click()
    expect(page.get_by_label("against").first).to_have_value(MARKUP)  # before time of measurement
    page.get_by_role("button", name="Draw").click()
    page.wait_for_url("**x=%3Ci%3Etime")
    trend = Plot(page, "[data-figure=trend]")
    assert trend.read("data[0].x") == [30, 120]
    assert trend.read("data[0].y") == pytest.approx([20, 80], abs=2)
    expect(trend.area.locator(".xtitle")).to_have_text(f"{MARKUP} (min)")


@pytest.mark.parametrize(("path", "theme"), [("/results/{}", "dark"), ("/", "light")])
def test_a_phone_shows_verdict_fidelity_and_mn(shared_daemon, reaction, visit, path, theme):
    page = visit(shared_daemon, "/history?sample=none")
    page.set_viewport_size({"width": 390, "height": 800})
    page.emulate_media(color_scheme=theme)
    visit(shared_daemon, path.format(reaction[1]))
    if path == "/":
        row = page.locator(f"#stream [data-seq='{reaction[1]}']")
        row.scroll_into_view_if_needed()
        shown = [row.locator(each).first for each in (".verdict", ".fidelity", ".m-n")]
    else:
        expect(page.locator(f"{DRAWN}.kendrick")).to_be_attached()
        assert_labels_apart(page)
        label = page.locator(".main-spectrum .textpoint text").first
        expect(label).to_have_css("fill", "rgb(232, 234, 237)")
        quantities = ("[data-quantity=fidelity] dd", "[data-quantity=m_n] dd")
        shown = [page.locator(each) for each in (".heading .verdict", *quantities)]
    for each in shown:
        expect(each).to_be_in_viewport(ratio=0.99)
    assert number(shown[1]) == pytest.approx(80, abs=2)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
