"""Choose the axis and the intensity among a table's columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.errors import UnreadableError
from processing.formats.tabular.table import Table
from processing.model.assumptions import ColumnsChosen
from processing.model.method import Input
from processing.numerics.arrays import Floats


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])({pattern})(?![^\W\d_])", re.IGNORECASE)


MASS = _word(r"m\s?[/_]?\s?z|moverz|mass(es|e|a)?|da")
TIME = _word(r"(flight.?)?times?|tof|zeit|^t|seconds?")
INTENSITY = _word(
    r"int(ens\w*)?|abund\w*|counts?|signal|ampl\w*|height|volt\w*|ch\s?\d|channel\s?\d|^[iy]"
)
AREA = _word("area")
DERIVED = re.compile(
    r"rel|%|base|noise|norm|smooth|error|lower|upper|bound|theor|calc|delta", re.IGNORECASE
)
PEAK_TABLE = _word(r"centroid|s\s?/\s?n|snr?|area|fwhm|res(olution)?")
FIRST_ROWS, SAMPLE_ROWS = 40, 400
STEADY = 0.85  # of the steps go one way in an axis


@dataclass(frozen=True)
class Choice:
    axis: int
    intensity: int
    assumption: ColumnsChosen | None = None


def choose_columns(table: Table, settings: Input) -> Choice:
    """The axis and intensity columns: as the settings say, else by heading, else by content."""
    axis = _given(table, settings.axis_column, "axis_column")
    intensity = _given(table, settings.intensity_column, "intensity_column")
    if axis is None:
        kinds = (TIME, MASS) if settings.axis == "time" else (MASS, TIME)
        axis = _by_heading(table, kinds, "axis_column", taken=intensity)
    if intensity is None:
        intensity = _by_heading(table, (INTENSITY, AREA), "intensity_column", taken=axis)
    if axis is not None and intensity is not None:
        return Choice(axis, intensity)

    free = [column for column in table.numeric if column not in (axis, intensity)]
    wanted = (axis is None) + (intensity is None)
    # Where the first of two columns rises in the first rows, more rows would say the same.
    if len(free) == wanted == 2:
        steps = np.diff(_sample(table, FIRST_ROWS)[free[0]])
        if len(steps) == FIRST_ROWS - 1 and steps.min() > 0:
            return Choice(free[0], free[1])
    sample = _sample(table, SAMPLE_ROWS)
    for is_useless in (_is_index, _is_constant):
        for column in list(free):
            if len(free) > wanted and is_useless(sample[column]):
                free.remove(column)
    if axis is None:
        steady = [column for column in free if _is_steady(sample[column])]
        if len(free) > wanted and sum(_is_smooth(sample[column]) for column in steady) > 1:
            raise _ambiguous(table, steady, "axis_column")
        axis = (steady or free)[0]
        free.remove(axis)
    if intensity is None:
        intensity = next((column for column in free if column > axis), free[0])
        if len(free) > 1:
            return Choice(axis, intensity, ColumnsChosen(axis, intensity, len(table.headings)))
    return Choice(axis, intensity)


def _given(table: Table, wanted: int | str | None, key: str) -> int | None:
    if wanted is None:
        return None
    for column in table.numeric:
        if wanted == column + 1 or str(wanted).casefold() == table.headings[column].casefold():
            return column
    raise UnreadableError(
        f"input.{key} is {wanted!r}, but its columns of numbers are {_listed(table, table.numeric)}"
    )


def _by_heading(
    table: Table, kinds: tuple[re.Pattern[str], ...], key: str, taken: int | None
) -> int | None:
    for kind in kinds:
        fitting = [
            each for each in table.numeric if each != taken and kind.search(table.headings[each])
        ]
        fitting = [each for each in fitting if not DERIVED.search(table.headings[each])] or fitting
        if len(fitting) > 1:
            plain = [each for each in fitting if kind.fullmatch(table.headings[each])]
            if len(plain) != 1:
                raise _ambiguous(table, fitting, key)
            return plain[0]
        if fitting:
            return fitting[0]
    return None


def _ambiguous(table: Table, columns: list[int], key: str) -> UnreadableError:
    return UnreadableError(
        f"it is ambiguous which column to read, {_listed(table, columns)}; "
        f"set input.{key} in the method"
    )


def _listed(table: Table, columns: Sequence[int]) -> str:
    return ", ".join(f"{each + 1} ({table.headings[each]})".removesuffix(" ()") for each in columns)


def _sample(table: Table, count: int) -> dict[int, Floats]:
    lines = table.body[: 200 * count].split("\n", count)[:count]
    rows = [table.dialect.split(line) for line in lines]
    values = {
        column: [table.dialect.number(row[column]) for row in rows if column < len(row)]
        for column in table.numeric
    }
    return {
        column: np.array([each for each in found if each is not None and abs(each) < 1e300])
        for column, found in values.items()
    }


def _is_index(values: Floats) -> bool:
    return len(values) > 1 and values[0] in (0, 1) and bool(np.mean(np.diff(values) == 1) > STEADY)


def _is_constant(values: Floats) -> bool:
    # A thresholded intensity may well begin with hundreds of zeros.
    return len(values) > 1 and values[0] != 0 and not np.ptp(values)


def _is_steady(values: Floats) -> bool:
    steps = np.sign(np.diff(values))
    moving = np.count_nonzero(steps)
    one_way = moving > 0.05 * len(steps) and abs(steps.sum()) >= (2 * STEADY - 1) * moving
    # What falls in uneven steps is the intensity of a peak list that was sorted by it.
    return bool(one_way and (steps.sum() > 0 or _is_smooth(values)))


def _is_smooth(values: Floats) -> bool:
    steps = np.abs(np.diff(values))
    return bool(steps.std() < 0.2 * steps.mean())
