"""Figures, reports, workbooks and the sentence, taken from the pages."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file

SMALL = Instrument(mz_min=600, mz_max=2400, points=20_000, resolution=5000)


@pytest.fixture(scope="module")
def seqs(shared_daemon):
    data = text_file(simulate(Spot((Chains(m_n=1300),)), SMALL, np.random.default_rng(0)))
    contents = {"a": data, "b": data + b"\n"}
    return [shared_daemon.add(f"taken-{name}.txt", each) for name, each in contents.items()]


def saved(page, role, name):
    with page.expect_download() as download:
        page.get_by_role(role, name=name, exact=True).click()
    return download.value.path()


def sheet(path, name):
    with path.open("rb") as file:
        return CalamineWorkbook.from_filelike(file).get_sheet_by_name(name).to_python()


def test_a_result_gives_its_figure_report_tables_and_sentence(visit, shared_daemon, seqs):
    page = visit(shared_daemon, f"/results/{seqs[0]}", refusals=True)
    page.get_by_label("Lowest m/z shown").fill("9000")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("[data-figure-status]")).to_contain_text("choose within 600 to 2400")
    page.locator("[data-figure=explorer][data-state=drawn]").wait_for()
    page.get_by_role("button", name="As zoomed above").click()
    assert 550 < float(page.get_by_label("Lowest m/z shown").input_value()) < 1000
    page.get_by_label("Heading").fill("<b>$x$")
    expect(page.get_by_alt_text("The figure as it will be saved")).to_be_visible()
    page.get_by_label("Width").select_option("double")
    (figure,) = PdfReader(saved(page, "button", "Figure as PDF")).pages
    assert float(figure.mediabox.width) == pytest.approx(175 / 25.4 * 72)
    assert "<b>$x$" in figure.extract_text()

    report = PdfReader(saved(page, "link", "Report as PDF"))
    assert "taken-a" in report.pages[0].extract_text()
    assert len(sheet(saved(page, "link", "Tables for Excel"), "Oligomers")) > 10

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy sentence").click()
    expect(page.locator("[data-copy-status]")).to_have_text("Copied.")
    assert "[M + Na]⁺ (end groups H₂O" in page.evaluate("navigator.clipboard.readText()")


def test_a_selection_gives_one_workbook_and_one_figure(visit, shared_daemon, seqs):
    page = visit(shared_daemon, "/history?sample=taken-")
    assert [row[4] for row in sheet(saved(page, "link", "Excel"), "Summary")] == ["seq", *seqs]
    for seq in seqs:
        page.locator(f"input[name=seq][value='{seq}']").check()
    page.get_by_role("button", name="Overlay spectra").click()
    page.get_by_label("Heading 2").fill("Second")
    figure = saved(page, "button", "Figure as SVG").read_text(encoding="utf-8")
    assert ">Second<" in figure
    assert ">taken-" in figure


def test_a_rejection_goes_wherever_the_result_does(visit, shared_daemon, seqs):
    kept, rejected = seqs
    page = visit(shared_daemon, f"/results/{rejected}")
    page.get_by_label("Comment", exact=True).fill("=1+1 <b>wet")
    page.get_by_label("Your name").fill("Zoë")
    page.get_by_role("button", name="Reject result").click()
    expect(page.locator("#standing")).to_have_text("Rejected")

    text = PdfReader(saved(page, "link", "Report as PDF")).pages[0].extract_text()
    assert "This result was rejected." in text
    assert f"Zoë rejected result {rejected}" in text
    assert "=1+1 <b>wet" in text

    page = visit(shared_daemon, f"/overlay?figure=trend&seq={kept}&seq={rejected}")
    expect(page.get_by_role("note")).to_contain_text(f"left out: {rejected}: taken-b.")
    expect(page.locator(f"tr[data-seq='{rejected}'] .review")).to_have_text("rejected")
    drawn = json.loads(page.locator("[data-figure=trend] script").text_content())
    assert drawn["data"][0]["text"] == [f"{kept}: taken-a"]
    book = saved(page, "link", "Tables for Excel")
    assert [row[5] for row in sheet(book, "Summary")] == ["review", "", "rejected"]
    assert sheet(book, "Comments")[1][-3:] == ["Zoë", "rejected", "=1+1 <b>wet"]

    page = visit(shared_daemon)
    expect(page.locator(f"tr[data-seq='{rejected}'] .review")).to_have_text("rejected")


def test_the_shift_is_measured_from_any_of_the_results(visit, shared_daemon, seqs):
    page = visit(shared_daemon, f"/overlay?figure=distribution&seq={seqs[0]}&seq={seqs[1]}")
    page.get_by_role("link", name=f"Measure the shifts from result {seqs[1]}").click()
    expect(page.get_by_role("heading", name="Mass shift")).to_contain_text("taken-b")
