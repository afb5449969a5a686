"""The mean and scatter of replicate spots, and their outlier."""

import numpy as np
import pytest

from processing.workflows.replicates import grubbs_outlier, summarize_replicates


def test_replicates_give_mean_rsd_and_the_outlying_spot(runs):
    (found,) = summarize_replicates(runs([2000, 2004, 1997, 2150, 2001]))
    assert (found.count, found.outlier.spot) == (5, "A4")
    assert (found.m_n.mean, found.m_n.rsd) == pytest.approx((2030.4, 0.03295), rel=1e-3)


def test_grubbs_test_keeps_its_error_rate():
    groups = np.random.default_rng(0).normal(100, 10, (2000, 6))
    assert np.mean([grubbs_outlier(each) is not None for each in groups]) == pytest.approx(
        0.05, abs=0.015
    )
