"""Work out how a text file separates its columns and writes its numbers."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from processing.formats.tabular.plausible import counts_up

BLANKS = " "  # stands for any run of spaces and tabs
# In order of preference. A comma is last, because it may be a decimal mark or group digits.
DELIMITERS = ("\t", ";", "|", BLANKS, ",")
OTHER_GROUPING = "'\u2019\u00a0\u202f"
COMMENT = re.compile(r"\s*(#|//|%|!)")
EMPTY = re.compile(r'[\s,;|"\x1a]*')
MAX_FIELD = 64  # characters in a number
MAX_LINE = 2000  # characters; longer lines are rows of a transposed table, or no data
FILLED_SHARE = 0.8  # of the rows have a number in a column of numbers
CANDIDATE_SHARE = 0.7  # of the rows that the best dialect reads, for another to be considered
TITLE_LINES = 5  # may pass for rows where blanks or commas separate, as they do in prose
# What a wrong separator leaves in one field: numbers, or a number and a label, and the right one.
GLUED = re.compile(
    rf"[-+\d.]+([,;|\s{OTHER_GROUPING}]+[-+\d.]+)+[,;|]?|(.*[,;|\t])?-?\d[\d.]*[,;|\t].*|\d+\.\d+"
)


@dataclass(frozen=True)
class Dialect:
    """How a text file separates its columns, and which decimal mark it uses."""

    delimiter: str
    decimal: str

    @cached_property
    def grouping(self) -> str:
        """The characters that may stand between groups of three digits."""
        other_mark = "," if self.decimal == "." else "."
        return other_mark + OTHER_GROUPING + (" " if self.delimiter != BLANKS else "")

    @cached_property
    def number_pattern(self) -> re.Pattern[str]:
        """Matches a number as this dialect writes it."""
        mark = re.escape(self.decimal)
        whole = rf"[1-9][0-9]{{0,2}}(?:[{self.grouping}][0-9]{{3}})+|[0-9]+"
        fraction = rf"{mark}[0-9]{'*' if self.decimal == '.' else '+'}"
        return re.compile(
            f"[-+\u2212]?(?:(?:(?:{whole})(?:{fraction})?|{mark}[0-9]+)(?:e[-+]?[0-9]+)?|nan|inf(?:inity)?)",
            re.IGNORECASE,
        )

    def split(self, line: str) -> list[str]:
        """The fields without quotes and padding, and without empty ones at the end."""
        if self.delimiter == BLANKS:
            fields = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^ \t]+)', line)]
        elif '"' in line:
            try:
                fields = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
            except csv.Error:
                fields = [line]
        else:
            fields = line.split(self.delimiter)
        fields = [field.strip() for field in fields]
        while fields and not fields[-1]:
            fields.pop()
        return fields

    def number(self, field: str) -> float | None:
        """The value of a field, or None if it is no number in this dialect."""
        if len(field) > MAX_FIELD or not self.number_pattern.fullmatch(field):
            return None
        return float(field.translate(self._to_plain))

    @cached_property
    def _to_plain(self) -> dict[int, str | None]:
        return {**dict.fromkeys(map(ord, self.grouping)), ord(self.decimal): ".", 0x2212: "-"}


DIALECTS = tuple(Dialect(delimiter, decimal) for delimiter in DELIMITERS for decimal in ".,")


def is_filler(line: str) -> bool:
    """Whether a line is a comment, or holds nothing but separators."""
    return bool(EMPTY.fullmatch(line) or COMMENT.match(line))


def cell_at(fields: Sequence[str], column: int) -> str:
    """The field in a column; empty if the row ends before it."""
    return fields[column] if column < len(fields) else ""


def numbers_in(dialect: Dialect, fields: Sequence[str]) -> dict[int, float]:
    """The value of each field that is a number, by its column."""
    values = enumerate(map(dialect.number, fields))
    return {column: value for column, value in values if value is not None}


def numeric_columns(rows: Sequence[dict[int, float]]) -> tuple[int, ...]:
    """The columns in which most of the rows have a number. Every row has two or more."""
    tally = Counter(column for row in rows for column in row)
    filled = sorted(column for column, count in tally.items() if count > FILLED_SHARE * len(rows))
    return tuple(filled) if len(filled) > 1 else Counter(map(tuple, rows)).most_common(1)[0][0]


def detect_dialect(lines: Sequence[str], min_numbers: int = 2) -> Dialect | None:
    """The dialect that makes the most plausible spectrum of lines, in the order of their file.

    A row has `min_numbers` numbers or more. None if no dialect finds one.
    """
    present = set("".join(lines))
    lines = [line for line in lines if not COMMENT.match(line)]
    scores = {
        dialect: score
        for dialect in _possible(present)
        if (score := _score(dialect, lines, min_numbers))
    }
    most = max((rows for rows, _ in scores.values()), default=0)
    candidates = [
        dialect for dialect, (rows, _) in scores.items() if rows >= CANDIDATE_SHARE * most
    ]
    best = max(candidates, key=lambda dialect: scores[dialect][1], default=None)
    if best and _marks_thousands(best, lines):
        return Dialect(best.delimiter, "," if best.decimal == "." else ".")
    return best


def _marks_thousands(dialect: Dialect, lines: Sequence[str]) -> bool:
    """Whether what passes for the decimal mark groups digits, as in a column of 567, 4,364 and 812.

    Every number with the mark must allow that, and several others in its column be in the hundreds.
    """
    if dialect == Dialect(",", "."):
        return False
    grouped = re.compile(rf"[1-9]\d{{0,2}}[{dialect.decimal}]\d{{3}}")
    marked, hundreds = set(), set()
    for fields in map(dialect.split, lines):
        numbers = numbers_in(dialect, fields)
        for column, value in numbers.items() if len(numbers) > 1 else ():
            if grouped.fullmatch(fields[column]):
                marked.add(column)
            elif not fields[column].isdigit():
                return False
            elif 100 < value < 1000:
                hundreds.add((column, value))
    return sum(column in marked for column, _ in hundreds) > 1


def _score(
    dialect: Dialect, lines: Sequence[str], min_numbers: int
) -> tuple[int, tuple[int, ...]] | None:
    """How many rows the dialect finds, and the evidence for it, weightiest first."""
    found = [
        (fields, numbers)
        for fields in map(dialect.split, lines)
        if len(numbers := numbers_in(dialect, fields)) >= min_numbers
    ]
    if not found:
        return None
    numeric = numeric_columns([numbers for _, numbers in found])
    rows = [each for each in found if sum(column in each[1] for column in numeric) >= 2]
    glued = grouped = 0
    for fields, numbers in rows:
        words = (field for column, field in enumerate(fields) if column not in numbers)
        glued += any(GLUED.fullmatch(each[:MAX_FIELD].replace('"', "")) for each in words)
        # A number that parses in two ways, such as 1,234, is taken not to have grouped digits.
        grouped += any(mark in fields[column] for column in numbers for mark in dialect.grouping)
    columns = (np.array([row[each] for _, row in rows if each in row]) for each in numeric)
    axes = [
        values
        for values in (each[np.abs(each) < 1e100] for each in columns)
        if len(np.unique(values)) > 0.5 * len(values) and not counts_up(values)
    ]
    is_ordered = any(abs(np.sign(np.diff(each)).sum()) == len(each) - 1 for each in axes)
    count = len(rows) + TITLE_LINES * (dialect.delimiter not in (BLANKS, ","))
    is_clean = glued <= len(rows) / 2
    return len(rows), (bool(axes), is_clean, count, is_ordered, len(numeric), -grouped)


def _possible(present: set[str]) -> Iterable[Dialect]:
    for dialect in DIALECTS:
        separates = dialect.delimiter in present or (
            dialect.delimiter == BLANKS and "\t" in present
        )
        # With a comma between the columns, a decimal comma needs quotes.
        needed = {",", '"'} if dialect.delimiter == "," else {","}
        if separates and (dialect.decimal == "." or needed <= present):
            yield dialect
