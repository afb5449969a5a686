"""One distribution from a table of weighed fractions."""

from collections.abc import Callable
from dataclasses import dataclass

from processing.errors import UnreadableError
from processing.sec.distribution import Curve, mix
from processing.sec.maldi import Measured
from processing.sec.sheet import Sheet


@dataclass(frozen=True)
class Combined:
    curve: Curve
    fractions: dict[str, Curve]
    shares: list[float]
    notes: list[str]


def combine(table: Sheet, measure: Callable[[str], Measured]) -> Combined:
    """A fraction without a distribution is refused, since leaving it out would bias the rest."""
    weights, curves, notes = table.numbers("weight"), {}, []
    for row, name in enumerate(table.texts("spectrum")):
        if name in curves:
            raise table.refusal(row, f"{name} is listed twice")
        try:
            measured = measure(name)
        except UnreadableError as error:
            raise table.refusal(row, str(error)) from error
        curves[name] = measured.curve
        notes += measured.notes
    shares = (weights / weights.sum()).tolist()
    return Combined(mix(list(curves.values()), weights), curves, shares, notes)
