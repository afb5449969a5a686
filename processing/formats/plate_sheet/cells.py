"""The cells of a plate sheet as text, from CSV in any dialect or from a workbook."""

from collections.abc import Iterator
from datetime import datetime, time
from typing import NamedTuple

from processing.errors import UnreadableError
from processing.formats.foreign import is_binary
from processing.formats.plate_sheet.headings import find_headings
from processing.formats.sheets.sheet import is_comment, table_lines
from processing.formats.tabular.dialect import BLANKS, MAX_LINE, Dialect
from processing.formats.workbook import calamine_errors, open_workbook
from processing.model.decoding import decode_text

DELIMITERS = (",", ";", "\t", "|", BLANKS)  # of two that read the headings alike, the first
HEADING_ROWS = 30  # that are searched for the headings
MAX_SHEET_CELLS = 2_000_000

Line = tuple[int, list[str]]  # a row's number, counted from 1, and its cells


class Cells(NamedTuple):
    """The row of headings, and the rows below it. A row may have more or fewer cells."""

    headings: Line
    rows: list[Line]


def text_cells(data: bytes) -> Cells:
    """The cells of a text file, split in the way that gives the most known headings."""
    text = decode_text(data)
    if is_binary(text[:MAX_LINE]):
        raise UnreadableError("it is neither text nor a workbook; save it as CSV or .xlsx")
    lines = list(table_lines(text))
    tops = [
        [(number, Dialect(each, ".").split(line)) for number, line in lines[:HEADING_ROWS]]
        for each in DELIMITERS
    ]
    # Split at blanks, a title such as "Sample list for the polymer lab" would have headings too.
    tops[-1] = [(n, row if 2 * len(find_headings(row)) > len(row) else []) for n, row in tops[-1]]
    best, at = _best_headings(tops)
    dialect = Dialect(DELIMITERS[best], ".")
    # Excel pads the headings for cells that have none, and only those may stand beyond the last.
    headings = dialect.split(f"{lines[at][1]}{dialect.delimiter}.")[:-1]
    rows = []
    for number, line in lines[at + 1 :]:
        if not is_comment(line, cells := dialect.split(line)):
            rows.append((number, cells))
    return Cells((lines[at][0], headings), rows)


def workbook_cells(data: bytes) -> Cells:
    """The cells of the worksheet that has the most known headings."""
    sheets = list(_worksheets(data))
    best, at = _best_headings([each[:HEADING_ROWS] for each in sheets])
    return Cells(sheets[best][at], sheets[best][at + 1 :])


def _worksheets(data: bytes) -> Iterator[list[Line]]:
    book = open_workbook(data, MAX_SHEET_CELLS)
    for about in book.sheets_metadata:
        if about.typ != type(about.typ).WorkSheet or about.visible != type(about.visible).Visible:
            continue
        with calamine_errors():
            sheet = book.get_sheet_by_name(about.name)
            rows = [[_text(each) for each in row] for row in sheet.to_python(skip_empty_area=False)]
            merged = sheet.merged_cell_ranges or []
        for (top, left), (bottom, _) in merged:  # one owner beside several rows
            for row in rows[top + 1 : bottom + 1]:
                row[left : left + 1] = rows[top][left : left + 1]
        yield [(number, row) for number, row in enumerate(rows, start=1) if any(row)]


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # as many digits as Excel shows, and 12 for 12.0
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value).strip()


def _best_headings(tables: list[list[Line]]) -> tuple[int, int]:
    """Which table, and which of its rows, names the most columns; of equals the first."""
    scores = {
        (table, at): (len(find_headings(cells)), len(cells) > 1)
        for table, rows in enumerate(tables)
        for at, (_, cells) in enumerate(rows)
    }
    if not scores:
        raise UnreadableError("it is empty")
    best = max(scores, key=scores.__getitem__)
    if not scores[best][0]:
        raise UnreadableError(
            "it has no column spot, sample or file; put headings such as "
            "spot, sample, owner and polymer in its first row"
        )
    return best
