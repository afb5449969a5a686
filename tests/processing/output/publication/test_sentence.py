"""The sentence for an experimental section says what is known, and no more."""

import dataclasses
import re

import pytest
from msgspec.structs import replace

from processing.chemistry.formula import parse_formula
from processing.model.result import Alternative, Finding, MassCorrection, Qc
from processing.output.notation import adduct, subscripted
from processing.output.publication.sentence import experimental_sentence
from processing.output.summary import summarize

PLAIN_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def test_a_reaction_quotes_an_ion_of_the_product_and_its_share_of_the_ions(azide):
    text = experimental_sentence(azide.result).translate(PLAIN_DIGITS)
    formula, n, calculated, found = re.search(
        r"m/z calcd for (\w+)⁺ \[M \+ Na\]⁺ \(CH3O-\(C2H4O\)ₙ-C2H4-N3, n = (\d+), monoisotopic\) "
        r"([\d.]+), found ([\d.]+);",
        text,
    ).groups()
    assert formula == parse_formula(f"CH3O(C2H4O){n}C2H4N3Na").hill
    expected = parse_formula(formula).monoisotopic_mass - 0.00055
    assert float(calculated) == pytest.approx(expected, abs=0.0006)
    assert float(found) == pytest.approx(expected, abs=0.01)
    assert re.search(r"overall Mn = 1(50|49)\d g/mol, Đ = 1\.030; ", text)
    assert "fidelity 40 ± 1 % (share of the polymer ions" in text


def test_mode_and_polarity_appear_only_where_the_file_states_them(peg):
    assert experimental_sentence(peg.result).startswith("MALDI-TOF MS: ")
    stated = replace(peg.result, source=replace(peg.result.source, mode="linear"))
    assert experimental_sentence(stated).startswith("MALDI-TOF MS (linear mode): ")


@pytest.mark.parametrize(
    ("analyser", "name"),
    [("orbitrap", "FT-MS"), ("ft_icr", "FT-MS"), ("scanning", "MS"), (None, "MALDI-TOF MS")],
)
def test_the_technique_follows_the_analyser_that_the_file_names(peg, analyser, name):
    stated = dataclasses.replace(peg.analysis.spectrum, analyser=analyser)
    result = summarize(dataclasses.replace(peg.analysis, spectrum=stated), peg.result.source)
    assert experimental_sentence(result).startswith(f"{name}: ")


def test_the_ion_of_a_minor_series_does_not_stand_for_the_polymer(azide):
    main, minor = azide.result.series
    result = replace(azide.result, reaction=None, series=(replace(main, end_groups=None), minor))
    text = experimental_sentence(result)
    assert "; end groups of the main series not determined; " in text
    assert "(minor series with 40 % of the ions, end groups CH₃N₃, DP " in text


def test_undecided_ends_give_no_formula_and_averages_of_ions_say_so(peg):
    result = replace(
        peg.result,
        series=(replace(peg.result.series[0], end_groups=None, cation=None),),
        distribution=replace(peg.result.distribution, basis="ion"),
    )
    text = experimental_sentence(result)
    assert "calcd for" not in text
    assert re.search(r"end groups not determined; Mn = \d+ g/mol \(cation included\)", text)


def test_a_fitted_axis_and_a_cut_distribution_are_owned_up_to(peg):
    used = replace(peg.result.calibration, internal=MassCorrection((0, 1), 500, 5000))
    cut = Qc("warn", (Finding(check="truncated_distribution", level="warn", message=""),))
    text = experimental_sentence(replace(peg.result, calibration=used, qc=cut))
    assert re.search(r"found [\d.]+ after internal calibration; .* for m/z \d+ to \d+ only", text)
    assert "found 44.03 u before calibration)" in text


def test_an_undetermined_fidelity_is_no_figure(azide):
    outcome = azide.result.reaction
    product = replace(outcome.species[0], share=None, share_range=(0.3, 1.0))
    open_ = replace(outcome, fidelity=None, species=(product,))
    text = experimental_sentence(replace(azide.result, reaction=open_))
    assert text.endswith("not determined (30 to 100 % of the polymer ions).")
    assert "(series with end groups CH₄O, " in text


def test_each_polymer_of_a_blend_has_its_own_averages(blend):
    found = re.findall(r"(\d+) % of the ions, Mn = (\d+)", experimental_sentence(blend.result))
    assert [float(x) for pair in found for x in pair] == pytest.approx([60, 2000, 40, 3500], 0.03)


def test_another_possible_unit_is_named_until_ends_are_decided(peg):
    repeat = replace(peg.result.repeat, alternatives=(Alternative(None, "CO2", 43.9898),))
    decided = replace(peg.result, repeat=repeat)
    assert "repeat unit C₂H₄O (calcd 44.03, found 44.03 u)" in experimental_sentence(decided)
    assert "44.03 u (C₂H₄O or CO₂)" in experimental_sentence(replace(decided, series=()))


def test_without_a_polymer_there_is_no_sentence(blank, unreadable):
    assert [experimental_sentence(each.result) for each in (blank, unreadable)] == [None, None]


def test_ions_are_written_as_journals_do():
    written = [adduct("NH4"), adduct("Na", 2), adduct("-H"), adduct("none", negative=True)]
    assert written == ["[M + NH₄]⁺", "[M + 2Na]²⁺", "[M \N{MINUS SIGN} H]⁻", "[M]⁻•"]
    assert subscripted("Sn(CH3)3-(C8H8)n-H") == "Sn(CH₃)₃-(C₈H₈)ₙ-H"
