import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from processing.model.basis import on_basis
from processing.output.report.compare.cells import read_quantities
from processing.output.report.compare.shift import shifts
from processing.output.report.compare.trend import trend_figure


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["0", "30 min", "45min", "1,5 h", "1 h 15 min"], ([0, 30, 45, 90, 75], "min")),
        (["2 Hours", "1 d", "3\u00a0h", "overnight", ""], ([2, 24, 3, None, None], "h")),
        (["\u221278 °C", "25 °C", "298 K"], ([-78, 25, None], "°C")),
        (["0.5", ",25", "1e2"], ([0.5, 0.25, 100], "")),
        (["5 min", "10 min", "20"], ([5, 10, None], "min")),
        (["0:30:00", "1:00:30"], ([30, 60.5], "min")),
        (["1,000", "2,000"], None),
        (["THF", "DMF", "5"], None),
        (["2025-03-01", "1:30", "1/2"], None),
    ],
)
def test_cells_are_numbers_of_one_unit_or_else_left_as_text(cells, expected):
    assert read_quantities(cells) == expected


@given(st.lists(st.text("0123456789.,:eE+- minhd°\u0663", max_size=12), max_size=5))
def test_any_cells_give_finite_numbers_or_none(cells):
    numbers, _ = read_quantities(cells) or ([None] * len(cells), "")
    assert len(numbers) == len(cells)
    assert all(each is None or math.isfinite(each) for each in numbers)


def of_unknown_cation(result):
    series = replace(result.series[0], cation=None, end_groups=None)
    return replace(result, distribution=on_basis(result, "ion"), series=(series,))


def test_a_cation_that_only_one_result_knows_is_no_shift(peg):
    basis, (shift,) = shifts([peg.result, of_unknown_cation(peg.result)])
    assert (basis, shift.m_n[:3], shift.series[:6]) == ("ion", "+0 ", "+0.000")
    assert "give or take units of 44.02" in shift.series


def test_the_same_chains_with_another_cation_are_not_shifted(peg):
    main = peg.result.series[0]
    moved = replace(main, cation="K", residual_mass=main.residual_mass + 15.9739 - 44.0262)
    _, (shift,) = shifts([peg.result, replace(peg.result, series=(moved,))])
    assert (shift.series[1:6], shift.change) == ("0.000", "the same ends")


def test_series_of_different_polymers_have_no_shift(peg, blend):
    other = replace(blend.result, repeat=blend.result.components[1].repeat)
    assert "units differ" in shifts([peg.result, other])[1][0].series


def test_a_trend_is_on_one_basis_and_names_what_it_leaves_out(peg):
    results = [
        replace(each, source=replace(each.source, sample=cell, columns={"solvent": cell}))
        for each, cell in (
            (peg.result, "<b>THF"),
            (of_unknown_cation(peg.result), "DMF"),
            (replace(peg.result, distribution=None), "water"),
        )
    ]
    figure, remarks = trend_figure(results, "m_n", "solvent")
    (points,) = figure["data"]
    assert points["x"] == ["&lt;b&gt;THF", "DMF"]
    assert points["y"] == pytest.approx([peg.result.distribution.m_n + 22.99] * 2, abs=0.02)
    assert remarks[0] == "No Mn for water."
    assert trend_figure(results, "fidelity", None)[0] is None
