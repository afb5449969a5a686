import numpy as np
import pytest
from typer.testing import CliRunner

import tofwatch
from tofwatch._cli import app

PEG = {"end_groups": "H2O", "cations": "Na"}


def test_masses_are_those_of_the_formulas():
    table = tofwatch.oligomer_masses(
        "PEG", np.arange(30, 32), end_groups="H2O", cations=["Na", "-H"]
    )
    assert [(row["cation"], row["charge"], row["n"]) for row in table][1:3] == [
        ("Na", 1, 31),
        ("-H", -1, 30),
    ]
    assert table["monoisotopic_mz"][1:3] == pytest.approx([1405.8124, 1337.7897], abs=1e-4)
    double = tofwatch.oligomer_masses("PEG", 31, charge=2, **PEG)[0]
    assert double["monoisotopic_mz"] == pytest.approx((1405.8124 + 22.9892) / 2, abs=1e-4)


def test_silver_shows_in_a_pattern():
    table = tofwatch.isotope_pattern("PS", 1, end_groups="H2", cations="Ag")
    assert table["share"].sum() == pytest.approx(1, abs=1e-3)
    assert table["share"][2] / table["share"][0] == pytest.approx(48.161 / 51.839, abs=0.01)


@pytest.mark.parametrize(
    "call",
    [
        lambda: tofwatch.oligomer_masses("PEG", 2.5, **PEG),
        lambda: tofwatch.oligomer_masses("PEG", -1, **PEG),
        lambda: tofwatch.oligomer_masses("PEG", 9, charge=-1, **PEG),
        lambda: tofwatch.oligomer_masses("PEG", 9, end_groups=[], cations="Na"),
        lambda: tofwatch.simulate(mode="linaer"),
        lambda: tofwatch.simulate(m_n=float("inf")),
        lambda: tofwatch.simulate(cations={"Na": 0}),
        lambda: tofwatch.simulate(cations="Xe"),
    ],
)
def test_an_impossible_request_is_refused(call):
    with pytest.raises(tofwatch.SettingsError):
        call()


def test_the_simulator_is_that_of_the_command(tmp_path):
    options = ["--comonomer", "PPG", "--mn", "1500", "--points", "3000", "--seed", "4"]
    CliRunner().invoke(app, ["simulate", str(tmp_path), "--format", "text", *options])
    own = tofwatch.simulate("PEG", 1500, comonomer="PPG", points=3000, seed=4)
    assert np.array_equal(own.intensity, tofwatch.read(tmp_path).intensity)
