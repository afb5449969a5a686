"""The checks name planted faults, and let good spots pass."""

from dataclasses import replace

import numpy as np
import pytest

import tofwatch
from processing.simulation.model import Chains, Peak, Pickup, Spot
from testkit import cases
from testkit.scoring import qc
from tests.support import LINEAR, ROOT, checks, measured, method


@pytest.mark.parametrize("fault", range(len(qc.FAULTS)), ids=[each[0] for each in qc.FAULTS])
def test_a_planted_fault_is_named(fault):
    assert qc.is_named(fault, seed=1 + fault % 2)  # in two good spots by turns


def test_a_good_spot_of_each_polymer_passes():
    assert [found for seed in range(12) if (found := qc.findings_of_good_spot(seed))] == []


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("peg-sodium-potassium", set()),
        ("ps-1k", {"mass_error", "truncated_distribution"}),
        ("ps-9k", {"truncated_distribution"}),
        ("ps-20k-miscalibrated", {"mass_error"}),
        ("ps-40k-unresolved", {"unresolved"}),
        (
            "ps-weak-on-steep-baseline",
            {"dominant_baseline", "truncated_distribution", "unexplained_signal"},
        ),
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


def test_the_share_and_the_averages_are_held_against_the_methods_limits():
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
