"""What is said of a weak spectrum, and of a weak peak list."""

import numpy as np
import pytest

import tofwatch
from processing.simulation.model import Chains
from tests.support import LINEAR, checks, measured, method


def test_a_polymer_too_faint_to_count_is_named_as_a_low_snr():
    results = [
        measured(Chains("PS", 3000, 1.04), on=LINEAR, height=height, baseline="constant")
        for height in np.geomspace(1, 10, 14)
    ]
    faint = [each for each in results if checks(each) == {"no_polymer", "low_snr"}]
    assert checks(results[0]) == {"no_polymer"}
    assert faint
    assert all("every 104 u" in each.qc.findings[1].message for each in faint)
    assert all(each.repeat is None for each in faint)


@pytest.mark.parametrize(("members", "check"), [(0, "no_polymer"), (15, "low_snr")])
def test_a_peak_list_gets_no_advice_on_the_laser(members, check):
    others = np.random.default_rng(0).uniform(900, 1800, 30)
    mz = np.sort(np.append(others, 1009.55 + 44.026 * np.arange(members)))
    using = method(input={"kind": "peak_list"}, limits={"min_snr": 1e6})
    result = tofwatch.analyze_arrays(mz, 100 + 50 * np.sin(mz / 300), using)
    assert check in checks(result)
    assert "laser" not in result.to_json()
