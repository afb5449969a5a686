"""Which row a spectrum gets, and what that makes of its method."""

import pytest

import tofwatch
from processing.formats.plate_sheet.reader import read_plate_sheet
from processing.model.method import Method, Polymer, Reaction
from processing.model.plan import Correction, Plan, Rule
from processing.model.plate_sheet import unlabelled
from processing.model.result import Source
from processing.output.failure import source_of

SHEET = """spot,file,sample,owner
A1-A12,,,ann
A1,,first,
A2,,PEG-N3,
N3,,elsewhere,bob
B2,,second,bob
B3,,B2,bob
C1,,twice,cy
C2,,twice,cy
,old\\Run 7.TXT,by file,
,../../etc/passwd,outside,
"""


def plan_with(text, *methods, **options):
    return Plan(*methods, sheet=read_plate_sheet("/C1/samples.csv", text.encode()), **options)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("run/0_A1/1/1SLin/fid", ("first", "A1", "ann")),
        ("first/0_A5/1/1SLin/fid", ("first", "A5", "ann")),
        ("second/0_H1/1/1SLin/fid", ("second", "H1", None)),
        ("a01.txt", ("first", "A1", "ann")),
        ("plate 3_B3_ref.mzML", ("B2", "B3", "bob")),
        ("N3/spectrum.txt", ("elsewhere", "N3", "bob")),
        ("Second.txt", ("second", "B2", "bob")),
        ("PEG-N3.txt", ("PEG-N3", "A2", "ann")),
        ("twice.txt", ("twice", None, "cy")),
        ("twice_C2.txt", ("twice", "C2", "cy")),
        ("old/run_7.txt", ("by file", None, None)),
        ("B2.txt", ("B2", None, None)),
        ("A1_B3.txt", ("A1_B3", None, None)),
        ("PA1.txt", ("PA1", None, None)),
        ("passwd", ("passwd", None, None)),
    ],
)
def test_a_spectrum_finds_its_row(path, expected):
    plan, source = plan_with(SHEET), source_of(f"/C1/{path}")
    labelled = plan.label(source)
    assert (labelled.sample, labelled.spot, labelled.owner) == expected
    assert (plan.label(labelled), unlabelled(labelled)) == (labelled, source)


def method_of(row, *methods, **options):
    plan = plan_with(f"spot|{'|'.join(row)}\nA1|{'|'.join(row.values())}\n", *methods, **options)
    source = plan.label(Source(path="/C1/a.txt", spot="A1"))
    return plan.method_for(source), source.sheet.fault


def test_a_row_lies_over_the_rule_that_its_sample_matches_and_under_further_layers():
    default = Method(polymer=Polymer("PEG", cations=("Li",)))
    rules = (Rule(Method("ruled", polymer=Polymer("PEG", None, ("H2O",), ("K",))), sample=("x*",)),)
    row = {"sample": "x1", "cation": "Na+, K", "product": "MeO/N3"}
    method, _ = method_of(row, default, rules)
    assert (method.name, method.polymer) == ("ruled", Polymer("PEG", None, ("H2O",), ("Na+", "K")))
    corrections = (
        Correction(1, {"polymer": {"cations": ["Cs"]}}, sample="x1"),
        Correction(2, {"name": "no"}, index=1),
    )
    method, _ = method_of(row, default, rules, corrections=corrections)
    assert (method.name, method.polymer.cations) == ("ruled", ("Cs",))
    assert method.reaction == Reaction("MeO/N3")


@pytest.mark.parametrize(
    ("cell", "units"),
    [
        ("PEG 2000", ("PEG", None)),
        ("PS1000", ("PS", None)),
        ("pmma-5k", ("pmma", None)),
        ("C100H200", ("C100H200", None)),
        ("PEG2k-b-PPG", ("PEG", "PPG")),
    ],
)
def test_polymers_are_read_as_people_write_them(cell, units):
    method, fault = method_of({"polymer": cell})
    assert (method.polymer.repeat, method.polymer.comonomer, fault) == (*units, None)


def test_another_polymer_drops_what_the_method_says_of_its_own():
    polymer = {"repeat": "PS", "end_groups": ["C4H10"], "cations": ["Ag"]}
    own = tofwatch.load_method(
        {"polymer": polymer, "processing": {"recalibrate": True, "mz_min": 500}}
    )
    assert method_of({"polymer": "polystyrene"}, own)[0].cations == own.cations
    other, _ = method_of({"polymer": "PEG"}, own)
    assert other.polymer == Polymer("PEG")
    assert (other.processing.recalibrate, other.processing.mz_min) == (False, 500)


@pytest.mark.parametrize(
    ("row", "role", "fault"),
    [
        ({"polymer": "PEGG", "cation": "Na", "role": "blank"}, "blank", "polymer: 'PEGG' is"),
        ({"starting material": "H2O"}, "sample", "starting material: it needs product"),
        ({"role": "calibrant"}, "sample", "role: a calibrant needs its polymer, ends and cation"),
        ({"role": "standard"}, "sample", "role: 'standard' is not one of"),
    ],
)
def test_faulty_chemistry_is_left_out_whole(row, role, fault):
    method, found = method_of(row)
    assert method == Method(role=role)
    assert found.startswith(fault)


def test_a_rows_faults_are_judged_with_the_range_that_holds_it():
    rows = "spot,product,starting material\nA1-A3,MeO/N3,\nA2,,MeO/OH\nB1,,MeO/OH\n"
    plan = plan_with(rows)
    assert [each.row for each in plan.sheet_faults(plan.sheet)] == [4]


def test_a_reference_is_charted_under_its_samples_name():
    method, _ = method_of({"sample": "PS standard", "role": "Reference"})
    assert (method.name, method.role) == ("PS standard", "reference")


@pytest.mark.parametrize(
    ("name", "expected"),
    [("mPEG_N3_DHB", ("A1", "ann")), ("PEG_N3_old", ("A2", "bob")), ("run_N3_0001", ("N3", "cy"))],
)
def test_a_row_that_names_a_text_file_goes_before_a_spot_in_its_name(tmp_path, name, expected):
    sheet = "spot,file,sample,owner\nA1,mPEG_N3_DHB.txt,,ann\nA2,,PEG_N3_old,bob\nN3,,other,cy\n"
    (tmp_path / "samples.csv").write_text(sheet)
    (tmp_path / f"{name}.txt").write_text("m/z,intensity\n1000.5,10\n1044.5,20\n1088.6,15\n")
    (result,) = tofwatch.analyze(tmp_path / f"{name}.txt")
    assert (result.source.spot, result.source.owner) == expected
