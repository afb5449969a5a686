"""The numbers of a table, whose decimal mark is settled by all of its cells together."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from processing.formats.sheets.columns import Quantity, plain_unit
from processing.formats.tabular.dialect import Dialect

Readings = dict[str, float]  # a cell's value for each decimal mark with which it is possible
DIALECTS = {mark: Dialect(";", mark) for mark in ".,"}
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # East Asian keyboards
WITH_UNIT = re.compile(r"(.*?\d)\s*((?![eE][-+\d])(?:[^\W\d_]|%).*)")


class BadCell(Exception):  # noqa: N818  (the reader turns it into an error that names the row)
    """A cell holds no usable number. The reader of the table adds the file and the line."""

    def __init__(self, row: int, cause: str) -> None:
        self.row, self.cause = row, cause


def is_number(text: str) -> bool:
    """Whether a cell is a number with either a point or a comma as its decimal mark."""
    return any(each.number(text) is not None for each in DIALECTS.values())


def read_numbers(
    cells: Mapping[str, Sequence[str]],
    columns: Mapping[str, tuple[Quantity, str]],
    delimiter: str,
) -> dict[str, list[float]]:
    """The values of each column in its own unit. An empty cell gives NaN, and a bad one BadCell.

    `columns` gives for each name its quantity and the unit in its heading.
    """
    table = {
        name: [_readings(row, text, *columns[name]) for row, text in enumerate(cells[name])]
        for name in columns
    }
    everywhere = _marks_shown(each for column in table.values() for each in column)
    # Commas between the columns leave the point for decimals; so do three decimals throughout.
    if not everywhere and (
        delimiter == "," or all("." in text for name in table for text in cells[name] if text)
    ):
        usual = {"."}
    else:
        usual = set()
    values: dict[str, list[float]] = {}
    for name, column in table.items():
        marks, values[name] = _marks_shown(column) or everywhere, []
        for row, (text, readings) in enumerate(zip(cells[name], column, strict=True)):
            options = sorted(set(readings.values())) or [math.nan]
            if len(options) > 1:
                settled = marks or (usual if "." in text else set())
                if len(settled) != 1:
                    raise BadCell(
                        row,
                        f"{name} is {text!r}, which may have a decimal mark or grouped digits, "
                        "and the other cells do not settle it; "
                        "write it without grouping, or with a fourth decimal",
                    )
                options = [readings[next(iter(settled))]]
            values[name].append(options[0])
    return values


def _marks_shown(cells: Iterable[Readings]) -> set[str]:
    return {mark for each in cells if len(each) == 1 for mark in each}


def _readings(row: int, text: str, column: Quantity, unit: str) -> Readings:
    if not text:
        return {}
    number = text.translate(FULL_WIDTH)
    if not is_number(number) and (match := WITH_UNIT.fullmatch(number)):
        number, own = match.groups()
        if plain_unit(own) != plain_unit(unit):
            raise BadCell(row, f"{column.name} is {text!r}; a unit belongs in the heading")
    read = {mark: each.number(number) for mark, each in DIALECTS.items()}
    factor, (low, high) = column.factor(unit) or 1.0, column.bounds
    scaled = {mark: value * factor for mark, value in read.items() if value is not None}
    if possible := {mark: value for mark, value in scaled.items() if low <= value <= high}:
        return possible
    value = next(iter(scaled.values()), math.nan)
    if not math.isfinite(value):
        cause = "not a number"
    elif value <= 0 < low:
        cause = "but must be above 0"
    else:
        limit = f"below {low / factor:g}" if value < low else f"above {high / factor:g}"
        cause = f"and cannot be {limit} {unit or next(iter(column.units or ['']))}".rstrip(" -")
    raise BadCell(row, f"{column.name} is {text[:60]!r}, {cause}")
