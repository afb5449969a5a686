import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.model.time_calibration import Calibration, HpcCorrection

calibrations = st.builds(
    Calibration,
    t0_ns=st.floats(-500, 3000),
    c1=st.floats(300, 2000),
    c2=st.floats(-0.1, 0.1),
    c3=st.just(0.0) | st.floats(-2e-4, 5e-4),
    mass_offset_u=st.floats(-100, 100),
    correction=st.none() | st.just(HpcCorrection((0.01, 2e-5, -3e-9), 700.0, 3000.0)),
)
MZ = np.geomspace(300, 60_000, 50)


@given(calibrations)
def test_mass_to_time_and_back(calibration):
    np.testing.assert_allclose(calibration.mz(calibration.time_ns(MZ)), MZ, rtol=1e-9)


def test_times_before_the_start_have_no_mass():
    mz = Calibration(1000, 500).mz(np.array([900.0, 6000.0]))
    assert np.isnan(mz[0])
    assert mz[1] == pytest.approx(100)
