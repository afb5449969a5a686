import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from processing.output.labels import charges_label, with_uncertainty


@pytest.mark.parametrize(
    ("value", "uncertainty", "decimals", "text"),
    [
        (1454.12, 0.44, 0, "1454 ± 1"),
        (2983.4, 12.3, 0, "2983 ± 12"),
        (41234.5, 147.0, 0, "41230 ± 150"),
        (41234.5, 99.7, 0, "41230 ± 100"),
        (83.908, 0.2904, 3, "83.91 ± 0.29"),
        (25.598, 0.999, 3, "25.6 ± 1.0"),
        (41.0037, 0.0001, 3, "41.004 ± 0.001"),
        (1454.12, None, 0, "1454"),
    ],
)
def test_a_value_is_rounded_to_the_place_of_its_uncertainty(value, uncertainty, decimals, text):
    assert with_uncertainty(value, uncertainty, decimals) == text


@given(st.floats(1, 1e6), st.floats(1e-5, 1e4), st.integers(0, 3))
def test_rounding_moves_a_value_by_less_than_the_uncertainty_shown(value, uncertainty, decimals):
    shown, spread = map(float, with_uncertainty(value, uncertainty, decimals).split(" ± "))
    assert abs(shown - value) < 0.51 * spread
    assert spread > 0.66 * uncertainty  # 1.49 is shown as 1 where there are no decimals


def test_deprotonated_ions_are_negative_though_the_file_states_no_polarity(peg):
    series = (replace(peg.result.series[0], cation="-H"),)
    assert charges_label(peg.result, peg.result.series) == "1+"
    assert charges_label(replace(peg.result, series=series), series) == "1-"
