"""Two columns of numbers out of a text file."""

import io
import re
from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats
from processing.decoding import decode_text
from processing.errors import IncompleteError, UnreadableError

HEAD_CHARACTERS = 1 << 16  # the data must begin within this much text
NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
NUMERIC_ROW = re.compile(rf"[ \t\"]*{NUMBER}[ \t\"]*[ \t;,][ \t\"]*{NUMBER}[-+\d.eE \t\";,]*")
PROBE_ROWS = 200


@dataclass(frozen=True)
class Columns:
    """`heading` is the last line of text above the numbers."""

    heading: str
    axis: Floats
    intensity: Floats


def read_table(data: bytes) -> Columns:
    text = decode_text(data)
    head = text[:HEAD_CHARACTERS].split("\n")
    if not text.strip():
        raise IncompleteError("the file is empty")
    if "\0" in text[:HEAD_CHARACTERS]:
        raise UnreadableError("it is a binary file; export the spectrum as two-column text")
    first = next((n for n, line in enumerate(head) if is_numeric_row(line)), None)
    if first is None:
        raise UnreadableError("it holds no rows of two numbers (m/z or time, then intensity)")
    body = text[sum(len(line) + 1 for line in head[:first]) :]
    rows = _parse(_to_blank_separated(body, head[first : first + PROBE_ROWS]), first)
    heading = next((line for line in reversed(head[:first]) if line.strip()), "")
    return Columns(heading, rows[:, 0].copy(), rows[:, 1].copy())


def is_numeric_row(line: str) -> bool:
    return len(line) < 400 and NUMERIC_ROW.fullmatch(line) is not None


def _to_blank_separated(body: str, probe: list[str]) -> str:
    """A comma is a decimal mark if something else already separates the columns."""
    rows = "\n".join(row for row in probe if is_numeric_row(row))
    if "," in rows:
        decimal = re.search(r'\d"?[ \t;]+"?[-+\d]|"[-+]?\d+,\d+"', rows) is not None
        if decimal and "." in rows:
            raise UnreadableError(
                "its numbers mix points and commas; save it without digit grouping"
            )
        body = body.replace('","', " ").replace('",', " ").replace(",", "." if decimal else " ")
    return body.replace(";", " ").replace('"', " ")


def _parse(body: str, lines_above: int) -> Floats:
    try:
        rows = np.loadtxt(io.StringIO(body), ndmin=2)
        if rows.shape[1] == 2 and np.isfinite(rows).all():
            return rows
    except ValueError:
        pass
    for number, line in enumerate(body.split("\n"), start=lines_above + 1):
        fields = line.partition("#")[0].split()
        if fields and not (len(fields) == 2 and all(_is_finite(field) for field in fields)):
            raise UnreadableError(f"line {number} is not two finite numbers: {line.strip()[:60]!r}")
    raise UnreadableError("its rows are not all two numbers")


def _is_finite(field: str) -> bool:
    return len(field) < 400 and bool(re.fullmatch(NUMBER, field) and np.isfinite(float(field)))
