"""Tables of the form `(X++(Y..Y))`: on each line an abscissa, and ordinates at even steps from it.

The ordinates are plain (AFFN), parted by their signs (PAC), or have a letter for their sign and
first digit. That letter also says whether the number is a value (SQZ), a difference from the
previous value (DIF), or how often the previous item stands in all (DUP). A line that ends in a
difference is checked by the next, which begins with the same value again.
McDonald and Wilks, Applied Spectroscopy 42 (1988) 151.
"""

import math
import re
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from processing.errors import UnreadableError
from processing.formats.format import require_all_points, require_finite
from processing.numerics.arrays import Floats


def _digits(positive: str, negative: str) -> dict[str, str]:
    signed = {letter: f"-{digit}" for digit, letter in enumerate(negative, 1)}
    return {letter: str(digit) for digit, letter in enumerate(positive)} | signed


SQZ, DIF = _digits("@ABCDEFGHI", "abcdefghi"), _digits("%JKLMNOPQR", "jklmnopqr")
DUP = {letter: str(digit) for digit, letter in enumerate("STUVWXYZs", 1)}
DECIMAL = r"[-+]?(?:\d++\.?+\d*+|\.\d++)"
PLAIN_ITEM = re.compile(rf"{DECIMAL}(?:[eE][-+]?\d++)?+|\?", re.ASCII)
PLAIN_LINE = re.compile(
    rf"(?:[\s,;]*+(?:{PLAIN_ITEM.pattern})(?![^-+\s,;])){{2,}}+[\s,;]*", re.ASCII
)
# Among letters, an E is an exponent only in the abscissa and before a sign.
ABSCISSA = re.compile(rf"\s*({DECIMAL}(?:[eE][-+]\d++)?+)", re.ASCII)
PACKED_ITEM = re.compile(rf"[@%A-Za-s]\d*+\.?+\d*+|{DECIMAL}|[^\s,;]", re.ASCII)
# Writers round the abscissa of a line, and after a check some give that of the next point.
TOLERANCE_STEPS = 1.5


@dataclass(frozen=True)
class Line:
    """One line of a table: its number in the file, its abscissa as printed, and its ordinates."""

    number: int
    abscissa: str
    values: list[float]
    ends_in_difference: bool = False


@dataclass(frozen=True)
class Axis:
    """What the header declares. `first`, `last` and `step` are in true units, not in factors."""

    factor: float
    first: float | None
    last: float | None
    step: float | None
    points: int | None


def read_ordinates(rows: list[tuple[int, str]], axis: Axis, most: int) -> tuple[Floats, Floats]:
    """The true abscissas and the unscaled ordinates of numbered lines; NaN for a `?`.

    No more than `most` ordinates are expanded.
    """
    if all(PLAIN_LINE.fullmatch(text) for _, text in rows):
        lines = [_plain(number, text) for number, text in rows]
    else:
        lines, room = [], most + len(rows)
        for number, text in rows:
            lines.append(_packed(number, text, room))
            room -= len(lines[-1].values)
    repeats = _checked_repeats(lines, axis.points)
    kept = (line.values[repeat:] for line, repeat in zip(lines, repeats, strict=True))
    values = np.fromiter(chain.from_iterable(kept), np.float64)
    require_declared_points(len(values), axis.points)
    counts = np.array([len(line.values) for line in lines]) - repeats
    starts = np.cumsum(counts) - counts - repeats
    return _abscissas(lines, starts, len(values), axis), values


def require_declared_points(found: int, declared: int | None) -> None:
    """Raise UnreadableError unless a table has as many points as its header says."""
    require_all_points(found, declared or 0)
    if declared is not None and found > declared:
        raise UnreadableError(
            f"it has {found:,} points where {declared:,} are declared; "
            "export it again, with a decimal point"
        )


def _plain(number: int, text: str) -> Line:
    abscissa, *items = PLAIN_ITEM.findall(text)
    if abscissa == "?":
        raise UnreadableError(f"line {number} does not begin with a number")
    return Line(number, abscissa, [math.nan if each == "?" else float(each) for each in items])


def _packed(number: int, text: str, room: int) -> Line:
    abscissa = ABSCISSA.match(text)
    if not abscissa:
        raise UnreadableError(f"line {number} does not begin with a number")
    values: list[float] = []
    difference: float | None = None
    for item in PACKED_ITEM.findall(text, abscissa.end()):
        letter, rest = item[0], item[1:]
        if letter in DIF and values:
            difference = float(DIF[letter] + rest)
            values.append(values[-1] + difference)
        elif letter in DUP and values and "." not in rest:
            times = int(DUP[letter] + rest[:12])
            if len(values) + times - 1 > room:
                raise UnreadableError(f"line {number} repeats a value beyond the number of points")
            last, step = values[-1], difference or 0.0
            values.extend(last + step * each for each in range(1, times))
        elif letter in SQZ or letter == "?" or PLAIN_ITEM.fullmatch(item):
            difference = None
            values.append(math.nan if letter == "?" else float(SQZ.get(letter, letter) + rest))
        else:
            raise UnreadableError(f"line {number} is damaged at {item[:20]!r}; export it again")
    return Line(number, abscissa[1], values, difference is not None)


def _checked_repeats(lines: list[Line], declared: int | None) -> list[int]:
    """For each line, 1 if it begins with the last value of the one before, else 0."""
    pairs = list(pairwise(lines))
    unconfirmed = [
        line for before, line in pairs if before.ends_in_difference and not _repeats(before, line)
    ]
    if not unconfirmed:
        return [0, *(int(before.ends_in_difference) for before, _ in pairs)]
    if sum(len(line.values) for line in lines) == declared:
        return [0] * len(lines)  # the count leaves no room for checks, so the writer made none
    raise UnreadableError(
        f"line {unconfirmed[0].number} does not begin with the value that ends the line before, "
        "so one of them is damaged; export it again"
    )


def _repeats(before: Line, line: Line) -> bool:
    return bool(line.values) and math.isclose(line.values[0], before.values[-1], abs_tol=1e-6)


def _abscissas(lines: list[Line], starts: Floats, points: int, axis: Axis) -> Floats:
    """The even axis of the header, which the abscissa of every line must confirm."""
    printed = np.array([float(line.abscissa) * axis.factor for line in lines])
    require_finite(printed)
    first = float(printed[0]) if axis.first is None else axis.first
    if axis.last is not None:
        step = (axis.last - first) / max(points - 1, 1)
    elif starts[-1] > 0:
        step = (float(printed[-1]) - first) / float(starts[-1])
    elif axis.step is not None:
        step = axis.step
    else:
        raise UnreadableError("it has no ##LASTX=, so its m/z axis is unknown")
    require_finite(first + step * points)
    rounding = abs(axis.factor) * np.array([_last_place(line.abscissa) for line in lines])
    is_off = np.abs(printed - (first + step * starts)) > TOLERANCE_STEPS * abs(step) + rounding
    if not is_off.any():
        return first + step * np.arange(points, dtype=np.float64)
    ends = np.abs(printed[[0, -1]] - (first, first + step * (points - 1)))
    if np.array_equal(starts, np.arange(points)) and (ends <= abs(step) + rounding[[0, -1]]).all():
        return printed  # every point has its own, so the steps need not be even
    index = int(np.argmax(is_off))
    raise UnreadableError(
        f"line {lines[index].number} begins at {printed[index]:.8g} where the header puts "
        f"{first + step * starts[index]:.8g}; the file is damaged or its steps are uneven, "
        "so export it as XYPOINTS or two-column text"
    )


def _last_place(printed: str) -> float:
    """The worth of a number's last digit."""
    digits, _, exponent = printed.lower().partition("e")
    return float(f"1e{int(exponent[:6] or 0) - len(digits.partition('.')[2])}")
