from dataclasses import replace

import numpy as np
import pytest

from processing.errors import SettingsError
from processing.output.report.explorer.view import Explorer
from processing.output.report.formula_markup import subscripted, with_formulas
from processing.simulation.model import Chains
from tests.support import REFLECTOR, examined_case, examined_export, examined_spot


def explorer_of(examined):
    return Explorer(examined.analysis, examined.result.source)


@pytest.fixture(scope="module")
def explorer(peg):
    return explorer_of(peg)


def test_the_fit_follows_the_peaks_at_every_sample_and_leaves_no_offset(peg, blend):
    for each in (peg, blend):
        (mz, measured), (_, fitted), (_, difference) = explorer_of(each).curves.values()
        assert np.corrcoef(measured, fitted)[0, 1] > 0.99
        assert abs(np.median(difference[(mz > 1800) & (mz < 2400)])) < 0.005 * measured.max()


def test_each_oligomer_has_one_labelled_peak_with_its_own_length(peg, explorer):
    led = [each for each in explorer.opening()["peaks"] if each["n"] is not None]
    assert len({each["n"] for each in led}) == len(led) > 40
    for each in led:
        assert -0.3 < each["mz"] - (40.9998 + 44.0262 * each["n"]) < 6


def test_the_polymers_of_a_blend_give_their_own_formulas(blend):
    explorer = explorer_of(blend)
    for mz, formula in ((2022.18, "C90H182O46"), (3528.8, "C175H282O70")):
        (reading,) = explorer.card(mz).readings
        assert (reading.ion.chain.hill, abs(reading.error_ppm) < 10) == (formula, True)


def test_every_charge_gets_the_formula_of_its_own_m_z():
    explorer = explorer_of(examined_case("electrospray"))
    tallest = {}
    for each in sorted(explorer.peaks, key=lambda each: each.height):
        if each.oligomer_mz and each.ions.series == 0:
            tallest[each.ions.charge] = each
    assert len(tallest) > 1
    for charge, peak in tallest.items():
        reading = explorer.card(peak.mz).readings[0]
        assert (reading.ion.charge, abs(reading.error_ppm) < 100) == (charge, True)


def test_the_oligomers_of_an_uneven_list_are_not_called_unassigned():
    lengths = np.arange(22, 42)
    heights = np.exp(-0.5 * ((lengths - 31) / 5) ** 2) * np.where(lengths == 28, 9000, 1000)
    rows = zip(40.9998 + 44.02621 * lengths, heights, strict=True)
    found = examined_export("".join(f"{mz:.4f} {height:.0f}\n" for mz, height in rows).encode())
    card = explorer_of(found).card(1273.73)
    assert (card.is_certain, card.readings[0].units) == (True, "DP 28")
    assert "taller than the fit" in card.remarks[0]


def test_a_weak_series_is_suggested_as_what_it_is():
    chains = Chains("PEG", 1500), Chains("PEG", 1500, cation="K", share=0.02)
    found = examined_spot(*chains, on=replace(REFLECTOR, mz_max=3000, points=60_000))
    assert len(found.result.series) == 1
    card = explorer_of(found).card(1465.81)
    assert not card.is_certain
    assert card.readings[0].correction == {"end_groups": ["H2O"], "cations": ["Na", "K"]}
    assert card.readings[0].units == "DP 32"


def test_a_peak_list_is_drawn_as_its_own_sticks_and_the_fit_on_their_scale():
    n = np.arange(20, 60)
    rows = zip(40.9998 + 44.0262 * n, 1000 * np.exp(-(((n - 40) / 8) ** 2)), strict=True)
    text = "".join(f"{x:.4f} {y:.2f}\n" for x, y in rows)
    explorer = explorer_of(examined_export(text.encode()))
    listed, fitted, _ = explorer.traces(1800, 1804)
    assert (max(listed["y"]), max(fitted["y"])) == (1000, pytest.approx(1000, rel=0.1))
    assert explorer.card(1802).readings[0].units == "DP 40"


def test_different_isotopes_of_two_oligomers_are_still_whole_units_apart(explorer):
    found = explorer.distance(2022.18, 2111.23)
    assert found.second_mz - found.first_mz == pytest.approx(89.055, abs=0.05)  # 1/4 width
    assert found.of_oligomers == pytest.approx(88.052, abs=0.005)
    assert [each.counted for each in found.meanings] == ["2 \u00d7 C2H4O"]


@pytest.mark.parametrize("base", ["PEG", "C2H4O", "44,02621", "44.02621 u", "*OCC*", ""])
def test_a_kendrick_base_is_a_name_formula_structure_or_mass(explorer, base):
    expected = explorer.kendrick("PEG", 1)["defects"]
    assert explorer.kendrick(base, 1)["defects"] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("base", "divisor"), [("0", 1), ("nan", 1), ("?", 1), ("PEG", 2001)])
def test_an_unusable_kendrick_base_is_refused(explorer, base, divisor):
    with pytest.raises(SettingsError):
        explorer.kendrick(base, divisor)


def test_counts_are_lowered_in_formulas_only_and_markup_stays_text():
    assert subscripted("(C2H4O)n<b>") == "(C<sub>2</sub>H<sub>4</sub>O)<sub>n</sub>&lt;b&gt;"
    assert with_formulas("SG1, <i> loss of N2") == "SG1, &lt;i&gt; loss of N<sub>2</sub>"
