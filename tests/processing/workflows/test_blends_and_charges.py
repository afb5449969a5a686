"""Each workflow on a blend of two polymers, and on multiply charged ions."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from msgspec import structs

import tofwatch
from processing.errors import TofwatchError
from processing.formats.acquisition import load_acquisition
from processing.simulation.model import Chains, Peak, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file
from processing.workflows.calibrate import Reference, calibrate
from processing.workflows.control_chart import control_charts
from processing.workflows.named_spectra import Spectra
from processing.workflows.replicates import summarize_replicates
from processing.workflows.sec.maldi import measure
from testkit import writers
from testkit.independent.cases import make_case
from tests.support import REFLECTOR, checks, method

PEG, HEAVY_PEG = Chains("PEG", 1800, 1.02), Chains("PEG", 3500, 1.02)
PMMA = Chains("PMMA", 3600, 1.02, "H2", share=1.5)
NAMED = {"repeat": "PEG", "cations": ["Na"], "end_groups": ["H2O"]}
BIAS = {"q_over_k0": -1e-4, "m0": 2000, "mass_min": 500, "mass_max": 30_000}
ANCHOR = 5494.7


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blends")
    for name, chains in {"blend": (PEG, PMMA), "light": (PEG,), "heavy": (HEAVY_PEG,)}.items():
        trace = simulate(Spot(chains), REFLECTOR, np.random.default_rng(0))
        (folder / f"{name}.txt").write_bytes(text_file(trace))
    return folder


@pytest.fixture(autouse=True)
def _inside(folder, monkeypatch):
    monkeypatch.chdir(folder)


def saved_case(kind, seed, scale=1.0):
    case, path = make_case(kind, seed), Path(f"{kind}.mzML")
    path.write_bytes(
        writers.mzml(writers.spectrum(scale * case.mz, case.intensity, compress=False))
    )
    (true,) = case.truth.series
    polymer = {"repeat": true.units[0], "cations": [true.cation], "end_groups": [true.ends]}
    return path, polymer, case.truth


def test_sec_shows_the_named_polymer_of_a_blend_and_corrects_it(command):
    Path("bias.toml").write_text("[mass_bias]\nq_over_k0 = -1e-4\nm0 = 2000\nmass_min = 500\n")
    blend, alone = (
        command(f"sec --maldi {name}.txt --repeat PEG --cation Na --method bias.toml --json")
        for name in ("blend", "light")
    )
    for curve in ("maldi", "maldi_corrected"):
        expected = alone["distributions"][curve]
        assert blend["distributions"][curve] == pytest.approx(expected, rel=0.003)
    (warning,) = blend["warnings"]
    assert re.search(r"holds PMMA \(\d+%\) and PEG \(\d+%\)\. Only the polymer", warning)


def test_sec_warns_that_it_counts_all_polymers_if_none_is_named(command):
    found = command("sec --maldi blend.txt --cation Na --json")
    assert found["distributions"]["maldi"]["m_n"] == pytest.approx(2880, rel=0.01)
    assert any("polymers ionise unequally" in each for each in found["warnings"])


def test_a_fraction_that_is_a_blend_needs_its_polymer_named(command):
    Path("fractions.csv").write_text("spectrum,weight\nblend.txt,1\nheavy.txt,1\n")
    with pytest.raises(TofwatchError, match=r"row 2: blend\.txt holds PMMA .*--repeat"):
        command("fractions fractions.csv --cation Na")
    found = command("fractions fractions.csv --repeat PEG --cation Na --json")
    assert found["distributions"]["combined"]["m_n"] == pytest.approx(
        2 / (1 / PEG.m_n + 1 / HEAVY_PEG.m_n), rel=0.005
    )


def test_the_averages_of_a_blend_get_no_correction_for_mass_bias():
    (result,) = tofwatch.analyze("blend.txt", method(polymer=NAMED, mass_bias=BIAS))
    assert result.corrected_distribution is None
    assert "mass_bias_invalid" in checks(result)


def test_a_contaminant_moves_no_control_chart_but_makes_a_replicate_an_outlier():
    using = method(polymer=NAMED)
    clean, dirty = (tofwatch.analyze(f"{name}.txt", using)[0] for name in ("light", "blend"))
    points = control_charts([clean, clean, dirty], 2)[0].points
    assert points[2].value == pytest.approx(points[0].value, rel=0.002)
    spots = [structs.replace(each, source=clean.source) for each in (clean, clean, clean, dirty)]
    assert summarize_replicates(spots)[0].outlier.m_n == dirty.distribution.m_n


@pytest.mark.parametrize(("kind", "seed"), [("doubly_charged", 1), ("electrospray", 0)])
def test_curves_and_corrections_are_those_of_the_chains_at_any_charge(kind, seed):
    path, polymer, truth = saved_case(kind, seed)
    bias = BIAS | {"q_over_k0": -2e-5, "m0": truth.m_n}
    found = measure(Spectra(method(polymer=polymer, mass_bias=bias)), path)
    assert found.curve.m_n == pytest.approx(truth.m_n, rel=0.005)
    assert found.curve.share(0.5 * truth.m_n, 2 * truth.m_n) > 0.99
    shift = 2e-5 * found.curve.m_n * (found.curve.m_w - found.curve.m_n)
    assert found.corrected.m_n - found.curve.m_n == pytest.approx(shift, rel=0.1)


def test_the_weaker_polymer_of_a_blend_calibrates():
    trace = simulate(Spot((PEG, PMMA), peaks=(Peak(ANCHOR, 9000),)), REFLECTOR, None)
    Path("off.txt").write_bytes(text_file(replace(trace, mz=1.002 * trace.mz)))
    found = calibrate(
        load_acquisition(Path("off.txt")), method(polymer=NAMED), [Reference(ANCHOR)], True
    )
    assert found.before.errors_ppm == pytest.approx(2000, abs=20)
    assert found.after.rms_ppm < 10


def test_a_multiply_charged_series_calibrates():
    path, polymer, _ = saved_case("electrospray", 0)
    using = method(polymer=polymer)
    tallest = max(tofwatch.analyze(path, using)[0].series[0].oligomers, key=lambda each: each.share)
    assert tallest.charge > 1
    path, *_ = saved_case("electrospray", 0, scale=1.001)
    anchor = Reference(tallest.mz, 1.001 * tallest.mz)
    found = calibrate(load_acquisition(path), using, [anchor], True)
    assert found.before.errors_ppm == pytest.approx(1000, abs=100)
    assert found.after.rms_ppm < 30
