"""The reaction check, on spectra from the independent simulator and on measured ones."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import structs

import tofwatch
from processing.interpret.homopolymer.axis_error import axis_error
from processing.model.method import Limits, Polymer, Processing, Reaction
from processing.model.result import Source
from processing.model.spectrum import Spectrum
from processing.output.export.results import results_csv
from processing.output.reaction import answer, species_rows
from processing.output.report.render import result_section
from processing.output.summary import summarize
from processing.output.wording import describe_ends
from processing.pipeline import analyze_spectrum
from testkit.independent.acquire import measure
from testkit.independent.sample import homopolymer
from testkit.scoring.reactions import TOLERANCE, mixture, wrong_product
from tests.support import levels

MPEG, AZIDE, AMINE, DIOL = "CH4O", "C3H7N3O", "C3H9NO", "H2O"
BOTH = {"Na": 0.7, "K": 0.3}
AZIDATION = Reaction("methoxy/azide", "MeO/OH")


def spectrum(shares, cations=BOTH, unit="C2H4O", m_n=1200, seed=0, **options):
    rng = np.random.default_rng(seed)
    chains = homopolymer(rng, unit, m_n, dispersity=1.03)
    sample = [
        replace(chains, ends=ends, cation=cation, share=share * part)
        for ends, share in shares.items()
        for cation, part in cations.items()
    ]
    return measure(rng, sample, is_fair=False, **{"snr": (400, 600)} | options)


def check(case, reaction, repeat="PEG", cations=(), recalibrate=False, **tables):
    method = tofwatch.Method(
        polymer=Polymer(repeat, cations=cations),
        processing=Processing(recalibrate=recalibrate),
        reaction=reaction,
        **tables,
    )
    return tofwatch.analyze_arrays(case.mz, case.intensity, method)


def test_an_incomplete_reaction_fails_with_its_shares():
    result = check(spectrum({AZIDE: 0.55, MPEG: 0.45}), AZIDATION)
    found = result.reaction
    assert found.fidelity == pytest.approx(0.55, abs=0.015)
    assert found.conversion == pytest.approx(0.55, abs=0.015)
    assert 0 < found.fidelity_uncertainty < 0.02
    assert levels(result)["low_fidelity"] == "fail"
    product, start = found.species
    assert product.structure == "CH3O-(C2H4O)n-C2H4-N3"
    assert [each.cation for each in product.cations] == ["Na", "K"]
    assert product.cations[1].share == pytest.approx(0.3, abs=0.02)
    assert product.m_n - start.m_n == pytest.approx(25 + 44, abs=10)
    assert answer(found) == (
        f"{100 * found.fidelity:.0f} ± 1 % product, {100 * start.share:.0f} % starting material"
    )
    row = next(csv.DictReader("".join(results_csv([result])).splitlines()))
    assert (float(row["fidelity"]), row["product"]) == (found.fidelity, product.structure)


def test_the_limit_is_the_methods():
    case = spectrum({AZIDE: 0.8, MPEG: 0.2})
    method = tofwatch.Method(polymer=Polymer("PEG"), reaction=AZIDATION)
    analysis = analyze_spectrum(Spectrum(case.mz, case.intensity), method)
    assert "low_fidelity" in levels(summarize(analysis, Source()))
    lenient = structs.replace(method, limits=Limits(min_fidelity=0.7))
    assert summarize(replace(analysis, method=lenient), Source()).qc.verdict == "pass"


def test_a_complete_reaction_passes_with_no_repeat_named():
    result = check(spectrum({AZIDE: 1.0}), AZIDATION, repeat=None)
    assert result.qc.verdict == "pass"
    assert result.reaction.fidelity > 0.98
    assert result.reaction.species[1].detection_limit < 0.02  # it lies 3 u from the K adduct


def test_an_absent_product_gets_a_limit_above_which_it_is_detected():
    result = check(spectrum({MPEG: 1.0}), AZIDATION)
    limit = result.reaction.detection_limit
    assert (result.reaction.fidelity, result.reaction.conversion) == (0, 0)
    assert 0 < limit < 0.02
    assert result.qc.verdict == "fail"
    planted = check(spectrum({MPEG: 1 - 2 * limit, AZIDE: 2 * limit}), AZIDATION).reaction
    assert planted.fidelity > 0 or planted.detection_limit > 2 * limit


def test_conversion_leaves_out_a_named_by_product():
    case = spectrum({AZIDE: 0.4, MPEG: 0.4, DIOL: 0.2})
    found = check(case, Reaction("MeO/N3", "MeO/OH", "H/OH")).reaction
    assert (found.fidelity, found.conversion) == pytest.approx((0.4, 0.5), abs=0.02)
    assert found.species[2].share == pytest.approx(0.2, abs=0.02)


@pytest.mark.parametrize("share", [0.0, 0.5, 1.0])
def test_species_one_unit_apart_are_parted_by_their_isotopes(share):
    shares = {ends: each for ends, each in ((AMINE, share), (MPEG, 1 - share)) if each}
    found = check(spectrum(shares, m_n=1500), Reaction("MeO/NH2", "MeO/OH")).reaction
    assert abs(found.fidelity - share) < min(max(2.5 * found.fidelity_uncertainty, 0.02), 0.08)


@pytest.mark.parametrize(
    ("unit", "repeat", "product", "ends", "other", "words"),
    [
        ("C2H4O", "PEG", "MeO/N3", AZIDE, "C3H7NO", "N2"),
        ("C4H6O2", "PMA", "EBiB", "C6H11BrO2", "C6H10O2", "HBr"),
        ("C6H10O2", "PCL", "BnO/H", "C7H8O", DIOL, "water"),
        ("C6H10O2", "PCL", "BnO/H", "C7H8O", "", "cyc"),
        ("C6H11NO", "PNIPAM", "DDMAT", "C17H32O2S3", "C17H31NaO2S3", "salt"),
    ],
)
def test_the_usual_suspect_is_suggested_first(unit, repeat, product, ends, other, words):
    case = spectrum({ends: 0.75, other: 0.25}, {"Na": 1.0}, unit, m_n=2000)
    found = check(case, Reaction(product), repeat).reaction
    (rest,) = found.unassigned_series
    assert (found.fidelity, rest.share) == pytest.approx((0.75, 0.25), abs=TOLERANCE)
    assert words in rest.suggestions[0].name


def test_a_usual_side_product_under_the_products_isotopes_is_not_counted_as_product():
    case = spectrum({"C3H6OS": 0.7, "CH4S": 0.3})  # the thiol lies 2 u above its acetate
    found = check(case, Reaction("MeO/SAc")).reaction
    assert found.fidelity == pytest.approx(0.7, abs=TOLERANCE)
    assert "hydrolysis" in found.unassigned_series[0].suggestions[0].name


def test_the_series_agree_with_the_reaction_on_what_is_no_adduct():
    result = check(spectrum({AZIDE: 0.7, MPEG: 0.24, "C3H7NO": 0.06}, {"Na": 1.0}), AZIDATION)
    assert result.reaction.fidelity == pytest.approx(0.7, abs=TOLERANCE)
    assert [each.end_groups for each in result.series[:2]] == ["CH3N3", MPEG]
    assert result.series[2].cation != "K"


def test_oxygen_is_not_told_from_potassium_until_one_salt_is_named():
    oxidation, shares = Reaction("C2H6OS", "C2H6S"), {"C2H6OS": 0.4, "C2H6S": 0.6}
    result = check(spectrum(shares), oxidation)
    low, high = result.reaction.fidelity_range
    assert result.reaction.fidelity is None
    assert low < 0.4 < high
    assert levels(result)["undetermined_fidelity"] == "warn"
    assert all(each in result.reaction.reason for each in ("with Na", "with K", "one salt"))
    settled = check(spectrum(shares, {"Li": 1.0}), oxidation, cations=("Li",))
    assert settled.reaction.fidelity == pytest.approx(0.4, abs=TOLERANCE)


def test_a_named_cation_is_taken_at_its_word_with_a_note():
    case = spectrum({"C2H6OS": 0.4, "C2H6S": 0.6}, {"Na": 1.0})
    result = check(case, Reaction("C2H6OS", "C2H6S"), cations=("Na",))
    assert result.reaction.fidelity == pytest.approx(0.4, abs=TOLERANCE)
    assert any("C2H6S with K weighs the same" in each for each in result.notes)


def test_a_species_within_a_merged_cluster_is_not_called_absent():
    options = {"analyser": "linear", "resolution": (600, 700), "m_n": 3600}
    case = spectrum({"C4H6O": 0.45, MPEG: 0.55}, **options)
    found = check(case, Reaction("MeO/propargyl", "MeO/OH")).reaction
    assert found.fidelity is None
    assert found.fidelity_range[0] < 0.45 < found.fidelity_range[1]


def test_merged_clusters_that_stand_apart_are_measured():
    options = {"analyser": "linear", "resolution": (900, 1000), "m_n": 5000, "unit": "C5H8O2"}
    case = spectrum({"C8H12N2": 0.6, "C4H7N": 0.4}, **options)
    found = check(case, Reaction("CPDB/AIBN", "CPDB/H"), "PMMA").reaction
    assert found.fidelity == pytest.approx(0.6, abs=TOLERANCE)


def test_many_series_of_a_reaction_are_no_copolymer():
    trial = mixture("reflector", 74)  # PDMS with two kinds of ends and two cations
    assert trial.result.copolymer is None
    assert abs(trial.error) <= TOLERANCE


def test_an_unnamed_salt_does_not_outdo_the_named_ones():
    case = spectrum({"CH4O2": 1.0}, {"Na": 0.66, "Li": 0.34})
    assert check(case, Reaction(MPEG), cations=("Na", "Li")).reaction.fidelity is None


def test_isomers_are_not_told_apart():
    found = check(spectrum({AZIDE: 1.0}), Reaction("MeO/N3", "CH3N3")).reaction
    assert found.fidelity is None
    assert "same mass" in found.reason


@pytest.mark.parametrize(
    ("cations", "product"), [({"Na": 1.0}, "CH4"), (BOTH, "CH4O2")], ids=["less O", "plus O"]
)
def test_a_product_that_fits_only_with_k_for_na_is_not_determined(cations, product):
    result = check(spectrum({MPEG: 1.0}, cations), Reaction(product))
    assert result.reaction.fidelity is None
    assert result.qc.verdict != "pass"


def test_recalibration_does_not_make_a_wrong_product_fit():
    case = spectrum({AZIDE: 1.0}, {"Na": 1.0})
    plain = check(case, Reaction("C3H6O"), cations=("Na",))
    assert (plain.reaction.fidelity, plain.qc.verdict) == (0, "fail")
    result = check(case, Reaction("C3H6O"), cations=("Na",), recalibrate=True)
    assert result.reaction.fidelity is None
    assert "ppm" in result.reaction.reason
    assert result.qc.verdict != "pass"


def test_recalibration_does_not_make_wrong_end_groups_fit():
    case = spectrum({"C7H15N3O": 1.0}, {"Na": 1.0})
    method = tofwatch.Method(
        polymer=Polymer("PEG", end_groups=("C7H14O",), cations=("Na",)),
        processing=Processing(recalibrate=True),
    )
    result = tofwatch.analyze_arrays(case.mz, case.intensity, method)
    assert result.calibration.internal is None
    assert result.series[0].end_groups != "C7H14O"
    assert {"mass_error", "unexpected_end_groups"} <= levels(result).keys()


def test_an_error_that_the_spacing_shows_is_corrected():
    case = spectrum({AZIDE: 1.0}, scale_error=4e-4)
    result = check(case, AZIDATION, recalibrate=True)
    assert result.reaction.fidelity > 0.98
    assert result.calibration.mass_error_after_ppm < 20
    assert result.qc.verdict == "pass"


def test_another_polymer_or_none_has_no_fidelity():
    other = check(spectrum({"H2": 1.0}, unit="C5H8O2"), AZIDATION)
    mz = np.linspace(30, 60, 20_000) ** 2
    blank = Spectrum(mz, np.random.default_rng(0).poisson(9, len(mz)))
    for result in (other, check(blank, AZIDATION)):
        assert result.reaction.fidelity is None
        assert result.reaction.reason
        assert answer(result.reaction) == "Fidelity not determined"
        assert result.qc.verdict == "fail"


@pytest.mark.parametrize("setup", ["reflector", "monoisotopic_list", "electrospray", "linear"])
def test_random_reactions_are_right_or_declined(setup):
    trial = mixture(setup, 101)
    assert trial.error is None or abs(trial.error) <= TOLERANCE, trial.description
    wrong = wrong_product(setup, 101)
    if wrong.result.qc.verdict == "pass":
        assert wrong.nearest_u <= wrong.result.reaction.mass_tolerance_u


def test_a_species_name_stays_text_in_the_report():
    name = "<b>x</b>"
    result = check(spectrum({AZIDE: 1.0}), Reaction(name, "CH3N3"), end_group_names={name: AZIDE})
    page = result_section(result, {})
    assert "&lt;b&gt;x" in page
    assert name not in page


def test_a_starting_material_needs_a_product():
    with pytest.raises(tofwatch.SettingsError, match=r"reaction\.product"):
        Reaction(starting_material="H2O")


@given(st.floats(-0.01, 0.01), st.floats(1e-7, 1e-3))
def test_a_spacing_error_supports_errors_of_scale_and_of_start_time(error, uncertainty):
    axis = axis_error(error, uncertainty, 5e-5, 0.0)
    assert abs(axis.expected) <= abs(error)
    if abs(error) > 10 * uncertainty:
        for factor in (0, 1, 2):
            assert axis.shift(2000 * (factor * error - axis.expected), 2000).is_supported
    if abs(error) < 2 * uncertainty:
        assert not axis.shift(1.0, 2000).is_supported


@pytest.fixture
def measured(data):
    def analyze(name, reaction=None, **polymer):
        method = tofwatch.Method(polymer=Polymer(**polymer), reaction=reaction or Reaction())
        return tofwatch.analyze(data / "polymers" / f"{name}.txt", method)[0]

    return analyze


def test_measured_peg_is_diol_and_no_azide(measured):
    right = measured("peg-sodium-potassium", Reaction("HO/OH"))
    assert right.reaction.fidelity > 0.97
    wrong = measured("peg-sodium-potassium", Reaction("N3/N3", "HO/OH"))
    assert wrong.reaction.fidelity == 0
    assert next(species_rows(wrong.reaction)).share.startswith("below")


def test_measured_polystyrenes_are_confirmed_only_as_far_as_their_axes_allow(measured):
    named = {"reaction": Reaction("sec-BuLi"), "repeat": "PS", "cations": ("Ag",)}
    assert measured("ps-1k", **named).reaction.fidelity > 0.9
    for name in ("ps-9k", "ps-20k-miscalibrated"):
        assert measured(name, **named).reaction.fidelity is None


def test_named_ends_are_not_both_suggested_and_ruled_out(measured):
    result = measured("ps-9k", repeat="PS", end_groups=("C4H10",), cations=("Ag",))
    (finding,) = (each for each in result.qc.findings if each.check == "unexpected_end_groups")
    is_suggested = any("C4H10 + Ag" in describe_ends(each) for each in result.series)
    assert is_suggested != finding.message.startswith("No series fits")
    assert finding.level == "warn"
