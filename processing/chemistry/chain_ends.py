"""Read both ends of a chain as a chemist writes them."""

from collections.abc import Mapping
from dataclasses import dataclass

from processing.chemistry.end_groups import find_end_groups
from processing.chemistry.formula import Formula
from processing.chemistry.repeat_units import RepeatUnit


@dataclass(frozen=True)
class ChainEnds:
    """Both ends of a chain: `text` as written, and the `structure` that was understood.

    `formula` is what the structure holds besides its n repeat units. Formulas that differ by whole
    repeat units are one series, so compare them modulo the unit.
    """

    text: str
    formula: Formula
    structure: str


def read_ends(text: str, unit: RepeatUnit | None, additions: Mapping[str, str]) -> ChainEnds:
    """The ends that `text` means on chains of `unit`, with the user's names in `additions`."""
    formula = find_end_groups(text, additions)
    chain = f"({unit.formula.hill if unit else 'unit'})n"
    return ChainEnds(
        text, formula, f"{chain} + {formula.hill}" if formula.atoms else f"cyclo-{chain}"
    )
