from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from processing.chemistry import srm2881
from processing.errors import TofwatchError
from processing.interpret.distribution.moments import moments
from processing.interpret.mass_bias.areas import Areas
from processing.model.method import MassBias
from processing.workflows.mass_bias.blends import Blend, fit_bias, tuning_score
from processing.workflows.mass_bias.budget import (
    analysis_of_variance,
    guttman_uncertainty,
    uncertainty_budget,
)
from processing.workflows.mass_bias.linearity import check_linearity

M0 = 9000.0
# Guttman et al. 2009, Table C1: the fraction; in per cent its deviation, its correction, the total,
# that of the mean and the expanded uncertainty; and the last as a fraction.
TABLE_C1 = [
    (0.0020, 40.25, -18.60, 40.93, 13.64, 27.29, 0.0005),
    (0.0025, 43.42, -17.77, 44.00, 14.67, 29.33, 0.0007),
    (0.0031, 32.80, -16.94, 33.49, 11.16, 22.33, 0.0007),
    (0.0041, 32.21, -16.11, 32.85, 10.95, 21.90, 0.0009),
    (0.0048, 30.62, -15.27, 31.23, 10.41, 20.82, 0.0010),
    (0.0063, 31.14, -14.44, 31.67, 10.56, 21.11, 0.0013),
    (0.0078, 25.63, -13.61, 26.20, 8.73, 17.47, 0.0014),
    (0.0090, 23.52, -12.77, 24.07, 8.02, 16.05, 0.0014),
    (0.0116, 19.95, -11.94, 20.51, 6.84, 13.67, 0.0016),
    (0.0135, 19.99, -11.11, 20.48, 6.83, 13.65, 0.0018),
    (0.0163, 16.52, -10.27, 17.02, 5.67, 11.35, 0.0019),
    (0.0191, 14.39, -9.44, 14.88, 4.96, 9.92, 0.0019),
    (0.0223, 11.30, -8.61, 11.81, 3.94, 7.88, 0.0018),
    (0.0262, 10.26, -7.77, 10.72, 3.57, 7.15, 0.0019),
    (0.0296, 8.34, -6.94, 8.79, 2.93, 5.86, 0.0017),
    (0.0322, 7.52, -6.11, 7.91, 2.64, 5.27, 0.0017),
    (0.0353, 4.95, -5.28, 5.38, 1.79, 3.59, 0.0013),
    (0.0385, 3.92, -4.44, 4.30, 1.43, 2.87, 0.0011),
    (0.0404, 4.85, -3.61, 5.06, 1.69, 3.37, 0.0014),
    (0.0423, 4.14, -2.78, 4.29, 1.43, 2.86, 0.0012),
    (0.0440, 4.09, -1.94, 4.17, 1.39, 2.78, 0.0012),
    (0.0446, 4.18, -1.11, 4.20, 1.40, 2.80, 0.0013),
    (0.0464, 5.49, -0.28, 5.49, 1.83, 3.66, 0.0017),
    (0.0446, 5.89, 0.56, 5.89, 1.96, 3.93, 0.0018),
    (0.0440, 6.38, 1.39, 6.40, 2.13, 4.27, 0.0019),
    (0.0424, 6.49, 2.22, 6.55, 2.18, 4.37, 0.0019),
    (0.0404, 6.92, 3.06, 7.02, 2.34, 4.68, 0.0019),
    (0.0380, 7.13, 3.89, 7.30, 2.43, 4.86, 0.0018),
    (0.0359, 7.05, 4.72, 7.30, 2.43, 4.87, 0.0017),
    (0.0325, 7.91, 5.55, 8.22, 2.74, 5.48, 0.0018),
    (0.0297, 8.23, 6.39, 8.62, 2.87, 5.75, 0.0017),
    (0.0268, 8.45, 7.22, 8.93, 2.98, 5.95, 0.0016),
    (0.0242, 8.47, 8.05, 9.07, 3.02, 6.04, 0.0015),
    (0.0207, 9.99, 8.89, 10.60, 3.53, 7.07, 0.0015),
    (0.0182, 10.38, 9.72, 11.08, 3.69, 7.39, 0.0013),
    (0.0155, 8.24, 10.55, 9.26, 3.09, 6.17, 0.0010),
    (0.0139, 14.47, 11.39, 15.17, 5.06, 10.12, 0.0014),
    (0.0113, 9.94, 12.22, 11.07, 3.69, 7.38, 0.0008),
    (0.0096, 11.89, 13.05, 12.99, 4.33, 8.66, 0.0008),
    (0.0077, 7.35, 13.89, 9.21, 3.07, 6.14, 0.0005),
    (0.0063, 8.93, 14.72, 10.69, 3.56, 7.13, 0.0005),
    (0.0051, 10.61, 15.55, 12.30, 4.10, 8.20, 0.0004),
    (0.0042, 17.30, 16.38, 18.50, 6.17, 12.33, 0.0005),
]


def normal(centre, amount=1.0, q=0.0):
    mass = np.arange(centre - 2000, centre + 2001, 100.0)
    chains = stats.norm.pdf(mass, centre, 500)
    return Areas(mass, amount * chains / (chains @ mass) * (1 + q * (mass - M0)))


def test_the_certificate_has_the_published_moments():
    mass, fraction, _ = np.array(srm2881.OLIGOMERS).T
    assert moments(mass, fraction) == pytest.approx([8923, 9006, 9087], abs=1)


def test_table_c1_is_reproduced():
    fraction, sd, correction, *printed, absolute = np.array(TABLE_C1).T
    assert np.abs(np.array(guttman_uncertainty(sd, 0.4 * correction, 9)) - printed).max() < 0.01
    expanded = guttman_uncertainty(fraction * sd / 100, fraction * 0.004 * correction, 9)[2]
    # Half a last digit, and as much of the fraction's own rounding as carries over.
    assert (np.abs(expanded - absolute) <= 0.00005 * (1 + printed[2] / 100)).all()


def blends(m_n=6000, weights=(0.5, 1, 2), power=1, saturation=1):
    def blend(weight):
        gain = (1 + weight) ** (saturation - 1)
        parts = normal(m_n, gain * weight**power, -1e-4), normal(10_000, gain, -1e-4)
        return Blend("", parts, (weight, 1), per_matrix=True)

    return [blend(each) for each in weights]


def test_the_iteration_is_exact():
    found = fit_bias({"p": blends()}, M0, 0)
    assert found.mass_bias.q_over_k0 == pytest.approx(-1e-4, rel=1e-6)
    assert [each.linear for each in found.pairs[0].checks().values()] == [True, True]
    assert found.warnings == ()


@pytest.mark.parametrize(("fault", "name"), [("power", "ratio"), ("saturation", "signal")])
def test_a_response_that_is_not_linear_gives_no_bias(fault, name):
    found = fit_bias({"p": blends(**{fault: 0.8})}, M0, 0)
    assert found.mass_bias is None
    assert f"The {name} of pair p is not linear" in found.warnings[0]


def test_scatter_leaves_linearity_undecided():
    assert check_linearity(np.array([1.0, 2, 3, 4]), np.array([1.2, 1.6, 3.6, 3.7])).linear is None


@pytest.mark.parametrize(
    ("pair", "cause"),
    [
        (blends(weights=(1, 1, 2)), "needs 3 different ratios"),
        (blends(weights=(1, 1.01, 1.02)), "at least 1.5 times"),
        (blends(10_100), "no pair differs in Mw"),
        (blends() + blends(13_000), "differ in Mw by over 10%"),
    ],
)
def test_blends_that_cannot_show_a_bias_are_refused(pair, cause):
    with pytest.raises(TofwatchError, match=cause):
        fit_bias({"p": pair}, M0, 0)


def test_pairs_that_disagree_widen_the_uncertainty():
    misweighed = [replace(e, weights=(1.4 * e.weights[0], 1)) for e in blends(13_000)]
    found = fit_bias({"p": blends(), "q": misweighed}, M0, 0.03)
    assert abs(found.mass_bias.q_over_k0 + 1e-4) < 2 * found.mass_bias.q_over_k0_uncertainty
    assert "do not lie on one line" in " ".join(found.warnings)


def test_the_uncertainty_covers_errors_of_weighing_and_pipetting():
    rng, exact, misses = np.random.default_rng(0), {"p": blends(), "q": blends(13_000)}, []
    for _ in range(40):
        made = {
            name: [
                replace(
                    e, weights=(e.weights[0] * stock * rng.normal(1, 0.02), 1), per_matrix=False
                )
                for e in own
            ]
            for (name, own), stock in zip(exact.items(), rng.normal(1, 0.03, 2), strict=True)
        }
        if bias := fit_bias(made, M0, 0.03).mass_bias:
            misses.append((bias.q_over_k0 + 1e-4) / bias.q_over_k0_uncertainty)
    assert len(misses) >= 38
    assert np.mean(np.abs(misses) < 2) >= 0.9
    assert np.std(misses) > 0.5  # nor is it needlessly wide


def test_the_tuning_score_sums_the_squared_errors_of_the_ratios():
    blend = Blend("", (normal(6000, 2), normal(9000, 10), normal(12_000, 1)), (1, 10, 3))
    assert tuning_score(blend).j == pytest.approx(0.1**2 + 0.2**2)


def test_the_analysis_of_variance_agrees_with_scipy():
    groups = [np.array([1.0, 2, 3]), np.array([4.0, 6]), np.array([2.0, 5, 4, 3])]
    found = analysis_of_variance(groups)
    assert (found.f, found.p) == pytest.approx(tuple(stats.f_oneway(*groups)))


def test_the_budget_carries_both_parts_to_the_moments():
    spots = {str(centre): [normal(centre)] for centre in (8900, 9000, 9100)}
    found, moved = (uncertainty_budget(spots, MassBias(q, M0, 1e-5)) for q in (0, 1e-5))
    assert found.m_n.type_a == pytest.approx(100 / 3**0.5)
    assert found.m_n.type_b == pytest.approx(found.m_n.value - moved.m_n.value, rel=0.05)
    assert found.m_n.expanded == pytest.approx(2 * np.hypot(found.m_n.type_a, found.m_n.type_b))
    assert sum(each.fraction.value for each in found.oligomers) == pytest.approx(1)


def test_the_uncertainty_from_the_settings_adds_to_that_of_the_bias_in_quadrature():
    spots = {"a": [normal(9000)], "b": [normal(9100)]}
    found = uncertainty_budget(spots, MassBias(0, M0, 3e-6), 4e-6)
    whole = uncertainty_budget(spots, MassBias(0, M0, 5e-6))
    assert found.m_n.type_b == pytest.approx(whole.m_n.type_b)
    with pytest.raises(TofwatchError, match="mass_bias"):
        uncertainty_budget(spots, None, 4e-6)


def test_a_budget_needs_two_preparations_and_the_uncertainty_of_the_bias():
    with pytest.raises(TofwatchError, match="two preparations"):
        uncertainty_budget({"a": [normal(9000), normal(9010)]}, None)
    with pytest.raises(TofwatchError, match="q_over_k0_uncertainty"):
        uncertainty_budget({"a": [normal(9000)], "b": [normal(9000)]}, MassBias(0, M0))
