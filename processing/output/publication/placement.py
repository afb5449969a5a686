"""Room for labels above a trace. All lengths are points, from the axes' lower left corner."""

from dataclasses import dataclass

import numpy as np

from processing.numerics.arrays import Floats

COLUMNS_PER_PT = 4
CLEARANCE_PT = 1.5  # between a label and what lies below it
MAX_LIFT_PT = 9.5  # a label further above its peak would seem to belong to a neighbour
SPACING_PT = 5.0  # between labels, so that the spectrum shows between them


@dataclass(frozen=True)
class Box:
    """A rectangle that a label or an inset takes up."""

    left: float
    bottom: float
    right: float
    top: float

    def is_near(self, other: "Box", gap: float) -> bool:
        """Whether the two overlap, or come closer than `gap`."""
        apart = (
            *(self.left - other.right, other.left - self.right),
            *(self.bottom - other.top, other.bottom - self.top),
        )
        return max(apart) < gap


class Skyline:
    """The height of the ink at each place along the axes, and the boxes that stand above it."""

    def __init__(self, width: float, height: float) -> None:
        self._width, self._height = width, height
        self._ink = np.zeros(int(width * COLUMNS_PER_PT) + 1)
        self._boxes: list[Box] = []

    def add_ink(self, x: Floats, y: Floats, joined: bool = False) -> None:
        """Note points that are drawn, in order of x if they are `joined` by a line."""
        np.maximum.at(self._ink, (x * COLUMNS_PER_PT).astype(int).clip(0, len(self._ink) - 1), y)
        if joined and len(x):
            across = np.arange(len(self._ink)) / COLUMNS_PER_PT
            np.maximum(self._ink, np.interp(across, x, y, 0.0, 0.0), out=self._ink)

    def reserve(self, box: Box) -> None:
        """Keep labels out of this box."""
        self._boxes.append(box)

    def highest(self, left: float, right: float) -> float:
        """The top of the ink between two places."""
        own = slice(max(int(left * COLUMNS_PER_PT), 0), int(right * COLUMNS_PER_PT) + 1)
        return float(self._ink[own].max(initial=0.0))

    def place(self, x: float, y: float, width: float, height: float) -> Box | None:
        """Take the room for a label just above the peak at (x, y); None if there is none."""
        left, right = x - width / 2, x + width / 2
        bottom = max(self.highest(left, right), y) + CLEARANCE_PT
        box = Box(left, bottom, right, bottom + height)
        if left < 0 or right > self._width or box.top > self._height or bottom - y > MAX_LIFT_PT:
            return None
        if any(box.is_near(each, SPACING_PT) for each in self._boxes):
            return None
        self.reserve(box)
        return box
