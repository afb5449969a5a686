"""A column of spots or samples splits a table into spectra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.evaluate import evaluate
from processing.formats.acquisition import Acquisition
from processing.model.limits import MAX_SPECTRA
from processing.model.plan import Plan
from tests.processing.formats.tabular.lists import (
    HEIGHTS,
    MZ,
    heights,
    is_the_list,
    refusal,
    spectra,
    table,
)

LIGHTER = heights(30)


def stacked(head, first, second):
    return table(first, head) + table(second, y=LIGHTER)


def interleaved(head, first, second):
    pairs = zip(table(first).splitlines(), table(second, y=LIGHTER).splitlines(), strict=True)
    return head + "".join(f"{one}\n{other}\n" for one, other in pairs)


SPOTS, SAMPLES = [(None, "A1"), (None, "A2")], [("PEG 2k", None), ("PEG 1k", None)]
BOTH = [("x", "A1"), ("x", "A2")]
SPLIT = {
    "spot": (stacked("spot,mass,intensity\n", "A1,{m},{y}", "A2,{m},{y}"), SPOTS),
    "well, last": (interleaved("m/z;I;Well ID\n", "{m};{y};A1", "{m};{y};A2"), SPOTS),
    "no headings": (interleaved("", "A1 {m} {y}", "A2 {m} {y}"), SPOTS),
    "another heading": (stacked("Label,m/z,I\n", "A1,{m},{y}", "A2,{m},{y}"), SPOTS),
    "sample": (stacked("Sample\tm/z\tI\n", "PEG 2k\t{m}\t{y}", "PEG 1k\t{m}\t{y}"), SAMPLES),
    "file": (stacked("File name,m/z,I\n", "PEG 2k,{m},{y}", "PEG 1k,{m},{y}"), SAMPLES),
    "names alone": (stacked("", "PEG 2k,{m},{y}", "PEG 1k,{m},{y}"), SAMPLES),
    "both": (stacked("sample,spot,m/z,I\n", "x,A1,{m},{y}", "x,A2,{m},{y}"), BOTH),
    "numbered spots": (
        stacked("Spot,x,b\n", "7,{m},{y}", "8,{m},{y}"),
        [(None, "7"), (None, "8")],
    ),
    "replicates": (
        stacked("Sample,Replicate,m/z,I\n", "x,1,{m},{y}", "x,2,{m},{y}"),
        [("x", None)] * 2,
    ),
    "merged cells": (
        "Spot,m/z,I\nA1" + table(",{m},{y}") + "A2" + table(",{m},{y}", y=LIGHTER),
        SPOTS,
    ),
    "headings again": (
        table("A1,{m},{y}", "Spot,m/z,I\n") + table("A2,{m},{y}", "Spot,m/z,I\n", y=LIGHTER),
        SPOTS,
    ),
}


@pytest.mark.parametrize("layout", SPLIT)
def test_each_spot_or_sample_is_a_spectrum(layout):
    text, names = SPLIT[layout]
    first, second = spectra(text)
    assert [(each.metadata.sample, each.metadata.spot) for each in (first, second)] == names
    assert is_the_list(first)
    assert is_the_list(second, LIGHTER)


def test_each_result_has_its_spot_and_its_own_mn():
    results = list(evaluate(Acquisition("/plate.csv", SPLIT["spot"][0].encode()), Plan()))
    assert [(each.source.index, each.source.spot) for each in results] == [(0, "A1"), (1, "A2")]
    for result, y in zip(results, (HEIGHTS, LIGHTER), strict=True):
        sodium = 22.99 * (result.distribution.basis == "neutral")
        assert result.distribution.m_n + sodium == pytest.approx(
            np.average(MZ, weights=y), rel=3e-3
        )


@pytest.mark.parametrize(
    "text",
    [
        table("{i},{m},{y}", "Sample,m/z,I\n"),
        table("{m},{y},A{n}"),
        table("{m},{y},n{n}", "m/z,I,Name\n"),
        table("{m},{y},1", "m/z,I,z\n", order=slice(0, None, 2))
        + table("{m},{y},2", order=slice(1, None, 2)),
        table("{m},{y},Na", "m/z,I,Series\n", order=slice(0, None, 2))
        + table("{m},{y},K", order=slice(1, None, 2)),
    ],
    ids=["sample numbers", "oligomers named like wells", "oligomers", "charges", "series"],
)
def test_labels_of_peaks_split_nothing(text):
    assert is_the_list(*spectra(text))


def test_blocks_that_may_be_series_or_spectra_are_refused_until_the_method_says():
    text = table("{m},{y},a", order=slice(0, None, 2)) + table("{m},{y},b", order=slice(1, None, 2))
    assert "--input split_column=3" in refusal(text)
    assert is_the_list(*spectra(text, split_column="none"))
    assert [each.metadata.sample for each in spectra(text, split_column=3)] == ["a", "b"]
    assert "its other columns are 3" in refusal(text, split_column="spot")


def test_one_spot_with_a_fault_leaves_the_others_and_keeps_its_name():
    text = table("A1,{m},{y}", "Spot,m/z,I\n") + table("A2,{m},{y}") * 3
    good, bad = evaluate(Acquisition("/plate.csv", text.encode()), Plan())
    assert (good.repeat.name, bad.source.spot, bad.qc.verdict) == ("PEG", "A2", "error")
    assert "Spot A2: m/z jumps" in bad.qc.findings[0].message
    assert "at line 242" in bad.qc.findings[0].message


@given(st.integers(0, 999), st.integers(1, 6), st.sampled_from([20, 2000]), st.booleans())
def test_every_row_goes_to_its_own_spot(seed, spots, rows, is_quoted):
    rng = np.random.default_rng(seed)
    spot, mz = rng.integers(spots, size=spots * rows), np.sort(rng.uniform(500, 900, spots * rows))
    line = '"B{}","{!r}","{}"\n' if is_quoted else "B{},{!r},{}\n"
    text = "spot,mz,i\n" + "".join(map(line.format, spot, mz.tolist(), spot + 10))
    found = {each.metadata.spot: each for each in spectra(text)}
    assert len(found) == len(set(spot))
    for number in set(spot):
        np.testing.assert_array_equal(found[f"B{number}"].mz, mz[spot == number])
        assert set(found[f"B{number}"].intensity) == {number + 10}


def test_too_many_spots_give_one_error_and_no_analysis():
    rows = (f"S{n // 2},{900 + n % 2 * 44},5\n" for n in range(2 * MAX_SPECTRA + 2))
    (result,) = evaluate(Acquisition("/x.csv", f"spot,m/z,I\n{''.join(rows)}".encode()), Plan())
    assert "more than 10,000 spectra" in result.qc.findings[0].message
