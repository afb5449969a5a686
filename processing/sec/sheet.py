"""Small tables with named columns, in any dialect that a spectrum may have."""

import re
from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats
from processing.decoding import decode_text
from processing.errors import UnreadableError
from processing.formats.tabular.dialect import COMMENT, DELIMITERS, Dialect

DECIMAL_COMMA = re.compile(
    r"[-+]?(\d*,(\d{1,2}|\d{4,})|(0|\d{4,}),\d+|\d+,\d+e.+|[\d.]+\.\d{3},\d+)", re.I
)
DECIMAL_POINT = re.compile(r"[-+]?(\d*\.(\d{1,2}|\d{4,})|(0|\d{4,})\.\d+|\d+\.\d+e.+)", re.I)


@dataclass(frozen=True)
class Sheet:
    """`rows` holds each row's line number in the file, and its fields."""

    name: str
    headings: list[str]
    rows: list[tuple[int, list[str]]]
    dialect: Dialect

    def refusal(self, row: int, cause: str) -> UnreadableError:
        return UnreadableError(f"{self.name}, row {self.rows[row][0]}: {cause}")

    def texts(self, column: str) -> list[str]:
        if self.headings.count(column) != 1:
            found = ", ".join(self.headings)
            raise UnreadableError(f"{self.name} needs one column '{column}'; it has {found}")
        at = self.headings.index(column)
        for row, (_, fields) in enumerate(self.rows):
            if at >= len(fields) or not fields[at]:
                raise self.refusal(row, f"{column} is empty")
        return [fields[at] for _, fields in self.rows]

    def numbers(self, column: str, positive: bool = True) -> Floats:
        values = []
        for row, text in enumerate(self.texts(column)):
            value = self.dialect.number(text)
            if value is None or not abs(value) < 1e30:
                raise self.refusal(row, f"{column} is '{text}', not a usable number")
            if positive and value <= 0:
                raise self.refusal(row, f"{column} is {text}, but must be above zero")
            values.append(value)
        return np.array(values)


def read_sheet(name: str, data: bytes, key: str, min_rows: int) -> Sheet:
    """The table begins at the first line that has the heading `key` among others."""
    lines = [
        (number, line)
        for number, line in enumerate(decode_text(data).splitlines(), start=1)
        if line.strip(" \t,;|")
    ]
    for at, (_, line) in enumerate(lines):
        bare = re.sub(r"\([^)]*\)|\[[^]]*\]|^#", "", line).lower()
        for delimiter in sorted(DELIMITERS, key=" ".__eq__):
            splitter = Dialect(delimiter, ".")
            headings = [each.replace(" ", "_") for each in splitter.split(bare)]
            if key not in headings or len(headings) < 2:
                continue
            rows = [
                (n, splitter.split(text)) for n, text in lines[at + 1 :] if not COMMENT.match(text)
            ]
            if len(rows) < min_rows:
                raise UnreadableError(f"{name} has {len(rows)} rows, and needs {min_rows} or more")
            sheet = Sheet(name, headings, rows, Dialect(delimiter, _decimal_mark(name, rows)))
            for row, (_, fields) in enumerate(rows):
                if len(fields) > len(headings):
                    raise sheet.refusal(row, "it has more fields than there are headings")
            return sheet
    raise UnreadableError(f"{name} has no line of headings with a column '{key}' and another")


def _decimal_mark(name: str, rows: list[tuple[int, list[str]]]) -> str:
    """1,234 alone says nothing, and is then read as a decimal, as in a spectrum."""
    fields = [field for _, row in rows for field in row]
    comma, point = (any(map(each.fullmatch, fields)) for each in (DECIMAL_COMMA, DECIMAL_POINT))
    if comma != point:
        return "," if comma else "."
    marks = {
        mark for mark in ".," for field in fields if re.fullmatch(rf"[-+]?\d+[{mark}]\d+", field)
    }
    if len(marks) > 1:
        raise UnreadableError(f"{name} has both points and commas in its numbers; keep to one")
    return marks.pop() if marks else "."
