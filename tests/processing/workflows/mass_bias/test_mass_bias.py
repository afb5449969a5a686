import csv
import io
import sys
from dataclasses import replace
from pathlib import Path
from subprocess import run

import numpy as np
import pytest

import tofwatch as api
from processing.chemistry import srm2881
from processing.chemistry.formula import parse_formula
from processing.errors import TofwatchError
from processing.interpret.distribution.moments import moments
from processing.interpret.mass_bias.areas import measure_areas, require_whole, series_masses
from processing.interpret.mass_bias.certificate import compare
from processing.model.method import Certificate
from processing.model.spectrum import Spectrum
from processing.output.export.tables import RESULT_COLUMNS, csv_text, result_row
from processing.output.report.render import result_section
from processing.pipeline import analyze_spectrum
from processing.simulation import blends as sim
from processing.simulation.model import Spot
from processing.simulation.render import simulate
from processing.workflows.mass_bias.inputs import Spots, read_blends, read_certificate
from tests.support import ROOT, levels

POLYMER = {"repeat": "C8H8", "cations": ["Ag"], "end_groups": ["C8H18"]}
BIAS = {"q_over_k0": sim.Q_OVER_K0, "m0": sim.M0}
SRM = {"name": "SRM 2881"}
LENGTHS, FRACTIONS = sim.REFERENCE.true_fractions()
TRUE_MOMENTS = moments(LENGTHS * 104.1494 + 114.229, FRACTIONS)
HEADINGS = "spectrum,end_groups_a,weight_a,end_groups_b,weight_b"


@pytest.fixture(scope="module")
def example(tmp_path_factory, command):
    """With the bias that `fit` prints added to the method, as the manual says."""
    folder = tmp_path_factory.mktemp("bias")
    command(f"bias --example {folder}")
    method = folder / "method.toml"
    printed = command(
        f"bias fit {folder}/blends.csv --method {method} --m0 9000 --blank {folder}/blank.txt "
        f"-o {folder}/fit.html"
    )
    method.write_text(method.read_text() + printed[printed.index("[mass_bias]") :])
    return folder


@pytest.fixture(autouse=True)
def _inside(example, monkeypatch):
    monkeypatch.chdir(example)


def method(**tables):
    return api.load_method({"polymer": POLYMER, **tables})


def analysed(chains, height=5000, **change):
    instrument = replace(sim.INSTRUMENT, **change)
    trace = simulate(Spot(chains, height), instrument, np.random.default_rng(0))
    return analyze_spectrum(Spectrum(trace.mz, trace.counts), method())


def both_series(analysis):
    octyl, butyl = (series_masses(analysis, parse_formula(e)) for e in (sim.OCTYL, sim.BUTYL))
    return [
        require_whole(measure_areas(analysis, a, [b])) for a, b in ((octyl, butyl), (butyl, octyl))
    ]


def test_blends_give_the_planted_bias():
    bias = api.load_method("method.toml").mass_bias
    assert bias.q_over_k0 == pytest.approx(sim.Q_OVER_K0, rel=0.1)
    assert abs(bias.q_over_k0 - sim.Q_OVER_K0) < bias.q_over_k0_uncertainty
    assert "Signal against loading" in Path("fit.html").read_text(encoding="utf-8")


def test_that_bias_brings_the_reference_to_its_certificate(command):
    corrected = command("bias compare srm2881.txt --method method.toml --json")
    assert (corrected["agrees"], corrected["outside"]) == (True, 0)
    assert corrected["measured_moments"] == pytest.approx(corrected["certified_moments"], abs=5)
    assert "DISAGREES" in command("bias compare srm2881.txt --cation Ag")


def test_wrong_weights_leave_the_bias_undetermined(command):
    rows = [f"light-{n}.txt,C8H18,{n * n},C4H10,400" for n in (10, 20, 40)]
    Path("bent.csv").write_text("\n".join([HEADINGS, *rows]))
    found = command("bias fit bent.csv --method method.toml --json", exit_code=1)
    assert found["mass_bias"] is None
    assert found["pairs"][0]["ratio_linearity"]["exponent"] == pytest.approx(0.5, abs=0.03)


def test_tuning_scores_fall_as_the_square_of_the_bias(command):
    before, after = command("bias tune tuning.csv --method method.toml --json -o tune.html")
    a, b, c = (
        1 + sim.Q_OVER_K0 * (1.008 * e.m_n - sim.M0) for e in (sim.LIGHT, sim.MIDDLE, sim.HEAVY)
    )
    planted = ((a / b - 1) / 7) ** 2 + (2 * (c / b - 1) / 7) ** 2
    assert before["j"] == pytest.approx(planted, rel=0.1)
    assert after["j"] == pytest.approx(planted / 16, rel=0.25)


def test_the_budget_covers_the_true_distribution(command):
    found = command(
        "bias budget replicates.csv --method method.toml --end-groups C8H18 --json -o budget.html"
    )
    for name, true in zip(("m_n", "m_w", "m_z"), TRUE_MOMENTS, strict=True):
        assert abs(found[name]["value"] - true) < found[name]["expanded"] < 30
    truth = dict(zip(LENGTHS, FRACTIONS / FRACTIONS.sum(), strict=True))
    inside = [
        abs(each["fraction"]["value"] - truth[round((each["mass"] - 114.2) / 104.15)])
        < each["fraction"]["expanded"]
        for each in found["oligomers"]
        if each["fraction"]["value"] > 0.002
    ]
    assert np.mean(inside) > 0.8  # as k = 2 gives with three preparations
    assert found["warnings"] == ["With 3 preparations, k = 2 covers well under 95 %."]


def test_python_gives_the_outcomes_of_the_commands():
    before, after = api.tuning_scores("tuning.csv", "method.toml").result
    assert before.j > 10 * after.j
    compared = api.compare_certificate("srm2881.txt", cations="Ag")
    assert "DISAGREES" in compared._repr_html_()
    assert compared.plot("deviation")._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(TofwatchError, match=r"^weighing_uncertainty must be a share"):
        api.fit_mass_bias("blends.csv", weighing_uncertainty=3)
    with pytest.raises(TofwatchError, match=r"^settings_uncertainty is per u"):
        api.uncertainty_budget("replicates.csv", settings_uncertainty=1)


def test_a_live_result_is_corrected_wherever_it_is_shown(command):
    [result] = api.analyze("srm2881.txt", method(mass_bias=BIAS, certificate=SRM))
    corrected = result.corrected_distribution
    assert (corrected.m_n, corrected.m_w, corrected.m_z) == pytest.approx(TRUE_MOMENTS, abs=5)
    assert result.distribution.m_n < TRUE_MOMENTS[0] - 40
    assert levels(result) == {}
    assert "agrees with the certificate" in result.notes[-1]
    [row] = csv.DictReader(io.StringIO(csv_text([RESULT_COLUMNS, result_row(result)])))
    assert float(row["corrected_m_n"]) == corrected.m_n
    assert f"Mn {corrected.m_n:.0f}" in result_section(result, {})
    assert "Bias corrected" in command("analyze srm2881.txt --method method.toml")


@pytest.mark.parametrize(
    ("name", "tables", "check", "level"),
    [
        ("srm2881", {"certificate": SRM}, "certificate_mismatch", "warn"),
        ("blank", {"certificate": SRM}, "certificate_mismatch", "fail"),
        ("srm2881", {"mass_bias": BIAS | {"mass_max": 9000}}, "mass_bias_range", "warn"),
        ("srm2881", {"mass_bias": BIAS | {"q_over_k0": -1e-3}}, "mass_bias_invalid", "warn"),
        ("srm2881", {"mass_bias": BIAS, "polymer": {"repeat": "PEG"}}, "mass_bias_invalid", "warn"),
    ],
)
def test_a_live_spot_is_checked(name, tables, check, level):
    [result] = api.analyze(f"{name}.txt", method(**tables))
    assert levels(result)[check] == level
    assert not any("agrees with" in note for note in result.notes)
    assert (result.corrected_distribution is not None) == (check == "mass_bias_range")


def test_a_second_mode_beyond_the_certified_oligomers_does_not_agree():
    unbiased = replace(sim.REFERENCE, q_over_k0=0.0)
    found = compare(
        analysed((unbiased, replace(sim.HEAVY, m_n=14_000, dispersity=1.002, share=0.5))),
        Certificate("SRM 2881"),
    )
    assert (found.outside, found.agrees) == (0, False)


def test_a_certificate_is_read_in_its_own_units():
    rows = "".join(f"{m / 1000:.5f};{f * 100:.2f};{u / 2}\n" for m, f, u in srm2881.OLIGOMERS)
    Path("own.csv").write_text(f"Mass (kDa);Fraction (%);Uncertainty (k = 1)\n{rows}")
    assert np.allclose(read_certificate(Path("own.csv")).oligomers, srm2881.OLIGOMERS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("uncertainty (%)\n900,0.1,5\n1000,0.1,5\n1100,0.1,5", "may be relative"),
        ("uncertainty\n900,0.5,0.1\n1000,0.5,0.1\n1100,0.5,0.1", "add up to 1.5"),
        ("uncertainty\n900,0.1,0.1\n900,0.1,0.1\n1100,0.1,0.1", "row 3: mass 900 is listed twice"),
        ("uncertainty\n900,0.1,0.1\n1000,0.1,0.1\n1130,0.1,0.1", "not one series"),
    ],
)
def test_an_impossible_certificate_is_refused(command, text, cause):
    Path("own.csv").write_text(f"mass,fraction,{text}")
    with pytest.raises(TofwatchError, match=cause):
        command("bias compare srm2881.txt --certificate own.csv")


def test_peaks_no_larger_than_the_blanks_are_dropped():
    analysis = Spots(method()).analyse(Path("srm2881.txt"))
    mass = series_masses(analysis, method().end_groups[0])
    blank = replace(analysis.grid, values=np.minimum(analysis.grid.values, 50))
    plain, strict = (measure_areas(analysis, mass, blank=each).counts for each in (None, blank))
    assert 0 < np.count_nonzero(strict) < np.count_nonzero(plain)
    assert strict.max() == plain.max()
    with pytest.raises(TofwatchError, match="the blank does not cover"):
        measure_areas(analysis, mass, blank=blank.crop(0, 9000))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADINGS}\na1.txt,C8H18,-1,C4H10,1", "row 2: weight_a is '-1'"),
        (f"{HEADINGS}\na1.txt,C8H18,1,C8H18,1", "row 2: a and b have the same end groups"),
        (f"{HEADINGS}\na1.txt,C8H18,1,C4H10,1", "row 2: polymer b: no .*peaks lie where"),
        (f"{HEADINGS}\na1.txt,C8H18,1,Xx,1", "row 2: .*Xx"),
        (f"{HEADINGS}\nblank.txt,C8H18,1,C4H10,1", "row 2: it shows no resolved oligomers"),
        (f"{HEADINGS}\nabsent.txt,C8H18,1,C4H10,1", "row 2: absent.txt does not exist"),
        (f"{HEADINGS},mass_max_a\na1.txt,C8H18,1,C4H10,1,9000", "row 2: polymer a: .*cut off"),
        (f"{HEADINGS} (mg)\na1.txt,C8H18,1,C4H10,1", "do not compare"),
        (f"{HEADINGS} (mmol)\na1.txt,C8H18,1,C4H10,1", "weight_b is in 'mmol'"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(text, cause):
    Path("bad.csv").write_text(text)
    with pytest.raises(TofwatchError, match=cause):
        read_blends(Path("bad.csv"), Spots(method()), "ab")


def test_weights_in_different_units_are_converted():
    headings = HEADINGS.replace("weight_a", "Weight A (g)") + " [mg]"
    Path("units.csv").write_text(f"{headings}\nlight-10.txt,C8H18,0.01,C4H10,20")
    [[blend]] = read_blends(Path("units.csv"), Spots(method()), "ab").values()
    assert blend.weights == (10, 20)


@pytest.mark.parametrize(
    ("chains", "change"),
    [
        (sim.LIGHT, {"tailing": 1.0}),
        (sim.HEAVY, {"tailing": 1.0}),
        (sim.LIGHT, {"tailing": -1.0}),
        (sim.HEAVY, {"tailing": 3.0, "resolution": 5000}),
        (sim.LIGHT, {"tailing": 2.0}),
        (sim.HEAVY, {"tailing": 2.0}),
        (sim.LIGHT, {"resolution": 1000, "tailing": 1.0}),
    ],
)
def test_the_error_of_tailing_peaks_is_within_that_of_the_integration(chains, change):
    a, b = both_series(analysed((chains, sim.MIDDLE), **change))
    true_a, true_b = ((mz - 107.868) @ ions for mz, ions in (chains.ions(), sim.MIDDLE.ions()))
    measured, *varied = (
        (a.mass @ x) / (b.mass @ y)
        for x, y in zip((a.counts, *a.variants), (b.counts, *b.variants), strict=True)
    )
    assert abs(measured - true_a / true_b) < 2 * np.linalg.norm(np.subtract(varied, measured))
    assert measured == pytest.approx(true_a / true_b, rel=0.015)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"height": 40}, "too little above the floor"),
        ({"tailing": 4.0}, "run into their neighbours"),
        ({"resolution": 1000, "tailing": 2.0}, "run into their neighbours"),
    ],
)
def test_areas_that_would_be_wrong_are_refused(change, cause):
    with pytest.raises(TofwatchError, match=cause):
        both_series(analysed((sim.LIGHT, sim.MIDDLE), **change))


def test_the_daemon_starts_without_importing_mass_bias_fractions_or_sec():
    code = (
        "import sys, tofwatch._cli, daemon.coordinator, daemon.workers.worker; print(*sys.modules)"
    )
    loaded = run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT)
    packages = ("workflows.mass_bias", "workflows.fractions", "workflows.sec")
    own = tuple(f"processing.{each}" for each in (*packages, "interpret.mass_bias"))
    assert [each for each in loaded.stdout.split() if each.startswith(own)] == []
