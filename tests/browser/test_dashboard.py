"""The pages in headless Chromium, against a real daemon."""

import signal

import numpy as np
from playwright.sync_api import expect

from processing.simulation.model import Chains, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file
from testkit.harness import spot_bytes, write_spot
from tests.spots import EMPTY, chart_a_shifting_standard
from tests.support import REFLECTOR

MARKUP = "<img src=x onerror=alert(1)><b>&amp;"
DRAWN = "figure[data-state=drawn]"


def test_a_dropped_file_appears_without_a_reload_and_its_name_stays_text(make_daemon, visit):
    daemon = make_daemon().start()
    page = visit(daemon)
    page.evaluate("window.unreloaded = true")
    expect(page.locator("#welcome")).to_contain_text(str(daemon.exports))

    write_spot(daemon.exports / MARKUP)
    expect(page.locator("#newest h1")).to_have_text(f"{MARKUP}, A1")
    expect(page.locator(f"#newest {DRAWN}")).to_be_visible()
    expect(page.locator("#plate [data-spot=A1]")).to_have_attribute("href", "/results/1")
    expect(page.locator("#welcome")).to_be_empty()

    write_spot(daemon.exports / f"{MARKUP} empty", EMPTY)
    expect(page.locator("#newest .verdict")).to_contain_text("fail")
    expect(page.locator("#stream tr")).to_have_count(2)
    page.get_by_role("button", name="Acknowledge").first.press("Enter")
    expect(page.locator("#alerts")).to_contain_text("Acknowledged")
    assert any(each["acknowledged_at"] for each in daemon.json("/api/alerts")["firing"])
    assert page.evaluate("window.unreloaded")
    assert page.locator("img").count() == 0

    page.get_by_role("link", name="History").click()
    for box in page.get_by_role("checkbox").all():
        box.check()
    page.get_by_role("button", name="Overlay spectra").click()
    expect(page.locator(".legend li")).to_have_text([f"2: {MARKUP} empty, A1", f"1: {MARKUP}, A1"])
    page.get_by_role("link", name="Distributions").click()
    expect(page.locator(".legendtext")).to_have_text([f"1: {MARKUP}, A1"])
    page.get_by_role("link", name=f"{MARKUP}, A1").click()
    expect(page.locator(".heading h1")).to_contain_text(MARKUP)
    assert page.locator("img[src]").count() == 0


def test_the_diagnostic_plots_are_drawn_when_unfolded_and_zoom_fetches_detail(shared_daemon, visit):
    simulated = simulate(Spot((Chains(),)), REFLECTOR, np.random.default_rng(0))
    seq = shared_daemon.add("diagnostics.txt", text_file(simulated))
    page = visit(shared_daemon, f"/results/{seq}")
    expect(page.locator(f"{DRAWN}[data-figure=distribution]")).to_be_visible()
    assert page.locator("[data-figure=raw] svg").count() == 0
    page.get_by_text("Diagnostic plots").press("Enter")
    for name in ("raw", "autocorrelation", "windowed_snr", "end_groups"):
        expect(page.locator(f"{DRAWN}[data-figure={name}] .trace").first).to_be_attached()

    area = page.locator("[data-figure=raw] .plot-area")
    overview = area.evaluate("area => area.data[0].x")
    with page.expect_response("**/zoom?*") as fetched:
        area.evaluate("area => { Plotly.relayout(area, {'xaxis.range': [2000, 2020]}); }")
    fine = fetched.value.json()[0]["x"]
    assert len(fine) > 5 * sum(2000 <= mz <= 2020 for mz in overview)
    page.wait_for_function(
        "([area, count]) => area.data[0].x.length === count", arg=[area.element_handle(), len(fine)]
    )


def test_the_page_says_when_it_is_stale_and_catches_up_after_a_restart(make_daemon, visit):
    daemon = make_daemon()
    write_spot(daemon.exports / "before")
    daemon.start().results(1)
    page = visit(daemon, outage=True)
    page.evaluate("window.unreloaded = true")
    expect(page.locator("#stale")).to_be_hidden()
    daemon.stop(signal.SIGKILL)
    expect(page.locator("#stale")).to_be_visible()

    # Stored while the page cannot hear of it: that daemon listens on another port.
    address = daemon.endpoints["http"].removeprefix("http://")
    write_spot(daemon.exports / "meanwhile", *spot_bytes(1))
    daemon.start().results(2)
    daemon.stop()
    daemon.listen = address
    daemon.start()
    expect(page.locator("#stream .name")).to_have_text(["meanwhile, A1", "before, A1"])
    expect(page.locator("#stale")).to_be_hidden()
    assert page.evaluate("window.unreloaded")


def test_a_control_chart_has_its_limits_and_its_alarm(make_daemon, visit):
    chart_a_shifting_standard(daemon := make_daemon())
    page = visit(daemon, "/charts")
    expect(page.locator("main")).to_contain_text("Mn is out of control")
    chart = page.locator(f"{DRAWN}[data-figure=Mn]")
    expect(chart.locator(".shapelayer path")).to_have_count(5)
    expect(chart.locator(".legendtext")).to_contain_text(
        ["reference period", "alarm", "mean", "±3s"]
    )
    expect(chart.locator(".scatterlayer .point")).to_have_count(10)
