"""The Excel workbook, as another library reads it."""

import io
import zipfile

import pytest
from msgspec.structs import replace
from python_calamine import CalamineWorkbook

from processing.formats.workbook import WORKBOOK
from processing.model.result import Finding, Qc
from processing.output.export import workbook
from processing.output.export.workbook import results_xlsx


def sheets_of(data):
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    tables = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {
        name: [dict(zip(heading, row, strict=True)) for row in rows]
        for name, (heading, *rows) in tables.items()
    }


def test_the_sheets_hold_the_results_as_numbers(peg, blend):
    finding = Finding(check="low_snr", level="warn", value=3.0, limit=10.0, message="Weak.")
    sheets = sheets_of(results_xlsx([replace(peg.result, qc=Qc("warn", (finding,))), blend.result]))
    assert list(sheets) == ["Summary", "Series", "Oligomers", "Findings"]
    assert all(list(x[0])[:4] == ["path", "index", "sample", "spot"] for x in sheets.values())
    assert sheets["Summary"][0]["m_n"] == peg.result.distribution.m_n
    assert [each["polymer"] for each in sheets["Series"]] == ["PEG", "PEG", "PMMA"]
    assert (sheets["Findings"][0]["check"], sheets["Findings"][0]["limit"]) == ("low_snr", 10)
    row = next(each for each in sheets["Oligomers"] if each["dp"] == 50)
    assert (row["formula"], row["predicted_mz"]) == ("C100H202O51", "")
    assert row["calculated_mz"] == pytest.approx(2242.3105, abs=2e-4)
    assert row["error_ppm"] == pytest.approx(1e6 * (row["found_mz"] / 2242.3105 - 1), abs=0.2)


def test_an_oligomer_without_a_peak_is_not_listed_as_found(peg):
    series = peg.result.series[0]
    unseen = replace(series, oligomers=(replace(series.oligomers[0], measured=False),))
    (row,) = sheets_of(results_xlsx([replace(peg.result, series=(unseen,))]))["Oligomers"]
    assert (row["found_mz"], row["error_ppm"]) == ("", "")
    assert row["predicted_mz"] == series.oligomers[0].mz


def test_users_text_stays_the_same_text(peg):
    names = ["=1+1", "{=A1}", "007", "mailto:lab", "<r><t>x</t></r>", "<r>&</r>", "_x0041_", "试样"]
    bare = replace(peg.result, series=())
    data = results_xlsx(replace(bare, source=replace(bare.source, sample=x)) for x in names)
    assert [each["sample"] for each in sheets_of(data)["Summary"]] == names
    xml = zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")
    assert b"</f>" not in xml
    assert b"<hyperlink" not in xml


def test_a_watched_folder_passes_over_the_workbook(peg, monkeypatch):
    def is_taken_for_spectra():
        return WORKBOOK.is_export("results.xlsx", io.BytesIO(results_xlsx([peg.result])))

    monkeypatch.setattr(workbook, "OLIGOMER_COLUMNS", ("mz", "intensity"))
    assert not is_taken_for_spectra()
    monkeypatch.setattr(workbook, "LEADING", ("a", "b", "c", "d", "e"))
    assert is_taken_for_spectra()


def test_rows_beyond_a_sheet_go_on_the_next(peg, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 30)
    sheets = sheets_of(results_xlsx([peg.result]))
    assert len(sheets["Oligomers"]) == len(sheets["Oligomers 2"]) == 29
    lengths = [row["dp"] for name in sheets if name.startswith("Olig") for row in sheets[name]]
    assert lengths == [each.n for each in peg.result.series[0].oligomers]
