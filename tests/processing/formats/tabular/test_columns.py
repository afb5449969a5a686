"""The separator and the columns are those that make a plausible spectrum, or it is refused."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.model.assumptions import (
    ColumnsChosen,
    FragmentsLeftOut,
    KilodaltonAxis,
    LinesLeftOut,
)
from tests.processing.formats.tabular.lists import HEIGHTS, MZ, is_the_list, refusal, spectra, table
from tests.support import read, result_of

TALLEST_FIRST = np.argsort(-HEIGHTS)
SHUFFLED = np.random.default_rng(0).permutation(len(MZ))
MMASS = "m/z\ta.i.\tbase\tint\tr.int.\ts/n\tz\tmass\tfwhm\tresol.\n"


def with_lines(text, **changes):
    """`l3="x"` replaces line 3, in which {} stands for the line as it was."""
    lines = text.split("\n")
    for key, pattern in changes.items():
        lines[int(key[1:]) - 1] = pattern.format(lines[int(key[1:]) - 1])
    return "\n".join(lines)


READ = {
    "label with numbers": table("{m},{y},EO {n} PO 0", "m/z,intensity,assignment\n"),
    "label with a mass": table("{m},{y},n = {n} calc {m} at {r}"),
    "label first": table("PEG {n} Na {i};{m};{y}"),
    "label with commas": table("{m} {y} EO,{n},{i}"),
    "label with blanks, and a title": table("PEG {n}\t{m}\t{y}", "Run 12 of 14\nName\tm/z\tI\n"),
    "label with a comma": table("{m}\t{y}\t{r},{n}"),
    "decimal commas, narrow spaces": table("{m:,};{r:,};{y}", "Mass;Res.;Height\n").translate(
        str.maketrans(".,", ",\u202f")
    ),
    "joined words": table("{m},{r},{y}", "PeakMass,Resolution,PeakHeight\n"),
    "unknown heading": table("{m},{r},{y}", "m/z,Resolution,Response\n"),
    "all headings unknown": table("{m},{r},{y}", "a,b,c\n"),
    "no headings, resolution second": table("{m} {r} {y}"),
    "no headings, area and S/N too": table("{m} {y} {a:.1f} {sn:.1f} {r} 1"),
    "no headings, chain length first": table("{n} {m} {y}"),
    "no headings, peak numbers": table("1{i:03},{m},{y}"),
    "S/N before the intensity": table("{m};{sn};{y}", "Masse;S/N;Stärke\n"),
    "fewer headings than columns": table("{m},{y},{sn:.1f}", "m/z,Intensity\n"),
    "calculated m/z first": table("{r},{m},{y}", "m/z calc,Mass,Abundance\n"),
    "mass error": table("{sn},{m},{y}", "Mass error (ppm),x,Intensity\n"),
    "mMass": table("{m}\t{r}\t50\t{y}\t1.5\t{sn}\t1\t{a}\t0.2\t{r}", MMASS),
    "mMass, no charge in the first rows": table(
        "{m}\t{r}\t50\t{y}\t1.5\t{sn}\t1\t7\t0.2\t{r}", MMASS
    ).replace("\t1\t7\t", "\t\t\t", 9),
    "flexAnalysis": table(
        "{m}\t{r}\t{y}\t{sn}\t{r}\t{a}\t0.1", "m/z\ttime\tIntens.\tSN\tRes.\tArea\tRel. Intens.\n"
    ),
    "intensity first, tallest first": table("{y},{m}", order=TALLEST_FIRST),
    "intensity first, tallest last": table("{y},{m}", order=TALLEST_FIRST[::-1]),
    "intensity first, no order": table("{y},{m}", order=SHUFFLED),
    "tallest first": table("{m},{y}", order=TALLEST_FIRST),
    "tallest last": table("{m},{y}", order=TALLEST_FIRST[::-1]),
    "heaviest first": table("{m},{y}.0", order=slice(None, None, -1)),
    "decimal commas and commas": table("{m:.4f},{y}.00", "m/z,Intensity\n").replace(".", ","),
    "the same with no headings": table("{m:.4f}, {y}.0").replace(".", ","),
    "the same with whole intensities": table("{m},{y}", "m/z,Intensity\n").replace(".", ","),
    "the same after a label": table("x,{m},{y}.0", "name,m/z,Intensity\n").replace(".", ","),
    "side cells": table("{m},{y},,", "m/z,Intensity,,\n", ",,Sum,7\n,,,8\n").replace(
        ",,\n9", ",Mn,1802\n9", 2
    ),
    "side cells that are numbers": table("{m};{y};", "m/z;Intensity;\n").replace(";\n9", ";7\n9"),
    "side cells from the top": with_lines(
        table("{m}\t{y}", "m/z\tI\n"), l1="{}\t\tSample\tPEG", l2="{}\t\tMn\t1802", l3="{}\t\tMw\t9"
    ),
    "side cells on the left": with_lines(table(",,{m},{y}", ",,m/z,I\n"), l3="Mn{}", l4="1802{}"),
}


@pytest.mark.parametrize("layout", READ)
def test_each_layout_gives_the_list(layout):
    (found,) = spectra(READ[layout])
    assert is_the_list(found)
    assert found.metadata.sample is None
    assert not any(isinstance(each, LinesLeftOut) for each in found.assumptions)


@given(
    st.permutations(
        [
            ("m/z", "{m}"),
            ("Intens.", "{y}"),
            ("Res.", "{r}"),
            ("S/N", "{sn}"),
            ("Mass", "{a}"),
            ("Label", "EO {n} PO 2"),
        ]
    ),
    st.sampled_from("\t;|,"),
    st.sampled_from(["{}", '"{}"']),
    st.sampled_from([slice(None), TALLEST_FIRST, SHUFFLED]),
)
def test_headed_columns_are_found_in_any_order(columns, separator, quoted, order):
    head, pattern = (
        separator.join(map(quoted.format, each)) for each in zip(*columns, strict=True)
    )
    (found,) = spectra(table(pattern, f"{head}\n", order=order))
    assert is_the_list(found)
    axis, intensity = (columns.index(each) + 1 for each in (("m/z", "{m}"), ("Intens.", "{y}")))
    assert found.assumptions == (ColumnsChosen(f"{axis} (m/z)", f"{intensity} (Intens.)"),)


@given(st.integers(0, 9999), st.booleans(), st.sampled_from([0, 1]))
def test_two_unheaded_columns_are_never_swapped_in_silence(seed, is_swapped, decimals):
    rng = np.random.default_rng(seed)
    mz, height = np.sort(rng.uniform(800, 4000, 60)).round(3), rng.lognormal(6, 1, 60)
    rows = np.transpose([mz, height.round(decimals)])
    rows = rows[np.argsort(-height)] if rng.random() < 0.5 else rows
    text = "".join(f"{b} {a}\n" if is_swapped else f"{a} {b}\n" for a, b in rows)
    if "axis_column" not in refusal(text):
        assert sorted(spectra(text)[0].mz) == mz.tolist()


def test_the_note_names_the_columns_by_their_headings():
    (note, *_) = result_of(READ["joined words"].encode()).notes
    assert "column 1 (PeakMass) and the intensity from column 3 (PeakHeight)" in note


SIDE_BY_SIDE = table("{r},{z},{m},{y}", "m/z,I,m/z,I\n") + "7000,5,,\n" * 60
REFUSED = {
    "two spectra, no headings": (table("{m} {z} {y}"), {"intensity_column": 3}),
    "two replicates": (table("{m},{a},{y}", "m/z,A1,A2\n"), {"intensity_column": "a2"}),
    "no intensity": (table("{m},{y}", "m/z,Resolution\n"), {"intensity_column": 2}),
    "two lists side by side": (SIDE_BY_SIDE, {"axis_column": 3, "intensity_column": 4}),
}


@pytest.mark.parametrize("layout", REFUSED)
def test_two_plausible_readings_are_refused_with_a_setting_that_decides(layout):
    text, settings = REFUSED[layout]
    assert f"--input {next(iter(settings))}=N" in refusal(text)
    assert is_the_list(*spectra(text, **settings))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("{m:.1f},{y}", "m/z,Intensity\n").replace(".", ","), "its decimal mark"),
        (table("{m:.1f},{y}.5").replace(".", ","), "its decimal mark"),
        (table("{m},{sn:g}", "m/z,Intensity\n").replace(".", ","), "its decimal mark"),
        (table("{m:,},{y}", "m/z,Intensity\n"), "its thousands"),
        (table("{m:,},{y}", order=slice(20, None)), "its thousands"),
        (table("{m},{y:,}"), "its thousands"),
    ],
    ids=range(6),
)
def test_commas_within_and_between_numbers_are_refused_by_their_cause(text, cause):
    assert cause in refusal(text)


def test_whole_numbers_between_commas_are_columns():
    (found,) = spectra(table("{m:.0f},{y},{sn:.0f}"))
    np.testing.assert_array_equal([found.mz, found.intensity], [MZ.round(), HEIGHTS])


@pytest.mark.parametrize(
    ("head", "foot", "lines"),
    [
        ("m/z,I\n", "2700.5,n/a\n", (122,)),
        ("m/z,I\n", "Total,1234\n\nThe end\n", (122,)),
        ("700.5,12\n744.5,15\nm/z,I\n", "", (1, 2)),
        ("\uff17\uff0e\uff15,12\n", "", (1,)),
        ("m/z,I\n# 700.5,12\n", "#N/A,7\n", (2, 123)),
    ],
)
def test_lines_with_numbers_that_are_left_out_are_named(head, foot, lines):
    text = table("{m},{y}", head, foot)
    (found,) = spectra(text)
    assert is_the_list(found)
    assert LinesLeftOut(len(lines), lines) in found.assumptions
    assert f"{lines[-1]} hold" in result_of(text.encode()).notes[0]


@given(
    st.integers(1, len(MZ)),
    st.sampled_from(["#{m},{y}", "{m},", ",{y}", "{m},n/a", "#N/A,{y}", "x{m},{y}", "{m},{y}?"]),
)
def test_no_row_is_dropped_in_silence(row, damage):
    spoilt = damage.format(m=MZ[row - 1], y=HEIGHTS[row - 1])
    text = with_lines(table("{m},{y}", "m/z,I\n"), **{f"l{row + 1}": spoilt})
    assert f"line {row + 1}" in refusal(text) or (
        LinesLeftOut(1, (row + 1,)) in spectra(text)[0].assumptions
    )


@pytest.mark.parametrize("cell", ["n/a", "", "about 877.5", "\uff18\uff17", "x"])
def test_a_bad_first_row_does_not_hide_the_headings(cell):
    assert "line 2 is damaged" in refusal(READ["mMass"].replace(str(MZ[0]), cell, 1))


def test_a_row_of_totals_is_no_peak_and_no_spot():
    (found,) = spectra(table("A1,{m},{y}", "spot,m/z,I\n", "Total,355473.6,2093374\n"))
    assert is_the_list(found)
    assert LinesLeftOut(1, (122,)) in found.assumptions


FRAGMENTS = "".join(f"{70 + 13.1 * n:.2f} {n + 5}\n" for n in range(200))
BLOCK = f"BEGIN IONS\nPEPMASS=1758.02 500\nCHARGE=1+\n{FRAGMENTS}END IONS\n"


@pytest.mark.parametrize(
    ("head", "foot", "left_out"),
    [
        ("COM=Spot 5\n", BLOCK * 3, FragmentsLeftOut(122, 3)),
        (BLOCK, BLOCK[:-30], FragmentsLeftOut(1, 2)),
        ("BEGIN IONS\nTITLE=MS\n", f"END IONS\n{BLOCK}", FragmentsLeftOut(124, 1)),
        ("", f"\nSpectrum 2\nPrecursor: 1758.02\n{FRAGMENTS}", FragmentsLeftOut(122)),
        ("", f"# MS/MS of 1758.02\n{FRAGMENTS}", FragmentsLeftOut(121)),
    ],
    ids=range(5),
)
def test_fragment_blocks_are_left_out_with_a_note(head, foot, left_out):
    (found,) = spectra(table("{m} {y}", head, foot))
    assert is_the_list(found)
    assert found.assumptions == (left_out,)


def test_fragment_blocks_alone_are_refused():
    assert "only MS/MS" in refusal(BLOCK * 2)


def test_a_real_list_before_its_fragment_blocks(data):
    found = read(data / "mixtures/list-with-fragment-blocks.txt")
    assert (len(found.mz), found.mz[0], found.mz[-1]) == (300, 1000.2557, 2022.9126)


@pytest.mark.parametrize("heading", ["Mass (kDa)", "m/z [KDA]", "kDa"])
@pytest.mark.parametrize("divisor", [1000, 1])
def test_an_axis_in_kilodaltons_is_converted_unless_its_numbers_deny_it(heading, divisor):
    rows = "".join(f"{mz / divisor:.7f},{y}\n" for mz, y in zip(MZ, HEIGHTS, strict=True))
    (found,) = spectra(f"{heading},Intensity\n{rows}")
    assert found.mz == pytest.approx(MZ)
    assert (KilodaltonAxis() in found.assumptions) == (divisor == 1000)
