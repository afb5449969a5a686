"""Long tables take a faster parser, which must read and refuse exactly as the plain one does."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.formats.acquisition import Acquisition
from processing.formats.tabular.dialect import Dialect
from processing.formats.tabular.plain import parse_plain
from tests.support import error_of, read, result_of

MZ = (np.linspace(25, 60, 12_000) ** 2).round(4)
COUNTS = np.random.default_rng(0).normal(50, 30, len(MZ)).round(2)
LAYOUTS = ["{} {}", "{}\t{}", "{},{}", "{};{};", "  {}   {} ", "{}, {}", "{} \t{}", "{}|{}|x"]


def lines_of(layout, decimal="."):
    rows = zip(MZ.tolist(), COUNTS.tolist(), strict=True)
    return [layout.format(*row).replace(".", decimal) for row in rows]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("layout", "decimal"), [*((each, ".") for each in LAYOUTS), ("{};{}", ","), ("{} {}", ",")]
)
def test_every_layout_gives_the_same_numbers(layout, decimal, end):
    text = end.join(["Sample 7", "", *lines_of(layout, decimal), "", "End of export", ""])
    spectrum = read(Acquisition("/s.txt", text.encode()))
    np.testing.assert_array_equal([spectrum.mz, spectrum.intensity], [MZ, COUNTS])


@settings(max_examples=25)
@given(
    st.integers(5, len(MZ) - 5),
    st.sampled_from(["{}", "{} {} 7", "{} {}x", "{} nan", "{} 0x1F", "{} true", "{} 1e999"]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_a_damaged_row_is_refused_by_its_line(row, damage, end):
    lines = lines_of("{} {}")
    lines[row] = damage.format(MZ[row], COUNTS[row])
    assert f"line {row + 1} " in error_of(result_of(end.join(lines).encode()))


def test_a_regular_table_takes_the_fast_way_and_a_padded_one_does_not():
    blanks = Dialect(" ", ".")
    np.testing.assert_array_equal(
        parse_plain("\r\n".join(lines_of("{} {}")), blanks, [1])[0][0], COUNTS
    )
    assert parse_plain("\n".join(lines_of(" {} {}")), blanks, [1]) is None


@pytest.mark.parametrize(
    ("layout", "delimiter", "decimal"),
    [
        ('"{}","{}"', ",", "."),
        ('"{}" "{}"', " ", "."),
        ('"{}","{}"', ",", ","),
        ('"{:,}","{:,}"', ",", "."),
        ("{:,};{:,}", ";", ","),
        ('{}\t{}\t"it\'s 1,2"', "\t", "."),
    ],
)
def test_quoted_and_grouped_numbers_take_the_fast_way(layout, delimiter, decimal):
    swap = str.maketrans(".,", ",.") if decimal == "," else {}
    text = "\n".join(lines_of(layout)).translate(swap).replace('"."', '","')
    np.testing.assert_array_equal(
        parse_plain(text, Dialect(delimiter, decimal), [0, 1])[0], [MZ, COUNTS]
    )
    np.testing.assert_array_equal(read(Acquisition("/s.txt", text.encode())).mz, MZ)


def test_a_stray_quote_swallows_no_rows():
    lines = lines_of("{},{},x")
    lines[5000], lines[6000] = lines[5000][:-1] + '"x', lines[6000] + '"'
    np.testing.assert_array_equal(read(Acquisition("/s.txt", "\n".join(lines).encode())).mz, MZ)
