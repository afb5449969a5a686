from pathlib import Path

import numpy as np
import pytest

import tofwatch
from processing.errors import TofwatchError
from processing.simulation import fractions as truth
from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file
from processing.workflows.fractions.discrimination import discrimination
from processing.workflows.sec.distribution import from_slices, mix


@pytest.fixture(scope="module")
def example(tmp_path_factory, command):
    folder = tmp_path_factory.mktemp("fractions")
    command(f"fractions --example {folder}")
    for name, chains in (("peg.txt", (Chains(),)), ("blank.txt", ())):
        trace = simulate(Spot(chains), Instrument(points=20_000), np.random.default_rng(0))
        (folder / name).write_bytes(text_file(trace))
    return folder


@pytest.fixture(autouse=True)
def _inside(example, monkeypatch):
    monkeypatch.chdir(example)


def test_a_blend_comes_back_from_its_fractions(command):
    found = command("fractions fractions.csv --whole whole.txt --repeat PS --cation Ag --json")
    combined = found["distributions"]["combined"]
    assert (combined["m_n"], combined["m_w"]) == pytest.approx((truth.M_N, truth.M_W), rel=0.03)
    assert found["distributions"]["whole"]["m_w"] < 0.6 * truth.M_W
    factors = [each["factor"] for each in found["discrimination"]]
    planted = (truth.MASSES / truth.MASSES[0]) ** truth.BIAS
    assert factors[:5] == pytest.approx(planted[:5], rel=0.1)
    assert factors[5] in (None, pytest.approx(planted[5], rel=0.1))
    assert ("has no factor" in " ".join(found["warnings"])) == (factors[5] is None)


def test_python_combines_fractions_too():
    found = tofwatch.combine_fractions("fractions.csv", repeat="PS", cations="Ag", broadening=0.05)
    combined, broadened = found.result.distributions.values()
    assert broadened.m_w > combined.m_w == pytest.approx(truth.M_W, rel=0.03)


def test_a_name_stays_text_in_the_report(command):
    Path("<b>1.txt").write_bytes(Path("f1.txt").read_bytes())
    Path("two.csv").write_text("spectrum;weight (%)\n<b>1.txt;25,0\nf2.txt;75,0\n")
    assert "25.0%" in command("fractions two.csv --cation Ag -o two.html")
    page = Path("two.html").read_text(encoding="utf-8")
    assert "<td>&lt;b&gt;1.txt" in page
    assert "<b>1.txt" not in page


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("./f1.txt,1", "row 3: .*used twice"),
        ("blank.txt,1", "row 3: blank.txt gives no distribution"),
        ("peg.txt,1", "row 3: .*not of one polymer"),
        ("absent.txt,1", "row 3: absent.txt does not exist"),
        ("", "1 rows, and needs 2"),
    ],
)
def test_a_fraction_that_would_bias_the_sum_is_refused(command, row, cause):
    Path("bad.csv").write_text(f"spectrum,weight\nf1.txt,1\n{row}\n")
    with pytest.raises(TofwatchError, match=cause):
        command("fractions bad.csv")


def test_a_range_that_the_whole_spectrum_sees_in_part_has_no_factor():
    mass = np.arange(500.0, 12_000, 10)
    light, heavy = (np.exp(-(((mass - each) / 500) ** 2)) for each in (2000, 9000))
    parts = [from_slices(mass, each) for each in (light, heavy)]
    for end, factor in ((12_000, pytest.approx(4, rel=0.01)), (9000, None)):
        whole = from_slices(mass[mass < end], (light + heavy / 4)[mass < end])
        assert discrimination(parts, mix(parts, [1, 1]), whole)[1].factor == factor
