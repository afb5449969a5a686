import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.formats.format import Completeness
from testkit.writers import ascii_scan
from tests import reading as r

SCAN = ascii_scan(r.PEG_MZ, r.PEG_HEIGHTS)


@given(r.POINTS, st.integers(100, 200))
def test_the_points_come_back_even_from_wrapped_lines(values, width):
    line = ascii_scan(*values).rstrip()
    assert r.points(line) == values
    wrapped = b"\r\n".join(line[start : start + width] for start in range(0, len(line), width))
    assert r.points(wrapped) == values


def test_each_ms1_scan_is_a_spectrum_and_a_bad_one_spares_the_rest():
    bad = SCAN.replace(b" 10000,", b" x,")
    scans = SCAN, ascii_scan([5], [1], level=2), bad, ascii_scan([1, 2], [3, 4], kind="profile")
    (source, first), (_, error), (_, last) = r.readings(b"".join(scans))
    assert (source.format, source.polarity) == ("dataanalysis", "negative")
    assert (first.mz.tolist(), first.centroided, last.centroided) == (r.PEG_MZ, True, None)
    assert "scan 3: point 19 is '1802.0482 x'" in str(error)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (SCAN[:300], "of its 37 points"),
        (SCAN.replace(b",37,", b",30,"), "30 are declared"),
        (ascii_scan([5], [1], level=2), "only MS/MS"),
    ],
)
def test_refusals_name_their_cause(data, cause):
    assert cause in r.refusal(data)


def test_a_scan_that_lacks_points_is_waited_for():
    assert r.completeness(SCAN + SCAN[:300]) is Completeness.SHORT
    assert r.completeness(SCAN) is Completeness.UNKNOWN


@given(r.EDITS)
def test_a_damaged_file_gives_spectra_or_our_error(edit):
    r.assert_survives(SCAN * 2, edit)
