"""Kendrick mass defects."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from processing.interpret.kendrick import kendrick_defect


@given(st.floats(20, 500), st.integers(1, 15), st.floats(0, 100))
def test_a_series_has_one_kendrick_defect(repeat, divisor, ends):
    defects = kendrick_defect(ends + repeat * np.arange(5, 30), repeat, divisor)
    np.testing.assert_allclose((defects - defects[0] + 0.5) % 1, 0.5, atol=1e-9)
