import numpy as np
import pytest
from msgspec.structs import replace

from processing.output.oligomer_table import oligomer_table


def test_each_polymer_of_a_blend_is_calculated_from_its_own_unit(blend):
    rows = oligomer_table(blend.result)
    formulas = {(row.series, row.n): row.formula for row in rows}
    assert (formulas[0, 45], formulas[1, 35]) == ("C90H182O46", "C175H282O70")
    strong = [row.error_ppm for row in rows if row.share > 0.005]
    assert len(strong) > 30
    assert np.abs(strong).max() < 20
    assert sum(row.share for row in rows) == pytest.approx(1, abs=0.01)


def test_nothing_is_calculated_without_the_ends(peg):
    (series,) = peg.result.series
    rows = oligomer_table(replace(peg.result, series=(replace(series, end_groups=None),)))
    assert {(row.formula, row.calculated_mz, row.error_ppm, row.ion) for row in rows} == {
        (None,) * 4
    }


def test_a_predicted_position_has_no_mass_error(peg):
    (series,) = peg.result.series
    predicted = replace(series, oligomers=(replace(series.oligomers[9], measured=False),))
    (row,) = oligomer_table(replace(peg.result, series=(predicted,)))
    assert row.calculated_mz == pytest.approx(row.mz, abs=0.1)
    assert row.error_ppm is None
