"""The masses that van Rooij et al. (1996) list, against the figures that they derive."""

import numpy as np
import pytest

import tofwatch
from tests.support import method

# Table 1: the first chain length, then the masses. Table 2: repeat and end mass by regression,
# the latter's uncertainty, and the end mass by averaging.
PEG1000 = {
    "CD3, K": (
        14,
        "707.4106 751.4368 795.4634 839.4909 883.5183 927.5440 971.5715 1015.5962 1059.6226 "
        "1103.6456 1147.6751 1191.7000 1235.7216 1279.7584 1323.7756 1367.8143 1411.8354 1455.8645",
        (44.0265, 91.0392, 0.0084, 91.0460),
    ),
    "CD3, Li": (
        14,
        "675.4617 719.4868 763.5145 807.5419 851.5663 895.5934 939.6196 983.6456 1027.6736 "
        "1071.7010 1115.7285 1159.7523 1203.7772 1247.8005 1291.8335 1335.8586 1379.8839 1423.9113",
        (44.0264, 59.0913, 0.0084, 59.0963),
    ),
    "CD3, Na": (
        13,
        "647.4081 691.4337 735.4623 779.4892 823.5145 867.5407 911.5668 955.5931 999.6205 "
        "1043.6462 1087.6736 1131.6983 1175.7244 1219.7547 1263.7776 1307.7954 1351.8314 1395.8468",
        (44.0261, 75.0708, 0.0080, 75.0685),
    ),
    "OH, Li": (
        14,
        "641.3891 685.4159 729.4439 773.4672 817.4949 861.5236 905.5470 949.5742 993.5971 "
        "1037.6250 1081.6543 1125.6790 1169.7014 1213.7335 1257.7552 1301.7752 1345.8129",
        (44.0261, 25.0244, 0.0089, 25.0227),
    ),
    "OH, Na": (
        13,
        "613.3384 657.3643 701.3918 745.4162 789.4445 833.4701 877.4956 921.5234 965.5499 "
        "1009.5764 1053.6008 1097.6229 1141.6498 1185.6777 1229.7017 1273.7362 1317.7501 1361.7832",
        (44.0260, 41.0012, 0.0080, 40.9971),
    ),
}
# Table 3, peaks with two 13C, under the headings that they should have had.
PEG4000 = {
    "C6H14O": (
        "3561.130 3605.151 3649.173 3693.246 3737.280 3781.298 3825.290 3869.350 3913.363 "
        "3957.389 4001.410 4045.440 4089.462 4133.486 4177.523 4221.563 4265.576 4309.593 "
        "4353.622 4397.655 4441.665 4485.732 4529.722 4573.738 4617.754 4661.813 4705.852 4749.851",
        78,
        127.106,
        0.011,
    ),
    "C4H6O3": (
        "3693.145 3737.182 3781.223 3825.260 3869.261 3913.284 3957.319 4001.342 4045.369 "
        "4089.403 4133.419 4177.442 4221.486 4265.510 4309.541 4353.556 4397.576 4441.614 "
        "4485.627 4529.665 4573.688",
        81,
        127.039,
        0.013,
    ),
}
PVP = [527.3247, 638.3927, 749.4606, 860.5268, 971.5933, 1082.6618, 1193.724, 1304.7931]


def analyzed(text, first, sigma, using=None, **options):
    masses = np.array(text.split(), float)
    return tofwatch.analyze_end_groups(
        masses, using, lengths=first + np.arange(len(masses)), mass_uncertainty_u=sigma, **options
    )


@pytest.mark.parametrize("column", PEG1000)
def test_the_masses_of_table_1_give_the_figures_of_table_2(column):
    first, masses, expected = PEG1000[column]
    found = analyzed(masses, first, 0.008)
    line, mean = found.regression, found.averaging
    assert (line.repeat_mass, line.end_mass, line.end_uncertainty, mean.end_mass) == pytest.approx(
        expected, abs=2e-4
    )
    assert (line.repeat_uncertainty, mean.end_uncertainty) == pytest.approx(
        (0.0004, 0.0019), abs=1e-4
    )


def test_the_pvp_gives_the_figures_of_table_5_and_its_ends():
    found = tofwatch.analyze_end_groups(PVP, mass_uncertainty_u=0.008)
    line, mean = found.regression, found.averaging
    assert (
        line.repeat_mass,
        line.repeat_uncertainty,
        line.end_mass,
        line.end_uncertainty,
    ) == pytest.approx((111.0667, 0.0012, 83.05914, 0.0097), abs=2e-4)
    assert (mean.end_mass, mean.end_uncertainty) == pytest.approx((83.0465, 0.0028), abs=2e-4)
    assert (found.repeat_formula, found.end_groups, found.cation) == ("C6H9NO", "C3H8O", "Na")


@pytest.mark.parametrize("ends", PEG4000)
def test_the_two_derivatives_of_peg_4000_are_told_apart(ends):
    masses, first, average, uncertainty = PEG4000[ends]
    exact = method(polymer={"cations": ["Na"]}, processing={"calibration_uncertainty_ppm": 0})
    found = analyzed(masses, first, 0.06, exact, carbon_13=2)
    assert (found.averaging.end_mass, found.averaging.end_uncertainty) == pytest.approx(
        (average, uncertainty), abs=1e-3
    )
    proposed = [each.end_groups for each in found.candidates]
    assert ends in proposed
    assert not (PEG4000.keys() - {ends}) & set(proposed)


@pytest.mark.parametrize(
    ("masses", "reason"), [(PVP[:3], "needs 4"), ([*PVP, 999.9], "not one series")]
)
def test_too_few_or_mixed_masses_give_no_end_group_and_the_reason(masses, reason):
    found = tofwatch.analyze_end_groups(masses)
    assert (found.end_groups, found.regression) == (None, None)
    assert reason in found.reason


@pytest.mark.parametrize(
    ("repeat_u", "rest_u", "lengths"),
    [(44.02621, 40.9998, (30, 44)), (100.05243, 25.005, (12, 28)), (74.01879, 185.079, (15, 40))],
    ids=["PEG", "PMMA", "PDMS"],
)
def test_the_uncertainty_of_whole_numbers_covers_their_rounding(repeat_u, rest_u, lengths):
    n = np.arange(*lengths)
    mz, height = (n * repeat_u + rest_u).round(), np.exp(-8 * ((n - n.mean()) / len(n)) ** 2)
    repeat = tofwatch.analyze_arrays(mz, 1000 * height).repeat
    assert abs(repeat.mass - repeat_u) < 2.5 * repeat.mass_uncertainty < 0.15
    line = tofwatch.analyze_end_groups(mz, lengths=n.tolist()).regression
    assert abs(line.repeat_mass - repeat_u) < 2.5 * line.repeat_uncertainty
    assert abs(line.end_mass - rest_u) < 2.5 * line.end_uncertainty


def test_named_ends_are_confirmed_from_peaks_that_hold_carbon_13():
    masses = 44.026215 * np.arange(20, 40) + 260.05972 + 22.98922 + 1.00335
    named = method(polymer={"repeat": "PEG", "end_groups": ["C13H9FN2O3"], "cations": ["Na"]})
    assert tofwatch.analyze_end_groups(masses, named, carbon_13=1).end_groups == "C13H9FN2O3"


def test_ends_outside_the_library_come_from_the_formula_search_until_they_are_added():
    masses = 104.0626 * np.arange(8, 20) + 131.0582 + 106.9045  # C5H9NO3 and silver
    polymer = {"repeat": "PS", "cations": ["Ag"]}
    found = tofwatch.analyze_end_groups(masses, method(polymer=polymer))
    assert found.end_groups is None
    assert "C5H9NO3" in [each.end_groups for each in found.candidates]
    extended = method(polymer=polymer, end_group_names={"ours": "C5H9NO3"})
    assert tofwatch.analyze_end_groups(masses, extended).candidates[0].name == "ours"
