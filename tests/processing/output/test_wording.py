import pytest
from msgspec.structs import replace

from processing.model.result import (
    Alternative,
    Candidate,
    ChargeShare,
    FitSummary,
    UnassignedPeak,
)
from processing.output.labels import m_n_label
from processing.output.report.render import result_section
from processing.output.wording import contents_name, describe_ends, facts, polymer_name
from tofwatch._cli.display import print_summary, result_line


def charged(result, *charges):
    return replace(result, series=(replace(result.series[0], charges=charges),))


def test_a_plain_polymer_has_its_uncertainty_and_no_word_of_charges_or_shares(peg):
    said = dict(facts(peg.result))
    assert f"Mn {peg.result.distribution.m_n:.0f} ± " in said["Distribution"]
    assert "standard uncertainty" in said[""]
    assert "Charges" not in said
    assert contents_name(peg.result) == "PEG"


def test_a_blend_is_shown_as_its_polymers_each_with_share_repeat_and_mn(blend, capsys):
    result = blend.result
    print_summary(result)
    for text in (capsys.readouterr().out, result_section(result, {})):
        place = 0
        for each, unit in zip(result.components, ("PEG C2H4O", "PMMA C5H8O2"), strict=True):
            for part in (f"{each.share:.0%} of the ions", unit, m_n_label(each.distribution)):
                place = text.index(part, place)
        assert f"Mn {m_n_label(result.distribution)}" in text[text.index("All together", place) :]


def test_the_mn_of_a_blend_never_stands_beside_the_name_of_one_polymer(blend):
    first, second = (f"{each.share:.0%}" for each in blend.result.components)
    assert f"PEG {first} + PMMA {second}" in result_line(blend.result)
    assert polymer_name(blend.result) == "PEG"


@pytest.mark.parametrize(
    ("polarity", "charges", "text"),
    [
        ("positive", [ChargeShare(1, 0.8), ChargeShare(2, 0.2)], "1+ (80%), 2+ (20%);"),
        ("negative", [ChargeShare(3, 1.0)], "3-;"),
    ],
)
def test_charges_are_named_with_their_sign(peg, polarity, charges, text):
    result = replace(peg.result, source=replace(peg.result.source, polarity=polarity))
    assert dict(facts(charged(result, *charges)))["Charges"].startswith(text)


def test_isomers_are_told_from_units_that_need_an_error_of_the_axis(peg):
    others = Alternative("PVA", "C2H4O", 44.0262), Alternative("PVF", "C2H3F", 46.0219)
    repeat = replace(peg.result.repeat, mass=44.0262, alternatives=others)
    said = [text for _, text in facts(replace(peg.result, repeat=repeat))]
    assert "PEG C2H4O (or its isomer PVA)" in said[2]
    assert said[3].endswith(": PVF (-4.34%)")


def test_the_largest_unassigned_peaks_are_named_and_the_page_lists_all(peg):
    peaks = tuple(UnassignedPeak(2000.0 + n, 0.05 - n / 100) for n in range(4))
    result = replace(peg.result, fit=FitSummary(0.86, peaks))
    said = dict(facts(result))["Fit"]
    assert said.startswith("explains 86.0%")
    assert said.endswith("2002.00 (3.0%) and smaller peaks")
    assert "m/z 2003.00" in result_section(result, {})


def test_undecided_ends_are_not_offered_with_a_cation_that_was_ruled_out(peg):
    options = Candidate("C3H8O", "Na", None, 0.0, 0.7), Candidate("C2H4O", "K", None, 0.06, 0.02)
    series = replace(peg.result.series[0], end_groups=None, candidates=options)
    assert describe_ends(replace(series, cation="Na")) == "undecided; perhaps C3H8O + Na"
    assert describe_ends(replace(series, cation=None)).endswith("or C2H4O + K")
