"""Find a table's headings and rows, in any dialect in which spectra are read."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import TofwatchError, UnreadableError
from processing.formats.foreign import is_binary
from processing.formats.sheets.columns import Column, Quantity, find_columns
from processing.formats.sheets.numbers import BadCell, is_number, read_numbers
from processing.formats.tabular.dialect import (
    BLANKS,
    COMMENT,
    DELIMITERS,
    EMPTY,
    MAX_LINE,
    Dialect,
    cell_at,
)
from processing.formats.tabular.table import MAX_SURROUNDING_LINES
from processing.model.decoding import decode_text
from processing.numerics.arrays import Floats
from processing.system.reading import read_shared

MAX_CELL_LINES = 20  # of a quoted cell with line breaks in it
Line = tuple[int, str]
Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Sheet:
    """The columns that were found, by name. An empty optional cell is "" or NaN.

    `lines` are the rows' line numbers; `headings` and `units` are as the file has them.
    """

    name: str
    lines: Sequence[int]
    texts: Mapping[str, Sequence[str]]
    numbers: Mapping[str, Floats]
    headings: Mapping[str, str]
    units: Mapping[str, str]

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> str:
        """The file and line of a data row, counted from 0, as a message names them."""
        return f"{self.name}, row {self.lines[row]}"

    def refusal(self, row: int, cause: str) -> UnreadableError:
        """An error to raise that names the file, the line of the row and the cause."""
        return UnreadableError(f"{self.place(row)}: {cause}")

    def complete(self, column: str) -> Floats:
        """The values of an optional column. Raises UnreadableError if it or a cell is missing."""
        if column not in self.numbers:
            raise UnreadableError(f"{self.name}: there is no column {column}")
        if len(empty := np.flatnonzero(np.isnan(self.numbers[column]))):
            raise self.refusal(int(empty[0]), f"{column} is empty")
        return self.numbers[column]


@contextmanager
def blamed_on(place: str) -> Iterator[None]:
    """Put the file or row before the message of an error."""
    try:
        yield
    except TofwatchError as error:
        raise type(error)(f"{place}: {error}") from error


def load_sheet(path: Path, columns: Sequence[Column], min_rows: int = 1) -> Sheet:
    """Read `columns` from a table file of at least `min_rows` rows, in their own units."""
    return read_sheet(str(path), read_shared(path), columns, min_rows)


def read_sheet(name: str, data: bytes, columns: Sequence[Column], min_rows: int = 1) -> Sheet:
    """Every number is converted and checked here, so a sheet holds no impossible value."""
    text = decode_text(data)
    if is_binary(text[:MAX_LINE]):
        raise UnreadableError(f"{name} is not text; save the table as CSV")
    lines = list(table_lines(text))
    with blamed_on(name):
        at, delimiter, headings = _find_headings(lines, columns)
    found = {key: hits[0] for key, hits in find_columns(headings, columns).items()}
    places = {key: place for key, (place, _) in found.items()}
    units = {key: unit for key, (_, unit) in found.items()}
    quantities = {e.name: e for e in columns if isinstance(e, Quantity) and e.name in found}

    rows = _rows(lines[at + 1 :], delimiter, headings)
    numeric = [places[key] for key in quantities]
    if rows and _is_row_of_units(rows[0][1], quantities, places):
        given = rows.pop(0)[1]
        units |= {
            key: units[key] or cell_at(given, places[key]).strip("()[]-") for key in quantities
        }
    if rows and rows[-1][1][0].lower().rstrip(":") in ("total", "sum"):
        rows.pop()
    while len(quantities) == len(found) and rows and _is_footer(rows[-1][1], numeric):
        rows.pop()
    for key, column in quantities.items():
        if column.factor(units[key]) is None:
            raise UnreadableError(f"{name}, row {lines[at][0]}: {column.unit_refusal(units[key])}")
    if len(rows) < min_rows:
        raise UnreadableError(f"{name} has {len(rows)} rows, and needs {min_rows} or more")

    cells = {key: [cell_at(fields, place) for _, fields in rows] for key, place in places.items()}
    try:
        _require_filled(rows, len(headings), cells, columns)
        numbers = read_numbers(cells, {k: (q, units[k]) for k, q in quantities.items()}, delimiter)
    except BadCell as bad:
        raise UnreadableError(f"{name}, row {rows[bad.row][0]}: {bad.cause}") from None
    return Sheet(
        name,
        [number for number, _ in rows],
        {key: each for key, each in cells.items() if key not in numbers},
        {key: np.array(each) for key, each in numbers.items()},
        {key: headings[place] for key, place in places.items()},
        units,
    )


def table_lines(text: str) -> Iterator[Line]:
    """The lines that are not blank, by number. A quoted cell may go on in the next lines."""
    lines, at = re.sub("[\u200b\ufeff\x1a]", "", text).split("\n"), 0
    while at < len(lines):
        last = at
        if lines[at].count('"') % 2 and re.search(
            r'(^|[,;\t|])"[^"]*$', lines[at].replace('""', "")
        ):
            ahead = range(at + 1, min(at + MAX_CELL_LINES, len(lines)))
            last = next((each for each in ahead if lines[each].count('"') % 2), at)
        line = " ".join(lines[at : last + 1])
        if not EMPTY.fullmatch(line):
            yield at + 1, line
        at = last + 1


def is_comment(line: str, fields: Sequence[str]) -> bool:
    """`#3.txt,2` and `#N/A,2` are rows, since leaving one out would change the result."""
    mark = COMMENT.match(line)
    return mark is not None and (len(fields) < 2 or line[mark.end() :][:1] in " #")


def _find_headings(lines: Sequence[Line], columns: Sequence[Column]) -> tuple[int, str, list[str]]:
    """The line, and the way to split it, that name the most columns."""
    required = [each.name for each in columns if each.required]
    best: tuple[int, str, list[str]] = 0, ",", []
    most = 0, 0, True
    for at, (_, line) in enumerate(lines[:MAX_SURROUNDING_LINES]):
        if len(line) > MAX_LINE or not re.search(r"[^\W\d_]{2}", line):
            continue
        for delimiter in sorted(DELIMITERS, key=BLANKS.__eq__):
            headings = _split(re.sub(r"^\s*(#+|//|%|!) *", "", line), delimiter)
            found = find_columns(headings, columns)
            score = sum(each in found for each in required), len(found), len(headings) > 1
            if score > most:
                best, most = (at, delimiter, headings), score
    headings = best[2]
    found = find_columns(headings, columns)
    if missing := [each for each in required if each not in found]:
        seen = f"row {lines[best[0]][0]} has {', '.join(headings)}, and " if headings else ""
        raise UnreadableError(
            f"there is no column {missing[0]}; {seen}it needs the headings {', '.join(required)}"
        )
    for key, hits in found.items():
        if len(hits) > 1:
            both = " and ".join(repr(headings[place]) for place, _ in hits)
            raise UnreadableError(f"{both} could each be the column {key}; rename one")
    return best


def _split(line: str, delimiter: str) -> list[str]:
    fields = Dialect(delimiter, ".").split(line)
    if delimiter != BLANKS:
        return fields
    joined: list[str] = []
    for field in fields:  # a unit in brackets belongs to the name before it
        if joined and field[:1] in "([" and not joined[-1].endswith((")", "]")):
            joined[-1] += f" {field}"
        else:
            joined.append(field)
    return joined


def _rows(lines: Sequence[Line], delimiter: str, headings: list[str]) -> list[Row]:
    rows = []
    for number, line in lines:
        fields = _split(line, delimiter)
        if (
            fields != headings
            and not is_comment(line, fields)
            and not re.fullmatch(r"[-=+:|\s]{3,}|```\w*", line)
        ):
            rows.append((number, fields))
    return rows


def _is_row_of_units(
    fields: list[str], quantities: Mapping[str, Quantity], places: Mapping[str, int]
) -> bool:
    numeric = [cell_at(fields, places[key]) for key in quantities]
    others = [cell_at(fields, place) for key, place in places.items() if key not in quantities]
    has_value = any(re.match(r"[-+.,]*\d(?!/)", each) for each in numeric)
    return any(numeric) and not has_value and not any(each.strip("-") for each in others)


def _is_footer(fields: list[str], numeric: Sequence[int]) -> bool:
    return fields[0][:1].isalpha() and not any(is_number(cell_at(fields, at)) for at in numeric)


def _require_filled(
    rows: Sequence[Row], width: int, cells: Mapping[str, Sequence[str]], columns: Sequence[Column]
) -> None:
    for row, (_, fields) in enumerate(rows):
        if len(fields) > width:
            raise BadCell(
                row,
                f"it has {len(fields)} cells under {width} headings; "
                "put a cell that holds the separator in quotes",
            )
        for column in columns:
            if column.required and not cells[column.name][row]:
                raise BadCell(row, f"{column.name} is empty")
