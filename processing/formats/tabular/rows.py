"""Parse the chosen columns of a table, and account for every line that is left out."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from processing.errors import IncompleteError, UnreadableError
from processing.formats.tabular.dialect import BLANKS, COMMENT, EMPTY, MAX_LINE, cell_at, is_filler
from processing.formats.tabular.fragments import FRAGMENT_HEADING
from processing.formats.tabular.plain import Labels, parse_plain
from processing.formats.tabular.table import MAX_SURROUNDING_LINES, Table
from processing.model.assumptions import Assumption, FragmentsLeftOut, LinesLeftOut
from processing.numerics.arrays import Floats

COMMENT_LINE = re.compile(r"\n[ \t]*(#|//|%|!)")
CUT_OFF = re.compile(r'[-+\d.,;eE\s"]*\d[-+.,;eE\s"]*')
SUMMARY = re.compile(r"((grand )?total|sum(me)?|mean|average|median|min|max):?", re.IGNORECASE)
BLOCK_HEADER_LINES = 8  # within which a block says that it holds fragments
NAMED_LINES = 5  # of those that were left out


@dataclass(frozen=True)
class Rows:
    """The axis, the intensity and any columns of labels, and what was passed over to get them."""

    axis: Floats
    intensity: Floats
    labels: list[Labels]
    assumptions: tuple[Assumption, ...]


def parse_rows(table: Table, columns: tuple[int, int], labelled: Sequence[int] = ()) -> Rows:
    """`columns` are the axis and the intensity. A damaged row is refused with its line number."""
    reader = _RowReader(table, columns, labelled)
    found = None
    with suppress(ValueError):
        found = _parse_quickly(table, reader.body, columns, labelled)
    if found is None or not all(np.isfinite(each).all() for each in found[0]):
        found = reader.parse()
    (axis, intensity), labels = found
    return Rows(axis, intensity, labels, tuple(reader.omissions()))


def line_of(table: Table, columns: tuple[int, int], row: int) -> int:
    """The line number in the file of a row that `parse_rows` gave, which is counted from 0."""
    return next(islice(_RowReader(table, columns, ()).rows(), row, None))[0]


def _parse_quickly(
    table: Table, body: str, columns: Sequence[int], labelled: Sequence[int]
) -> tuple[list[Floats], list[Labels]] | None:
    """Gives None or raises ValueError for anything but regular rows."""
    dialect = table.dialect
    if any(mark in body for mark in "#/%!") and COMMENT_LINE.search(body):
        return None
    if plain := parse_plain(body, dialect, columns, labelled):
        return plain
    if labelled or any(mark in body for mark in dialect.grouping.strip(dialect.delimiter + " ")):
        return None
    if '"' in body and (dialect.delimiter == dialect.decimal or body.count('"') % 2):
        return None
    lines = io.StringIO(body.replace(",", ".") if dialect.decimal == "," else body, None)
    first = body[:MAX_LINE].partition("\n")[0].rstrip("\r")
    # Reading every column also notices a row with too many.
    reads_all = len(table.numeric) == table.width and not first.endswith(dialect.delimiter)
    values = np.loadtxt(
        lines,
        delimiter=None if dialect.delimiter == BLANKS else dialect.delimiter,
        usecols=None if reads_all else columns,
        comments=None,
        quotechar='"',
        ndmin=2,
    )
    if (reads_all and values.shape[1] != table.width) or (
        '"' in body and len(values) <= body.count("\n")  # a stray quote has swallowed rows
    ):
        return None
    return list((values[:, columns] if reads_all else values).T.copy()), []


class _RowReader:
    """Reads line by line, and remembers the lines with numbers that are no rows."""

    def __init__(self, table: Table, columns: tuple[int, int], labelled: Sequence[int]) -> None:
        self.table, self.dialect = table, table.dialect
        self.columns, self.labelled = columns, labelled
        self.first_line = len(table.preamble) + 1
        self.first_row = table.body[:MAX_LINE].partition("\n")[0]
        self.fragments_from: int | None = None
        self.left_out = [
            number for number, line in enumerate(table.preamble, 1) if self._looks_like_a_row(line)
        ]
        self.body = self._without_footer()

    def parse(self) -> tuple[list[Floats], list[Labels]]:
        values, texts = [], []
        for _, numbers, fields in self.rows():
            values.append(numbers)
            if self.labelled:
                texts.append([cell_at(fields, each) for each in self.labelled])
        if not values:
            raise UnreadableError("no row has a number in both of the columns to read")
        return list(np.array(values).T.copy()), [*map(Labels.of, zip(*texts, strict=True))]

    def rows(self) -> Iterator[tuple[int, tuple[float, float], list[str]]]:
        """The line number, the two numbers and all fields of each row."""
        lines = io.StringIO(self.body, newline=None)
        for number, line in enumerate(lines, self.first_line):
            line = line.rstrip("\n")
            if EMPTY.fullmatch(line):
                continue
            fields = self.dialect.split(line)
            if not COMMENT.match(line) and (numbers := self._numbers(line, fields)):
                self._require_sound(number, line, fields, numbers)
                yield number, numbers, fields
            elif COMMENT.match(line) and FRAGMENT_HEADING.match(line.lstrip("#%!/ ")):
                self.fragments_from = number
                return
            elif COMMENT.match(line):
                self.left_out += [number] * any(self._values(line.lstrip("#%!/ ")))
            elif not any(cell_at(fields, each) for each in self.columns):
                self.left_out.append(number)
            elif not (self.labelled and line in self.table.preamble):  # headings for each spot
                block = [line, *islice(lines, BLOCK_HEADER_LINES)]
                if self._values(line)[0] or not any(map(self._heads_fragments, block)):
                    raise _damaged(number, line)
                self.fragments_from = number
                return

    def omissions(self) -> Iterator[Assumption]:
        end = self.fragments_from or math.inf
        if lines := sorted(each for each in self.left_out if each < end):
            yield LinesLeftOut(len(lines), tuple(lines[:NAMED_LINES]))
        if self.fragments_from:
            yield FragmentsLeftOut(self.fragments_from)

    def _numbers(self, line: str, fields: list[str]) -> tuple[float, float] | None:
        axis = self.dialect.number(cell_at(fields, self.columns[0]))
        intensity = self.dialect.number(cell_at(fields, self.columns[1]))
        if axis is not None and intensity is not None:
            return axis, intensity
        before, mark, _ = line.partition("#")
        return self._numbers(before, self.dialect.split(before)) if mark else None

    def _values(self, line: str) -> list[bool]:
        """Whether each of the two columns has a number."""
        fields = self.dialect.split(line[:MAX_LINE])
        return [self.dialect.number(cell_at(fields, each)) is not None for each in self.columns]

    def _heads_fragments(self, line: str) -> bool:
        return bool(FRAGMENT_HEADING.search(line[:MAX_LINE])) and not all(self._values(line))

    def _looks_like_a_row(self, line: str) -> bool:
        """Not so a setting such as `Shots 500`, or a count of rows on a line of its own."""
        line = line.lstrip("#%!/ ")
        has_axis, has_intensity = self._values(line)
        if has_axis:
            return has_intensity or not line.strip().isdigit()
        cells = [cell_at(self.dialect.split(line[:MAX_LINE]), each) for each in self.columns]
        return all(cell[:1].isdigit() for cell in cells) and len(line) < 2 * len(self.first_row)

    def _require_sound(
        self, number: int, line: str, fields: list[str], numbers: tuple[float, float]
    ) -> None:
        if not (math.isfinite(numbers[0]) and math.isfinite(numbers[1])):
            raise UnreadableError(
                f"line {number} holds a value that is not finite: {line.strip()[:60]!r}"
            )
        width, delimiter = self.table.width, self.dialect.delimiter
        if len(self.table.numeric) < width or self.dialect.number(cell_at(fields, width)) is None:
            return
        # One number too many is a lost line end or a decimal comma, unless its column has a
        # heading or every row has a cell for it, as a spreadsheet saves cells beside a table.
        above = next((each for each in reversed(self.table.preamble) if each.strip()), "")
        others = above, self.first_row, self.body[-MAX_LINE:].split("\n")[-1]
        is_ruled = sum(each.count(delimiter) >= line.count(delimiter) for each in others) >= 2
        if delimiter == BLANKS or not (is_ruled or len(self.table.headings) > width):
            raise _damaged(number, line)

    def _without_footer(self) -> str:
        """The body up to the end of its last row."""
        text = self.table.body
        end, from_end = len(text), []
        for below in range(MAX_SURROUNDING_LINES):
            start = text.rfind("\n", 0, end) + 1
            line = text[start:end].rstrip("\r")[:MAX_LINE]
            fields = self.dialect.split(line)
            is_row = not is_filler(line) and self._numbers(line, fields)
            if not start or (
                is_row and not any(map(SUMMARY.fullmatch, fields[: min(self.columns)]))
            ):
                break
            if any(self._values(line.lstrip("#%!/ "))):
                from_end.append(below)
            is_ours = any(cell_at(fields, each) for each in self.columns) or not text[end:]
            if is_ours and CUT_OFF.fullmatch(line[:100]):
                number = self.first_line + text.count("\n", 0, start)
                raise IncompleteError(
                    f"it is cut off in line {number}: {line.strip()[:60]!r}; export it again"
                )
            end = start - 1
        if from_end:
            last = self.first_line + text.count("\n")
            self.left_out += [last - below for below in from_end]
        return text[:end]


def _damaged(number: int, line: str) -> UnreadableError:
    return UnreadableError(f"line {number} is damaged: {line.strip()[:60]!r}; mend or delete it")
