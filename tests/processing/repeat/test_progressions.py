"""Spacings proposed from picked peaks."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.model.peaks import Peaks
from processing.repeat.progressions import everyday_bonus, everyday_repeats, propose_progressions
from tests.support import method

LAGS_U = (20.0, 1000.0)
NONE_KNOWN = np.empty(0)


def peaks_at(mz, area):
    order, unknown = np.argsort(mz), np.full(len(mz), np.nan)
    return Peaks(mz[order], area[order], np.full(len(mz), 0.15), unknown, unknown)


def among_others(mz, rng, others=10):
    area = np.append(0.8 ** np.arange(len(mz)), rng.uniform(0.05, 1, others))
    return peaks_at(np.append(mz, rng.uniform(500, 4000, others)), area)


@given(st.integers(0, 999), st.floats(30, 450), st.integers(6, 8))
def test_a_short_series_among_other_peaks_comes_first(seed, lag_u, count):
    rng = np.random.default_rng(seed)
    mz = 700 + lag_u * np.arange(count) + rng.normal(0, 0.003, count)
    best = next(propose_progressions(among_others(mz, rng), LAGS_U, NONE_KNOWN))
    assert best.lag_u == pytest.approx(lag_u, abs=0.02)
    assert best.mz_min <= mz[0]
    assert best.mz_max >= mz[-1]


def test_a_missing_member_is_stepped_over():
    mz = 700 + 74.019 * np.array([0, 1, 2, 4, 5, 6])
    best = next(
        propose_progressions(among_others(mz, np.random.default_rng(0)), LAGS_U, NONE_KNOWN)
    )
    assert (best.lag_u, best.mz_min, best.mz_max) == pytest.approx((74.019, mz[0], mz[-1]))


def test_two_series_give_each_spacing_once_and_no_multiple():
    mz = np.append(700 + 44.026 * np.arange(12), 1510 + 100.052 * np.arange(12))
    found = propose_progressions(peaks_at(mz, np.tile(0.9 ** np.arange(12), 2)), LAGS_U, NONE_KNOWN)
    assert sorted(each.lag_u for each in found) == pytest.approx([44.026, 100.052])


def test_only_lags_in_the_range_are_proposed():
    peaks = peaks_at(700 + 44.026 * np.arange(20), 0.9 ** np.arange(20))
    found = [each.lag_u for each in propose_progressions(peaks, (60, 100), NONE_KNOWN)]
    assert found == pytest.approx([88.052])


def test_unrelated_peaks_seldom_give_a_proposal():
    rng = np.random.default_rng(0)
    lists = (peaks_at(rng.uniform(500, 4000, 60), rng.lognormal(0, 1, 60)) for _ in range(100))
    assert sum(any(propose_progressions(each, LAGS_U, NONE_KNOWN)) for each in lists) <= 2


@pytest.mark.parametrize("count", range(4))
def test_fewer_than_four_peaks_are_no_progression(count):
    peaks = peaks_at(700 + 44.0 * np.arange(count), np.ones(count))
    assert not list(propose_progressions(peaks, LAGS_U, NONE_KNOWN))


def test_common_units_and_the_methods_own_are_favoured():
    everyday_u = everyday_repeats(method(polymer={"repeat": "C12H15NO3"}))
    favoured = everyday_bonus(np.array([44.0262, 44.053, 221.105, 44.2, 187.3]), everyday_u) > 0
    assert favoured.tolist() == [True, True, True, False, False]
