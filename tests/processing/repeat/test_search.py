"""The search for spacings by autocorrelation, on signals with a known period."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.preprocess.mass_grid import MassGrid
from processing.repeat.pyramid import Pyramid
from processing.repeat.rejections import (
    AdductsOrClusters,
    OutsideRepeatRange,
    PeriodicInTime,
    adducts_or_clusters,
)
from processing.repeat.search import find_series
from tests.combs import MZ, START_MZ, STEP_U, comb, noisy
from tests.support import method

DECAY = 500 * np.exp(-MZ / 1500)


def search(signal, **tables):
    return find_series(signal, method(**tables), lambda _: STEP_U)


def periods(signal, **tables):
    found = search(signal, **tables).accepted
    return [found.period_u] if found else []


@settings(max_examples=25)
@given(st.floats(40, 100), st.floats(0, 40), st.sampled_from([1e-6, 1.0, 1e9]))
def test_the_period_is_found_on_a_baseline_at_any_phase_and_scale(period_u, offset_u, scale):
    signal = noisy(scale * (comb(period_u, offset_u=offset_u) + DECAY), noise=scale)
    found = search(signal).accepted
    assert found.period_u == pytest.approx(period_u, rel=1e-3)
    assert found.evidence.mz_min <= found.evidence.apex_mz <= found.evidence.mz_max


def test_a_few_peaks_a_hundred_times_taller_do_not_decide():
    tall = sum(1e4 * np.exp(-0.5 * (MZ - mz) ** 2) for mz in (620, 688.5, 757, 911))
    assert periods(noisy(comb(104.15) + tall)) == pytest.approx([104.15], rel=1e-3)


@pytest.mark.parametrize(("second", "period_u"), [(100, 61.0), (50, 122.0)])
def test_alternating_heights_double_the_period(second, period_u):
    signal = noisy(comb(122.0) + comb(122.0, second, offset_u=61))
    assert periods(signal) == pytest.approx([period_u], rel=1e-3)


@settings(max_examples=25)
@given(st.integers(0, 999))
def test_noise_on_a_baseline_has_no_period(seed):
    assert periods(noisy(DECAY, seed)) == []


@pytest.mark.parametrize("slope", [-1 / 94, 1 / 55, -1 / 15])
def test_the_stairs_of_a_rounded_baseline_are_nothing(slope):
    found = search(MassGrid(START_MZ, STEP_U, np.rint(1000 + slope * MZ)))
    assert (found.accepted, found.rejections, found.saw_other_range) == (None, (), False)


def test_a_series_that_falls_just_short_is_kept_as_faint():
    found = [search(noisy(comb(104.15, height))) for height in np.geomspace(0.5, 5, 16)]
    faint = [each.faint.period_u for each in found if each.faint and not each.accepted]
    assert (found[0].accepted, found[0].faint) == (None, None)
    assert found[-1].accepted
    assert np.median(faint) == pytest.approx(104.15, rel=0.005)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (20 * np.sin(9 * np.sqrt(MZ)), PeriodicInTime),
        (comb(259.81, spread_u=1500), AdductsOrClusters),
        (comb(14.0, sigma_u=1.5), OutsideRepeatRange),
    ],
    ids=["ringing", "caesium iodide", "too short"],
)
def test_a_pattern_that_is_no_polymer_gives_its_reason(values, reason):
    found = search(noisy(values))
    assert found.accepted is None
    assert isinstance(found.rejections[0], reason)


@pytest.mark.parametrize(
    ("spacing_u", "name"),
    [(37.956, "potassium adducts"), (38.09, "potassium adducts"), (22.013, None), (44.026, None)],
)
def test_adducts_are_known_by_either_mass_and_doubly_charged_peg_is_none(spacing_u, name):
    assert adducts_or_clusters((spacing_u, spacing_u), 0.0, method()) == name


@given(st.floats(0.5, 40))
def test_a_coarser_copy_keeps_the_mean_and_the_place_of_a_peak(step_u):
    signal = MassGrid(START_MZ, STEP_U, np.exp(-0.5 * ((MZ - 3210) / 50) ** 2))
    coarse = Pyramid(signal).at(step_u)
    assert step_u / 2 < coarse.step_u <= step_u
    assert coarse.values.sum() * coarse.step_u == pytest.approx(signal.values.sum() * STEP_U)
    assert np.average(coarse.mz, weights=coarse.values) == pytest.approx(3210)
