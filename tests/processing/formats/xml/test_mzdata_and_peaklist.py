import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.formats.format import Completeness
from testkit import writers as w
from tests import reading as r

MZDATA = w.mzdata(w.mzdata_spectrum(r.PEG_MZ, r.PEG_HEIGHTS))
PEAKLIST = w.peaklist_xml(r.PEG_MZ, r.PEG_HEIGHTS)


@given(r.POINTS, st.sampled_from(["<f8", ">f8"]))
def test_the_points_come_back(values, dtype):
    assert r.points(w.mzdata(w.mzdata_spectrum(*values, dtype))) == values
    assert r.points(w.peaklist_xml(*values)) == values


def test_mzdata_gives_each_ms1_spectrum_with_its_sample():
    scans = [
        w.mzdata_spectrum([1, 2], [3, 4], ">f4", level, kind)
        for level, kind in ((1, "discrete"), (2, "discrete"), (1, "continuous"))
    ]
    assert [
        (source.format, source.sample, source.polarity, each.centroided, each.mz.tolist())
        for source, each in r.readings(w.mzdata(*scans, sample="PEG 1"))
    ] == [("mzdata", "PEG 1", "negative", flag, [1, 2]) for flag in (True, None)]


def test_a_real_mzdata_file(data):
    (found,) = r.spectra((data / "other-formats/axima.mzData").read_bytes())
    assert (len(found.mz), found.centroided, found.analyser) == (134, True, "time_of_flight")
    assert (found.mz[0], found.intensity[0]) == pytest.approx((702.2167, 218207.56))


def test_a_peak_list_in_a_bruker_folder_has_its_sample_and_spot():
    ((source, _),) = r.readings(PEAKLIST, "peg/0_B7/1/1SRef/pdata/1/peaklist.xml")
    assert (source.sample, source.spot, source.mode, source.shots) == (
        "peg",
        "B7",
        "reflector",
        500,
    )
    assert "LIFT" in r.refusal(PEAKLIST, "p/0_B7/1/999.5.LIFT/1SRef/pdata/1/peaklist.xml")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (MZDATA.replace(b"little", b"middle"), "endian='middle'"),
        (MZDATA.replace(b"<data ", b'<data compression="zlib" '), "compression='zlib'"),
        (MZDATA.replace(b'precision="32"', b""), "precision"),
        (MZDATA.replace(b'precision="32"', b'precision="64"'), "whole number of values"),
        (MZDATA.replace(b'length="37"', b'length="36"'), "36 are declared"),
        (PEAKLIST.replace(b"absi", b"other"), "peak 1 has no <absi>"),
        (b"<pklist></pklist>", "no peak"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(data, cause):
    assert cause in r.refusal(data)


@pytest.mark.parametrize("whole", [MZDATA, PEAKLIST], ids=["mzdata", "peaklist"])
def test_a_cut_file_is_waited_for_and_then_refused(whole):
    assert r.completeness(whole) is Completeness.COMPLETE
    assert r.completeness(whole[:-50]) is Completeness.SHORT
    assert "cut off" in r.refusal(whole[:-50])


@pytest.mark.parametrize("data", [MZDATA, PEAKLIST], ids=["mzdata", "peaklist"])
@given(r.EDITS)
def test_a_damaged_file_gives_spectra_or_our_error(data, edit):
    r.assert_survives(data, edit)
