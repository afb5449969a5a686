"""The PDF report, as a PDF reader finds it."""

import io
from datetime import UTC, datetime

import pytest
from msgspec.structs import replace
from pypdf import PdfReader

from processing.interpret.analysis import Examined
from processing.output.publication.pdf_report import report_pdf
from processing.output.publication.typeface import font_files

NOW = datetime(2025, 3, 31, 12, tzinfo=UTC)


def read(*examined, **options):
    return PdfReader(io.BytesIO(report_pdf(examined, NOW, **options)))


def named(examined, **source):
    result = replace(examined.result, source=replace(examined.result.source, **source))
    return Examined(result, examined.analysis)


def test_the_answer_comes_first_then_findings_figures_tables_and_provenance(azide):
    pages = read(azide).pages
    text = "".join(each.extract_text() for each in pages)
    parts = ["40 ± 1 % product", "PEG, Mn 1", "low_fidelity", "Calculated m/z", "Kendrick plot"]
    places = [text.index(each) for each in [*parts, azide.result.source.sha256]]
    assert places == sorted(places)
    assert sum(len(each["/Resources"].get("/XObject", ())) for each in pages) == 8


def test_a_plate_has_an_overview_and_names_in_any_script_stay_text(peg, unreadable):
    name = "Łódź <b>β</b> &amp; Образец"
    pruned = Examined(named(peg, sample=name, spot="B2").result, caveat="The copy is gone.")
    others = [named(unreadable, sample=each) for each in ("试样 시료 ไ\0\udcff", "long " * 5000)]
    report = read(pruned, *others, title="<img src='plate.png'/>")
    first, second = (" ".join(each.extract_text().split()) for each in report.pages[:2])
    assert all(each in first for each in ("<img src='plate.png'/>", "1 pass", "2 error", name))
    assert all(each in first for each in ("试样", "시료", r"[U+0E44]\x00\udcff"))
    assert all(each in second for each in (f"{name}, B2", "The copy is gone."))
    assert report.outline[0].title == f"{name}, B2"


def test_a_large_plate_leaves_out_the_diagnostic_figures(peg, unreadable):
    report = read(peg, *[unreadable] * 12)
    assert sum(len(each["/Resources"].get("/XObject", ())) for each in report.pages) == 1
    assert len(report.outline) == 13


@pytest.mark.parametrize("name", ["Łódź", "试样ポリ", "시료"])
def test_letters_are_embedded_if_a_font_here_has_them_and_else_a_notice_says_so(unreadable, name):
    (page,) = read(named(unreadable, sample=name)).pages
    kinds = {each.get_object()["/Subtype"] for each in page["/Resources"]["/Font"].values()}
    is_left_to_the_reader = "/Type0" in kinds
    assert name in page.extract_text()
    assert ("PDF reader's fonts" in page.extract_text()) == is_left_to_the_reader
    if all(any(file.endswith(".ttf") for file in font_files(each)) for each in name):
        assert not is_left_to_the_reader


def test_a_cell_that_is_longer_than_a_page_goes_on_on_the_next(unreadable):
    pages = read(named(unreadable, columns={"comment": "\U0001f600 " * 900})).pages
    assert "".join(each.extract_text() for each in pages).count("[U+1F600]") == 900
