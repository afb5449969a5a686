"""The structure of a substituent, as a tree from the atom by which it is attached."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from processing.chemistry.formula import NOTHING, Formula, formula_of, total

HALOGENS = ("F", "Cl", "Br", "I")
METALS = ("Li", "Na", "K", "Cs")
BOND_SIGNS = {1: "", 2: "=", 3: "≡"}
# Small groups that are written as one word, by formula: to the right of a chain, and to its left.
WORDS = {
    "HO": ("OH", "HO"),
    "HS": ("SH", "HS"),
    "H2N": ("NH2", "H2N"),
    "N3": ("N3", "N3"),
    "NO2": ("NO2", "O2N"),
    "CN": ("CN", "NC"),
    "CHO": ("CHO", "HC(O)"),
}


@dataclass(frozen=True)
class Group:
    """An atom with all that hangs on it, joined to what carries it by a bond of this `order`.

    `core` is the atom with its hydrogens. In a `block` it is several atoms that are not told
    apart: a ring system, or a formula with no structure. `symbol` is the element that makes the
    bond, and is empty if that is unknown.
    """

    symbol: str
    core: Formula
    branches: tuple["Group", ...] = ()
    order: int = 1
    block: bool = False
    aromatic: bool = False

    @cached_property
    def formula(self) -> Formula:
        """All atoms of the group."""
        return total([self.core, *(each.formula for each in self.branches)])

    @property
    def hydrogens(self) -> int:
        """The hydrogen atoms of the core."""
        return self.core.count("H")

    @property
    def single_bonded(self) -> tuple["Group", ...]:
        """The branches that hang on single bonds."""
        return tuple(each for each in self.branches if each.order == 1)

    def is_atom(self, *symbols: str) -> bool:
        """Whether the core is a single atom of one of these elements."""
        return not self.block and self.symbol in symbols

    def has_double_bond_to(self, symbol: str) -> bool:
        """Whether the first atom is that of C=O, C=S, S=O or the like."""
        return not self.block and any(
            each.order == 2 and each.symbol == symbol for each in self.branches
        )

    @property
    def is_acyl(self) -> bool:
        """Whether the first atom is a carbonyl carbon."""
        return self.symbol == "C" and self.has_double_bond_to("O")

    @property
    def is_alkyl(self) -> bool:
        """Whether the first atom is any other carbon, so aryl counts too."""
        return self.symbol == "C" and not self.is_acyl

    def walk(self, parent: "Group | None" = None) -> Iterator[tuple["Group | None", "Group"]]:
        """The group and every group within it, each after the one that carries it."""
        yield parent, self
        for branch in self.branches:
            yield from branch.walk(self)

    def written(self, left: bool = False) -> str:
        """The condensed formula, as it stands to the right of a chain or to its `left`."""
        pieces = self._pieces(left)
        return "".join(reversed(pieces) if left else pieces)

    def _pieces(self, left: bool) -> list[str]:
        formula = self.formula
        if formula.hill in WORDS:
            return [WORDS[formula.hill][left]]
        is_saturated = self.symbol == "C" and formula == alkyl_formula(formula.count("C"))
        is_bridge = self.block and len(self.branches) == 1
        if is_saturated or (self.block and not is_bridge):
            return [formula.hill]
        oxo = [each for each in self.branches if each.order == 2 and not each.branches]
        oxo = [each for each in oxo if each.symbol in ("O", "S")]
        sides = [each for each in self.branches if each not in oxo]
        sides.sort(key=lambda each: (each.order, not each.is_alkyl, each.formula.average_mass))
        main = sides.pop() if sides else None
        if self.is_acyl and main and main.formula.hill == "HO":
            return ["HOOC" if left else "COOH"]
        text = self._core_text()
        text += "O2" if len(oxo) == 2 else "".join(f"({each.symbol})" for each in oxo)
        if main and sides and all(each == main for each in sides):
            sides, main = [*sides, main], None
        branches = ""
        for side, equal in groupby(sides):
            written, count = BOND_SIGNS[side.order] + side.written(), len(list(equal))
            branches += written if written in HALOGENS else f"({written})"
            branches += str(count) if count > 1 else ""
        if main:
            return [text + branches, BOND_SIGNS[main.order], *main._pieces(left)]
        return [text, branches] if branches.startswith("(") else [text + branches]

    def _core_text(self) -> str:
        if self.block or self.symbol == "H":
            return self.core.hill
        rest = Counter(dict(self.core.atoms))
        if not rest[self.symbol]:  # an isotope
            return self.core.hill
        rest[self.symbol] -= 1
        return self.symbol + formula_of(rest).hill


def atom(symbol: str, *branches: Group, hydrogens: int = 0, order: int = 1) -> Group:
    """An atom with these branches. A branch that is a hydrogen joins the core."""
    heavy = tuple(each for each in branches if each != HYDROGEN)
    counts = Counter({symbol: 1})
    counts["H"] += hydrogens + len(branches) - len(heavy)
    return Group(symbol, formula_of(counts), heavy, order)


def block(formula: Formula, symbol: str = "C") -> Group:
    """A group of which only the formula is known, and perhaps the element that makes the bond."""
    return Group(symbol, formula, block=True)


def alkyl_formula(carbons: int) -> Formula:
    """CnH2n+1."""
    return formula_of({"C": carbons, "H": 2 * carbons + 1})


def without(group: Group, branch: Group) -> Group:
    """The group less one of its branches."""
    branches = list(group.branches)
    branches.remove(branch)
    return replace(group, branches=tuple(branches))


HYDROGEN = Group("H", formula_of({"H": 1}))
HYDROXYL = atom("O", HYDROGEN)
OXO = atom("O", order=2)
CONTINUATION = Group("*", NOTHING)  # where a repeat unit joins the next
