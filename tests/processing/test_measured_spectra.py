"""Public measured spectra, against the values that come with them."""

import numpy as np
import pytest

import tofwatch
from tests.support import checks, method, read


@pytest.mark.parametrize(
    ("name", "spacing", "mass_type", "polymer"),
    [
        ("peg-sodium-potassium", 44.03, "monoisotopic", "PEG"),
        ("ps-1k", 104.13, "monoisotopic", "PS"),
        ("ps-9k", 104.18, "average", "PS"),
        ("ps-20k-miscalibrated", 104.79, "average", None),
        ("ps-weak-on-steep-baseline", 104.15, "average", "PS"),
    ],
)
def test_spacing_is_measured_and_named_only_where_it_fits(
    real_polymer, name, spacing, mass_type, polymer
):
    repeat = real_polymer(name).repeat
    assert repeat.mass == pytest.approx(spacing, abs=0.03 if mass_type == "monoisotopic" else 0.1)
    assert (repeat.mass_type, repeat.name) == (mass_type, polymer)


@pytest.mark.parametrize(
    ("name", "mean", "cation"),
    [
        ("peg-sodium-potassium", 1482, 28),
        ("ps-20k-miscalibrated", 20_070, 108),
        ("ps-40k-unresolved", 40_700, 108),
    ],
)
def test_the_mean_ion_mass_is_the_listed_one(real_polymer, name, mean, cation):
    found = real_polymer(name).distribution
    assert found.m_n + (cation if found.basis == "neutral" else 0) == pytest.approx(mean, rel=0.005)


def test_an_unresolved_envelope_has_no_repeat(real_polymer):
    result = real_polymer("ps-40k-unresolved")
    assert result.repeat is None
    assert "unresolved" in checks(result)


@pytest.mark.parametrize(
    ("name", "truncated"),
    [
        ("ps-1k", True),
        ("ps-9k", True),
        ("peg-sodium-potassium", False),
        ("ps-40k-unresolved", False),
    ],
)
def test_a_distribution_that_runs_off_the_range_is_flagged(real_polymer, name, truncated):
    assert ("truncated_distribution" in checks(real_polymer(name))) == truncated


def test_a_tail_is_left_out_of_the_polymer_and_its_series_alike_and_declared(real_polymer):
    result = real_polymer("ps-20k-miscalibrated")
    assert any("fragments" in note for note in result.notes)
    assert result.series[0].distribution.m_n == pytest.approx(result.distribution.m_n, rel=0.002)


def test_proteins_and_bacteria_get_neither_repeat_nor_distribution(data):
    results = tofwatch.analyze(data / "not-polymers") + tofwatch.analyze(data / "bruker")
    others = [
        each
        for each in results
        if "rapiflex" not in each.source.path and each.source.format in ("bruker", "text")
    ]
    assert len(others) == 57
    for result in others:
        assert (result.repeat, result.distribution, result.qc.verdict) == (None, None, "fail")
        assert "no_polymer" in checks(result)


def test_matrix_clusters_do_not_pass(data):
    assert tofwatch.analyze(data / "bruker" / "rapiflex")[0].qc.verdict in ("warn", "fail")


def test_a_named_polymer_keeps_its_measured_spacing(data):
    (result,) = tofwatch.analyze(
        data / "polymers/ps-20k-miscalibrated.txt", method(polymer={"repeat": "PS"})
    )
    assert result.repeat.name == "PS"
    assert result.repeat.mass == pytest.approx(104.79, abs=0.1)
    assert "unexpected_repeat" not in checks(result)


@pytest.mark.parametrize("name", ["peg-sodium-potassium", "ps-1k", "ps-weak-on-steep-baseline"])
def test_other_exports_of_a_trace_give_the_same_averages(data, real_polymer, name):
    spectrum = read(data / "polymers" / f"{name}.txt")
    mz, counts = spectrum.mz, spectrum.intensity
    even = np.arange(mz[0], mz[-1], 0.01)
    for export in (
        (mz[counts != 0], counts[counts != 0]),
        (mz.round(2), counts),
        (even, np.interp(even, mz, counts)),
    ):
        found = tofwatch.analyze_arrays(*export).distribution
        assert found.m_n == pytest.approx(real_polymer(name).distribution.m_n, rel=0.002)


def test_flight_times_that_are_taken_for_masses_give_no_repeat(data):
    spectrum = read(data / "polymers/ps-9k.txt")
    result = tofwatch.analyze_arrays(
        np.linspace(60_000, 134_000, len(spectrum.mz)), spectrum.intensity
    )
    assert result.repeat is None
    assert any("[calibration]" in note for note in result.notes)
