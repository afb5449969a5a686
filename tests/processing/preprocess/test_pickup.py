"""Steady oscillations that the electronics add to a trace."""

from dataclasses import replace

import numpy as np
import pytest

from processing.preprocess.pickup import remove_pickup
from processing.preprocess.sampling import recover_trace
from processing.simulation.model import Chains, Pickup, Spot
from testkit import cases
from tests.support import LINEAR

PS = Chains("PS", 3000, 1.06, "C4H10", "Ag")


def test_pickup_is_measured_and_removed_from_under_a_polymer():
    instrument = replace(LINEAR, pickup=(Pickup(7.0, 12.0),))
    spectrum = cases.measure(Spot((PS,)), instrument, np.random.default_rng(0))
    _, (line,) = remove_pickup(recover_trace(spectrum))
    assert 1000 * line.cycles_per_sample / spectrum.sample_interval_ns == pytest.approx(
        7.0, rel=1e-4
    )
    assert line.amplitude == pytest.approx(12, rel=0.05)
