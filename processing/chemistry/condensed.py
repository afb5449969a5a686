"""Read a condensed formula of one end, such as OCH3, CH3O, NHBoc or SC(S)Ph.

It may be written from the chain outwards or towards the chain; the valences tell which.
"""

import re
from dataclasses import dataclass, replace
from functools import cache

from processing.chemistry.formula import Formula, formula_of, parse_formula, total
from processing.chemistry.groups import HALOGENS, HYDROGEN, METALS, OXO, Group, atom, block
from processing.chemistry.single_end_table import ABBREVIATIONS
from processing.chemistry.smiles import read_smiles

VALENCES = {"C": 4, "Si": 4, "Sn": 4, "N": 3, "P": 3, "B": 3, "O": 2, "S": 2}
EXTRA_OXYGENS = {"S": 2, "P": 1}  # doubly bonded, beyond the valence above
BOND_ORDERS = {"=": 2, "≡": 3, "#": 3}
# Besides alkyl; each of the others could as well be the start of a formula in Hill order.
HYDROCARBYL = ("C6H5", "C7H7", "C6F5", "C6H11")
MAX_TOKENS = 120

_WORDS = sorted((*ABBREVIATIONS, *VALENCES, *HALOGENS, *METALS, "H"), key=len, reverse=True)
_TOKEN = re.compile(
    rf"(?P<block>C(?P<carbons>[2-9]|[1-9]\d)[HF](?P<others>\d{{1,3}}))"
    rf"|(?:(?P<word>{'|'.join(_WORDS)})|\((?P<inner>(?:[^()]|\([^()]*\))+)\))(?P<count>[1-9]\d?)?"
    r"|(?P<bond>[=≡#])",
    re.ASCII,
)
# NHS is the ester's OSu, and OOC at the start is an acyloxy group.
RESPELLED = (
    (r"(?<![A-Za-z])(n|i|s|t|iso|sec|tert)-(?=Bu|Pr)", lambda match: match[1][0]),
    (r"(?<=OO|O2)-?NHS$|^NHS-?(?=OOC|O2C)", lambda _: "Su"),
    (r"(?<=.)NHS$", lambda _: "OSu"),
    (r"^NHS-", lambda _: "SuO"),
    (r"^(OO|O2)C(?=.)", lambda _: "OCO"),
    (r"[-\s]", lambda _: ""),
)


@dataclass(frozen=True)
class _Bridge:
    """A piece with two bonds, such as C2H4."""

    formula: Formula


# An atom that still needs its branches, the order of the next bond, or a finished piece.
Token = str | int | Group | _Bridge


def read_condensed(text: str) -> Group | None:
    """The group that `text` spells, or None if it spells none with one free bond."""
    tokens = _tokens(_respelled(text))
    return _group(tokens) if tokens else None


def abbreviated_formula(text: str) -> Formula | None:
    """The atoms of a formula that holds abbreviations, such as AcOH; None for any other text."""
    words = (match["word"] for match in _TOKEN.finditer(text))
    if not any(word in ABBREVIATIONS and word.isalpha() for word in words):
        return None
    if not (tokens := _tokens(_respelled(text))):
        return None
    return total(
        parse_formula(each) if isinstance(each, str) else each.formula
        for each in tokens
        if not isinstance(each, int)
    )


def _respelled(text: str) -> str:
    for pattern, spelling in RESPELLED:
        text = re.sub(pattern, spelling, text)
    return text


def _tokens(text: str) -> list[Token] | None:
    tokens: list[Token] = []
    position = 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if not match or not (found := _read_token(match)):
            return None
        tokens += found * int(match["count"] or 1)
        position = match.end()
        if len(tokens) > MAX_TOKENS:
            return None
    return tokens


def _read_token(match: re.Match[str]) -> list[Token] | None:
    if match["bond"]:
        return [BOND_ORDERS[match["bond"]]]
    if text := match["block"]:
        spare = 2 * int(match["carbons"]) + 2 - int(match["others"])
        if spare == 2 or text == "C6H4":
            return [_Bridge(parse_formula(text))]
        is_group = spare == 1 or text in HYDROCARBYL or (match.start() and spare > 0 and spare % 2)
        return [block(parse_formula(text))] if is_group else None
    if word := match["word"]:
        if word in ABBREVIATIONS:
            return [read_smiles(ABBREVIATIONS[word], 1)]
        return [word if word in VALENCES else Group(word, formula_of({word: 1}))]
    inner = match["inner"]
    if inner.removeprefix("=") in ("O", "S"):
        return [atom(inner[-1], order=2)]
    if not (tokens := _tokens(inner)):
        return None
    if tokens[0] == 2:
        doubly_bonded = _Reader(tokens).groups(1, 2).get(len(tokens))
        return [doubly_bonded] if doubly_bonded else None
    branch = _group(tokens)
    return [branch] if branch else tokens  # the latter as in (CH2)3


def _group(tokens: list[Token]) -> Group | None:
    for reading in (tokens, _mirrored(tokens, True), _mirrored(tokens, False)):
        if group := _Reader(reading).groups(0, 1).get(len(reading)):
            return group
    return None


def _mirrored(tokens: list[Token], with_oxygen: bool) -> list[Token]:
    """The atoms in reverse, each still followed by its branches: CH3CH2O as OCH2CH3.

    `with_oxygen` keeps CO and SO2 together.
    """
    clusters: list[list[Token]] = []
    for token in tokens:
        last = clusters[-1] if clusters else []
        is_branch = isinstance(token, Group) and bool(last) and isinstance(last[0], str)
        is_oxo = with_oxygen and token == "O" and last in (["C"], ["S"], ["S", "O"], ["P"])
        if is_branch or is_oxo:
            last.append(token)
        else:
            clusters.append([token])
    return [token for cluster in reversed(clusters) for token in cluster]


class _Reader:
    """Reads tokens as prefix notation: each atom is followed by branches that fill its valence."""

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.groups = cache(self._groups)
        self.branches = cache(self._branches)

    def _groups(self, start: int, order: int) -> dict[int, Group]:
        """The groups that begin at `start` on a bond of this order, by where they end."""
        token = self.tokens[start] if start < len(self.tokens) else 0
        if isinstance(token, Group):
            return {start + 1: token} if token.order == order else {}
        if isinstance(token, _Bridge) and order == 1:
            return {
                end: Group("C", token.formula, (rest,), block=True)
                if rest != HYDROGEN
                else block(total([token.formula, rest.formula]))
                for end, rest in self.groups(start + 1, 1).items()
            }
        if not isinstance(token, str) or order > VALENCES[token]:
            return {}
        found: dict[int, Group] = {}
        for extra in range(EXTRA_OXYGENS.get(token, 0) if order == 1 else 0, -1, -1):
            following = self.tokens[start + 1 : start + 1 + extra]
            if sum(each in ("O", OXO) for each in following) < extra:
                continue
            for end, branches in self.branches(start + 1 + extra, VALENCES[token] - order).items():
                group = atom(token, *[OXO] * extra, *branches)
                if _is_plausible(group := replace(group, order=order)):
                    found.setdefault(end, group)
        return found

    def _branches(self, start: int, valence: int) -> dict[int, tuple[Group, ...]]:
        """Runs of groups from `start` whose bonds add up to `valence`, by where they end."""
        if not valence:
            return {start: ()}
        token = self.tokens[start] if start < len(self.tokens) else None
        orders = (2, 1) if token == "O" else (1, 2, 3)
        found: dict[int, tuple[Group, ...]] = {}
        for order in [token] if isinstance(token, int) else orders:
            if order <= valence:
                for middle, first in self.groups(start + isinstance(token, int), order).items():
                    # A branch that is a chain stands last, unless it is in parentheses.
                    is_chain = any(each.symbol not in HALOGENS for each in first.branches)
                    if is_chain and order < valence and not isinstance(token, Group):
                        continue
                    for end, rest in self.branches(middle, valence - order).items():
                        found.setdefault(end, (first, *rest))
        return found


def _is_plausible(group: Group) -> bool:
    """Not a peroxide or a ketenimine, as which esters and nitriles can be read backwards."""
    if group.symbol == "O":
        return not any(each.symbol == "O" and not each.hydrogens for each in group.branches)
    return not (group.order == 2 and group.has_double_bond_to("C"))
