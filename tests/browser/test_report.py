"""The file that `tofwatch report` writes."""

import pytest

from testkit.harness import spot_bytes, write_spot
from tests.support import cli


def test_a_report_draws_itself_with_nothing_but_its_file(browser, tmp_path):
    write_spot(tmp_path / "plate" / "<i>peg")
    write_spot(tmp_path / "plate" / "cut", spot_bytes()[0][:400], spot="B2")
    report = tmp_path / "plate.html"
    assert cli("report", tmp_path / "plate", "-o", report).returncode == 0
    complaints, requests = [], []
    with browser.new_page() as page:
        page.on("console", lambda message: message.type == "error" and complaints.append(message))
        page.on("pageerror", lambda error: complaints.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.as_uri())
        page.locator("[data-figure=distribution][data-state=drawn]").wait_for()
        assert page.locator(".structure").inner_html().startswith("(C<sub>2</sub>H<sub>4</sub>O)")
        assert page.locator("[data-correct]").count() == 0
        page.get_by_text("Diagnostic plots").click()
        page.locator("[data-figure=kendrick][data-state=drawn]").wait_for()
        assert page.locator("figure.plot .subplot.xy .scatterlayer").count() == 8
        assert page.locator("h2").all_inner_texts() == ["✓ pass <i>peg, A1", "? error cut, B2"]

        area = page.locator("[data-figure=spectrum] .plot-area")
        width = "area => area.layout.xaxis.range[1] - area.layout.xaxis.range[0]"
        before = area.evaluate(width)
        area.press("+")
        assert area.evaluate(width) == pytest.approx(before / 2)
    assert (complaints, requests) == ([], [report.as_uri()])
