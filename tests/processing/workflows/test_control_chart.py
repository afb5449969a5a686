"""Control charts of a reference standard."""

import numpy as np
import pytest

from processing.simulation.model import Chains
from processing.workflows.control_chart import control_charts, westgard_rules
from testkit.scoring import qc
from tests.support import measured, method


@pytest.mark.parametrize(
    ("z", "rules"),
    [
        ([0, 1.9], ()),
        ([0, -3.1], ("1_2s", "1_3s")),
        ([2.1, 2.2], ("1_2s", "2_2s")),
        ([2.1, -2.1], ("1_2s", "R_4s")),
        ([1.1] * 4, ("4_1s",)),
        ([-0.1] * 10, ("10_x",)),
    ],
)
def test_westgards_rules(z, rules):
    assert westgard_rules(np.array(z)) == rules


def test_the_limits_stay_fixed_while_a_drift_is_caught_and_recovers(runs):
    reference = 2000 + 5 * np.random.default_rng(1).normal(size=20)
    assert control_charts(runs(reference[:19]), 20)[0].levels == ()
    chart = control_charts(
        runs(
            [
                *reference,
                *[reference.mean() + 2.2 * reference.std(ddof=1)] * 5,
                *[reference.mean()] * 3,
            ]
        ),
        20,
    )[0]
    assert chart.levels[3] == pytest.approx(reference.mean())
    assert [point.alarm for point in chart.points[20:]] == [
        False,
        False,
        False,
        True,
        True,
        True,
        False,
        False,
    ]


def test_the_charts_catch_two_sigmas_with_few_false_alarms():
    delay, false_alarms = qc.chart_performance(300)
    assert delay <= 5
    assert false_alarms <= 0.01


def test_another_polymer_on_a_reference_spot_is_not_charted():
    using = method(polymer={"repeat": "PEG"})
    own, foreign = (measured(Chains(repeat), using=using) for repeat in ("PEG", "PPG"))
    assert len(control_charts([own, own, foreign, own], 2)[0].points) == 3
