"""Tables in which commas stand both between the columns and within the numbers."""

import re
from collections import Counter

import numpy as np

from processing.errors import UnreadableError
from processing.formats.tabular.dialect import EMPTY, Dialect
from processing.formats.tabular.plausible import is_index
from processing.formats.tabular.table import Table

PAIR = re.compile(r"(?<![^,\s])(-?\d+),(\d+(?:[eE][-+]?\d+)?)(?![^,\s])")
GROUPED = re.compile(r"(^|,)[1-9]\d{0,2},0\d\d(\.\d+)?(,|$)|^[1-9]\d?,\d{3}\.\d")
WAY_OUT = (
    "export it with semicolons between the columns, or with plain numbers. If every comma does "
    "separate columns, set input.intensity_column (--input intensity_column=N)"
)


def with_decimal_points(table: Table) -> str | None:
    """The table's text with points for its decimal commas, or None if it has none.

    Raises UnreadableError if commas split its numbers, and it is not certain which do.
    """
    if table.dialect != Dialect(",", ".") or table.width < 3 or not table.spread.rows:
        return None
    start, rows = table.numeric[0], table.spread.rows
    named = max((column + 1 for column, name in enumerate(table.headings) if name), default=0)
    if named >= max(map(len, rows)) or is_index(table.first.numbers(start)):
        return None
    if any("." in cell for column in table.numeric for cell in table.spread.cells(column)):
        if len(np.unique(table.spread.numbers(start))) > len(rows) / 2 and not (
            named or len(set(map(len, rows))) > 1
        ):
            return None
        if any(GROUPED.search(",".join(row)) for row in rows):
            raise UnreadableError(f"commas separate both its columns and its thousands; {WAY_OUT}")
        return None
    second = table.spread.cells(start + 1)
    is_certain = any(re.fullmatch(r"0\d+", each) for each in second)
    if not (named or is_certain or _could_be_decimals(second)):
        return None
    split, unnamed = table.width - start, table.width - (named or start + 2)
    is_even = all(
        line.rstrip(", \r").count(",") == table.width - 1
        for line in table.body.split("\n")
        if not EMPTY.fullmatch(line) and line.rstrip(", \r")[-1:].isdigit()
    )
    if is_even and 2 * unnamed == split and (named or is_certain):
        body = PAIR.sub(r"\1.\2", table.body)
    elif is_even and unnamed == 1 and is_certain:
        body = "\n".join(PAIR.sub(r"\1.\2", line, count=1) for line in table.body.split("\n"))
    else:
        raise UnreadableError(
            f"commas seem to be both its separator and its decimal mark, as in "
            f"{','.join(rows[0])[:40]!r}; {WAY_OUT}"
        )
    return "\n".join([*table.preamble, body])


def _could_be_decimals(cells: list[str]) -> bool:
    """Whether they are equally long, but for dropped zeros, and spread over all values."""
    if len(cells) < 5 or not all(each.isascii() and each.isdigit() for each in cells):
        return False
    digits, count = Counter(map(len, cells)).most_common(1)[0]
    if count < 0.8 * len(cells) or digits < max(map(len, cells)):
        return False
    low, high = np.quantile([float(f"0.{each}") for each in cells], [0.1, 0.9])
    return bool(high - low > 0.3)
