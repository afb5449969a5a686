"""Excel workbooks (.xlsx) with a table on each sheet, as flexAnalysis exports its mass lists."""

import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import IO, TYPE_CHECKING

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.compressed import inflated_limit
from processing.formats.format import HEAD_BYTES, Format, Reading, UnreadablePartError, read_part
from processing.formats.names import is_plate_sheet, suffix_of
from processing.formats.resemblance import (
    INTENSITY,
    MASS,
    MAX_LINES,
    MIN_ROWS_ELSEWHERE,
    OWN_COLUMNS,
    is_table_of_numbers,
)
from processing.formats.tabular.reader import read_cells
from processing.formats.xml.origin import describe_origin
from processing.formats.zipped import (
    by_end_record,
    first_member_name,
    open_zip,
    read_member,
)
from processing.model.limits import MAX_CELLS, require_spectra_within_limit
from processing.model.method import Method
from processing.model.spectrum import Metadata

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

Row = Sequence[str | float | None]

# Every office document begins with one of these members; the last is OpenDocument's.
FIRST_MEMBERS = (b"[Content_Types].xml", b"_rels/", b"docProps/", b"xl/", b"mimetype")
SHEET_MEMBER = re.compile(r"xl/worksheets/[^/]+\.xml")
TEXT_MEMBERS = ("xl/sharedStrings.xml", "content.xml")
CELL_COLUMN = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Za-z]+)""")
ROW_NUMBER = re.compile(rb"""\br=["'][A-Za-z]*(\d+)""")
TWO_NUMBERS = re.compile(rb"""<row[^<>]*>(?:<c(?![^<>]*\bt="[^n])[^<>]*><v>[^<>]*</v></c>){2}""")
TAG = re.compile(r"(?:<[^<>]*>)+")
TYPED_NUMBERS = {
    sign: re.compile(rf"(-?(?:\d{{1,3}}(?:[{other} ']\d{{3}})+|\d+))(?:[{sign}](\d+))?", re.ASCII)
    for sign, other in ((".", ","), (",", "."))
}
SHEETS_LOOKED_AT = 8  # to tell whether a workbook is an export
HEADING_ROWS = 10

# flexAnalysis names a sheet after the folders of its spectrum, as in PEG_0_A1_1.
BRUKER_SHEET = re.compile(r"(?:(.+)_)?\d+_([A-Z]{1,2}\d{1,3})(?:_\d+)?(?:_\d*S?(?:Lin|Ref))?")
SPOT_SHEET = re.compile(r"(?:spot[ _]?)?([A-P]\d{1,2})", re.IGNORECASE)
UNNAMED_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|blad|planilha) ?\d*", re.IGNORECASE)


def read_workbook(acquisition: Acquisition, method: Method) -> Reading:
    """The spectra of every sheet that holds a table of numbers or the headings of a mass list."""
    book, usable = open_workbook(acquisition.data), 0
    names = [each.name for each in book.sheets_metadata if each.typ == type(each.typ).WorkSheet]
    require_spectra_within_limit(len(names))
    for name in names:
        about, label = _named_by_sheet(name, len(names) == 1), f"sheet {name!r}"
        try:
            rows = _rows(book, name)
        except UnreadableError as error:
            usable += 1
            yield UnreadablePartError(f"{label}: {error}", about)
            continue
        lines = ["\t".join(map(str, row)) for row in rows[:MAX_LINES]]
        is_headed = any(map(_is_heading, rows[:HEADING_ROWS]))
        if is_headed or is_table_of_numbers(lines):
            usable += 1
            # flexAnalysis puts the spectrum's path above the table, which no length limit has cut.
            origin = describe_origin(line.strip() for line in lines[:HEADING_ROWS])
            about = replace(origin, member=name) if origin.spot and origin.sample else about
            yield from read_part(partial(read_cells, rows, acquisition, method), label, about)
    if not usable:
        raise UnreadableError("none of its sheets holds a table of m/z and intensity")


def _is_heading(row: Row) -> bool:
    """Cells of their own for m/z and intensity, which a sentence about them is not."""
    cells = [each for each in row if isinstance(each, str) and len(each.split()) <= 3]
    masses = {each for each in cells if MASS.search(each)}
    has_both = masses and any(INTENSITY.search(each) for each in set(cells) - masses)
    return bool(has_both) and not any(isinstance(each, float) for each in row)


def _named_by_sheet(name: str, is_alone: bool) -> Metadata:
    if bruker := BRUKER_SHEET.fullmatch(name):
        return Metadata(sample=bruker[1], spot=bruker[2], member=name)
    if spot := SPOT_SHEET.fullmatch(name.strip()):
        return Metadata(spot=spot[1].upper(), member=name)
    is_a_sample = not (is_alone or UNNAMED_SHEET.fullmatch(name))
    return Metadata(sample=name if is_a_sample else None, member=name)


def open_workbook(data: bytes, max_cells: int = MAX_CELLS) -> "CalamineWorkbook":
    """Raises `UnreadableError` if it is damaged, or if a sheet spans more than `max_cells`."""
    try:
        from python_calamine import CalamineWorkbook
    except ImportError as error:  # as on a Windows older than 10, and under Wine 8
        raise UnreadableError(
            f"workbooks cannot be read on this system ({error}); save the table as CSV"
        ) from error

    archive = open_zip(data)
    if "xl/workbook.xml" not in archive.namelist():
        raise UnreadableError(
            "it is an office document but no .xlsx workbook; save the table as .xlsx or CSV"
        )
    if sum(each.file_size for each in archive.infolist()) > (limit := inflated_limit(len(data))):
        raise UnreadableError(
            f"it decompresses to more than {limit:,} bytes, the limit for its size"
        )
    # calamine allots a sheet's whole rectangle at once, and ends the process if it cannot.
    for member in archive.infolist():
        if (cells := _extent(read_member(archive, member))) > max_cells:
            raise UnreadableError(
                f"a sheet spans {cells:,} cells; the limit is {max_cells:,}. "
                "Delete stray cells far from the table, or save it as CSV"
            )
    with calamine_errors():
        return CalamineWorkbook.from_filelike(io.BytesIO(data))


@contextmanager
def calamine_errors() -> Iterator[None]:
    """A panic in Rust arrives as a BaseException of a class that cannot be imported."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        raise UnreadableError(f"it is damaged ({error}); save the workbook again") from error


def _extent(sheet: bytes) -> int:
    """The cells from A1 to the last row and the last column that a sheet's XML names."""
    columns = 0
    names = set(CELL_COLUMN.findall(sheet))
    for letter in max(names, key=lambda name: (len(name), name.upper()), default=b"").upper()[:9]:
        columns = 26 * columns + letter - ord("A") + 1
    return columns * max((int(each[:18]) for each in set(ROW_NUMBER.findall(sheet))), default=0)


def _rows(book: "CalamineWorkbook", name: str) -> list[Row]:
    with calamine_errors():
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    cells = [[_cell(each) for each in row] for row in rows]
    return _with_typed_numbers(cells)


def _with_typed_numbers(rows: list[list[str | float]]) -> list[Row]:
    """Numbers that were pasted as text, as numbers, where all of them have one decimal sign.

    Beside true numbers, which have a point, a text table with decimal commas would be misread.
    """
    texts = {each for row in rows for each in row if isinstance(each, str) and not each.isdigit()}
    readings = [{each: _number(each, sign) for each in texts} for sign in ".,"]
    numeric = {each for each in texts if any(one[each] is not None for one in readings)}
    whole = [one for one in readings if all(one[each] is not None for each in numeric)]
    if not whole or whole[0] != whole[-1]:
        return list(rows)
    numbers: dict[object, float] = {
        text: each for text, each in whole[0].items() if each is not None
    }
    return [[numbers.get(each, each) for each in row] for row in rows]


def _number(text: str, decimal_sign: str) -> float | None:
    found = TYPED_NUMBERS[decimal_sign].fullmatch(unicodedata.normalize("NFKC", text).strip())
    return float(re.sub(r"[^-\d]", "", found[1]) + f".{found[2] or 0}") if found else None


def _cell(value: object) -> str | float:
    if isinstance(value, float) or type(value) is int:
        return value
    return str(value)  # a date or a truth value is no number


def _is_export(name: str, file: IO[bytes]) -> bool:
    """Whether it has the headings of a mass list or many rows of numbers, and is not tofwatch's.

    Only the start of its XML is searched, since the daemon's coordinator must not parse a workbook.
    """
    if suffix_of(name) not in (".xlsx", ".xlsm", ".ods"):
        return False
    try:
        archive = open_zip(file)
        sheets = [each for each in archive.infolist() if SHEET_MEMBER.fullmatch(each.filename)]
        texts = [each for each in archive.infolist() if each.filename in TEXT_MEMBERS]
        starts = [read_member(archive, each, HEAD_BYTES) for each in sheets[:SHEETS_LOOKED_AT]]
        starts += [read_member(archive, each, 4 * HEAD_BYTES) for each in texts]
    except UnreadableError:
        return not is_plate_sheet(name)
    cells = [cell for each in starts for cell in TAG.split(each.decode(errors="replace"))]
    words = [cell for cell in cells if not cell[:1].isdigit()]
    if OWN_COLUMNS.search("\t".join(words)):
        return False
    if _is_heading(words):
        return True
    rows = max((len(TWO_NUMBERS.findall(each)) for each in starts), default=0)
    return rows >= MIN_ROWS_ELSEWHERE and not is_plate_sheet(name)


WORKBOOK = Format(
    "xlsx",
    lambda name, head: first_member_name(head).startswith(FIRST_MEMBERS),
    read_workbook,
    completeness=by_end_record,
    is_export=_is_export,
)
