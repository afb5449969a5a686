"""`tofwatch report` and `tofwatch export`, with the report opened in a browser."""

import json
import shutil

import pytest
from playwright.sync_api import sync_playwright

from testkit.harness import spot_bytes, tofwatch, write_spot
from tests.support import program


def test_a_report_draws_itself_with_nothing_but_its_file(tmp_path):
    write_spot(tmp_path / "plate" / "<i>peg")
    write_spot(tmp_path / "plate" / "cut", spot_bytes()[0][:400], spot="B2")
    report = tmp_path / "plate.html"
    assert tofwatch("report", tmp_path / "plate", "-o", report).returncode == 0
    complaints, requests = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program("chromium")).new_page()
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


def test_the_store_is_reported_and_exported_with_no_daemon(make_daemon, tmp_path):
    daemon = make_daemon().start()
    fid = write_spot(daemon.exports / "one" / "peg")
    daemon.results(1)
    write_spot(daemon.exports / "two" / "other", spot_bytes(1)[0])
    stored = daemon.results(2)
    daemon.stop()
    state, report = ("--state", daemon.state), tmp_path / "report.html"

    lines = tofwatch("export", "results", *state, "--format", "jsonl").stdout.splitlines()
    assert [json.loads(line) for line in lines] == stored
    from_store = tofwatch("export", "spectrum", *state, "--seq", 1).stdout
    assert from_store.count("\n") == 8001
    assert from_store == tofwatch("export", "spectrum", fid).stdout

    tofwatch("report", *state, "--under", daemon.exports / "two", "-o", report)
    assert "<title>other, A1" in report.read_text()
    assert 'data-figure="raw"' in report.read_text()

    shutil.rmtree(daemon.state / "acquisitions")
    tofwatch("report", *state, "--seq", 1, "-o", report)
    assert "no longer in the store" in report.read_text()
    assert 'data-figure="distribution"' in report.read_text()
    assert "no longer in the store" in tofwatch("export", "spectrum", *state, "--seq", 1).stderr
    assert "there is no result 9" in tofwatch("report", *state, "--seq", 9, "-o", report).stderr


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["report", "FID", "-o", "FID"], "is not overwritten"),
        (["export", "results", "FID", "--sample", "peg"], "not both"),
        (["export", "results", "--repeat", "PEG"], "tofwatch reprocess"),
        (["export", "spectrum", "FID", "--index", 1], "fewer than 2"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(tmp_path, arguments, reason):
    fid = write_spot(tmp_path / "peg")
    finished = tofwatch(*(fid if each == "FID" else each for each in arguments))
    assert (finished.returncode, fid.read_bytes()) == (2, spot_bytes()[0])
    assert reason in finished.stderr
