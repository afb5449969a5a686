import io
import os
from datetime import date

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from processing.formats.plate_sheet.lookup import sheet_for
from processing.formats.plate_sheet.reader import read_plate_sheet
from processing.formats.plate_sheet.spots import read_spots
from processing.model.plate_sheet import Row
from processing.output.export.sheet_template import COLUMNS, template_csv, template_xlsx

PLAIN = 'spot,sample,owner,polymer,time (h)\nA1,"PEG, dry",Müller,PEG,2\nB12,=1+1,,,0.5\n'
ROWS = [
    (("A1",), "PEG, dry", "Müller", {"polymer": "PEG"}, {"time (h)": "2"}),
    (("B12",), "=1+1", None, {}, {"time (h)": "0.5"}),
]


def read(data, name="samples.csv"):
    return read_plate_sheet(f"/plate/{name}", data.encode() if isinstance(data, str) else data)


def contents(sheet):
    return [
        (each.spots, each.sample, each.owner, each.settings, each.columns) for each in sheet.rows
    ]


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        PLAIN.replace(",PEG,", ",\uff30EG.,") + "Total,,,,2.5\n",
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace("\n", "\r").rstrip().encode("cp1252"),
        'Well\tSample Name\tUser\tPolymer (expected)\ttime (h)\na01\t"PEG, dry"\tMüller\tPEG\t2\n'
        "b 12\t=1+1\t-\tn/a\t0.5\n".encode("utf-16"),
        "sep=;\nSample list for the polymer lab;;;\n\n;time (h);POLYMER;Owner;Sample;Row;Col;;\n"
        ";2; PEG ;Müller;PEG, dry;A;1;;stray\n;;;;;A;2\n# later\n;0.5;;;=1+1;B;12\n;;;;;;\n",
    ],
)
def test_a_sheet_is_read_as_people_save_it(data):
    sheet = read(data)
    assert (contents(sheet), sheet.faults) == (ROWS, ())


def test_a_workbook_gives_text_for_numbers_dates_and_merged_cells():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        book.add_worksheet("notes").write_row(0, 0, ["Sample", "preparation"])
        sheet = book.add_worksheet()
        sheet.write_row(2, 1, ["Spot", "Sample ID", "Owner", "made", "ratio"])
        sheet.write_row(3, 1, ["A1", 17, None, None, 0.1 + 0.2])
        sheet.write_row(4, 1, ["A2", "007"])
        sheet.merge_range(3, 3, 4, 3, "ann")
        sheet.write(3, 4, date(2024, 3, 1), book.add_format({"num_format": "dd.mm.yy"}))
    sheet = read(buffer.getvalue(), "samples.xlsx")
    assert contents(sheet) == [
        (("A1",), "17", "ann", {}, {"made": "2024-03-01", "ratio": "0.3"}),
        (("A2",), "007", "ann", {}, {}),
    ]
    assert [each.number for each in sheet.rows] == [4, 5]
    assert not read(buffer.getvalue()[:-40], "samples.xlsx").is_readable


@pytest.mark.parametrize(
    ("cell", "spots"),
    [
        *((each, "A1") for each in ("a01", "A 1", "A-1", "0_A1", "A1:0", "Spot A001", "\uff211")),
        *((each, "A1 A2 A3") for each in ("A1-A3", "a1 \u2013 3", "A03..A01", "A1 A2; A3")),
        ("A1 to C1", "A1 B1 C1"),
        ("A1:B2", "A1 A2 B1 B2"),
        ("007, 9-10", "7 9 10"),
    ],
)
def test_spots_are_read_as_people_write_them(cell, spots):
    assert read_spots(cell) == tuple(spots.split())


def test_a_faulty_row_is_named_and_costs_no_other():
    sheet = read(
        "spot,sample,owner\nA1,good,ann\nA2,PEG, dry,bob\nA3-B4,x,\n,,cy\nA1,other,ann\nleft,y,\n"
    )
    assert {each.row: each.cause.split(";")[0] for each in sheet.faults} == {
        3: "it has 4 cells under 3 headings",
        4: "A3-B4 could run along the rows or be a block",
        5: "it names no spot, sample or file. The row is not used",
        6: "A1 is in row 2 too",
        7: "'LEFT' is no spot such as A1 or A1-A6",
    }
    assert sheet.rows[0] == Row(number=2, spots=("A1",), sample="good", owner="ann")


def test_a_mass_list_of_that_name_is_no_sheet():
    assert read("spot,m/z,intensity\n" + "".join(f"A1,{n}.5,7\n" for n in range(900, 920))) is None


@given(st.text(',;\t"\n -:#A1b0\0é', max_size=60), st.integers(0, len(PLAIN)))
def test_any_text_gives_rows_or_faults(tail, cut):
    sheet = read(PLAIN[:cut] + tail)
    assert sheet is None or sheet.is_readable or sheet.faults[0].cause
    if cut > PLAIN.index("B12") and "\0" not in tail:
        assert contents(sheet)[0] == ROWS[0]


def test_the_templates_are_sheets_in_which_every_column_but_the_comment_is_known():
    for empty in (read(template_csv()), read(template_xlsx(), "samples.xlsx")):
        assert (empty.rows, empty.faults) == ((), ())
    filled = template_csv().replace(b"P24" + b"," * 10, b"P24" + b",x" * 10)
    (row,) = read(filled).rows
    assert ["spot", "sample", "owner", *row.settings, *row.columns] == list(COLUMNS)


def test_the_nearest_sheet_counts_and_of_two_the_last_saved(tmp_path):
    plate = tmp_path / "plate"
    plate.mkdir()
    (tmp_path / "samples.csv").write_text("spot,sample\nA1,far\n")
    assert sheet_for(plate / "a.txt").rows[0].sample == "far"
    assert sheet_for(plate / "a.txt", top=plate) is None
    (plate / "samples.xlsx").write_bytes(template_xlsx())
    os.utime(plate / "samples.xlsx", (1e9, 1e9))
    (plate / "SAMPLES.CSV").write_text("spot,sample\nA1,near\n")
    sheet = sheet_for(plate / "a.txt")
    assert sheet.rows[0].sample == "near"
    assert [each.cause for each in sheet.faults] == [
        "samples.xlsx beside it is older, and is not used"
    ]
