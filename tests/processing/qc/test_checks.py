from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

import tofwatch
from processing.model.plan import Plan, Rule
from processing.model.result import Source
from processing.simulation.model import Chains, Peak, Pickup, Spot
from processing.workflows.control_chart import control_charts, westgard_rules
from processing.workflows.replicates import grubbs_outlier, summarize_replicates
from testkit import cases
from testkit.scoring import qc
from tests.support import LINEAR, ROOT, checks, measured, method


@pytest.mark.parametrize("fault", range(len(qc.FAULTS)), ids=[each[0] for each in qc.FAULTS])
def test_a_planted_fault_is_named(fault):
    assert all(qc.is_named(fault, seed) for seed in (1, 2))


def test_good_spots_pass():
    assert [found for seed in range(36) if (found := qc.findings_of_good_spot(seed))] == []


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("peg-sodium-potassium", set()),
        ("ps-1k", {"mass_error", "truncated_distribution"}),
        ("ps-9k", {"tailing", "truncated_distribution"}),
        ("ps-20k-miscalibrated", set()),
        ("ps-40k-unresolved", {"unresolved"}),
        ("ps-weak-on-steep-baseline", {"dominant_baseline", "truncated_distribution"}),
    ],
)
def test_findings_on_the_measured_polymers(real_polymer, name, expected):
    assert checks(real_polymer(name)) == expected


def test_soft_saturation_is_seen_in_the_shape():
    rng = np.random.default_rng(0)
    spectrum = cases.measure(Spot((Chains("PS", 4000, 1.04),), 10_000), LINEAR, rng)
    flattened = np.minimum(spectrum.intensity, 6500) + rng.normal(0, 15, len(spectrum.mz))
    assert "saturation" in checks(tofwatch.analyze_arrays(spectrum.mz, flattened))


def test_interference_gives_its_frequency():
    findings = measured(
        Chains(), on=replace(LINEAR, pickup=(Pickup(100, 30), Pickup(107, 20)))
    ).qc.findings
    assert [each.message.split(" MHz")[0][-5:] for each in findings] == ["100.0", "107.0"]


def test_limits_on_the_share_and_the_averages():
    polymer = {"repeat": "PEG", "end_groups": ["H2O"], "cations": ["Na"]}
    strict = method(
        polymer=polymer, limits={"min_series_share": 0.9, "m_w": [1, 1500], "dispersity": [1, 1.01]}
    )
    result = measured(Chains(), Chains(end_groups="C2H6O", share=0.4), using=strict)
    assert checks(result) == {"low_series_share", "m_w_out_of_range", "dispersity_out_of_range"}
    assert all(each.value is not None and each.limit is not None for each in result.qc.findings)


def test_a_blank_passes_with_proteins_on_it():
    blank = tofwatch.load_method(ROOT / "config/methods/blank.toml")
    assert measured(on=LINEAR, peaks=(Peak(5734, 9000),), using=blank).qc.verdict == "pass"


@pytest.mark.parametrize(
    ("name", "chains"),
    [
        ("peg", Chains()),
        ("calibrant", Chains()),
        ("polystyrene", Chains("PS", 2500, 1.05, "C4H10", "Ag")),
        ("pmma", Chains("PMMA", 2500, 1.05, "H2")),
    ],
)
def test_the_example_methods_pass_their_polymers(name, chains):
    assert (
        measured(
            chains, using=tofwatch.load_method(ROOT / f"config/methods/{name}.toml")
        ).qc.verdict
        == "pass"
    )


@pytest.mark.parametrize(
    ("source", "chosen"),
    [
        (Source(path="/x/QC/a/fid", sample="Blank 2", spot="A1"), "both"),
        (Source(path="/x/qc/a/fid", sample="peg"), "folder"),
        (Source(path="/x/qcs/fid", sample="blank", spot="P24"), "spot"),
        (Source(path="/x/qc.txt"), "default"),
    ],
)
def test_the_first_rule_that_fits_chooses_the_method(source, chosen):
    rules = (
        Rule(method(name="both"), ("qc",), ("blank*",)),
        Rule(method(name="folder"), ("qc",)),
        Rule(method(name="spot"), spot=("A1", "p*")),
    )
    assert Plan(rules=rules).method_for(source).name == chosen


@pytest.fixture(scope="module")
def runs():
    result = measured(Chains())

    def with_m_n(values):
        return [
            structs.replace(
                result,
                seq=n,
                source=Source(sample="s", spot=f"A{n}"),
                distribution=structs.replace(result.distribution, m_n=float(each)),
            )
            for n, each in enumerate(values, start=1)
        ]

    return with_m_n


def test_replicates_give_mean_rsd_and_the_outlying_spot(runs):
    (found,) = summarize_replicates(runs([2000, 2004, 1997, 2150, 2001]))
    assert (found.count, found.outlier.spot) == (5, "A4")
    assert (found.m_n.mean, found.m_n.rsd) == pytest.approx((2030.4, 0.03295), rel=1e-3)


def test_grubbs_test_keeps_its_error_rate():
    groups = np.random.default_rng(0).normal(100, 10, (2000, 6))
    assert np.mean([grubbs_outlier(each) is not None for each in groups]) == pytest.approx(
        0.05, abs=0.015
    )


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
