import datetime
import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.formats.format import Completeness
from testkit.writers import workbook, zipped
from tests import reading as r
from tests.support import result_of

HEADINGS = ["m/z", "time", "Intens.", "SN", "Quality Fac.", "Res.", "Area", "Rel. Intens.", "FWHM"]
PEAKS = [
    [x, 1100 * x**0.5, y, y / 30, 500.5, 9000 + x, y / 4, y / 1e4, x / 9000]
    for x, y in zip(r.PEG_MZ, r.PEG_HEIGHTS, strict=True)
]
LIST = [HEADINGS, *PEAKS]
BOOK = workbook({"PEG_0_A1_1": LIST})


def test_each_sheet_of_a_flexanalysis_export_is_a_spot():
    found = r.readings(
        workbook(
            {
                "Notes": [
                    ["Spotted on", datetime.date(2024, 5, 4)],
                    ["The m/z and intensity drift"],
                ],
                "PEG_2k_0_A1_1": LIST,
                "cut sho": [["Spectrum: D:\\Data\\A long name\\0_B12\\1\\1SRef"], [], *LIST],
                "blank_0_C1_1": [HEADINGS],
                "Empty": [],
                "d4": {f"C{row}": each for row, each in enumerate(LIST, 5)},
                "batch 7": LIST,
            }
        ),
        "plate.xlsx",
    )
    assert [(source.member, source.sample, source.spot) for source, _ in found] == [
        ("PEG_2k_0_A1_1", "PEG_2k", "A1"),
        ("cut sho", "A long name", "B12"),
        ("blank_0_C1_1", "blank", "C1"),
        ("d4", "plate", "D4"),
        ("batch 7", "batch 7", None),
    ]
    assert str(found.pop(2)[1]).startswith("sheet 'blank_0_C1_1': ")
    for _, each in found:
        assert (each.mz.tolist(), each.intensity.tolist()) == (r.PEG_MZ, r.PEG_HEIGHTS)


def test_a_mass_list_is_analysed():
    result = result_of(workbook({"Sheet1": LIST}), "peg.xlsx")
    assert (result.source.format, result.source.sample, result.repeat.name) == (
        "xlsx",
        "peg",
        "PEG",
    )


@settings(max_examples=20)
@given(r.POINTS)
def test_the_numbers_come_back(values):
    pairs = sorted(
        {round(x + 100, 5): round(abs(y) + 1, 3) for x, y in zip(*values, strict=True)}.items()
    )
    pairs += [(2e6, 5.0), (3e6, 6.0)]
    found = r.points(workbook({"a": [["m/z", "Intens."], *pairs]}))
    assert list(zip(*found, strict=True)) == pairs


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (workbook({"a": [["spot", "sample"], ["A1", "peg"]]}), "none of its sheets"),
        (workbook({"a": {"A1": HEADINGS, "XFD1048576": [1]}}), "spans 17,179,869,184 cells"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "no .xlsx workbook"),
        (zipped({"xl/workbook.xml": "<a"}), "damaged"),
        (zipped({"xl/workbook.xml": bytes(70_000_000)}), "decompresses to more"),
        (BOOK[:-40], "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(data, cause):
    assert cause in r.refusal(data)


def test_its_end_proves_it_complete():
    assert r.completeness(BOOK) is Completeness.COMPLETE
    assert r.completeness(BOOK[:-1]) is Completeness.SHORT


@given(r.EDITS)
def test_a_damaged_file_gives_spectra_or_our_error(edit):
    r.assert_survives(BOOK, edit)


@given(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"]), r.EDITS)
def test_damaged_xml_in_a_sound_zip_file_gives_spectra_or_our_error(name, edit):
    with zipfile.ZipFile(io.BytesIO(BOOK)) as archive:
        files = {each: archive.read(each) for each in archive.namelist()}
    r.assert_survives(zipped(files | {name: r.edited(files[name], edit)}), (0, 0, b""))


@pytest.mark.parametrize("signs", [",.", ".,", "\xa0,", "'."])
def test_numbers_that_were_pasted_as_text_beside_true_ones(signs):
    typed = [f"{x:,.4f}".translate(str.maketrans(",.", signs)) for x in r.PEG_MZ]
    rows = [["m/z", "Intens."], *zip(typed, r.PEG_HEIGHTS, strict=True)]
    assert r.points(workbook({"a": rows})) == (r.PEG_MZ, r.PEG_HEIGHTS)
