"""Finding and naming the repeat unit, on simulated spectra."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import tofwatch
from processing.simulation.model import Chains, Peak, Pickup, Spot
from testkit import cases
from testkit.scoring import accuracy
from tests.support import LINEAR, REFLECTOR, checks, measured, method

PS = Chains("PS", 3000, 1.06, "C4H10", "Ag")
both_modes = pytest.mark.parametrize("instrument", [REFLECTOR, LINEAR], ids=["reflector", "linear"])


@pytest.mark.parametrize("unit", ["HF", "POM", "PEG", "PVC", "PDMS", "PBrS", "PSU"])
def test_resolved_isotopes_give_the_monoisotopic_mass(unit):
    chains = Chains(unit, 1500 if unit == "HF" else 3800, 1.06)
    repeat = measured(chains, on=replace(REFLECTOR, resolution=15_000)).repeat
    assert repeat.mass_type == "monoisotopic"
    assert repeat.mass == pytest.approx(chains.unit.monoisotopic_mass, abs=0.01)
    assert repeat.name == (None if unit == "HF" else unit)


def test_a_unit_near_1000_u_is_found():
    chains = Chains("C60H90O10", 12_000, 1.08)
    repeat = measured(chains, on=replace(LINEAR, mz_max=30_000)).repeat
    assert (repeat.mass_type, repeat.name, repeat.formula) == ("average", None, None)
    assert repeat.mass == pytest.approx(chains.unit.average_mass, abs=0.1)


@both_modes
def test_three_evenly_spaced_series_are_not_a_third_of_the_repeat(instrument):
    others = (
        replace(PS, end_groups="C4H9Cl", share=0.8),
        replace(PS, end_groups="C9H20", share=0.6),
    )
    assert measured(PS, *others, on=instrument).repeat.name == "PS"


@both_modes
def test_a_sodium_salt_halfway_between_oligomers_is_not_half_the_repeat(instrument):
    assert (
        measured(Chains(), Chains(end_groups="HNaO", share=0.8), on=instrument).repeat.name == "PEG"
    )


def test_isomers_are_listed_and_the_library_can_be_extended():
    assert [each.name for each in measured(Chains()).repeat.alternatives] == ["PVA"]
    own = method(repeat_units={"mine": "C9H9FO2"})
    assert measured(Chains("C9H9FO2", 3000, 1.08), using=own).repeat.name == "mine"


def test_another_polymer_than_the_methods_fails():
    result = measured(Chains(), using=method(polymer={"repeat": "PMMA"}))
    assert (result.repeat.name, result.qc.verdict) == ("PEG", "fail")
    assert "unexpected_repeat" in checks(result)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda y: gaussian_filter1d(y, 6),
        lambda y: np.where(y > 60, y - 60, 0),
        lambda y: y - 100,
        lambda y: y * 1e-6,
    ],
    ids=["smoothed", "thresholded", "negative", "in volts"],
)
def test_traces_that_were_processed_before_export(spoil):
    spectrum = cases.measure(Spot((Chains(),), 8000), LINEAR, np.random.default_rng(0))
    result = tofwatch.analyze_arrays(
        spectrum.mz, spoil(spectrum.intensity), method(polymer={"cations": ["Na"]})
    )
    assert result.repeat.name == "PEG"
    assert result.distribution.m_n == pytest.approx(2000, rel=0.005)


@pytest.mark.parametrize("line", [Pickup(100, 30), Pickup(3, 30), Pickup(3, 200, decay_us=20)])
def test_pickup_and_ringing_are_no_polymer(line):
    assert measured(on=replace(LINEAR, pickup=(line,))).repeat is None


@pytest.mark.parametrize(("step", "name"), [(21.982, "sodium adducts"), (259.81, "caesium iodide")])
def test_adduct_and_cluster_series_are_named_and_refused(step, name):
    peaks = tuple(Peak(1000 + step * n, 3000 * 0.9**n) for n in range(16))
    result = measured(on=LINEAR, peaks=peaks)
    assert result.repeat is None
    assert any(name in note for note in result.notes)


def test_each_polymer_of_the_accuracy_benchmark_gets_its_repeat_and_averages():
    seeds = range(len(cases.POLYMERS))
    rows = np.array([accuracy.score(cases.polymer_case, seed) for seed in seeds], float)
    assert rows[:, 0].all()
    assert np.median(rows[:, 1:3]) <= 0.3
    assert np.percentile(rows[:, 1:3], 95) <= 1.5


def test_blanks_give_no_polymer_and_few_windows_above_the_threshold():
    # Thirty seeds give each combination of peptides, ringing and poor resolution.
    assert not any(accuracy.is_false_polymer(seed) for seed in range(30))
    alarms, windows = np.sum([accuracy.window_false_alarms(seed) for seed in range(30)], axis=0)
    assert alarms / windows < 0.01
