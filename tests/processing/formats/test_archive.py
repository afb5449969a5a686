import gzip
import zipfile
from dataclasses import replace

import msgspec
import numpy as np
import pytest
from hypothesis import given

from processing.evaluate import read_spectra
from processing.formats.acquisition import load_acquisition
from processing.formats.discovery import expand_paths
from processing.formats.format import Completeness
from processing.model.plan import Plan, Rule
from testkit import writers as w
from testkit.harness import spot_bytes
from tests import reading as r
from tests.support import method

FID, ACQU = spot_bytes()
ROWS = "".join(f"{x} {y}\n" for x, y in zip(r.PEG_MZ, r.PEG_HEIGHTS, strict=True)).encode()
PEAKLIST = w.peaklist_xml(r.PEG_MZ, r.PEG_HEIGHTS)
BOOK = w.workbook({"B3": [["m/z", "Intens."], *zip(r.PEG_MZ, r.PEG_HEIGHTS, strict=True)]})


def spot(folder):
    return {
        f"{folder}/fid": FID,
        f"{folder}/acqu": ACQU,
        f"{folder}/pdata/1/peaklist.xml": PEAKLIST,
    }


def test_an_archive_gives_what_its_folder_gives(tmp_path):
    files = {
        **spot("peg/0_A10/1/1SLin"),
        **spot("peg/0_A2/1/1SLin"),
        "peg/0_A2/1/1SLin/peaklist.xml": PEAKLIST,
        "lists/Größe.txt": ROWS,
        "lists/b.txt.gz": gzip.compress(ROWS),
        "lists/c.xlsx": BOOK,
        "lists/d.xml": PEAKLIST,
        "lists/notes.txt": b"Spotted on Monday\n",
        "lists/photo.png": b"\x89PNG\0\0",
        "__MACOSX/lists/._b.txt": ROWS,
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    unpacked = [
        each
        for path in expand_paths([tmp_path])
        for each in read_spectra(load_acquisition(path), Plan())
    ]
    found = r.readings(w.zipped(files), "day.zip")
    assert [(source.index, source.format, source.member) for source, _ in found] == [
        (0, "zip", "lists/Größe.txt"),
        (1, "zip", "lists/b.txt.gz"),
        (2, "zip", "lists/c.xlsx/B3"),
        (3, "zip", "lists/d.xml"),
        (4, "zip", "peg/0_A2/1/1SLin/fid"),
        (5, "zip", "peg/0_A10/1/1SLin/fid"),
    ]
    for (source, spectrum), (alone, expected) in zip(found, unpacked, strict=True):
        own = {key: getattr(alone, key) for key in ("path", "index", "format", "sha256", "member")}
        assert msgspec.structs.replace(source, **own) == alone
        np.testing.assert_array_equal(spectrum.mz, expected.mz)
        np.testing.assert_array_equal(spectrum.intensity, expected.intensity)


def test_spots_at_the_top_are_named_after_the_archive_and_no_path_leads_out_of_it():
    files = {"0_A1\\1\\1SLin\\FID": FID, "0_A1\\1\\1SLin\\ACQUS": ACQU, "/../../x.txt": ROWS}
    assert [
        (source.member, source.sample) for source, _ in r.readings(w.zipped(files), "ps.zip")
    ] == [
        ("0_A1/1/1SLin/FID", "ps"),
        ("x.txt", "x"),
    ]


def test_a_bad_member_gives_an_error_under_its_name_and_spares_the_rest():
    files = {
        "a/0_A1/1/1SLin/fid": FID,
        "b.txt": ROWS.replace(b"1009.", b"1008."),
        "c.zip": w.zipped({"inner.txt": ROWS}),
        "d.wiff": b"\1\2",
        "e.txt.gz": gzip.compress(ROWS)[:-9],
        "f.txt": ROWS,
    }
    data = w.zipped(files, zipfile.ZIP_STORED).replace(b"1008.", b"1007.")
    *bad, (_, good) = r.readings(data)
    causes = ["no acqu", "CRC", "within an archive", "Sciex", "cut off"]
    for (source, error), name, cause in zip(bad, files, causes, strict=False):
        assert (source.member, source.sample) == (name, name[0])
        assert str(error).startswith(f"member {name}: ")
        assert cause in str(error)
    assert (len(bad), good.mz.tolist()) == (5, r.PEG_MZ)


def test_the_limit_on_expansion_holds_for_all_members_together():
    large = gzip.compress(bytes(40_000_000), 1)
    files = {"a.mzML.gz": large, "b.mzML.gz": large, "c.mzML": bytes(70_000_000), "d.txt": ROWS}
    *errors, (_, good) = r.readings(w.zipped(files))
    assert ["decompresses to more" in str(each) for _, each in errors] == [False, True, True]
    assert good.mz.tolist() == r.PEG_MZ


def test_a_rule_chooses_the_method_that_reads_a_member():
    table = "m/z,Area,Height\n" + "".join(
        f"{x},{x % 7 + 1},{x % 5 + 9}\n" for x in range(500, 900, 44)
    )
    by_area, by_height = (method(input={"intensity_column": each}) for each in ("Area", "Height"))
    plan = Plan(by_height, (Rule(by_area, folder=("second",)),))
    first, second = r.spectra(w.zipped({"first/a.csv": table, "second/a.csv": table}), plan=plan)
    assert (first.intensity[0], second.intensity[0]) == (9, 4)


def encrypted(data):
    flags = data.index(b"PK\x01\x02") + 8
    return data[:flags] + b"\1" + data[flags + 1 :]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (w.zipped({"notes.txt": "Monday"}), "no spectrum"),
        (w.zipped({}), "no spectrum"),
        (w.zipped({"a.txt": ROWS}, zipfile.ZIP_BZIP2), "bzip2"),
        (encrypted(w.zipped({"a.txt": ROWS})), "password"),
        (w.zipped({"a.txt": ROWS})[:-30], "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(data, cause):
    assert cause in r.refusal(data)


def test_only_its_own_end_proves_it_complete():
    whole = w.zipped({"a.xlsx": BOOK, "b.txt": ROWS}, zipfile.ZIP_STORED)
    assert r.completeness(whole) is Completeness.COMPLETE
    for end in (100, whole.index(BOOK) + len(BOOK), len(whole) - 1):
        assert r.completeness(whole[:end]) is Completeness.SHORT
        assert r.completeness(whole[:end].ljust(len(whole) - 2, b"\0")) is Completeness.SHORT
        assert "cut off" in r.refusal(whole[:end])


@given(r.EDITS)
def test_a_damaged_file_gives_spectra_or_our_error(edit):
    r.assert_survives(w.zipped({"a/b.txt": ROWS[:60], "c.xml": PEAKLIST[:99]}), edit)


def test_real_bruker_folders_are_read_from_an_archive_as_from_disk(data):
    folder = data / "bruker"
    files = {str(each.relative_to(folder)): each for each in folder.rglob("*") if each.is_file()}
    packed = {name: each.read_bytes() for name, each in files.items() if "ML" not in each.suffix}
    found = r.readings(w.zipped(packed, zipfile.ZIP_STORED), "bruker.zip")
    assert len(found) == len(list(folder.rglob("fid")))
    for source, spectrum in found:
        ((_, alone),) = read_spectra(load_acquisition(files[source.member]), Plan())
        assert spectrum.metadata == replace(alone.metadata, member=source.member)
        np.testing.assert_array_equal(spectrum.mz, alone.mz)
