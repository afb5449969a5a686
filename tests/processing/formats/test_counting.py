import numpy as np
import pytest

from processing.errors import UnreadableError
from processing.formats.counting import MAX_KEPT_POINTS, counted_first
from processing.model.spectrum import Spectrum
from testkit import writers as w
from tests.reading import refusal, spectra

LIMIT = 20
TOO_MANY = LIMIT + 1
FILES = {
    "mzml": lambda: w.mzml(w.spectrum([1], [1]) * TOO_MANY),
    "mzxml": lambda: w.mzxml(w.scan([1], [1]) * TOO_MANY),
    "ascii": lambda: w.ascii_scan([1], [1]) * TOO_MANY,
    "jcamp": lambda: w.jcamp_peaks([1], [1]) * TOO_MANY,
    "mzdata": lambda: w.mzdata(w.mzdata_spectrum([1], [1]) * TOO_MANY),
    "utf-16": lambda: w.mzml(w.spectrum([1], [1]) * TOO_MANY, encoding="utf-16"),
    "xlsx": lambda: w.workbook({f"s{n}": [["m/z", "Intens."], [1, 1]] for n in range(TOO_MANY)}),
    "zip": lambda: w.zipped({f"{each}/fid": b"" for each in range(TOO_MANY)}),
    "zip of two": lambda: w.zipped(
        dict.fromkeys(["a.ascii", "b.ascii"], w.ascii_scan([1], [1]) * 11)
    ),
}


@pytest.fixture
def low_limit(monkeypatch):
    for module in ("model.limits", "formats.counting"):
        monkeypatch.setattr(f"processing.{module}.MAX_SPECTRA", LIMIT)


def test_the_limit_is_ten_thousand():
    assert "more than 10,000 spectra" in refusal(w.ascii_scan([1], [1]) * 10_001)


@pytest.mark.parametrize("kind", FILES)
def test_too_many_spectra_give_one_error_and_nothing_to_analyse(kind, low_limit):
    assert "more than 20 spectra" in refusal(FILES[kind]())


def test_fragment_scans_do_not_count(low_limit):
    assert len(spectra(w.mzxml(w.scan([1], [1], level=2) * TOO_MANY, w.scan([1], [1])))) == 1


@pytest.mark.parametrize(("points", "count"), [(1, LIMIT), (MAX_KEPT_POINTS, 3)])
def test_all_spectra_within_the_limit_come_before_a_late_fault(points, count, low_limit):
    values = np.zeros(points)

    def read():
        yield from [Spectrum(values, values)] * count
        raise UnreadableError("cut off")

    found = []
    with pytest.raises(UnreadableError, match="cut off"):
        found.extend(counted_first(read, None))
    assert len(found) == count
