"""Find the block of numbers in a text, with its headings, and parse columns of it."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from processing.errors import IncompleteError, UnreadableError
from processing.formats.tabular.dialect import BLANKS, COMMENT, Dialect, detect_dialect
from processing.formats.tabular.plain import parse_plain
from processing.model.decoding import unify_line_ends
from processing.model.limits import MAX_POINTS, require_points_within_limit
from processing.numerics.arrays import Floats

PROBE_LINES = 48  # spread over the file
MAX_LINE = 2000  # characters; longer lines are rows of a transposed table, or no data
MAX_SURROUNDING_LINES = 2000  # above the data, and below
MAX_TRANSPOSED_LINES = 12
OPENING = 30_000  # characters, which show how the lines of a long file end
MAX_TRANSPOSED_OPENING_LINES = 100
HEADER_NUMBER_ROWS = 2  # this few rows of numbers, and then text again, are part of the header
HEADING_LINES = 3  # names, units and comments may each have a line
EMPTY = re.compile(r'[\s,;|"\x1a]*')
NO_NUMBERS = "it holds no rows of two numbers (m/z or time, then intensity)"


@dataclass(frozen=True)
class Table:
    """The block of numbers in a text file, not yet parsed, and the lines before it.

    `headings` has one entry for each of the file's columns, and `numeric` lists those to use.
    """

    dialect: Dialect
    preamble: tuple[str, ...]
    headings: tuple[str, ...]
    numeric: tuple[int, ...]
    body: str

    def parse(self, columns: Sequence[int]) -> list[Floats]:
        """The values in each of the columns. A damaged row is refused with its line number."""
        with suppress(ValueError):
            values = self._parse_quickly(columns)
            if all(np.isfinite(each).all() for each in values):
                return values
        rows = [self._parse_row(number, line, columns) for number, line in self._rows()]
        return list(np.array(rows).T.copy())

    def line_of(self, row: int) -> int:
        """The line number in the file of a data row, which is counted from 0."""
        return next(islice(self._rows(), row, None))[0]

    def _rows(self) -> Iterator[tuple[int, str]]:
        numbered = enumerate(io.StringIO(self.body, newline=None), start=len(self.preamble) + 1)
        return ((number, line.rstrip("\n")) for number, line in numbered if not _is_filler(line))

    def _parse_quickly(self, columns: Sequence[int]) -> list[Floats]:
        dialect, body = self.dialect, self.body
        if (
            any(mark in body for mark in dialect.grouping.strip(dialect.delimiter + " "))
            or '"' in body
        ):
            raise ValueError("grouped digits and quotes are checked row by row")
        if plain := parse_plain(body, dialect, columns):
            return plain
        lines = io.StringIO(body.replace(",", ".") if dialect.decimal == "," else body, None)
        delimiter = None if dialect.delimiter == BLANKS else dialect.delimiter
        first = body[:MAX_LINE].partition("\n")[0].rstrip("\r")
        if len(self.numeric) == len(self.headings) and not first.endswith(dialect.delimiter):
            # Reading every column also notices a row with too many.
            table = np.loadtxt(lines, delimiter=delimiter, ndmin=2)[:, columns]
        else:
            table = np.loadtxt(lines, delimiter=delimiter, usecols=columns, ndmin=2)
        return list(table.T.copy())

    def _parse_row(self, number: int, line: str, columns: Sequence[int]) -> list[float]:
        fields = self.dialect.split(line.partition("#")[0] if len(self.headings) == 2 else line)
        values = [
            self.dialect.number(fields[each]) if each < len(fields) else None for each in columns
        ]
        too_many = any(
            self.dialect.number(extra) is not None for extra in fields[len(self.headings) :]
        )
        if None in values or (too_many and len(self.numeric) == len(self.headings)):
            raise UnreadableError(
                f"line {number} is damaged: {line.strip()[:60]!r}; mend or delete it"
            )
        if not np.isfinite(numbers := [value or 0.0 for value in values]).all():
            raise UnreadableError(
                f"line {number} holds a value that is not finite: {line.strip()[:60]!r}"
            )
        return numbers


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
    probe = _probe(text)
    dialect = detect_dialect(probe)
    if dialect is None:
        raise UnreadableError(NO_NUMBERS)
    rows = [
        fields
        for line in probe
        if len(_numeric(dialect, fields := dialect.split(line))) >= 2 and not _is_filler(line)
    ]
    tally = Counter(column for fields in rows for column in _numeric(dialect, fields))
    numeric = tuple(sorted(column for column, count in tally.items() if count > 0.8 * len(rows)))
    if len(numeric) < 2:
        numeric = Counter(tuple(_numeric(dialect, fields)) for fields in rows).most_common(1)[0][0]
    width = Counter(map(len, rows)).most_common(1)[0][0]

    def is_row(line: str) -> bool:
        return not _is_filler(line) and set(numeric) <= set(
            _numeric(dialect, dialect.split(line[:MAX_LINE]))
        )

    head = text[: MAX_SURROUNDING_LINES * 100].split("\n", MAX_SURROUNDING_LINES)
    first = _first_row(head, is_row)
    if first and _is_damaged_row(dialect, head[first - 1], width):
        first -= 1
    body = _without_footer(text, sum(len(line) + 1 for line in head[:first]), is_row)
    preamble = [line.rstrip("\r") for line in head[:first]]
    headings = _headings(preamble, dialect, max(width, numeric[-1] + 1))
    return Table(dialect, tuple(preamble), headings, numeric, body)


def _is_filler(line: str) -> bool:
    return bool(EMPTY.fullmatch(line) or COMMENT.match(line))


def _numeric(dialect: Dialect, fields: list[str]) -> list[int]:
    return [column for column, field in enumerate(fields) if dialect.number(field) is not None]


def _probe(text: str) -> list[str]:
    if len(text) < PROBE_LINES * 200:
        return [line[:MAX_LINE] for line in text.split("\n")]
    starts = (text.find("\n", len(text) * part // PROBE_LINES) + 1 for part in range(PROBE_LINES))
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


def _is_damaged_row(dialect: Dialect, line: str, width: int) -> bool:
    """A first row with one bad cell must not pass for a heading.

    Settings such as `Shots 500` may.
    """
    fields = dialect.split(line[:MAX_LINE])
    bad = [field for field in fields if dialect.number(field) is None]
    is_broken_number = len(bad) == 1 and re.fullmatch(
        r"|n/?a|#[A-Z/0]+[!?]?|.*\d\.\d.*", bad[0], re.IGNORECASE
    )
    return (
        len(fields) == width
        and bool(is_broken_number)
        and not line.startswith("# ")
        and len(bad[0]) < 20
    )


def _without_footer(text: str, first: int, is_row: Callable[[str], bool]) -> str:
    """The text from the index `first` to the end of its last row."""
    end = len(text)
    for _ in range(MAX_SURROUNDING_LINES):
        start = text.rfind("\n", 0, end) + 1
        if start <= first or is_row(line := text[start:end]):
            break
        if re.fullmatch(r'[-+\d.,;eE\s"]*\d[-+.,;eE\s"]*', line[:100]):
            number = text.count("\n", 0, start) + 1
            raise IncompleteError(
                f"it is cut off in line {number}: {line.strip()[:60]!r}; export it again"
            )
        end = start - 1
    return text[first:end]


def _headings(preamble: list[str], dialect: Dialect, width: int) -> tuple[str, ...]:
    headings = [""] * width
    lines = [line[:MAX_LINE] for line in preamble if not EMPTY.fullmatch(line)][-HEADING_LINES:]
    for line in reversed(lines):
        names = _split_heading(line.lstrip("#%!/ "), dialect, width)
        if names is None or any(dialect.number(name) is not None for name in names):
            break
        headings = [f"{name} {below}".strip() for name, below in zip(names, headings, strict=True)]
        if any(len(name) > 6 or name.lower() in ("m/z", "mz", "mass", "time") for name in names):
            break  # these are the names, so the line above is a title
    return tuple(headings)


def _split_heading(line: str, dialect: Dialect, width: int) -> list[str] | None:
    attempts = (
        dialect.split(line),
        re.split(r"\s*[,;\t]\s*|\s{2,}", line.strip()),
        re.split(r"\s+(?![(\[])", line.strip()),
    )
    for wanted in (width, width - 1):  # R writes no heading above its row names
        for names in attempts:
            if len(names) == wanted > 1:
                return [""] * (width - wanted) + [name.strip('"') for name in names]
    return attempts[0][:width] if len(attempts[0]) > width and dialect.delimiter != BLANKS else None


def _transposed(text: str) -> str | None:
    """A table that runs across the page, turned into one that runs down."""
    lines = text.strip().split("\n", 3 * MAX_TRANSPOSED_LINES)
    lines = [line for line in lines if not _is_filler(line[:MAX_LINE])]
    if len(lines) > MAX_TRANSPOSED_LINES:
        return None
    dialect = detect_dialect([line[:MAX_LINE] for line in lines], min_numbers=4)
    if dialect is None:
        return None
    long = [line for line in lines if len(_numeric(dialect, dialect.split(line[:MAX_LINE]))) >= 4]
    require_points_within_limit(max(line.count(dialect.delimiter) for line in long))
    rows = [dialect.split(line) for line in long]
    if len(rows) > 3 or len(rows) < 2 or (len(rows[0]) < 16 and len(long) < len(lines)):
        return None
    if len({len(row) for row in rows}) > 1:
        raise IncompleteError(
            f"its rows hold {' and '.join(str(len(row)) for row in rows)} values, not equally many"
        )
    return "\n".join("\t".join(column) for column in zip(*rows, strict=True))
