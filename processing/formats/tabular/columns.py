"""Choose the axis and the intensity among a table's columns."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from processing.errors import UnreadableError
from processing.formats.tabular import headings as words
from processing.formats.tabular import plausible
from processing.formats.tabular.table import Table
from processing.model.method import Input

FIRST_ROWS = 40
MIN_NUMBERS = 5  # in a column that is shorter than the others, and is no side cell
SAME_SIGNAL = 0.8  # the correlation of a height with its area or S/N is above this


def choose_columns(table: Table, settings: Input) -> tuple[int, int]:
    """The axis and intensity columns: as the settings say, else by heading, else by content."""
    axis = _given(table, settings.axis_column, "axis_column")
    intensity = _given(table, settings.intensity_column, "intensity_column")
    if axis is not None and axis == intensity:
        raise UnreadableError("input.axis_column and input.intensity_column are the same column")
    if axis is None:
        kinds = [(words.MZ, words.MASS), (words.TIME,)][:: -1 if settings.axis == "time" else 1]
        axis = _by_heading(table, kinds, "axis_column", intensity)
    if intensity is None:
        intensity = _by_heading(
            table, [(words.INTENSITY,), (words.AREA,)], "intensity_column", axis
        )
    free = [column for column in table.numeric if column not in (axis, intensity)]
    if axis is None:
        axis = _axis_by_content(table, free, 1 + (intensity is None))
        free.remove(axis)
    return axis, _intensity_by_content(table, free, axis) if intensity is None else intensity


def named_column(table: Table, wanted: int | str, among: Sequence[int]) -> int | None:
    """The column that a setting means by its number from 1, or by its heading."""
    headed = [each for each in among if str(wanted).casefold() == table.headings[each].casefold()]
    return next(iter([each for each in among if wanted == each + 1] or headed), None)


def listed(table: Table, columns: Sequence[int]) -> str:
    """Columns by their numbers and headings, for a message."""
    return ", ".join(map(table.describe, columns))


def _given(table: Table, wanted: int | str | None, key: str) -> int | None:
    if wanted is None:
        return None
    columns = sorted([*table.numeric, *_partly_filled(table)])
    if (column := named_column(table, wanted, columns)) is None:
        raise UnreadableError(
            f"input.{key} is {wanted!r}, but its columns of numbers are {listed(table, columns)}"
        )
    return column


def _partly_filled(table: Table) -> list[int]:
    """The columns with numbers in some rows only, such as a shorter list beside a longer one."""
    others = (each for each in range(len(table.headings)) if each not in table.numeric)
    return [each for each in others if len(table.first.numbers(each)) >= MIN_NUMBERS]


def _by_heading(
    table: Table, kinds: list[tuple[re.Pattern[str], ...]], key: str, taken: int | None
) -> int | None:
    """Within each kind, any measured column goes before a derived one."""
    names = table.headings
    for patterns in kinds:
        for is_derived in (False, True):
            for pattern in patterns:
                fitting = [
                    each
                    for each in table.numeric
                    if each != taken
                    and pattern.search(names[each])
                    and bool(words.DERIVED.search(names[each])) == is_derived
                    and not (is_derived and words.PEAK_PROPERTY.search(names[each]))
                ]
                if fitting:
                    return _only_one(table, fitting, pattern, key)
    return None


def _only_one(table: Table, fitting: list[int], pattern: re.Pattern[str], key: str) -> int:
    stems = [re.sub(r"[\W\d_]", "", each).casefold() for each in table.headings]
    if stems.count(stems[fitting[0]]) > 1:
        alike = (each for each in _partly_filled(table) if stems[each] == stems[fitting[0]])
        fitting = sorted([*fitting, *alike])
    plain = [each for each in fitting if pattern.fullmatch(table.headings[each])]
    # `m/z` beside `m/z.1` is one of two lists, but beside `Apex m/z` it is the one meant.
    if len(plain) == 1 and [stems[each] for each in fitting].count(stems[plain[0]]) == 1:
        return plain[0]
    if len(fitting) > 1:
        raise _ambiguous(table, fitting, key)
    return fitting[0]


def _axis_by_content(table: Table, free: list[int], wanted: int) -> int:
    """`wanted` of the `free` columns are still to be given a meaning."""
    if len(free) == 1:
        return free[0]
    if len(free) == wanted and plausible.is_smooth(table.opening(FIRST_ROWS).numbers(free[0])):
        return free[0]  # more rows would say the same
    first = {each: table.first.numbers(each) for each in free}
    spread = {each: table.spread.numbers(each) for each in free}
    free = _without(free, wanted, lambda each: plausible.is_index(first[each]))
    free = _without(free, wanted, lambda each: plausible.is_constant(spread[each]))
    free = _without(free, wanted, lambda each: _names_something_else(table, each))
    possible = [each for each in free if plausible.could_be_mz(spread[each])]
    smooth = [each for each in free if plausible.is_smooth(first[each])]
    rising = [each for each in free if plausible.trend(spread[each]) > 0] or [
        each for each in free if plausible.trend(first[each]) > 0
    ]
    if len(free) > wanted:
        rising = _without(rising, 1, lambda each: plausible.counts_up(first[each]))
        smooth = [each for each in smooth if each in rising or not plausible.counts_up(first[each])]
        smooth = _distinct(table, smooth)
        if len(smooth) > 1:
            raise _ambiguous(table, smooth, "axis_column")
    spaced = [each for each in possible if plausible.has_recurring_spacing(first[each])]
    if likely := smooth or [each for each in spaced if each in rising] or spaced or rising:
        return likely[0]
    # What falls in uneven steps is a descending m/z, or the intensity that a list was sorted by.
    axis, *others = possible or free
    has_decimals = {each: not plausible.is_whole(first[each]) for each in free}
    if plausible.trend(spread[axis]) < 0 and any(
        has_decimals[each] >= has_decimals[axis] for each in others if each in possible
    ):
        raise _ambiguous(table, possible, "axis_column")
    return axis


def _intensity_by_content(table: Table, free: list[int], axis: int) -> int:
    names = table.headings
    ratios = [each for each in free if words.SIGNAL_TO_NOISE.search(names[each])]
    unknown = [each for each in free if not (each in ratios or _names_something_else(table, each))]
    if not (unknown or ratios) and len(table.numeric) == 2:
        # Two words above two columns may as well be a title.
        unknown = free * (not (words.MASS.search(names[axis]) or words.TIME.search(names[axis])))
    if not (free := unknown or ratios):
        others = [each for each in table.numeric if each != axis]
        raise UnreadableError(
            f"none of its other columns, {listed(table, others)}, is headed as an intensity; "
            f"{_how_to_choose('intensity_column')}"
        )
    if len(free) == 1:
        return free[0]
    spread = {each: table.spread.numbers(each) for each in free}
    free = _without(free, 1, lambda each: not len(spread[each]))
    free = _without(free, 1, lambda each: plausible.is_index(table.first.numbers(each)))
    free = _without(free, 1, lambda each: plausible.is_constant(spread[each]))
    free = _without(free, 1, lambda each: _correlation(table, each, axis) > 0.97)
    is_profile = table.spread is not table.first and plausible.is_smooth(table.first.numbers(axis))
    if not is_profile:
        free = [each for each in free if plausible.varies_like_peaks(spread[each])] or free
    best, *others = sorted(_distinct(table, free), key=lambda each: each < axis)
    # Named columns may be replicates, which correlate too, and none of which may be lost.
    if any(names[each] or _correlation(table, best, each) < SAME_SIGNAL for each in others):
        raise _ambiguous(table, sorted([best, *others]), "intensity_column")
    return best


def _names_something_else(table: Table, column: int) -> bool:
    """Whether the heading is that of a peak's property, or of a label that many rows share."""
    name = table.headings[column]
    if (
        words.SPOT.fullmatch(name)
        or words.SAMPLE.fullmatch(name)
        or words.ACQUISITION.fullmatch(name)
    ):
        return plausible.is_whole(table.first.numbers(column))
    return any(each.search(name) for each in (words.PEAK_PROPERTY, words.MASS, words.TIME))


def _without(columns: list[int], least: int, is_unfit: Callable[[int], bool]) -> list[int]:
    """The columns less the unfit ones, from the right, but no fewer than `least`."""
    kept = list(columns)
    for column in reversed(columns):
        if len(kept) > least and is_unfit(column):
            kept.remove(column)
    return kept


def _distinct(table: Table, columns: list[int]) -> list[int]:
    """Less those with no heading that only repeat an earlier one."""
    first: dict[tuple[str, ...], int] = {}
    for column in columns:
        first.setdefault((table.headings[column], *table.spread.cells(column)), column)
    return list(first.values())


def _correlation(table: Table, one: int, other: int) -> float:
    first, second = table.spread.values(one), table.spread.values(other)
    both = ~np.isnan(first + second)
    return plausible.correlation(first[both], second[both]) if both.any() else 0.0


def _ambiguous(table: Table, columns: list[int], key: str) -> UnreadableError:
    what = "the m/z or time" if key == "axis_column" else "the intensity"
    return UnreadableError(
        f"it is ambiguous which column holds {what}: {listed(table, columns)}; "
        f"{_how_to_choose(key)}"
    )


def _how_to_choose(key: str) -> str:
    return f"set input.{key} in the method, or give --input {key}=N"
