import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.errors import IncompleteError
from processing.formats.format import Completeness
from processing.model.assumptions import ValuesMissing
from processing.model.plan import Plan
from testkit import writers as w
from tests.reading import (
    EDITS,
    PEG_HEIGHTS,
    PEG_MZ,
    POINTS,
    assert_survives,
    completeness,
    points,
    readings,
    refusal,
    spectra,
)
from tests.support import checks, method, result_of

FORMS = ["AFFN", "PAC", "SQZ", "SQZDUP", "DIF", "DIFDUP"]
VALUES = [5, 5, 5, 7, 9, 11, -52, 0, 0, 0, 0, 1000, 54, 55, 56, 57, 58, 59, 60, 3, 3, 512, 8]


def even(lines, count, **records):
    header = {"FIRSTX": 500, "LASTX": 500 + 0.25 * (count - 1), "NPOINTS": count, **records}
    return w.jcamp(f"##XYDATA= (X++(Y..Y))\n{lines}", **header)


def in_form(form, values=VALUES, per_line=10):
    return even(w.jcamp_ordinates(500, 0.25, values, form, per_line), len(values))


def link(*blocks):
    return b"##TITLE= plate\n##JCAMP-DX= 5.00\n##DATA TYPE= LINK\n" + b"".join(blocks) + b"##END=\n"


NTUPLES = w.jcamp(
    "##NTUPLES= MASS SPECTRUM\n##SYMBOL= X, Y, T\n##UNITS= M/Z, COUNTS, SECONDS\n"
    "##VAR_DIM= 4, 4, 2\n##FACTOR= 0.5, 10, 1\n##FIRST= 100, , 1\n##LAST= 103, , 2\n"
    "##PAGE= T= 1\n##NPOINTS= 2\n##DATA TABLE= (XY..XY), PEAKS\n202, 1.5; 204, 2\n"
    "##PAGE= T= 2\n##DATA TABLE= (X++(Y..Y)), XYDATA\n200AJU\n206D\n##END NTUPLES= MASS SPECTRUM",
    XUNITS=None,
)


@pytest.mark.parametrize("form", FORMS)
@given(
    st.lists(st.integers(-3, 6) | st.integers(-(10**9), 10**9), min_size=1, max_size=50),
    st.integers(1, 14),
)
def test_every_form_of_ordinates_gives_its_values_back(form, values, per_line):
    mz, intensity = points(in_form(form, values, per_line))
    assert intensity == values
    assert mz == [500 + 0.25 * each for each in range(len(values))]


@pytest.mark.parametrize(
    "line",
    [
        "500 1 2 3 3 2 1 0 -1 -2 -3",
        "500, 1.0, 2., .3e1, 3E0, 20E-1, 1, 0, -1, -2, -3",
        "500+1+2+3+3+2+1+0-1-2-3",
        "500ABCCBA@abc",
        "500AJJ%jjjjjj\n502.25c",
        "5.0E+02AJT%jX",
        "500 1 JT C\n501 B jW",
        "500AJJ%\n501Bjjjjj",
    ],
)
def test_one_series_written_out_in_each_form(line):
    assert points(even(line, 10))[1] == [1, 2, 3, 3, 2, 1, 0, -1, -2, -3]


@given(POINTS)
def test_pairs_give_their_values_back(values):
    assert points(w.jcamp_peaks(*values)) == values


@pytest.mark.parametrize(
    "table",
    [
        "##XYPOINTS=(XY..XY)\n200, 3\n203, 4",
        "##XY_Points = (XY..XY)\n200 3 203 4",
        "##XYDATA= (XY..XY)\n200,3 203,4",
        "##PEAK TABLE= (XYW..XYW)\n200, 3, 0.1; 203, 4, 0.1",
        "##PEAK TABLE= (XYW..XYW)\n200,3,0.1 203,4,0.1",
        "##PEAK ASSIGNMENTS= (XYA)\n(200, 3, <n = 4; Na>)\n(203, 4, <>)",
        "##PEAK ASSIGNMENTS= (XYWA)\n(200, 3, , <a>)\n(203, 4, 1, <a long\none>)",
        "##XYDATA= (X++(Y..Y))\n200 3 4\n##PEAK TABLE= (XY..XY)\n203, 4",
    ],
)
def test_the_factors_apply_to_every_table(table):
    data = w.jcamp(table, XFACTOR=0.5, YFACTOR="1E+1", FIRSTX=100, LASTX=101.5, NPOINTS=2)
    assert points(data) == ([100, 101.5], [30, 40])


def test_an_axis_may_fall_lack_its_ends_or_have_uneven_steps():
    assert points(even("9 1 2\n7 3", 3, FIRSTX=9, LASTX=7))[0] == [9, 8, 7]
    assert points(even("1 1 2\n3 3 4", 4, FIRSTX=None, LASTX=None))[0] == [1, 2, 3, 4]
    mz = [float(each**2) for each in range(20, 60)]
    lines = "\n".join(f"{each} 7" for each in mz)
    assert points(even(lines, 40, FIRSTX=mz[0], LASTX=mz[-1]))[0] == mz


def test_a_point_with_no_value_is_left_out_and_mentioned():
    (found,) = spectra(even("500 1 ? 3", 3))
    assert (found.mz.tolist(), found.assumptions) == ([500, 500.5], (ValuesMissing(1),))


def test_each_page_of_ntuples_is_a_spectrum():
    peaks, profile = spectra(NTUPLES)
    assert (peaks.mz.tolist(), peaks.intensity.tolist()) == ([101, 102], [15, 20])
    assert profile.mz.tolist() == [100, 101, 102, 103]
    assert profile.intensity.tolist() == [10, 20, 30, 40]
    assert (peaks.centroided, profile.centroided) == (True, None)


def test_the_mass_spectra_of_a_link_file_are_named_by_their_titles():
    found = readings(
        link(
            w.jcamp_peaks([100], [1], title="first", **{".IONIZATION MODE": "LD-"}),
            b"##TITLE= structure\n##JCAMP-CS= 3.7\n##END=\n",
            w.jcamp_peaks([200], [1], kind="INFRARED SPECTRUM", XUNITS="1/CM"),
            w.jcamp_peaks([300], ["x"], title="bad"),
            w.jcamp_peaks([400], [1], title="last"),
        )
    )
    assert [source.sample for source, _ in found] == ["first", "bad", "last"]
    assert (found[0][0].polarity, found[2][1].mz[0]) == ("negative", 400)
    assert "spectrum 2: line 30" in str(found[1][1])


def test_a_peak_table_is_analysed():
    result = result_of(w.jcamp_peaks(PEG_MZ, PEG_HEIGHTS), "peg.txt")
    assert (result.source.format, result.source.sample) == ("jcamp", "peg")
    assert (result.repeat.name, result.spectrum.points) == ("PEG", len(PEG_MZ))


def test_flight_times_need_the_methods_calibration():
    data = even("20 1 2 3", 3, FIRSTX=20, LASTX=40, XUNITS="MICROSECONDS")
    assert "[calibration]" in refusal(data)
    (found,) = spectra(data, plan=Plan(method(calibration={"c1": 1000.0})))
    np.testing.assert_allclose(found.mz, [400, 900, 1600])


def test_a_table_below_comments_with_hashes_stays_text():
    ((source, _),) = readings(b"##TITLE=x\n##OWNER=y\n100.5 3\n144.5 9\n188.5 4\n")
    assert source.format == "text"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (w.jcamp_peaks([1], [1], kind="INFRARED SPECTRUM", XUNITS="1/CM"), "INFRARED"),
        (w.jcamp_peaks([1], [1], kind="NMR SPECTRUM", XUNITS=None), "NMR"),
        (w.jcamp_peaks([1], [1], kind="MS/MS SPECTRUM"), "no MS1"),
        (w.jcamp_peaks([1], [1], kind="", XUNITS="NANOMETERS"), "NANOMETERS, not m/z"),
        (w.jcamp_peaks([900], [1], XFACTOR=0.5, FIRSTX=900, LASTX=900), "factor 0.5"),
        (w.jcamp_peaks([900], [1], YFACTOR=0), "is 0"),
        (w.jcamp_peaks(["877,49"], ["129,5"]), "decimal point"),
        (w.jcamp("##XYDATA= (X++(Y..Z))\n1 2"), "form"),
        (w.jcamp(""), "no table"),
        (even("500AJJ\n500.5DJJ\n501F", 5), "line 10 does not begin with the value"),
        (even("500 1 2\n503 3 4", 4), "line 10 begins at 503"),
        (even("500 1 2", 3), "2 of its 3 points"),
        (even("500As99999999999", 3, NPOINTS=None), "beyond the number of points"),
        (even("500A!", 2), "damaged at '!'"),
        (even("500 1e999", 1), "not finite"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(data, cause):
    assert cause in refusal(data)


@pytest.mark.parametrize("whole", [in_form("DIFDUP"), link(in_form("SQZ"), NTUPLES), NTUPLES])
def test_a_cut_file_is_waited_for_and_never_taken_for_whole(whole):
    assert completeness(whole) is Completeness.COMPLETE
    for end in range(50, len(whole) - 2, 3):
        assert completeness(whole[:end]) is Completeness.SHORT
        last = readings(whole[:end])[-1][1]
        assert isinstance(last, Exception) or last.intensity.tolist() == VALUES
    assert isinstance(readings(whole[: len(whole) // 2])[-1][1], IncompleteError)


@pytest.mark.parametrize(
    "data",
    [in_form("DIFDUP"), in_form("PAC"), link(NTUPLES, w.jcamp_peaks(PEG_MZ, PEG_HEIGHTS))],
    ids=["difdup", "pac", "link"],
)
@given(EDITS)
def test_a_damaged_file_gives_spectra_or_our_error(data, edit):
    assert_survives(data, edit)


def test_an_even_grid_is_not_taken_for_rounded_mz():
    counts = np.random.default_rng(0).poisson(50, 5000).tolist()
    data = even(w.jcamp_ordinates(500, 0.2, counts, "DIF"), 5000, LASTX=1499.8)
    assert checks(result_of(data)) == {"no_polymer"}
