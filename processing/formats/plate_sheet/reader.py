"""Read a plate sheet. Nothing in it raises: what is wrong becomes a fault beside the good rows."""

import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from pathlib import PurePosixPath

from msgspec.structs import replace

from processing.errors import UnreadableError
from processing.formats.plate_sheet.cells import Cells, text_cells, workbook_cells
from processing.formats.plate_sheet.headings import find_headings
from processing.formats.plate_sheet.spots import is_usual_spot, read_spots
from processing.formats.registry import is_export
from processing.formats.sheets.columns import plain_name
from processing.formats.zipped import is_zip
from processing.model.plate_sheet import Fault, PlateSheet, Row, name_key
from processing.model.sheet_method import KEYS

MAX_SHEET_BYTES = 4 << 20
MAX_ROWS = 10_000
MAX_CELL_LENGTH = 1000  # characters; every result carries its row
# What people and Excel put in a cell that has nothing to say.
PLACEHOLDER = re.compile(r"[-\u2013\u2014?]*|n/a|n\.a\.|#n/a|tbd", re.IGNORECASE)
TOTAL = re.compile(r"(total|sum):?", re.IGNORECASE)
NO_CHEMISTRY = ("none", "unknown", "auto")


def read_plate_sheet(
    path: str,
    data: bytes,
    read_workbook: Callable[[bytes], Cells] = workbook_cells,
) -> PlateSheet | None:
    """The sheet with these bytes; None if they are a spectrum that has a sheet's name."""
    if is_export(PurePosixPath(path).name, io.BytesIO(data)):
        return None
    try:
        if len(data) > MAX_SHEET_BYTES:
            raise UnreadableError(f"it has more than {MAX_SHEET_BYTES >> 20} MiB, the limit")
        cells = read_workbook(data) if is_zip(data) else text_cells(data)
        if len(cells.rows) > MAX_ROWS:
            raise UnreadableError(f"it has {len(cells.rows):,} rows; the limit is {MAX_ROWS:,}")
    except UnreadableError as error:
        return unreadable_sheet(path, error)
    return _sheet(path, cells)


def unreadable_sheet(path: str, error: Exception) -> PlateSheet:
    """A sheet with no rows, and this error as its fault."""
    cause = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    return PlateSheet(path, (), (Fault(None, cause),), is_readable=False)


def _sheet(path: str, cells: Cells) -> PlateSheet:
    heading_row, written = cells.headings
    headings = [_tidy(each) for each in written]
    known = find_headings(headings)
    further: dict[str, int] = {}
    rows, faults = [], []
    for place, heading in enumerate(headings):
        if heading and place not in known.values():
            if heading in further or plain_name(heading) in map(plain_name, known):
                faults.append(Fault(heading_row, f"the second column {heading!r} is not used"))
            else:
                further[heading] = place
    for number, line in cells.rows:
        texts = [_tidy(each) for each in line]
        filled = list(filter(None, texts))
        if not filled or filled == list(filter(None, headings)) or TOTAL.fullmatch(filled[0]):
            continue
        try:
            row = _row(number, texts, len(headings), known, further)
        except UnreadableError as error:
            faults.append(Fault(number, f"{error}. The row is not used"))
            continue
        if row.sample or row.owner or row.settings or row.columns:
            rows.append(row)
            if odd := [each for each in row.spots if not is_usual_spot(each)]:
                faults.append(Fault(number, f"{odd[0]!r} is no spot such as A1 or A1-A6"))
    return PlateSheet(path, tuple(rows), (*faults, *_repeats(rows)))


def _row(
    number: int, texts: Sequence[str], width: int, known: dict[str, int], further: dict[str, int]
) -> Row:
    if len(texts) > width:
        raise UnreadableError(
            f"it has {len(texts)} cells under {width} headings; "
            "put a cell that holds the separator in quotes"
        )
    if max(map(len, texts), default=0) > MAX_CELL_LENGTH:
        raise UnreadableError(f"a cell has more than {MAX_CELL_LENGTH} characters")
    filled = dict(enumerate(texts))
    cells = {
        column: text
        for column, place in known.items()
        if not PLACEHOLDER.fullmatch(text := filled.get(place, ""))
    }
    row = Row(
        number=number,
        spots=read_spots(cells.get("spot") or cells.get("row", "") + cells.get("column", "")),
        file=cells.get("file"),
        sample=cells.get("sample"),
        owner=cells.get("owner"),
        settings={
            column: unicodedata.normalize("NFKC", cells[column]).rstrip(".")
            for column in (*KEYS, "role")
            if column in cells and _says_something(column, cells[column])
        },
        columns={heading: filled[at] for heading, at in further.items() if filled.get(at)},
    )
    if not (row.spots or row.file or row.sample) and (row.owner or row.settings):
        raise UnreadableError("it names no spot, sample or file")
    return row if row.spots or row.file or row.sample else Row()


def _says_something(column: str, text: str) -> bool:
    """As a cation, `none` is the radical cation."""
    return text.casefold() not in NO_CHEMISTRY or (column, text.casefold()) == ("cation", "none")


def _repeats(rows: Sequence[Row]) -> Iterator[Fault]:
    """Rows that say something else of the same spectrum than an earlier, equally narrow row."""
    first: dict[tuple[str, str, int], Row] = {}
    for row in rows:
        file = name_key(row.file or "")
        for name in row.spots or (file or name_key(row.sample or ""),):
            other = first.setdefault((name, file, len(row.spots)), row)
            if replace(other, number=row.number, spots=row.spots) != row:
                subject = name if row.spots else row.file or row.sample
                yield Fault(
                    row.number,
                    f"{subject} is in row {other.number} too; only what both say is used",
                )
                break


def _tidy(cell: str) -> str:
    return " ".join(cell.split())
