"""Where results lie on a target plate."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from processing.model.result import Result

SPOT = re.compile(r"([A-Z])0*([1-9][0-9]?)")
LAYOUTS = ((8, 12), (16, 24))  # rows and columns


@dataclass(frozen=True)
class Plate:
    """Results by row letter and column. `elsewhere` counts those on no spot of a 384 plate."""

    rows: str
    columns: range
    spots: dict[tuple[str, int], Result]
    elsewhere: int


def lay_out(results: Sequence[Result]) -> Plate:
    """Place results on a plate of 96 spots, or 384 if need be. The later on a spot is kept."""
    placed = [(place, each) for each in results if (place := _place(each.source.spot))]
    rows, columns = next(
        layout for layout in LAYOUTS if all(_fits(place, layout) for place, _ in placed)
    )
    return Plate(
        ascii_uppercase[:rows], range(1, columns + 1), dict(placed), len(results) - len(placed)
    )


def _place(spot: str | None) -> tuple[str, int] | None:
    match = SPOT.fullmatch((spot or "").strip().upper())
    return place if match and _fits(place := (match[1], int(match[2])), LAYOUTS[-1]) else None


def _fits(place: tuple[str, int], layout: tuple[int, int]) -> bool:
    return place[0] in ascii_uppercase[: layout[0]] and place[1] <= layout[1]
