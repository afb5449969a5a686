"""Work out how a text file separates its columns and writes its numbers."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

BLANKS = " "  # stands for any run of spaces and tabs
# In order of preference. A comma is last, because it may be a decimal mark or group digits.
DELIMITERS = ("\t", ";", "|", BLANKS, ",")
OTHER_GROUPING = "'\u2019\u00a0\u202f"
COMMENT = re.compile(r"\s*(#|//|%|!)")
MAX_FIELD = 64  # characters in a number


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
    def _number(self) -> re.Pattern[str]:
        mark = re.escape(self.decimal)
        whole = rf"[1-9][0-9]{{0,2}}(?:[{self.grouping}][0-9]{{3}})+|[0-9]+"
        fraction = rf"{mark}[0-9]{'*' if self.decimal == '.' else '+'}"
        return re.compile(
            rf"[-+\u2212]?(?:(?:(?:{whole})(?:{fraction})?|{mark}[0-9]+)(?:e[-+]?[0-9]+)?|nan|inf(?:inity)?)",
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
        if len(field) > MAX_FIELD or not self._number.fullmatch(field):
            return None
        return float(field.translate(self._to_plain))

    @cached_property
    def _to_plain(self) -> dict[int, str | None]:
        return {**dict.fromkeys(map(ord, self.grouping)), ord(self.decimal): ".", 0x2212: "-"}


DIALECTS = tuple(Dialect(delimiter, decimal) for delimiter in DELIMITERS for decimal in ".,")


def detect_dialect(lines: Sequence[str], min_numbers: int = 2) -> Dialect | None:
    """The dialect in which most of the lines hold `min_numbers` numbers or more."""
    present = set("".join(lines))
    lines = [line for line in lines if not COMMENT.match(line)]
    # A number that parses in two ways, such as 1,234, is taken not to have grouped digits.
    best, best_score = None, (0, 0, 0)
    for dialect in _possible(present):
        rows = numbers = grouped = 0
        for line in lines:
            found = [field for field in dialect.split(line) if dialect.number(field) is not None]
            if len(found) >= min_numbers:
                rows += 1
                numbers += min(len(found), 2)
                grouped += any(mark in field for field in found for mark in dialect.grouping)
        if (score := (rows, numbers, -grouped)) > best_score:
            best, best_score = dialect, score
    return best


def _possible(present: set[str]) -> Iterable[Dialect]:
    for dialect in DIALECTS:
        separates = dialect.delimiter in present or (
            dialect.delimiter == BLANKS and "\t" in present
        )
        # With a comma between the columns, a decimal comma needs quotes.
        needed = {",", '"'} if dialect.delimiter == "," else {","}
        if separates and (dialect.decimal == "." or needed <= present):
            yield dialect
