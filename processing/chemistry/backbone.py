"""What a repeat unit's structure says about its chain: the kind, and how the units are linked."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from processing.chemistry.formula import NOTHING, Formula, total
from processing.chemistry.groups import CONTINUATION, Group, without
from processing.chemistry.smiles import read_smiles

Kind = Literal["vinyl", "ether", "ester", "amide", "siloxane", "oxazoline", "other"]


@dataclass(frozen=True)
class Backbone:
    """A kind of chain. Polysaccharides, polyamines and polysulfides count as `ether`.

    A unit with a `link` (O, N or S) runs from its head, a carbon or silicon, to that atom, its
    tail: CH2CH2-O or C(O)CH(CH3)-O. The link is empty where ends simply add to the units.
    In a polymer of a diacid and a diol or diamine, `diol` is the latter less two hydrogens.
    """

    kind: Kind
    link: str = ""
    diol: Formula = NOTHING

    @property
    def has_acyl_head(self) -> bool:
        """Whether a unit begins with a carbonyl group."""
        return self.kind in ("ester", "amide")


UNKNOWN = Backbone("other")


@lru_cache(maxsize=256)
def backbone_of(smiles: str) -> Backbone:
    """The backbone of a unit with two `*`, wherever these cut the chain."""
    path = _path(read_smiles(smiles, 2))
    readings = [
        [*each[start:], *each[:start]] for each in (path, path[::-1]) for start in range(len(path))
    ]
    linked = [each for each in readings if _is_link(each[-1]) and not _is_link(each[0])]
    linked.sort(key=lambda each: (not each[0].is_acyl, "ONS".index(each[-1].symbol)))
    if not linked:
        return Backbone("vinyl") if all(each.is_atom("C") for each in path) else UNKNOWN
    unit = linked[0]
    head, link = unit[0], unit[-1]
    if head.is_acyl:
        # A second carbonyl that faces the other way is that of a diacid.
        starts = [i + 1 for i in range(len(unit) - 2) if unit[i].is_acyl and _is_link(unit[i + 1])]
        diol = total(each.formula for each in unit[starts[-1] :]) if starts else NOTHING
        return Backbone("amide" if link.symbol == "N" else "ester", link.symbol, diol)
    if head.symbol == "Si" and link.symbol == "O":
        return Backbone("siloxane", "O")
    # Aryl ethers end in Ar-H as readily as in Ar-OH.
    if any(each[0].aromatic for each in linked) or head.symbol != "C":
        return UNKNOWN
    return Backbone("oxazoline") if link.branches else Backbone("ether", link.symbol)


def _is_link(group: Group) -> bool:
    return group.is_atom("O", "N", "S") and all(each.order == 1 for each in group.branches)


def _path(group: Group) -> Sequence[Group]:
    """The atoms and rings from one `*` to the other, each with its side groups only."""
    for branch in group.branches:
        if branch == CONTINUATION:
            return [without(group, branch)]
        if rest := _path(branch):
            return [without(group, branch), *rest]
    return []
