"""With no method, the fit finds the hypothesis that a sample was made from."""

from functools import cache

import numpy as np
import pytest

import tofwatch
from testkit.independent.cases import make_case
from testkit.independent.scoring import score
from tests.support import checks

# Each was once wrong, for the cause that is named.
HARD_CASES = [
    ("reflector", 4, "ringing is no series"),
    ("linear", 10, "baseline beyond the last oligomer is no polymer"),
    ("doubly_charged", 4, "merged isotopes, found at twice the repeat"),
    ("doubly_charged", 17, "both charges in step"),
    ("doubly_charged", 26, "every second 2+ member under the 1+ series"),
    ("electrospray", 0, "found at twice the repeat"),
    ("electrospray", 19, "other charges are not broad peaks"),
    ("electrospray", 38, "other charges are not further 1+ series"),
    ("two_chains_on_one_cation", 10, "the pairs are found first"),
    ("blend", 10, "two units 2 u apart"),
    ("steeply_falling", 40, "the first members stand among matrix peaks"),
    ("minor_series_elsewhere", 10, "in step with the main series' isotopes"),
    ("heteroatoms", 1, "two bromines are not silver"),
    ("metastable", 3, "weak decay peaks; bromine with lithium"),
    ("peak_list_with_isotopes", 4, "a thousand noise peaks"),
    ("peak_list_without_isotopes", 10, "masses that scatter"),
    ("peak_list_without_isotopes", 2027, "scatter is no isotope pattern"),
]


@pytest.mark.parametrize(("kind", "seed"), [pytest.param(k, s, id=why) for k, s, why in HARD_CASES])
def test_a_sample_of_the_independent_simulator_is_right(kind, seed):
    case = make_case(kind, seed)
    found = score(tofwatch.analyze_arrays(case.mz, case.intensity), case.truth)
    assert (found.faults, found.wrong_identity) == ((), False)


def test_a_higher_charge_takes_the_place_of_two_series():
    case = make_case("dications_and_clusters", 1016)
    (series,) = tofwatch.analyze_arrays(case.mz, case.intensity).series
    assert [each.charge for each in series.charges] == [1, 2]


@pytest.mark.parametrize("seed", [28, 36])
def test_pairs_that_cannot_be_told_from_coupled_chains_do_not_pass(seed):
    case = make_case("two_chains_on_one_cation", seed)
    assert "possible_dimers" in checks(tofwatch.analyze_arrays(case.mz, case.intensity))


@pytest.fixture(scope="module")
def sample(data):
    return cache(lambda name: tofwatch.analyze(data.parent / f"cases/samples/{name}.txt.gz")[0])


@pytest.mark.parametrize(
    ("name", "units", "shares", "m_n"),
    [
        ("doubly-charged", [100.12], [1], 11015),
        ("electrospray", [58.04], [1], 2632),
        ("blend-close-units", [44.03, 72.06], [0.59, 0.41], 1916),
        ("blend-pcl-pmma", [114.07, 100.05], [0.53, 0.47], 3039),
        ("sulfur-in-ends", [99.07], [0.77, 0.23], 2744),
        ("unit-in-no-table", [221.11], [1], 2952),
        ("axis-0.8-percent-high", [114.14], [1], 4586 * 1.0087),
        ("metastable-loss", [86.04], [1], 2605),
        ("few-oligomers", [308.06], [1], 917),
        ("minor-series-elsewhere", [58.04], [0.935, 0.065], 1927),
    ],
)
def test_a_sample_file_gives_its_units_series_and_mn(sample, name, units, shares, m_n):
    result = sample(name)
    assert [each.repeat.mass for each in result.components] == pytest.approx(units, abs=0.02)
    assert [each.share for each in result.series] == pytest.approx(shares, abs=0.015)
    found = result.distribution
    allowed = np.clip(found.m_n_uncertainty, 0.01 * m_n, 0.02 * m_n)
    assert found.m_n - 23 * (found.basis == "ion") == pytest.approx(m_n, abs=allowed)
    assert result.fit.explained > 0.97


@pytest.mark.parametrize(
    ("name", "charges"), [("doubly-charged", {1: 0.8, 2: 0.2}), ("electrospray", {2: 0.5, 3: 0.5})]
)
def test_charges_are_one_series(sample, name, charges):
    (series,) = sample(name).series
    assert {each.charge: each.share for each in series.charges} == pytest.approx(charges, abs=0.02)


def test_a_unit_that_a_poor_axis_would_confuse_is_an_alternative(sample):
    assert "C6H11NO" in [
        each.formula for each in sample("axis-0.8-percent-high").repeat.alternatives
    ]


def test_a_unit_in_no_table_gets_no_name(sample):
    assert sample("unit-in-no-table").repeat.formula is None


def test_metastable_peaks_are_named(sample):
    assert any("metastable" in note.lower() for note in sample("metastable-loss").notes)


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("peg-among-peptides.txt", "C2H4O"),
        ("cyclic-pdms.mzML", "C2H6OSi"),
        ("methoxy-peg-and-diol.txt", "C2H4O"),
        ("list-with-fragment-blocks.txt", "C2H4O"),
    ],
)
def test_a_measured_contaminant_is_right_or_declined_and_does_not_pass(data, name, unit):
    (result,) = tofwatch.analyze(data / "mixtures" / name)
    assert [each.repeat.formula for each in result.components] in ([unit], [])
    assert result.copolymer is None
    assert result.qc.verdict in ("warn", "fail")


def test_a_measured_list_with_many_noise_peaks_has_two_series(data):
    (result,) = tofwatch.analyze(data.parent / "cases/files/isotopes-as-series.csv")
    assert [(s.end_groups, s.cation) for s in result.series] == [("H2O", "Na"), ("H2O", "K")]
    assert result.repeat.mass == pytest.approx(44.0262, abs=5e-4)


@pytest.mark.parametrize("kept", [0.93, 0.87, 0.8])
def test_silver_on_a_tiring_detector_is_not_called_copper(data, kept):
    mz, counts = np.loadtxt(data / "polymers/ps-1k.txt").T
    isotope = np.floor((mz - 60.5) % 104.131)
    main = tofwatch.analyze_arrays(mz, counts * np.where(isotope < 9, kept**isotope, 1)).series[0]
    assert main.share > 0.9
    assert main.cation in ("Ag", None)


def test_suggestions_for_polystyrene_need_a_cation(real_polymer):
    for name in ("ps-9k", "ps-20k-miscalibrated", "ps-weak-on-steep-baseline"):
        suggested = {c.cation for series in real_polymer(name).series for c in series.candidates}
        assert suggested
        assert "none" not in suggested
