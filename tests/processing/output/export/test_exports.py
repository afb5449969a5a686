import csv
import io

import msgspec
import pytest
from msgspec.structs import replace

from processing.evaluate import examine_file
from processing.model.plan import Plan
from processing.model.result import Result
from processing.output.export import tables
from processing.output.export.results import (
    COMPONENT_COLUMNS,
    FIT_COLUMNS,
    result_schema,
    results_csv,
    results_jsonl,
)
from processing.output.export.spectrum import spectrum_csv, spectrum_mzml
from tests.support import examined_export, result_of

WRITERS = {"out.csv": lambda analysis: spectrum_csv(analysis).encode(), "out.mzML": spectrum_mzml}


@pytest.mark.parametrize("name", WRITERS)
def test_an_export_read_back_has_the_same_mn(peg, name):
    # A second Jacobian would lower this Mn by 3 %.
    again = result_of(WRITERS[name](peg.analysis), name)
    assert again.processing.sampling == "digitiser"
    assert again.distribution.m_n == pytest.approx(peg.result.distribution.m_n, rel=0.002)


@pytest.mark.parametrize("sample", ["peg-sodium-potassium", "ps-9k"])
def test_each_export_of_a_measured_spectrum_read_back_has_the_same_mn(data, sample):
    first = next(examine_file(data / "polymers" / f"{sample}.txt", Plan()))
    m_n = pytest.approx(first.result.distribution.m_n, rel=0.002)
    for name, write in WRITERS.items():
        assert result_of(write(first.analysis), name).distribution.m_n == m_n, name


@pytest.mark.parametrize("name", WRITERS)
def test_a_peak_list_is_exported_as_a_peak_list(name):
    rows = (f"{40.9998 + 44.0262 * n:.4f} {500 - (n - 40) ** 2}\n" for n in range(20, 60))
    first = examined_export("".join(rows).encode())
    again = result_of(WRITERS[name](first.analysis), name)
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


def test_the_row_of_a_blend_holds_each_polymer_after_the_released_columns(blend):
    (row,) = csv.DictReader(io.StringIO("".join(results_csv([blend.result]))[1:]))
    assert [list(row).index(each) for each in ("polymer", "m_n", "topology")] == [10, 14, 33]
    assert None not in (*row, *row.values())
    assert (row["polymer"], row["components"], row["charges"]) == ("PEG", "2", "1+")
    assert [row[f"component_{n}_polymer"] for n in (1, 2, 3)] == ["PEG", "PMMA", ""]
    assert float(row["component_2_m_n"]) == pytest.approx(3500, rel=0.02)
    assert float(row["component_2_share"]) == pytest.approx(0.4, abs=0.02)
    assert float(row["m_n_uncertainty"]) == blend.result.distribution.m_n_uncertainty
    assert float(row["fit_explained"]) == blend.result.fit.explained


def test_the_row_of_an_error_is_as_long_and_has_no_made_up_figure():
    (row,) = csv.DictReader(io.StringIO("".join(results_csv([result_of(b"")]))[1:]))
    assert list(row.values())[10:24] == [""] * 14
    assert {row[each] for each in (*FIT_COLUMNS, *COMPONENT_COLUMNS)} == {""}


def test_peaks_and_oligomers_say_which_polymer_of_a_blend_they_are_of(blend):
    oligomers = named(tables.OLIGOMER_COLUMNS, tables.oligomer_rows(blend.result))
    assert {(each["component"], each["polymer"], each["charge"]) for each in oligomers} == {
        (1, "PEG", 1),
        (2, "PMMA", 1),
    }
    peaks = named(tables.PEAK_COLUMNS, tables.peak_rows(blend.result, blend.analysis))
    total = sum(each["area"] for each in peaks)
    pmma = sum(each["area"] for each in peaks if (each["component"], each["series"]) == (2, 2))
    assert pmma / total == pytest.approx(0.4, abs=0.04)


def named(columns, rows):
    return [dict(zip(columns, row, strict=True)) for row in rows]
