import json

import numpy as np
import pytest
from typer.testing import CliRunner

from benchmarks.sec_examples import write_fractions, write_sec
from processing.errors import UnreadableError
from processing.sec.calibration import calibrate
from processing.sec.distribution import LOG_M, broaden, fit_flory_schulz, from_slices
from processing.sec.sheet import read_sheet
from tofwatch._cli import app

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


def run(command):
    return json.loads(CliRunner().invoke(app, f"{command} --json", catch_exceptions=False).stdout)


def test_the_f_test_gives_the_published_orders():
    log_mass = np.log10(STANDARDS[:, 0])
    assert calibrate(STANDARDS[:, 1], log_mass).polynomial.degree() == 5
    assert calibrate(STANDARDS[:, 1:].ravel(), log_mass.repeat(2)).polynomial.degree() == 6


def test_each_method_recovers_a_known_distribution(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    truth = write_sec(tmp_path)
    found = run(
        "sec run.csv --standards standards.csv --mark-houwink 1.4e-4 0.7 --viscometer "
        "--optical-constant 2e-7 --injected-mg 0.2 --viscometer-delay 0.42 "
        "--scattering-delay 0.54 --report out.html"
    )["distributions"]
    assert len(found) == 4
    for each in found.values():
        assert (each["m_n"], each["m_w"]) == pytest.approx(truth, rel=0.02)
    assert "light_scattering" in (tmp_path / "out.html").read_text(encoding="utf-8")


def test_a_blend_comes_back_from_its_fractions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    truth = write_fractions(tmp_path)
    found = run("fractions fractions.csv --whole whole.txt --repeat PS --cation Ag")
    combined = found["distributions"]["combined"]
    assert (combined["m_n"], combined["m_w"]) == pytest.approx(truth, rel=0.03)
    assert found["distributions"]["whole"]["m_w"] < 0.6 * truth[1]
    assert found["discrimination"][1]["factor"] == pytest.approx((2800 / 1200) ** 0.8, rel=0.1)


def test_flory_schulz_and_broadening():
    mass = np.arange(10.0, 1e5, 10)
    curve = from_slices(mass, mass * np.exp(-mass / 3000))
    fitted, misfit = fit_flory_schulz(curve)
    assert fitted.m_n == pytest.approx(3000, rel=0.005)
    assert misfit < 0.005
    wide = broaden(curve, 0.1)
    assert np.average(10**LOG_M, weights=wide.density) == pytest.approx(wide.m_w, rel=0.001)


def test_tables_take_decimal_commas_and_name_a_bad_row():
    sheet = read_sheet("t", b"Run 4\nVolume (mL);Mass\n12,5;1.000\n13,5;-2\n", "volume", 2)
    assert sheet.numbers("volume").tolist() == [12.5, 13.5]
    with pytest.raises(UnreadableError, match="row 4: mass is -2"):
        sheet.numbers("mass")
    with pytest.raises(UnreadableError, match="needs one column 'k'"):
        sheet.numbers("k")


def test_universal_calibration_converts_to_another_polymer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_sec(tmp_path)
    found = run("sec run.csv --standards standards.csv --mark-houwink 5e-4 0.6")
    median, sigma = (1.4e-4 / 5e-4 * 10 ** (4.3 * 1.7)) ** (1 / 1.6), 0.25 * 1.7 / 1.6
    spread = np.exp((sigma * np.log(10)) ** 2 / 2)
    other = found["distributions"]["mark_houwink"]
    assert other["m_n"] == pytest.approx(median / spread, rel=0.02)
    assert other["m_w"] == pytest.approx(median * spread, rel=0.02)
