"""Fewer points for a long trace, with the same outline on a screen."""

import numpy as np

from processing.numerics.arrays import Floats

Curves = dict[str, tuple[Floats, Floats]]  # x and y of whole traces, by name
DISPLAY_POINTS = 4000  # two for each pixel of a wide screen


def thin(x: Floats, y: Floats, most: int = DISPLAY_POINTS) -> tuple[Floats, Floats]:
    """Both ends, and the lowest and the highest point of each of `most` / 2 stretches."""
    if len(x) <= most:
        return x, y
    length = -(-len(x) // (most // 2 - 1))
    stretches = np.pad(y, (0, -len(y) % length), mode="edge").reshape(-1, length)
    starts = length * np.arange(len(stretches))
    extremes = (starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1))
    kept = np.unique(np.concatenate([[0, len(x) - 1], *extremes]))
    return x[kept], y[kept]


def thin_around(x: Floats, y: Floats, low: float, high: float, most: int) -> tuple[Floats, Floats]:
    """The same with three quarters of the points between x = `low` and `high`."""
    if len(x) <= most:
        return x, y
    cuts = np.searchsorted(x, [low, high])
    shares = (most // 8, 3 * most // 4, most // 8)
    parts = map(thin, np.split(x, cuts), np.split(y, cuts), shares)
    across, up = map(np.concatenate, zip(*parts, strict=True))
    return across, up


def between(x: Floats, y: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """The points from x = `low` to `high`, and one more on each side to reach the plot's edges."""
    start, stop = np.searchsorted(x, [low, high])
    shown = slice(max(start - 1, 0), stop + 1)
    return x[shown], y[shown]
