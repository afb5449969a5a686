import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.errors import UnreadableError
from processing.formats.sheets.columns import MASS_RANGE_U, MOLAR_MASS, VISCOSITY, Column, Quantity
from processing.formats.sheets.sheet import read_sheet

COLUMNS = (
    Column("spectrum"),
    Quantity("weight", advice={".*mol.*": "it must be a mass"}),
    Quantity("mass", ("mp",), False, MOLAR_MASS, MASS_RANGE_U),
    Quantity("k", (), False, VISCOSITY),
)


def read(text, encoding="utf-8"):
    return read_sheet("t.csv", text.encode(encoding), COLUMNS)


@pytest.mark.parametrize(
    "text",
    [
        "spectrum,weight\na,1.5\nb,2\n",
        "Blends of May\r\n\r\nWEIGHT (mg);Note;Spectrum\r\n1,5;x;a\r\n;;\r\n2;;b\r\nTotal;;\r\n",
        '# spectrum weight [mg]\n"a"  1.5\n# a remark\nb  2\n',
        'spectrum,"Weight, mg",note\na,"1,5","two\nlines"\nb,2 mg\n',
        "spectrum\tweight_mg\n-\tmg\na\t1.5\nspectrum\tweight_mg\nb\t\uff12\n",
        "| spectrum | weight |\n|---|---|\n| a | 1.5 |\n| b | 2 |\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_reads_the_same_however_it_was_saved(text, encoding):
    sheet = read(text, encoding)
    assert (sheet.texts["spectrum"], sheet.numbers["weight"].tolist()) == (["a", "b"], [1.5, 2])


@pytest.mark.parametrize(
    ("rows", "weight"),
    [
        ("a;1,050\nb;2,5", 1.05),
        ("a;1,050\nb;2.5", 1050),
        ("a;1,050\nb;1,870,000", 1050),
        ("a;1.050\nb;0,5", 1050),
        ("a;1,050;2790,5", 1.05),
        ("a;1,050;2,790", 1050),  # no polymer weighs 2.79 u
        ("a;1.050\nb;2.125", 1.05),
    ],
)
def test_the_other_cells_settle_a_decimal_mark(rows, weight):
    assert read(f"spectrum;weight;mass\n{rows}").numbers["weight"][0] == weight


@pytest.mark.parametrize(
    "text",
    [
        "spectrum;weight\na;1,050\nb;980",
        "spectrum;weight\na;1,050\nb;2,125",
        "spectrum\tweight\na\t1.050\nb\t980",
        'spectrum,weight\na,"1,050"\nb,980',
        "spectrum;weight\na;1,050\nb;2,5\nc;2.5",
    ],
)
def test_a_number_that_stays_ambiguous_is_refused(text):
    with pytest.raises(UnreadableError, match=r"t.csv, row 2: weight is '1.050', which may"):
        read(text)


@pytest.mark.parametrize(
    ("heading", "column", "value"),
    [
        ("Mass (kDa)", "mass", 25_500),
        ("Mp [kg mol\u207b\u00b9]", "mass", 25_500),
        ("mass / g/mol", "mass", 25.5),
        ("mass_kg_per_mol", "mass", 25_500),
        ("Mass in kDa", "mass", 25_500),
        ("K (mL/g)", "k", 0.255),
        ("K dL/g", "k", 25.5),
    ],
)
def test_a_unit_in_a_heading_is_converted(heading, column, value):
    assert read(f"spectrum;weight;{heading}\na;1;25.5").numbers[column][0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no column spectrum"),
        ("spectrum,amount\na,1", "no column weight; row 1 has spectrum, amount"),
        ("spectrum,weight\n", "0 rows"),
        ("spectrum,weight,Weight (g)\na,1,1", "could each be the column weight"),
        ("spectrum,weight (mmol)\na,1", "row 1: weight is in 'mmol'; it must be a mass"),
        ("spectrum,weight,mass (lb)\na,1,100", "row 1: mass is in 'lb'; use one of"),
        ("spectrum,weight,mass\n,,lb\na,1,100", "mass is in 'lb'"),
        ("spectrum,weight,mass\na,1,25 kDa", "row 2: mass is '25 kDa'; a unit belongs"),
        ("spectrum,weight,mass\na,1,5", "row 2: mass is '5', and cannot be below 20 u"),
        ("spectrum,weight\n\na,0", "row 3: weight is '0', but must be above 0"),
        ("spectrum,weight\na,nan", "row 2: weight is 'nan', not a number"),
        ("weight,spectrum\n#N/A,a", "row 2: weight is '#N/A', not a number"),
        ("spectrum,weight\na,1\nb", "row 3: weight is empty"),
        ("spectrum,weight\na,1,050", "row 2: it has 3 cells under 2 headings"),
        ("PK\x03\x04", "is not text"),
    ],
)
def test_a_bad_table_is_refused_with_the_row_and_the_cause(text, cause):
    with pytest.raises(UnreadableError, match=cause):
        read(text)


@given(
    st.lists(st.integers(1, 10**10), min_size=1, max_size=5),
    st.sampled_from(";\t|,"),
    st.sampled_from([".,", ",.", ". ", ",'"]),
    st.integers(1, 4),
    st.booleans(),
)
def test_numbers_with_decimals_are_read_rightly_or_refused(wholes, delimiter, marks, places, group):
    values = [each / 10**places for each in wholes]
    form, swap = f"{',' * group}.{places}f", str.maketrans(".,", marks)
    rows = "".join(f'a{delimiter}"{format(each, form).translate(swap)}"\n' for each in values)
    try:
        found = read(f"spectrum{delimiter}weight\n{rows}").numbers["weight"].tolist()
    except UnreadableError as error:
        found = str(error)
    assert found == values or (places == 3 and "do not settle it" in found)


@given(st.lists(st.integers(1000, 10**7), min_size=1, max_size=5), st.sampled_from(";\t|,"))
def test_a_grouping_comma_never_becomes_a_decimal_mark(values, delimiter):
    rows = "".join(f'a{delimiter}"{each:,}"\n' for each in values)
    try:
        found = read(f"spectrum{delimiter}weight\n{rows}").numbers["weight"].tolist()
    except UnreadableError as error:
        found = str(error)
    assert found == values or "do not settle it" in found


@given(st.text('ab1230,.;\t \n"#(-e%', max_size=40), st.sampled_from(";\t ,"))
def test_any_text_gives_possible_values_or_a_refusal_that_names_the_file(body, delimiter):
    try:
        outcome = all(read(f"spectrum{delimiter}weight\n{body}").numbers["weight"] > 0)
    except UnreadableError as error:
        outcome = str(error).startswith("t.csv")
    assert outcome
