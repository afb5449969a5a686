from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from processing.errors import SettingsError, UnreadableError
from processing.simulation import chromatograms as sim
from processing.workflows.sec.calibration import calibrate
from processing.workflows.sec.distribution import LOG_M, broaden, fit_flory_schulz, from_slices
from processing.workflows.sec.inputs import read_standards
from testkit.scoring.sec import ALL, CASES, METHODS, Case

DETECTORS = (
    "--mark-houwink 1.4e-4 0.7 --viscometer --optical-constant 2e-7 --injected-mg 0.2 "
    "--viscometer-delay-ml 0.42 --scattering-delay-ml 0.54"
)
TRUTH = sim.Run(((1.0, 6000.0, 0.15),)).averages
# Staal 2005, appendix 3C: Mp, and the DRI volumes of two injections.
STANDARDS = np.array(
    [
        (1050, 25.713, 25.709),
        (2790, 24.201, 24.201),
        (6040, 22.895, 22.896),
        (13400, 21.563, 21.567),
        (29600, 20.212, 20.211),
        (64500, 18.956, 18.954),
        (89300, 18.480, 18.481),
        (170000, 17.479, 17.482),
        (400000, 16.209, 16.209),
        (940000, 15.164, 15.163),
        (1870000, 14.458, 14.462),
        (3800000, 13.886, 13.891),
    ]
)


@pytest.fixture(scope="module")
def example(tmp_path_factory, command):
    folder = tmp_path_factory.mktemp("sec")
    command(f"sec --example {folder}")
    return folder


@pytest.fixture(autouse=True)
def _inside(example, monkeypatch):
    monkeypatch.chdir(example)


def averages(found, name):
    return found["distributions"][name]["m_n"], found["distributions"][name]["m_w"]


def test_the_f_test_gives_the_published_orders():
    log_mass = np.log10(STANDARDS[:, 0])
    assert calibrate(STANDARDS[:, 1], log_mass).polynomial.degree() == 5
    assert calibrate(STANDARDS[:, 1:].ravel(), log_mass.repeat(2)).polynomial.degree() == 6


@pytest.mark.parametrize("delimiter", ["\t", ";"])
def test_the_published_standards_are_read_with_grouped_masses(tmp_path, delimiter):
    rows = "".join(f"{mass:,.0f}{delimiter}{ml:.3f}\n" for mass, ml, _ in STANDARDS[:10])
    (tmp_path / "t").write_text(f"Mp{delimiter}Retention volume\n{rows}")
    sheet = read_standards(tmp_path / "t", False, None)
    assert np.array_equal([sheet.numbers["mass"], sheet.numbers["volume"]], STANDARDS[:10, :2].T)


def test_each_method_and_the_spectrum_recover_the_example(command):
    found = command(
        f"sec run.csv --standards standards.csv {DETECTORS} --maldi spectrum.txt --repeat PS "
        "--cation Ag --broadening 0.04 --json -o out.html"
    )
    for name in (*METHODS, "maldi"):
        assert averages(found, name) == pytest.approx(TRUTH, rel=0.02)
    assert averages(found, "broadened") == pytest.approx(averages(found, "conventional"), rel=0.003)
    assert found["warnings"] == []
    assert "light_scattering" in Path("out.html").read_text(encoding="utf-8")


def test_a_spectrum_alone_takes_the_mass_bias_and_a_poor_flory_schulz_fit_is_flagged(command):
    Path("m.toml").write_text("[mass_bias]\nq_over_k0 = -2e-5\nm0 = 6000\nmass_max = 20000\n")
    found = command("sec --maldi spectrum.txt --cation Ag --method m.toml --flory-schulz --json")
    m_n, m_w = averages(found, "maldi")
    shift = averages(found, "maldi_corrected")[0] - m_n
    assert shift == pytest.approx(2e-5 * m_n * (m_w - m_n), rel=0.1)
    assert found["flory_schulz"]["fitted_to"] == "maldi_corrected"
    assert any("do not describe the sample" in each for each in found["warnings"])


def test_a_flory_schulz_curve_is_fitted_and_a_broadened_one_states_its_own_mw():
    mass = np.arange(10.0, 1e5, 10)
    curve = from_slices(mass, mass * np.exp(-mass / 3000))
    fitted, misfit = fit_flory_schulz(curve)
    assert fitted.m_n == pytest.approx(3000, rel=0.005)
    assert misfit < 0.005
    wide = broaden(curve, 0.1)
    assert np.average(10**LOG_M, weights=wide.density) == pytest.approx(wide.m_w, rel=0.001)


@pytest.mark.parametrize(
    "name", ["narrow", "broad", "bimodal", "noise 0.5 %", "drift 50 %", "solvent peak, limits"]
)
def test_each_method_recovers_a_harder_sample(tmp_path, name):
    found = CASES[name].evaluate(tmp_path, 0)
    for method in METHODS:
        assert found.curves[method].averages[:2] == pytest.approx(
            CASES[name].run.averages, rel=0.02
        )


def test_universal_calibration_and_scattering_measure_another_polymer(tmp_path):
    run = sim.Run(mark_houwink=(5e-4, 0.65))
    curves = Case(run, replace(ALL, mark_houwink=run.mark_houwink)).evaluate(tmp_path, 0).curves
    for method in METHODS[1:]:
        assert curves[method].averages[:2] == pytest.approx(run.averages, rel=0.02)
    assert curves["conventional"].m_w > 1.3 * run.averages[1]


def overloaded(traces):
    return np.column_stack([traces[:, 0], np.minimum(traces[:, 1:], 0.8 * traces[:, 1:].max(0))])


@pytest.mark.parametrize(
    ("case", "method", "is_determined", "said"),
    [
        (CASES["broad, noise 0.5 %"], "conventional", True, "conventional: Noise and the baseline"),
        (CASES["bow +3 %"], "conventional", False, "if the baseline is curved"),
        (CASES["small solvent peak"], "conventional", False, "may be solvent"),
        (CASES["solvent dip"], "conventional", True, "dips below its baseline at 27.50 mL"),
        (CASES["partly beyond standards"], "conventional", True, "behind Mn lies beyond"),
        (CASES["beyond standards"], "conventional", False, "of the weight lies beyond"),
        (CASES["tails set to 0"], "conventional", True, "concentration is cut off from below"),
        (CASES["delays +0.05 mL"], "viscometer", True, "--viscometer-delay-ml is wrong"),
        (CASES["delays -0.2 mL"], "light_scattering", True, "--scattering-delay-ml is wrong"),
        (CASES["the same, K and a unknown"], "viscometer", True, "0.05 mL longer would move Mn"),
        (Case(sim.Run(), spoil=overloaded), "conventional", True, "overloaded"),
        (Case(sim.Run(), replace(ALL, mark_houwink=(0.014, 0.7))), "mark_houwink", True, "units"),
        (Case(sim.Run(), replace(ALL, scattering_delay_ml=None)), "viscometer", True, "No delay"),
    ],
)
def test_an_unreliable_run_says_why(tmp_path, case, method, is_determined, said):
    found = case.evaluate(tmp_path, 0)
    assert (found.curves[method] is not None) == is_determined
    assert said in " ".join(each.message for each in found.caveats if each.method in (None, method))


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (CASES["tail cut by limits"], "a peak is cut off"),
        (Case(sim.Run(noise=1.0)), "no peak|below its baseline"),
        (Case(sim.Run(), spoil=lambda traces: traces * [1, -1, 1, 1]), "mostly below its baseline"),
        (Case(sim.Run(), spoil=lambda traces: traces * [1, 0, 1, 1]), "has no peak"),
        (Case(sim.Run(), spoil=lambda t: t[[0, 2, 1, *range(3, 99)]]), "row 4: volume is out of"),
        (Case(sim.Run(), replace(ALL, limits_ml=(1.0, 2.0))), "fewer than 30 points"),
    ],
)
def test_a_trace_without_a_whole_peak_is_refused(tmp_path, case, cause):
    with pytest.raises(UnreadableError, match=cause):
        case.evaluate(tmp_path, 0)


def test_a_method_that_is_not_determined_is_null_and_leaves_the_others(command):
    line = "sec run.csv --standards standards.csv --optical-constant 2e-7 --injected-mg 0.2"
    found = command(f"{line} --scattering-delay-ml 1.5 --json", exit_code=1)
    assert found["distributions"]["light_scattering"] is None
    assert averages(found, "conventional") == pytest.approx(TRUTH, rel=0.02)


def test_times_need_a_flow_rate_and_then_give_the_same_masses(command):
    table = np.loadtxt("run.csv", delimiter=",", skiprows=1)[:, :2] * [2, 1]
    for name, heading in (("min.csv", "Time (min),RI (mV)"), ("bare.csv", "Time,RI")):
        np.savetxt(name, table, delimiter=",", header=heading)
    with pytest.raises(UnreadableError, match="--flow-ml-per-min"):
        command("sec min.csv --standards standards.csv")
    with pytest.raises(UnreadableError, match="needs its unit"):
        command("sec bare.csv --standards standards.csv --flow-ml-per-min 0.5")
    found = command("sec min.csv --standards standards.csv --flow-ml-per-min 0.5 --json")
    assert averages(found, "conventional") == pytest.approx(TRUTH, rel=0.02)


def test_a_mistyped_standard_is_named(command):
    rows = Path("standards.csv").read_text().splitlines()
    volume, mass, rest = rows[6].split(",", 2)

    def run(factor):
        typed = [*rows[:6], f"{volume},{factor * float(mass):.0f},{rest}", *rows[7:]]
        Path("typo.csv").write_text("\n".join(typed))
        return command("sec run.csv --standards typo.csv")

    assert "typo.csv, row 7: This standard lies" in run(1.4)
    with pytest.raises(UnreadableError, match="row 7: it elutes after the smaller standard"):
        run(10)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "give a chromatogram"),
        ("run.csv", "goes with --standards"),
        ("run.csv --standards standards.csv --viscometer", "needs --injected-mg"),
        ("run.csv --standards standards.csv --mark-houwink 0.7 1.4e-4", "takes K in dL/g"),
        ("run.csv --standards standards.csv --limits-ml 20 nan", "lower volume first"),
        ("run.csv --standards standards.csv --broadening 0.05", "needs --maldi"),
        ("--maldi spectrum.txt --broadening nan", "from 0 to 0.5"),
        ("--maldi spectrum.txt -o run.csv", "must end in .html"),
        ("--example .", "is not empty"),
    ],
)
def test_wrong_options_are_refused(command, options, cause):
    with pytest.raises(SettingsError, match=cause):
        command(f"sec {options}")
