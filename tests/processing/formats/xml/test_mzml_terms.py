"""Whose spectrum it is, and how its arrays are coded."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.evaluate import examine
from processing.formats.acquisition import Acquisition
from processing.model.plan import Plan
from processing.output.export.spectrum import spectrum_mzml
from testkit import writers as w
from tests import reading as r

PLAIN = w.spectrum([1, 2], [3, 4], compress=False)
SAMPLES = '<sample id="s1" name="other"/><sample id="s2" name="PEG 2000"/>'


def sources(first, second):
    return (
        f'<sourceFile id="a" location="file://D:/{first}/0_A1/1/1SLin"/>'
        f'<sourceFile id="b" location="file://D:/{second}/0_B2/1/1SRef"/>'
    )


def named(head, run):
    own = w.spectrum([1, 2], [3, 4], attributes='id="2" sourceFileRef="a"')
    found = r.readings(w.mzml(PLAIN, own, head=head, run=run))
    return [(source.sample, source.spot) for source, _ in found]


def test_the_runs_source_file_holds_for_spectra_that_name_none():
    assert named(sources("x", "y"), 'defaultSourceFileRef="b"') == [("y", "B2"), ("x", "A1")]
    assert named(sources("x", "y"), "") == [("file", None), ("x", "A1")]


def test_the_runs_sample_goes_before_a_folder_unless_there_are_several():
    run = 'sampleRef="s2" defaultSourceFileRef="b"'
    assert named(sources("x", "x") + SAMPLES, run) == [("PEG 2000", "B2"), ("PEG 2000", "A1")]
    assert named(sources("x", "y") + SAMPLES, run) == [("PEG 2000", "B2"), ("x", "A1")]
    assert named(SAMPLES, "") == [("file", None)] * 2


def test_our_own_export_comes_back_under_its_name():
    data = w.peaklist_xml(r.PEG_MZ, r.PEG_HEIGHTS)
    (examined,) = examine(Acquisition("/Probe µ/0_C3/1/1SRef/peaklist.xml", data), Plan())
    ((source, _),) = r.readings(spectrum_mzml(examined.analysis), "result-17.mzML")
    assert (source.sample, source.spot) == ("Probe µ", "C3")


@given(st.integers(1002749, 1009999) | st.sampled_from([1003826, 1000520, 1001479]))
def test_any_term_of_an_array_that_is_not_known_is_refused(number):
    data = w.mzml(PLAIN.replace(w.term(1000576), w.term(1000576) + w.term(number)))
    assert f"MS:{number}" in r.refusal(data)


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (w.term(1000519), "contradict"),
        ('<referenceableParamGroupRef ref="gone"/>', "'gone'"),
        ('<userParam name="delta encoding"/>', "delta encoding"),
    ],
)
def test_an_array_that_cannot_be_decoded_for_sure_is_refused(extra, cause):
    assert cause in r.refusal(w.mzml(PLAIN.replace("<binary>", extra + "<binary>")))


def test_units_and_arrays_that_are_not_read_may_have_any_term():
    other = f"<binaryDataArray>{w.term(1000516)}{w.term(1003826)}<binary/></binaryDataArray>"
    data = PLAIN.replace("<binaryDataArrayList>", f"<binaryDataArrayList>{other}")
    data = data.replace(w.term(1000514), w.term(1000514) + w.term(1000040))
    assert r.points(w.mzml(data)) == ([1, 2], [3, 4])


@pytest.mark.parametrize("coding", ['byteOrder="vax"', 'encoding="delta"'])
def test_mzxml_is_refused_in_any_coding_that_is_not_known(coding):
    scan = w.scan([1, 2], [3, 4]).replace("<peaks ", f"<peaks {coding} ")
    assert coding.replace('"', "'") in r.refusal(w.mzxml(scan))
