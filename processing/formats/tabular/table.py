"""Find the block of numbers in a text, with its dialect and headings."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from processing.errors import IncompleteError, UnreadableError
from processing.formats.tabular.dialect import (
    EMPTY,
    MAX_LINE,
    Dialect,
    cell_at,
    detect_dialect,
    is_filler,
    numbers_in,
    numeric_columns,
)
from processing.formats.tabular.headings import INTENSITY, MASS, read_headings
from processing.formats.tabular.plausible import is_index
from processing.model.decoding import unify_line_ends
from processing.model.limits import MAX_INTENSITY, MAX_POINTS, require_points_within_limit
from processing.numerics.arrays import Floats

PROBE_LINES = 48  # spread over the file, to find its dialect
SAMPLE_ROWS = 400  # by which its columns are judged
MAX_SURROUNDING_LINES = 2000  # above the data, and below
MAX_TRANSPOSED_LINES = 12
OPENING = 30_000  # characters, which show how the lines of a long file end
MAX_TRANSPOSED_OPENING_LINES = 100
HEADER_NUMBER_ROWS = 2  # this few rows of numbers, and then text again, are part of the header
NO_VALUE = re.compile(r"|[-?*]+|n/?a|n\.?d\.?|none|null|#[A-Z/0]+[!?]?", re.IGNORECASE)
NO_NUMBERS = "it holds no rows of two numbers (m/z or time, then intensity)"


@dataclass(frozen=True)
class Sample:
    """Some rows of a table, split into fields."""

    dialect: Dialect
    rows: list[list[str]]

    def cells(self, column: int) -> list[str]:
        """The text in a column, for every row."""
        return [cell_at(row, column) for row in self.rows]

    def values(self, column: int) -> Floats:
        """The number in a column for every row, and NaN where there is none."""
        values = np.array([self.dialect.number(each) for each in self.cells(column)], dtype=float)
        return np.where(np.abs(values) <= MAX_INTENSITY, values, np.nan)

    def numbers(self, column: int) -> Floats:
        """The numbers that a column has."""
        values = self.values(column)
        return values[~np.isnan(values)]


@dataclass(frozen=True)
class Table:
    """The text from its first row of numbers on, not yet parsed, and the lines before it.

    Most rows have `width` fields, with numbers in the columns `numeric`. `headings` has an entry
    for each of these fields, and for any further column that is named.
    """

    dialect: Dialect
    preamble: tuple[str, ...]
    headings: tuple[str, ...]
    numeric: tuple[int, ...]
    width: int
    body: str

    def opening(self, count: int) -> Sample:
        """The rows among the first `count` lines."""
        return self._sample(self.body[: MAX_LINE * count].split("\n", count)[:count])

    @cached_property
    def first(self) -> Sample:
        """Consecutive rows from the top."""
        return self.opening(SAMPLE_ROWS)

    @cached_property
    def spread(self) -> Sample:
        """Rows from all over the table, in their order."""
        if self.body.count("\n", 0, MAX_LINE * SAMPLE_ROWS) <= SAMPLE_ROWS:
            return self.first
        found = self._sample(_probe(self.body, SAMPLE_ROWS, 0))
        return found if found.rows else self.first

    def describe(self, column: int) -> str:
        """A column as messages name it: its number from 1, and its heading if it has one."""
        return f"{column + 1} ({self.headings[column]})".removesuffix(" ()")

    def _sample(self, lines: list[str]) -> Sample:
        rows = (
            self.dialect.split(line[:MAX_LINE].rstrip("\r"))
            for line in lines
            if not is_filler(line)
        )
        return Sample(
            self.dialect, [row for row in rows if _is_row(self.dialect, self.numeric, row)]
        )


def find_table(text: str) -> Table:
    """The dialect, headings and rows of numbers in a text. Lines may end in LF, CR LF or CR."""
    opening = text[:OPENING].rstrip("\r")
    if opening.count("\r") != opening.count("\r\n") or len(text) <= OPENING:
        text = unify_line_ends(text)  # slow, so a long file with regular CR LF keeps them
    if EMPTY.fullmatch(text):
        raise IncompleteError("the file is empty")
    if len(text) > MAX_POINTS:
        require_points_within_limit(text.count("\n") - MAX_SURROUNDING_LINES)
    if opening.count("\n") < MAX_TRANSPOSED_OPENING_LINES or len(text) <= OPENING:
        text = _transposed(unify_line_ends(text)) or text
    probe = _probe(text, PROBE_LINES, 200 * PROBE_LINES)
    dialect = detect_dialect(probe)
    if dialect is None:
        raise UnreadableError(NO_NUMBERS)
    rows = [dialect.split(line) for line in probe if not is_filler(line)]
    rows = [fields for fields in rows if len(numbers_in(dialect, fields)) >= 2]
    if not rows:
        raise UnreadableError(NO_NUMBERS)
    numeric = numeric_columns([numbers_in(dialect, fields) for fields in rows])
    width = max(Counter(map(len, rows)).most_common(1)[0][0], numeric[-1] + 1)

    def is_row(line: str) -> bool:
        return not is_filler(line) and _is_row(dialect, numeric, dialect.split(line[:MAX_LINE]))

    head = text[: MAX_SURROUNDING_LINES * 100].split("\n", MAX_SURROUNDING_LINES)
    first = _first_row(head, is_row)
    while first and _is_damaged_row(dialect, numeric, head[first - 1], head[max(first - 2, 0)]):
        first -= 1
    preamble = [line.rstrip("\r") for line in head[:first]]
    top = Sample(dialect, [dialect.split(line) for line in head[first:][:20] if is_row(line)])
    has_row_names = (
        is_index(top.numbers(0)) if 0 in numeric else len(set(top.cells(0))) == len(top.rows)
    )
    headings = read_headings(preamble, dialect, numeric, width, has_row_names)
    body = text[sum(len(line) + 1 for line in head[:first]) :]
    return Table(dialect, tuple(preamble), headings, numeric, width, body)


def _is_row(dialect: Dialect, numeric: tuple[int, ...], fields: list[str]) -> bool:
    """Whether most columns of numbers have one, and none has a word instead."""
    cells = [cell_at(fields, column) for column in numeric]
    others = [cell for cell in cells if dialect.number(cell) is None]
    is_filled = len(cells) - len(others) >= max(2, len(cells) / 2)
    return is_filled and all(map(NO_VALUE.fullmatch, others))


def _probe(text: str, count: int, short: int) -> list[str]:
    """`count` lines spread over a text, or all of one with fewer than `short` characters."""
    if len(text) < short:
        return [line[:MAX_LINE] for line in text.split("\n")]
    starts = sorted({text.find("\n", len(text) * part // count) + 1 for part in range(count)})
    # The first line that is not blank, since some files have a blank one after every row.
    return [
        text[start : start + MAX_LINE].lstrip("\r\n").partition("\n")[0].rstrip("\r")
        for start in starts
    ]


def _first_row(lines: list[str], is_row: Callable[[str], bool]) -> int:
    start, run = None, 0
    for number, line in enumerate(lines):
        if is_row(line):
            start, run = number if start is None else start, run + 1
            if run > HEADER_NUMBER_ROWS:
                break
        elif line.lstrip(' "')[:1].isalpha() and len(lines) - number > 10 * HEADER_NUMBER_ROWS:
            start, run = None, 0
    if start is None:
        raise UnreadableError(NO_NUMBERS)
    return start


def _is_damaged_row(dialect: Dialect, numeric: tuple[int, ...], line: str, above: str) -> bool:
    """A first row with one bad cell must not pass for a heading, or hide the one `above` it.

    Settings such as `Shots 500` may.
    """
    fields = dialect.split(line[:MAX_LINE])
    cells = [cell_at(fields, column) for column in numeric]
    bad = [cell for cell in cells if dialect.number(cell) is None]
    if len(bad) != 1 or line.startswith("# ") or len(bad[0]) >= 20:
        return False
    names = dialect.split(above[:MAX_LINE])
    is_headed = len(names) == len(fields) and all(each.search(above) for each in (MASS, INTENSITY))
    is_broken_number = NO_VALUE.fullmatch(bad[0]) or re.search(r"\d[.,]\d|^\d+$", bad[0])
    is_alone = line.strip() == fields[0]  # such as the number of rows
    return not is_alone and bool(is_broken_number or is_headed)


def _transposed(text: str) -> str | None:
    """A table that runs across the page, turned into one that runs down."""
    lines = text.strip().split("\n", 3 * MAX_TRANSPOSED_LINES)
    lines = [line for line in lines if not is_filler(line[:MAX_LINE])]
    if len(lines) > MAX_TRANSPOSED_LINES:
        return None
    dialect = detect_dialect([line[:MAX_LINE] for line in lines], min_numbers=4)
    if dialect is None:
        return None
    long = [line for line in lines if len(numbers_in(dialect, dialect.split(line[:MAX_LINE]))) >= 4]
    require_points_within_limit(max(line.count(dialect.delimiter) for line in long))
    rows = [dialect.split(line) for line in long]
    if len(rows) > 3 or len(rows) < 2 or (len(rows[0]) < 16 and len(long) < len(lines)):
        return None
    if len({len(row) for row in rows}) > 1:
        raise IncompleteError(
            f"its rows hold {' and '.join(str(len(row)) for row in rows)} values, not equally many"
        )
    return "\n".join("\t".join(column) for column in zip(*rows, strict=True))
