"""Which oligomers count in a distribution."""

import numpy as np
import pytest

import tofwatch
from processing.interpret.distribution.oligomers import Population, distribution_of


def bell(mz, centre, width):
    return np.exp(-0.5 * ((mz - centre) / width) ** 2)


def test_a_matrix_peak_on_a_weak_series_is_not_the_peak_molar_mass():
    mz = 1000 + 100.0 * np.arange(40)
    main, weak = bell(mz, 3000, 600), 0.2 * bell(mz, 2800, 900)
    weak[1] = 1.5
    series = [Population(m, m, n, 0.01 * n, None) for m, n in ((mz, main), (mz + 30, weak))]
    assert distribution_of(series).m_p == 3000


def test_the_fragments_of_one_polymer_do_not_take_a_lighter_polymer_with_them():
    styrene = 81.06 + 104.0626 * np.arange(8, 75)
    glycol = 41.0 + 44.02621 * np.arange(20, 45)
    chains, light = 1000 * bell(styrene, 6000, 500), 400 * bell(glycol, 1450, 170)
    fragments = np.where(styrene < 6000, 25.0, 0.0)
    mz, counts = np.r_[styrene, glycol], np.r_[chains + fragments, light]
    order = np.argsort(mz)
    result = tofwatch.Spectrum(mz[order], counts[order]).analyze().result
    by_name = {each.repeat.name: each.distribution for each in result.components}
    truth = np.average(mz, weights=np.r_[chains, light])
    assert by_name["PS"].m_n == pytest.approx(6000, rel=0.02)
    assert by_name["PEG"].m_n == pytest.approx(1450, rel=0.03)
    assert result.distribution.m_n == pytest.approx(truth, rel=0.02)
