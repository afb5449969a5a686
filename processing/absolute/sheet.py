"""Small tables with named columns, in any dialect in which spectra are read."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from processing.decoding import decode_text
from processing.errors import SettingsError, TofwatchError
from processing.formats.tabular.dialect import COMMENT, DELIMITERS, Dialect


@dataclass(frozen=True)
class Row:
    place: str
    cells: dict[str, str]
    delimiter: str

    def text(self, column: str) -> str:
        if not self.cells.get(column):
            raise SettingsError(f"{self.place}: {column} is empty")
        return self.cells[column]

    def positive(self, column: str, default: float | None = None) -> float:
        """A lone point or comma is the decimal mark."""
        if default is not None and not self.cells.get(column):
            return default
        text = self.text(column)
        mark = "," if text.rfind(",") > text.rfind(".") else "."
        value = Dialect(self.delimiter, mark).number(text)
        if value is None or not 0 < value < math.inf:
            raise SettingsError(f"{self.place}: {column} is {text!r}, not a number above 0")
        return value


@contextmanager
def blamed_on(place: str) -> Iterator[None]:
    """Put the file or row before the message of an error."""
    try:
        yield
    except TofwatchError as error:
        raise type(error)(f"{place}: {error}") from error


def read_sheet(data: bytes, name: str, required: Sequence[str]) -> list[Row]:
    """Lines above the headings are skipped. Headings may differ in case and carry a unit."""
    numbered = enumerate(decode_text(data).split("\n"), start=1)
    lines = [(n, line) for n, line in numbered if line.strip() and not COMMENT.match(line)]
    options = [
        (sum(each in headings for each in required), -index, delimiter, headings)
        for index, (_, line) in enumerate(lines)
        for delimiter in DELIMITERS
        for headings in [[_heading(each) for each in Dialect(delimiter, ".").split(line)]]
    ]
    _, start, delimiter, headings = max(options, key=lambda o: o[:2], default=(0, 0, ",", []))
    if missing := [each for each in required if each not in headings]:
        raise SettingsError(f"{name}: no column {missing[0]}; it needs {', '.join(required)}")
    if twice := [each for each in headings if each and headings.count(each) > 1]:
        raise SettingsError(f"{name}: two columns are called {twice[0]}")
    rows = []
    for number, line in lines[1 - start :]:
        cells, place = Dialect(delimiter, ".").split(line), f"{name}, row {number}"
        if len(cells) > len(headings):
            raise SettingsError(f"{place}: {len(cells)} cells under {len(headings)} headings")
        if cells:
            rows.append(Row(place, dict(zip(headings, cells, strict=False)), delimiter))
    if not rows:
        raise SettingsError(f"{name}: it has headings and no rows")
    return rows


def _heading(text: str) -> str:
    return re.sub(r"[\s-]+", "_", re.sub(r"[(\[].*", "", text).strip().lower())
