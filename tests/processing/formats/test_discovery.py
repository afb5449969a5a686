import json

import pytest

from processing.evaluate import examine
from processing.formats.acquisition import Acquisition
from processing.formats.discovery import expand_paths
from processing.model.plan import Plan
from processing.output.export.results import results_csv, results_jsonl
from processing.output.export.tables import (
    OLIGOMER_COLUMNS,
    PEAK_COLUMNS,
    csv_heading,
    csv_text,
    oligomer_rows,
    peak_rows,
)
from testkit import writers as w
from testkit.harness import write_spot
from tests.reading import PEG_HEIGHTS, PEG_MZ, refusal, spectra

ROWS = "".join(f"{500 + n / 10} {n % 7}\n" for n in range(100))


def test_only_spectra_are_found(tmp_path):
    fid = write_spot(tmp_path / "peg")
    files = {
        "a.TXT": ROWS,
        "no-suffix": ROWS,
        "empty.txt": "",
        "binary.csv": "\0\1\2",
        "notes.txt": "Plate 3, spotted at 10.30\n2 mg/mL in THF\n",
        "samples.csv": "spot,sample\nA1,peg\nA2,ps\n",
        "photo.jpg": "\xff\xd8\0",
        "._a.TXT": ROWS,
        "a.txt.part": ROWS,
        "~$a.txt": ROWS,
        ".hidden/b.txt": ROWS,
        "peg/0_A1/1/1SLin/pdata/1/peaks.txt": ROWS,
        "state/tofwatch.sqlite": "",
        "state/c.txt": ROWS,
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "loop").symlink_to(tmp_path)
    wanted = [tmp_path / name for name in ("a.TXT", "binary.csv", "empty.txt", "no-suffix")]
    assert expand_paths([tmp_path, fid.with_name("acqu")]) == [*wanted, fid]


PEAKS = list(zip(PEG_MZ, PEG_HEIGHTS, strict=True))
MASS_LIST = [["m/z", "Intens."], *PEAKS]
PLATE = [["spot", "sample", "mass", "mg/mL"], *([n, 7000 + n, 2000.25, 1.5] for n in range(96))]


def lines(form, head="", tail=""):
    return (head + "".join(form.format(x=x, y=y) for x, y in PEAKS) + tail).encode()


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def found_in_folder(folder, name, content):
    (folder / name).write_bytes(content)
    return expand_paths([folder]) == [folder / name]


READ = {
    "list.xml": w.peaklist_xml(PEG_MZ, PEG_HEIGHTS),
    "peaklist.xml": w.peaklist_xml(PEG_MZ, PEG_HEIGHTS),
    "spectrum.text": w.jcamp_peaks(PEG_MZ, PEG_HEIGHTS),
    "no-suffix": w.ascii_scan(PEG_MZ, PEG_HEIGHTS),
    "short.peaks": lines("{x}\t{y}\n", "m/z\tIntensity\n"),
    "labelled.csv": lines("the first spot of the plate,{x},{y}\n", "spot,mz,intensity\n"),
    "list.xlsx": w.workbook({"Notes": [["Monday"]], "A1": MASS_LIST}),
    "inline.xlsx": w.workbook({"A1": MASS_LIST}, constant_memory=True),
    "bare.xlsx": w.workbook({"A1": [[500 + n**1.1, n % 7] for n in range(60)]}),
    "samples.xlsx": w.workbook({"A1": MASS_LIST}),
    "samples.csv": as_csv(MASS_LIST),
    "day.zip": w.zipped({"notes.txt": "Monday", "deep/a.txt": ROWS}),
}
NOT_READ = {
    "other.xml": lines('<pk mz="{x}" i="{y}"/>\n', '<?xml version="1.0"?><root>', "</root>"),
    "tags.xml": lines("<p><Mass>{x}</Mass><Intensity>{y}</Intensity></p>", "<List>", "</List>"),
    "arrays.xml": b'<?xml version="1.0"?><run><mzArray>' + b"AAAA" * 99 + b"</mzArray></run>",
    "ciphergen.xml": b"<spectrum><tofData>1 2 3</tofData></spectrum>",
    "list.json": json.dumps({"mz": PEG_MZ, "intensity": PEG_HEIGHTS}).encode(),
    "old.xls": b"\xd0\xcf\x11\xe0" + bytes(500) + b"\3\0\0m/z\7\0\0Intens.",
    "list.ods": w.zipped({"mimetype": "", "content.xml": "<p>m/z</p><p>Intensity</p>"}),
    "day.7z": b"7z\xbc\xaf\x27\x1c\0",
    "a.mzML.xz": b"\xfd7zXZ\0",
    "infrared.jdx": w.jcamp_peaks([1], [1], kind="INFRARED SPECTRUM", XUNITS="1/CM"),
    "cut.zip": READ["day.zip"][:-30],
    "cut.xlsx": READ["list.xlsx"][:-30],
}
NO_EXPORTS = {
    "Samples.CSV": as_csv(PLATE),
    "SAMPLES.xlsx": w.workbook({"plate": PLATE}),
    "samples.xlsx": READ["list.xlsx"][:-30],
    "samples.csv": b"",
    "~$list.xlsx": READ["list.xlsx"],
    "orders.xlsx": w.workbook({"a": [["item", "price"], ["DCTB", 99.5], ["The mass area", 2]]}),
    "results.xlsx": w.workbook({"a": [["path", "index", "sample", "spot", "mz", "area"]]}),
    "talk.pptx": w.zipped({"[Content_Types].xml": "", "ppt/chart.xlsx": READ["list.xlsx"]}),
    "photos.zip": w.zipped({"a.jpg": b"\xff\xd8\xff\0", "notes.txt": "Monday"}),
    "calibrants.xml": lines("<c><name>PEG</name><mass>{x}</mass></c>", "<list>", "</list>"),
    "acqu (copy)": b"##TITLE= XMASS\n##JCAMPDX= 5.0\n##$TD= 8\n##END=\n",
    "figure.svg": b"<svg>" + ROWS.encode() + b"</svg>",
}


@pytest.mark.parametrize("name", READ)
def test_an_export_is_found_and_read(tmp_path, name):
    assert found_in_folder(tmp_path, name, READ[name])
    assert spectra(READ[name], name)


@pytest.mark.parametrize("name", NOT_READ)
def test_what_looks_like_an_export_and_is_not_read_gives_an_error(tmp_path, name):
    assert found_in_folder(tmp_path, name, NOT_READ[name])
    assert refusal(NOT_READ[name], name)


@pytest.mark.parametrize("name", NO_EXPORTS)
def test_plate_sheets_and_other_files_are_passed_over(tmp_path, name):
    assert not found_in_folder(tmp_path, name, NO_EXPORTS[name])


def test_a_peak_list_does_not_double_its_fid(tmp_path):
    fid = write_spot(tmp_path)
    (fid.parent / "pdata/1").mkdir(parents=True)
    for folder in (fid.parent, fid.parent / "pdata/1"):
        (folder / "peaklist.xml").write_bytes(READ["peaklist.xml"])
    assert expand_paths([tmp_path]) == [fid]


def test_a_peak_list_that_was_copied_without_its_fid_is_found(tmp_path):
    name = "peg/0_A1/1/1SRef/pdata/1/peaklist.xml"
    (tmp_path / name).parent.mkdir(parents=True)
    assert found_in_folder(tmp_path, name, READ["peaklist.xml"])
    assert len(spectra(w.zipped({name: READ["peaklist.xml"]}))) == 1


def test_our_own_tables_are_passed_over(tmp_path):
    (each,) = examine(Acquisition("/1.xml", READ["list.xml"]), Plan())
    written = {
        "results.csv": "".join(results_csv([each.result] * 60)),
        "results.jsonl": "".join(results_jsonl([each.result] * 60)),
        "peaks.csv": csv_heading(PEAK_COLUMNS) + csv_text(peak_rows(each.result, each.analysis)),
        "oligomers.csv": csv_heading(OLIGOMER_COLUMNS) + csv_text(oligomer_rows(each.result)),
    }
    for name, text in written.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert expand_paths([tmp_path]) == []
