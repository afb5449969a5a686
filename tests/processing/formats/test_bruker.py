import base64
import re
import zlib
from pathlib import PurePosixPath

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.formats.acqu import Parameters, time_axis
from processing.formats.acquisition import Acquisition, load_acquisition
from processing.formats.bruker import describe_location
from processing.formats.completeness import judge_completeness
from processing.formats.format import Completeness
from processing.model.assumptions import EarlySamplesDropped
from processing.model.spectrum import Metadata
from testkit.harness import spot_bytes
from tests.support import checks, error_of, read, result_of

DATA, HEADER = spot_bytes()


def only_fid(folder):
    return read(next(folder.rglob("fid")))


def vendor_mzxml(path):
    """Decoded here, so that the reference does not pass through our own XML reader."""
    attributes, text = re.search(r"<peaks([^>]*)>([^<]+)", path.read_text("latin-1")).groups()
    raw = base64.b64decode(text)
    return (
        np.frombuffer(zlib.decompress(raw) if "zlib" in attributes else raw, ">f4").reshape(-1, 2).T
    )


def vendor_mzml(path):
    arrays = re.findall(
        r"<binaryDataArray .*?</binaryDataArray>", path.read_text("latin-1"), re.DOTALL
    )[:2]
    raw = (
        zlib.decompress(base64.b64decode(re.search("<binary>([^<]+)", each)[1])) for each in arrays
    )
    return [
        np.frombuffer(data, "<f8" if "MS:1000523" in each else "<f4")
        for data, each in zip(raw, arrays, strict=True)
    ]


def edited(**records):
    header = HEADER
    for key, value in records.items():
        header = re.sub(rf"##\${key}=.*\n".encode(), b"", header)
        if value is not None:
            header = header.replace(b"##END", f"##${key}= {value}\n##END".encode())
    return header


@pytest.mark.parametrize(
    ("folder", "conversion"),
    [
        ("quadratic/0_A1", "quadratic-A1.mzXML"),
        ("quadratic/0_A2", "quadratic-A2.mzXML"),
        ("hpc", "hpc.mzXML"),
        ("rapiflex", "rapiflex.mzML"),
    ],
)
def test_axis_and_intensities_equal_the_vendors(data, folder, conversion):
    ours = only_fid(data / "bruker" / folder)
    mz, intensity = (vendor_mzxml if conversion.endswith("XML") else vendor_mzml)(
        data / "bruker" / conversion
    )
    kept = ours.intensity > 0 if len(mz) < len(ours.mz) else slice(None)
    np.testing.assert_allclose(ours.mz[kept], mz, rtol=1e-7)
    np.testing.assert_array_equal(ours.intensity[kept], intensity)


def test_a_cubic_axis_equals_the_vendors(data):
    np.testing.assert_allclose(
        only_fid(data / "bruker/cubic").mz, vendor_mzml(data / "bruker/cubic.mzML")[0], rtol=1e-7
    )


def test_a_calibrant_comes_out_at_its_recorded_mass(data):
    header = next((data / "bruker/biotyper").rglob("acqu")).read_bytes()
    assert time_axis(Parameters(header)).calibration.mz(np.array([26243.11]))[0] == pytest.approx(
        3637.3892, abs=2e-3
    )


@pytest.mark.parametrize(
    ("folder", "ends", "metadata"),
    [
        ("ml3-zero", (1780.2516, 20367.3542), ("C13", "2013-02-08T09:30:19.500+01:00", 1200)),
        ("flexcontrol-2.4", (1780.5962, 20359.4696), ("H10", "2006-11-03T15:19:27", 600)),
        ("acqus-only", (1962.2222, 20146.5222), ("G2", "2014-05-06T13:11:26.609+02:00", 240)),
    ],
)
def test_real_spots_give_their_range_and_metadata(data, folder, ends, metadata):
    spectrum = only_fid(data / "bruker" / folder)
    np.testing.assert_allclose(spectrum.mz[[0, -1]], ends, atol=1e-4)
    assert spectrum.metadata == Metadata(folder, *metadata, "linear", "positive")


@pytest.mark.parametrize(
    ("path", "sample", "spot"),
    [
        ("/x/my sample.1/0_A1/2/1SRef/fid", "my sample.1", "A1"),
        ("/x/old/0_L20_1SLin/fid", "old", "L20"),
        ("/x/image/0_R00X012Y034/1/1Ref/fid", "image", "R00X012Y034"),
        ("/x/renamed/1/1SLin/fid", "renamed", None),
        ("/x/flat/fid", "flat", None),
    ],
)
def test_sample_and_spot_come_from_the_folders(path, sample, spot):
    assert describe_location(PurePosixPath(path)) == Metadata(sample, spot)


@pytest.mark.parametrize(
    ("records", "named"),
    [
        ({"SPType": 2}, "LIFT"),
        ({"TLift": 31.5}, "LIFT"),
        ({"SPType": 1}, "PSD"),
        ({"NTBCal": "<V9.0CFutureCalibrationConstants 1 2 3>"}, "V9.0CFutureCalibrationConstants"),
        ({"NTBCal": None, "ML1": 0}, "ML1"),
        ({"NTBCal": None, "ML1": None, "NUC1": "<1H>"}, "NMR"),
        ({"TD": "many"}, "TD"),
        ({"TD": 10}, "declare 40"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(records, named):
    assert named in error_of(result_of(DATA, "s/fid", edited(**records)))


def test_rarer_forms_give_the_same_spectrum():
    usual = read(Acquisition("/s/fid", DATA, HEADER))
    swapped = np.frombuffer(DATA, "<i4").astype(">i4").tobytes()
    commas = re.sub(rb"(?<=\d)\.(?=\d+ )", b",", edited(NTBCal=None))
    for data, header in ((swapped, edited(BYTORDA=1)), (DATA, commas)):
        other = read(Acquisition("/s/fid", data, header))
        np.testing.assert_allclose(other.mz, usual.mz, rtol=1e-12)
        np.testing.assert_array_equal(other.intensity, usual.intensity)


def test_negative_mode_negative_samples_and_early_samples():
    negative = (np.frombuffer(DATA, "<i4") - 500).tobytes()
    spectrum = read(Acquisition("/s/fid", negative, edited(POLARI=0, NTBCal=None, DELAY=0)))
    assert spectrum.metadata.polarity == "negative"
    assert spectrum.intensity.min() < 0 < spectrum.mz[0]
    assert isinstance(spectrum.assumptions[0], EarlySamplesDropped)


def test_an_acquisition_of_no_shots_is_complete_and_empty():
    header = edited(NoSHOTS=0, YMAX_a=0)
    assert (
        judge_completeness(Acquisition("/s/fid", bytes(len(DATA)), header)) is Completeness.COMPLETE
    )
    assert checks(result_of(bytes(len(DATA)), "s/fid", header)) == {"no_polymer"}


@pytest.mark.parametrize(
    ("data", "header"),
    [(DATA[:-4], HEADER), (DATA, HEADER[:-12]), (DATA, None), (bytes(len(DATA)), HEADER)],
    ids=["short", "header cut", "no header", "zeros"],
)
def test_an_unfinished_spot_is_incomplete(data, header):
    assert judge_completeness(Acquisition("/s/fid", data, header)) is Completeness.SHORT
    assert checks(result_of(data, "s/fid", header)) == {"incomplete"}


def test_a_copy_that_is_sized_but_half_filled_is_not_complete():
    half = DATA[: len(DATA) * 3 // 4].ljust(len(DATA), b"\0")
    assert judge_completeness(Acquisition("/s/fid", half, HEADER)) is Completeness.SHORT


def test_real_spots_need_no_waiting(data):
    assert {judge_completeness(load_acquisition(fid)) for fid in data.rglob("fid")} == {
        Completeness.COMPLETE
    }


@settings(max_examples=30)
@given(
    st.integers(0, len(HEADER)),
    st.integers(0, 8),
    st.binary(max_size=4) | st.sampled_from([b"e300", b"-", b"\n##"]),
)
def test_a_damaged_header_gives_a_result_or_our_error(position, length, insert):
    header = HEADER[:position] + insert + HEADER[position + length :]
    judge_completeness(Acquisition("/s/fid", DATA, header))
    assert "internal error" not in result_of(DATA, "s/fid", header).to_json()
