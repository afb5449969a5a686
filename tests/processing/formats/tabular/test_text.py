import gzip
from datetime import datetime
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.formats.acquisition import Acquisition
from processing.preprocess.sampling import recover_trace
from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import bruker_files, text_file
from testkit import writers
from tests.reading import edited
from tests.support import checks, error_of, method, read, result_of

MZ = (np.linspace(30, 34, 300) ** 2).round(3)
COUNTS = np.random.default_rng(0).poisson(1000, 300).astype(float)


def rows(pattern="{m:.3f} {y:.0f}\n", head="", foot=""):
    return (
        head
        + "".join(
            pattern.format(m=m, y=y, i=i) for i, (m, y) in enumerate(zip(MZ, COUNTS, strict=True))
        )
        + foot
    )


def european(text):
    return text.translate(str.maketrans(".,", ",."))


def across(separator, *labels):
    lines = (
        separator.join([*label, *(f"{x:g}" if x % 1 == 0 else f"{x:.3f}" for x in values)])
        for label, values in zip(labels, (MZ, COUNTS), strict=True)
    )
    return "\n".join(lines)


FORMS = {
    "tabs": rows("{m}\t{y}\n"),
    "commas and padding": rows("  {m} , {y}\r\n"),
    "old Mac": rows("{m};{y}\r"),
    "bars": rows("{m}|{y}\n"),
    "exponents": rows("{m:+.6E} {y:.4e}\n"),
    "decimal commas": european(rows("{m:.3f} {y:.1f}\n")),
    "grouped": rows("{m:,.3f}\t{y:,.0f}\n"),
    "grouped, European": european(rows("{m:,.3f};{y:,.0f}\n")),
    "grouped by spaces": rows("{m:,.3f};{y:,.0f}\n").replace(",", "\u00a0"),
    "quoted": rows('"{m:,.3f}","{y:,.0f}"\n', '"m/z","Intensity"\n'),
    "quoted decimal commas": rows('"{m}",{y:.0f}\n').replace(".", ","),
    "trailing separators": rows("{m},{y},\r\n", "m/z,int,\r\n", ",,\r\n,,\r\n"),
    "blank rows": rows("{m};{y}\n;\n\n"),
    "headers": rows(
        head="Sample 12\n2024 05\nLaser: 40 %\n# 3 4\n\nMass (Da) Intensity (mV)\n",
        foot="End of data\n\x1a",
    ),
    "index": rows("{i},{m},{y}\n"),
    "row names": rows('"{i}" {m} {y}\n', '"mass" "intensity"\n'),
    "extra columns": rows("{m} {y} {i} 0.5\n"),
    "text column": rows("peak {i}\t{m}\t{y}\n", "Label\tCentroid Mass\tHeight\n"),
    "other order": rows("{y},7,{m},{y}\n", "Rel. Intensity,z,m/z,Intensity\n"),
    "other order, no headings": rows("{y} {m}\n"),
    "units line": rows("{y},{m}\n", "Signal,Mass\nmV,Da\n"),
    "two rows": across(",", [], []),
    "two labelled rows": european(across(";", ["m/z"], ["Intensität"])),
}


# The forms that decoding could spoil: with line ends, control characters or letters beyond ASCII.
ENCODED = ["commas and padding", "old Mac", "headers", "grouped by spaces", "two labelled rows"]


@pytest.mark.parametrize(
    ("form", "encoding"),
    [*product(FORMS, ["utf-8"]), *product(ENCODED, ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])],
)
def test_every_form_gives_the_same_numbers(form, encoding):
    found = read(Acquisition("/x.TXT", FORMS[form].encode(encoding)))
    np.testing.assert_array_equal(found.mz, MZ)
    np.testing.assert_array_equal(found.intensity, COUNTS)


def with_line(number, text):
    lines = rows(head="m/z intensity\n").split("\n")
    lines[number - 1] = text
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("just words\n", "no rows of two numbers"),
        (with_line(150, "1023.4 1x7"), "line 150 is damaged"),
        (with_line(150, "1023.4"), "line 150 is damaged"),
        (with_line(150, "1023.4 5 1023.5 6"), "line 150 is damaged"),
        (with_line(150, "1023.4 1,5"), "line 150 is damaged"),
        (with_line(150, "1023.4 NaN"), "line 150 holds a value that is not finite"),
        (with_line(150, "102.4 7"), "line 150"),
        (rows() + "1156", "cut off in line 301"),
        (rows() * 2, "more than one spectrum"),
        (rows("{m},{y},{y}\n", "m/z,Intensity 1,Intensity 2\n"), "input.intensity_column"),
        (rows("{i}e-9,{y}\n", "Time,Ampl\n"), "[calibration]"),
        (rows("{i}.5 {y}\n"), "input.axis"),
        ("1 5\n1e12 5\n", "limit"),
    ],
    ids=lambda value: value[:30] if len(value) < 60 else "",
)
def test_refusals_name_the_line_or_the_setting(text, cause):
    assert cause in error_of(result_of(text.encode()))


@pytest.mark.parametrize("column", [3, "intensity 2"])
def test_the_setting_settles_an_ambiguous_column(column):
    text = rows("{m},{i},{y}\n", "m/z,Intensity 1,Intensity 2\n")
    found = read(Acquisition("/x", text.encode()), method(input={"intensity_column": column}))
    np.testing.assert_array_equal(found.intensity, COUNTS)


@given(
    st.sampled_from(sorted(FORMS)),
    st.floats(0, 1),
    st.integers(0, 5) | st.just(10**6),
    st.binary(max_size=3) | st.text('09e-.,;"\n\t #', max_size=4).map(str.encode),
)
def test_damaged_text_gives_a_result_or_our_error(form, where, length, insert):
    damaged = edited(FORMS[form].encode(), (where, length, insert))
    assert "internal error" not in result_of(damaged).to_json()


@given(st.text('0123456789e-.,;"\n\t #mz', max_size=60))
def test_any_short_text_gives_a_result_or_our_error(text):
    assert "internal error" not in result_of(text.encode()).to_json()


INSTRUMENT = Instrument(mz_min=600, mz_max=6000, points=40_000, resolution=3000, noise=0)
SIMULATED = simulate(
    Spot((Chains("PMMA", 2500, 1.05),), baseline="none"), INSTRUMENT, np.random.default_rng(0)
)
CALIBRATION = {key: getattr(INSTRUMENT.calibration, key) for key in ("t0_ns", "c1", "c2")}


def lines(pattern, *columns):
    return "".join(pattern % row for row in zip(*columns, strict=True)).encode()


def scope_rows(pattern, sign=-1):
    """From before the trigger, in seconds and volts."""
    step = SIMULATED.time_ns[1] - SIMULATED.time_ns[0]
    lead = int(SIMULATED.time_ns[0] / step) + 500
    seconds = (SIMULATED.time_ns[0] + step * np.arange(-lead, len(SIMULATED.mz))) * 1e-9
    return len(seconds), lines(
        pattern, seconds, sign * 1e-4 * np.append(np.zeros(lead), SIMULATED.counts) + 0.01
    )


def exports():
    mz, counts, time_ns = SIMULATED.mz, SIMULATED.counts, SIMULATED.time_ns
    points, lecroy = scope_rows("%.9e,%.5f\n")
    head = (
        "LECROYWR,1,Waveform\nSegments,%d,SegmentSize,%d\nSegment,TrigTime,TimeSinceSegment1\n"
        "#1,01-Jan-2020 10:00:00,0\nTime,Ampl\n"
    )
    tbs = scope_rows(",,,%.12f,%.5f,\n", 1)[1].replace(b",,,", b"Record Length,%e,," % points, 1)
    return {
        "m/z text": text_file(SIMULATED),
        "gzip": gzip.compress(text_file(SIMULATED)),
        "no zeros": lines("%.4f %d\n", mz[counts > 0], counts[counts > 0]),
        "descending": lines("%.4f %d\n", mz[::-1], counts[::-1]),
        "repeated m/z": lines("%.1f %d\n", mz, counts),
        "mzML": writers.mzml(writers.spectrum(mz, counts)),
        "time text": text_file(SIMULATED, time_axis=True),
        "microseconds": lines("%.3f %d\n", time_ns / 1000, counts),
        "LeCroy": (head % (1, points)).encode() + lecroy,
        "LeCroy segments": (head % (2, points)).encode() + lecroy * 2,
        "Tektronix TBS": tbs,
        "Tektronix MSO": b"Model,MSO3012\n\nRecord Length,%d\n\nTIME,CH1\n" % points
        + scope_rows("%.4e,%.5f\n")[1]
        + b"\n",
    }


EXPORTS = exports()


@pytest.fixture(scope="module")
def bruker_m_n():
    fid, header = bruker_files(SIMULATED, "A1", datetime.now())
    return result_of(fid, "s/fid", header).distribution.m_n


@pytest.mark.parametrize("form", EXPORTS)
def test_one_polymer_in_every_format_gives_the_same_mn(form, bruker_m_n):
    result = result_of(EXPORTS[form], using=method(calibration=CALIBRATION))
    assert result.repeat.name == "PMMA"
    assert result.distribution.m_n == pytest.approx(bruker_m_n, rel=5e-4)


def test_a_scope_file_that_is_short_of_its_record_length_is_incomplete():
    cut = EXPORTS["LeCroy"][:500_000].rpartition(b"\n")[0]
    assert checks(result_of(cut, using=method(calibration=CALIBRATION))) == {"incomplete"}


@pytest.mark.parametrize("repeat", ["PEG", "PS", "PDMS"])
@pytest.mark.parametrize("m_n", [1200, 2500, 4000])
def test_any_series_in_flight_time_asks_for_a_calibration(repeat, m_n):
    spot = Spot((Chains(repeat, m_n, 1.05),), baseline="none")
    timed = simulate(spot, INSTRUMENT, np.random.default_rng(m_n))
    assert "[calibration]" in error_of(result_of(lines("%.4f %d\n", timed.time_ns, timed.counts)))


def test_nanoseconds_with_no_heading_and_no_calibration_are_not_taken_for_masses():
    assert "[calibration]" in error_of(
        result_of(lines("%.4f %d\n", SIMULATED.time_ns, SIMULATED.counts))
    )
    envelope = np.random.default_rng(0).poisson(
        1000 * np.exp(-0.5 * ((SIMULATED.time_ns - 80_000) / 4000) ** 2)
    )
    assert "ambiguous_axis" in checks(result_of(lines("%.4f %d\n", SIMULATED.time_ns, envelope)))


@pytest.mark.parametrize(("unit", "mass_type"), [(44.02621, "monoisotopic"), (44.0526, "average")])
@pytest.mark.parametrize("width", [4, 25])
def test_a_peak_list_gets_no_baseline_and_no_jacobian(unit, mass_type, width):
    length = np.arange(5 * width - 3 * width, 8 * width + 1) + 10
    mz, height = length * unit + 41, 1000 * np.exp(-0.5 * ((length - length.mean()) / width) ** 2)
    order = np.argsort(-height)
    result = result_of(lines("%.4f,%.3f,\r\n", mz[order], height[order]))
    assert (result.processing.sampling, result.processing.baseline) == ("peak_list", "none")
    assert (result.repeat.name, result.repeat.mass_type) == ("PEG", mass_type)
    sodium = 22.989 if result.distribution.basis == "neutral" else 0
    assert result.distribution.m_n + sodium == pytest.approx(
        np.average(mz, weights=height), rel=3e-4
    )


def test_a_real_profile_and_real_peak_lists_are_read(data):
    first = read(data / "other-formats/commented-header.txt")
    assert (first.mz[0], first.intensity[0]) == (1999.240812, 168)
    for name in ("P1", "P2"):
        listed = read(data / f"copolymers/pbttt-{name}.csv")
        assert recover_trace(listed).sampling == "peak_list"
        assert 2999 < listed.mz.min() < listed.mz.max() < 4501
