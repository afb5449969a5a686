import json
from dataclasses import replace

import numpy as np
import pytest

from processing.model.time_calibration import Calibration
from processing.simulation.model import Chains, Instrument, Peak, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file, write_bruker
from tests.support import cli

PEPTIDES = (1046.5418, 1672.9170, 2465.1983, 3147.4710)
TRUE = Instrument(mz_max=4000, resolution=12_000)
PEG = ["--repeat", "PEG", "--end-groups", "H2O", "--cation", "Na"]


def miscalibrated(spot, wrong=Calibration(235.0, 1499.0, -0.02)):  # noqa: B008  (frozen)
    right = simulate(spot, TRUE, np.random.default_rng(0))
    return replace(right, instrument=replace(TRUE, calibration=wrong), mz=wrong.mz(right.time_ns))


def save(simulated, kind, path):
    if kind == "bruker":
        return write_bruker(simulated, path)
    path.write_bytes(text_file(simulated, time_axis=kind == "time"))
    return path


@pytest.mark.parametrize("kind", ["bruker", "mz", "time"])
@pytest.mark.parametrize("way", ["peaks", "anchor"])
def test_a_saved_calibration_puts_another_spot_right(tmp_path, kind, way):
    if way == "peaks":
        spot, options = (
            Spot(peaks=tuple(Peak(mz, 5000) for mz in PEPTIDES)),
            [f"--peak={mz}" for mz in PEPTIDES],
        )
    else:
        spot, options = (
            Spot((Chains(),), peaks=(Peak(3494.6514, 9000),)),
            ["--anchor", 3494.6514, *PEG],
        )
    fitted = cli(
        "calibrate",
        save(miscalibrated(spot), kind, tmp_path / "calibrant"),
        *options,
        "-o",
        tmp_path / "today.toml",
        "--json",
    )
    assert json.loads(fitted.stdout)["rms_ppm"] < 10
    (tmp_path / "m.toml").write_text('calibration = "today.toml"')
    sample = save(miscalibrated(Spot((Chains(m_n=1600),))), kind, tmp_path / "sample")
    used = json.loads(
        cli("analyze", sample, "--method", tmp_path / "m.toml", *PEG, "--json").stdout
    )["calibration"]
    assert used["source"] == "method"
    assert abs(used["mass_error_ppm"]) < 10


def test_a_reference_that_is_not_there_is_named(tmp_path):
    fid = write_bruker(miscalibrated(Spot(peaks=(Peak(1046.54, 5000),))), tmp_path)
    finished = cli("calibrate", fid, "--peak", 1046.54, "--peak", 3000)
    assert finished.returncode == 1
    assert "reference mass 3000" in finished.stderr


def test_a_calibrant_spot_calibrates_the_spots_after_it_and_their_pages(make_daemon, tmp_path):
    (tmp_path / "cal.toml").write_text(
        f'role = "calibrant"\n[calibrant]\nmasses = {list(PEPTIDES)}'
    )
    daemon = make_daemon('[[rules]]\nsample = "CAL*"\nmethod = "cal.toml"', PEG, workers=2)
    sample = miscalibrated(Spot((Chains(),)))
    write_bruker(sample, daemon.exports / "before")
    write_bruker(
        miscalibrated(Spot(peaks=tuple(Peak(mz, 5000) for mz in PEPTIDES))),
        daemon.exports / "calibrant",
    )
    write_bruker(sample, daemon.exports / "after")
    results = {each["source"]["sample"]: each for each in daemon.start().results(3)}
    assert results["calibrant"]["qc"]["verdict"] == "pass"
    before, after = (results[name]["calibration"] for name in ("before", "after"))
    assert (before["source"], after["source"], after["calibrant_seq"]) == (
        "file",
        "calibrant",
        results["calibrant"]["seq"],
    )
    assert abs(after["mass_error_ppm"]) < 10 < 1000 < before["mass_error_ppm"]
    for name in ("calibrant", "after"):  # drawn with the same calibration, so with no note
        page = daemon.get(f"/results/{results[name]['seq']}")[1]
        assert ('data-figure="raw"' in page, 'role="note"' in page) == (True, False)


def test_the_first_isotope_of_a_polymer_ion_is_the_reference(data):
    peg = data / "polymers/peg-sodium-potassium.txt"
    printed = cli("calibrate", peg, "--peak", 1405.812, "--peak", 1669.969).stdout
    assert "mz_max = 1669.97" in printed


@pytest.mark.parametrize("name", ["calibrant", "m.toml"])
def test_the_calibration_is_not_saved_over_an_input(tmp_path, name):
    spot = Spot(peaks=tuple(Peak(mz, 5000) for mz in PEPTIDES))
    spectrum, method = save(miscalibrated(spot), "mz", tmp_path / "calibrant"), tmp_path / "m.toml"
    method.write_text(f"[calibrant]\nmasses = {list(PEPTIDES)}")
    before = (tmp_path / name).read_bytes()
    refused = cli("calibrate", spectrum, "--method", method, "-o", tmp_path / name)
    assert "is one of the inputs" in refused.stderr
    assert (tmp_path / name).read_bytes() == before


@pytest.mark.parametrize("options", [["--anchor", 3494.6514, *PEG], ["--peak=3000", "--peak=4000"]])
def test_stray_single_ions_are_no_reference(data, options):
    finished = cli("calibrate", data / "polymers/peg-sodium-potassium.txt", *options)
    assert finished.returncode == 1
    assert "no clear peak" in finished.stderr


def test_a_series_is_not_stretched_to_another_polymer(data):
    peg = data / "polymers/peg-sodium-potassium.txt"
    finished = cli("calibrate", peg, "--anchor", 1405.812, "--repeat", "PPG", *PEG[2:])
    assert "would move the series" in finished.stderr
    assert finished.returncode == 1


def test_a_named_standard_needs_no_anchor(tmp_path):
    fid = write_bruker(miscalibrated(Spot((Chains(),))), tmp_path)
    found = json.loads(cli("calibrate", fid, *PEG, "--json").stdout)
    time = Calibration(*(found["calibration"][key] for key in ("t0_ns", "c1", "c2")))
    assert time.mz(TRUE.calibration.time_ns(np.array([2000.0]))) == pytest.approx(2000, abs=0.01)
    assert found["anchor"]["mass"] == pytest.approx(
        40.9998 + 44.02621 * found["anchor"]["n"], abs=2e-3
    )
    assert found["warnings"] == []
