"""Tables that give each point its own abscissa: `(XY..XY)`, `(XYW..XYW)`, `(XYA)` and the like."""

import numpy as np

from processing.errors import UnreadableError
from processing.formats.jcamp.ordinates import Axis, require_declared_points
from processing.numerics.arrays import Floats

SEPARATORS = str.maketrans(",()", " ;;")
RANGE_TOLERANCE = 0.01  # relative; the header may round its first and last m/z


def read_pairs(rows: list[tuple[int, str]], width: int, axis: Axis) -> tuple[Floats, Floats]:
    """The first two of every `width` values in numbered lines, unscaled; NaN for a `?`."""
    first: list[float] = []
    second: list[float] = []
    for number, text in rows:
        for group in text.translate(SEPARATORS).split(";"):
            items = group.replace("?", "nan").split()
            size = 2 if len(items) == 2 else width  # a width or multiplicity may be left empty
            try:
                if len(items) % size or "n" in group.lower() or "_" in group:
                    raise ValueError
                first.extend(map(float, items[::size]))
                second.extend(map(float, items[1::size]))
            except ValueError:
                raise UnreadableError(
                    f"line {number} does not hold points of {width} numbers each "
                    f"({text.strip()[:40]!r}); export it again, with a decimal point"
                ) from None
    require_declared_points(len(first), axis.points)
    return np.array(first), np.array(second)


def scaled_abscissas(printed: Floats, axis: Axis) -> Floats:
    """The abscissas times their factor, unless the header's range contradicts that factor."""
    scaled = printed * axis.factor
    if abs(axis.factor - 1) > RANGE_TOLERANCE and None not in (axis.first, axis.last):
        top = max(axis.first or 0.0, axis.last or 0.0)
        is_beyond = scaled.max() > top * (1 + RANGE_TOLERANCE)
        if is_beyond or abs(printed.max() - top) < RANGE_TOLERANCE * top:
            raise UnreadableError(
                f"its factor {axis.factor:g} ends the axis at {scaled.max():.8g}, and its header "
                f"at {top:.8g}; correct ##XFACTOR= or ##LASTX="
            )
    return scaled
