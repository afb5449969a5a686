"""Which plate sheet, if any, holds for a whole zip file."""

import io
import zipfile

import pytest

from processing.errors import UnreadableError
from processing.formats.archive import enclosed_sheet
from processing.formats.registry import MEMBER_CHOICE

SHEET = b"spot,sample\nA1,azide\n"
SPECTRUM = "".join(f"{1000 + n / 10},{n % 7}\n" for n in range(500)).encode()


def sheet_in(members, keep=None):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return enclosed_sheet(packed.getvalue()[:keep], MEMBER_CHOICE, 1000)


def test_the_one_sheet_above_every_spectrum_is_found():
    members = {"p/Samples.CSV": SHEET, "p/a/A1.txt": SPECTRUM, "notes.txt": b"spotted twice"}
    assert sheet_in(members | {"__MACOSX/p/samples.csv": b""}) == ("Samples.CSV", SHEET)


def test_a_spectrum_with_a_sheets_name_and_a_cut_zip_give_none():
    assert sheet_in({"samples.csv": SPECTRUM}) is None
    assert sheet_in({"samples.csv": SHEET, "A1.txt": SPECTRUM}, keep=500) is None


@pytest.mark.parametrize(
    ("other", "data", "reason"),
    [("q/A1.txt", SPECTRUM, "spectra outside p"), ("q/samples.csv", SHEET, "there are 2")],
    ids=["another plate", "another sheet"],
)
def test_a_sheet_is_not_laid_over_another_plate(other, data, reason):
    with pytest.raises(UnreadableError, match=reason):
        sheet_in({"p/samples.csv": SHEET, "p/A1.txt": SPECTRUM, other: data})
