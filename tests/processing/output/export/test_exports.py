import csv
import io

import msgspec
import pytest
from msgspec.structs import replace

from processing.evaluate import examine_file
from processing.model.plan import Plan
from processing.model.result import Result
from processing.output.export.results import result_schema, results_csv, results_jsonl
from processing.output.export.spectrum import spectrum_csv, spectrum_mzml

WRITERS = {"out.csv": lambda analysis: spectrum_csv(analysis).encode(), "out.mzML": spectrum_mzml}


@pytest.mark.parametrize("name", WRITERS)
def test_an_export_read_back_has_the_same_mn(peg, examined, name):
    # A second Jacobian would lower this Mn by 3 %.
    again = examined(WRITERS[name](peg.analysis), name).result
    assert again.processing.sampling == "digitiser"
    assert again.distribution.m_n == pytest.approx(peg.result.distribution.m_n, rel=0.002)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("sample", ["peg-sodium-potassium", "ps-9k"])
def test_so_has_that_of_a_measured_spectrum(data, examined, sample, name):
    first = next(examine_file(data / "polymers" / f"{sample}.txt", Plan()))
    again = examined(WRITERS[name](first.analysis), name).result
    assert again.distribution.m_n == pytest.approx(first.result.distribution.m_n, rel=0.002)


@pytest.mark.parametrize("name", WRITERS)
def test_a_peak_list_is_exported_as_a_peak_list(examined, name):
    rows = (f"{40.9998 + 44.0262 * n:.4f} {500 - (n - 40) ** 2}\n" for n in range(20, 60))
    first = examined("".join(rows).encode())
    again = examined(WRITERS[name](first.analysis), name).result
    assert again.processing.sampling == "peak_list"
    assert again.distribution == first.result.distribution


def test_a_formula_stays_text_in_the_table(peg):
    named = replace(peg.result, source=replace(peg.result.source, sample="=1+1"))
    text = "".join(results_csv([named]))
    (row,) = csv.DictReader(io.StringIO(text[1:]))
    assert (text[0], row["sample"], row["polymer"], row["pdr"]) == ("\ufeff", "'=1+1", "PEG", "")


def test_json_lines_read_back_and_have_the_fields_of_the_schema(peg):
    (line,) = results_jsonl([peg.result])
    assert msgspec.json.decode(line, type=Result) == peg.result
    assert list(result_schema()["$defs"]["Result"]["properties"]) == list(peg.result.to_dict())
