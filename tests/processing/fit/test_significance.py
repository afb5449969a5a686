"""Fitted series that are chance, a baseline's remainder or clusters are no polymer."""

from dataclasses import replace

import numpy as np
import pytest

import tofwatch
from processing.fit.comparison import Comparison
from processing.fit.significance import MIN_EVIDENCE, series_evidence
from processing.pipeline import analyze_spectrum
from processing.simulation.model import Chains, Peak, Spot
from testkit import cases
from testkit.independent.cases import make_case
from tests.support import LINEAR, REFLECTOR, measured, method


def analysis_of(*chains, **spot):
    spectrum = cases.measure(Spot(chains, **spot), LINEAR, np.random.default_rng(0))
    return analyze_spectrum(spectrum, method())


def progression(step_u, count, first_mz=900):
    return tuple(Peak(first_mz + step_u * n, 3000 * 0.7**n) for n in range(count))


def with_counts(fit, counts):
    observation = replace(fit.observation, counts=counts)
    return replace(fit, comparison=Comparison(observation, fit.comparison.model))


@pytest.fixture(scope="module")
def polystyrene():
    return analysis_of(Chains("PS", 3000, 1.04))


def test_a_series_has_no_evidence_half_a_repeat_beside_its_peaks(polystyrene):
    fit, observation = polystyrene.fit, polystyrene.fit.observation
    beside = np.interp(observation.mz + 52, observation.mz, observation.counts)
    assert series_evidence(fit, 0, polystyrene.raw) > 50
    assert series_evidence(with_counts(fit, beside), 0, polystyrene.raw) < 0


def test_a_series_has_no_evidence_in_noise_on_a_smooth_hump(polystyrene):
    fit, rng = polystyrene.fit, np.random.default_rng(0)
    hump = 1000 * np.exp(-(((fit.observation.mz - 3000) / 800) ** 2))
    for noise in np.geomspace(0.01, 1000, 20):
        counts = rng.normal(hump, noise)
        assert series_evidence(with_counts(fit, counts), 0, polystyrene.raw) < MIN_EVIDENCE


def test_other_peaks_as_tall_weaken_the_evidence():
    own, rng = progression(187.3, 6), np.random.default_rng(0)
    others = tuple(Peak(mz, 3000) for mz in 450 + 187.3 * np.arange(9) + rng.uniform(-50, 50, 9))
    alone, crowded = (analysis_of(peaks=peaks) for peaks in (own, own + others))
    assert series_evidence(crowded.fit, 0, crowded.raw) > MIN_EVIDENCE
    assert (
        series_evidence(crowded.fit, 0, crowded.raw) < series_evidence(alone.fit, 0, alone.raw) - 5
    )


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        *(("blank_proteins", seed) for seed in (3, 12, 19, 43, 154, 194, 212)),
        *(("blank_matrix", seed) for seed in (68, 117, 171, 295, 318)),
        *(("blank_peptides", seed) for seed in (89, 135)),
        *(("blank_baseline", seed) for seed in (20, 44, 192)),
    ],
)
def test_blanks_in_which_some_peaks_lie_in_step_hold_no_polymer(kind, seed):
    case = make_case(kind, seed)
    result = tofwatch.analyze_arrays(case.mz, case.intensity)
    assert [each.check for each in result.qc.findings if each.level == "fail"] == ["no_polymer"]


@pytest.mark.parametrize("seed", range(4))
def test_four_or_five_oligomers_are_enough(seed):
    case = make_case("few_oligomers", seed)
    found = tofwatch.analyze_arrays(case.mz, case.intensity).distribution
    assert found.m_n == pytest.approx(case.truth.m_n, rel=0.15)


@pytest.mark.parametrize("instrument", [REFLECTOR, LINEAR], ids=["reflector", "linear"])
@pytest.mark.parametrize(("step_u", "name"), [(189.1, "CHCA"), (259.81, "caesium iodide")])
def test_clusters_too_few_for_the_autocorrelation_are_named(instrument, step_u, name):
    result = measured(on=instrument, peaks=progression(step_u, 4))
    assert result.repeat is None
    assert any(name in note for note in result.notes)


def test_the_method_can_make_a_polymer_of_such_a_spacing():
    using = method(polymer={"repeat": "C10H7NO3"})
    result = measured(on=LINEAR, peaks=progression(189.17, 6), using=using)
    assert result.repeat.formula == "C10H7NO3"


def test_salt_clusters_beside_a_polymer_are_no_second_component():
    result = measured(Chains(), on=LINEAR, peaks=progression(259.81, 7, first_mz=652.5))
    assert [each.repeat.name for each in result.components] == ["PEG"]
