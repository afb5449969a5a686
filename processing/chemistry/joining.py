"""Put two single ends on a chain, so that every spelling of one molecule gives one formula.

In a polyether, polyester, polyamide or siloxane, a unit runs from a carbon or silicon (its head)
to an oxygen or nitrogen (its tail, the link). A head carries a group such as OCH3, N3 or Br, and
a tail one such as H, CH3 or acetyl. Chemists name an end with or without the link, so it is added
or left out as the two ends require.
"""

from dataclasses import dataclass

from processing.chemistry.backbone import UNKNOWN, Backbone
from processing.chemistry.formula import NOTHING, Formula, combined, total
from processing.chemistry.groups import HALOGENS, HYDROGEN, OXO, Group, atom, block
from processing.chemistry.repeat_units import RepeatUnit
from processing.chemistry.single_ends import UNSATURATED, SingleEnd


@dataclass(frozen=True)
class Joined:
    """A chain: `formula` is what `structure` holds besides its n units.

    `reduced` is the same less a whole unit, where the structure spells one out. `ends` are both
    ends, each with the chain's own oxygen, nitrogen or carbonyl that it is bonded to.
    """

    formula: Formula
    reduced: Formula
    structure: str
    ends: tuple[Group, ...]


@dataclass(frozen=True)
class _Seated:
    group: Group
    on_head: bool


def join(first: SingleEnd, last: SingleEnd, unit: RepeatUnit | None, as_written: bool) -> Joined:
    """The chain of `unit` with these ends. `as_written` adds no link, and leaves none out."""
    backbone = unit.backbone if unit else UNKNOWN
    if unit is None and UNSATURATED in (first, last):
        groups = [each.group for each in (first, last) if each != UNSATURATED]
        formula = combined([each.formula for each in groups], [HYDROGEN.formula]) or NOTHING
        return Joined(formula, formula, f"(unit)n + {formula.hill}", ())
    is_unknown = not (first.group.symbol and last.group.symbol)
    if unit and backbone.link and not (as_written or is_unknown):
        seated = _seated(first, last, unit), _seated(last, first, unit)
        return _linked(*seated, unit)
    one, other = (
        _unsaturated(unit.formula) if unit and each == UNSATURATED else each.group
        for each in (first, last)
    )
    if backbone.kind == "oxazoline" and _is_nucleophile(one) and not _is_nucleophile(other):
        one, other = other, one
    if backbone.link and is_unknown and _belongs_first(other, one):
        one, other = other, one
    return _chain(one, other, NOTHING, unit, (one, other))


def chain_text(unit: RepeatUnit | None) -> str:
    """The n units in a structure."""
    return f"({unit.formula.hill if unit else 'unit'})n"


def _belongs_first(one: Group, other: Group) -> bool:
    return _is_nucleophile(one) if one.symbol else bool(other.symbol) and not _is_nucleophile(other)


def _is_nucleophile(group: Group) -> bool:
    """Whether the group bonds by an atom that sits on carbon, and not on oxygen."""
    is_sulfide = group.symbol == "S" and not group.has_double_bond_to("O")
    return is_sulfide or group.symbol in ("O", "N", *HALOGENS)


def _unsaturated(rest: Formula) -> Group:
    return block(combined([rest], [HYDROGEN.formula]) or rest)


def _with_link(group: Group, backbone: Backbone) -> Group:
    return atom(backbone.link, group, hydrogens=backbone.link == "N")


def _without_link(group: Group, backbone: Backbone) -> Group | None:
    """R of O-R, or of NH-R on a chain that is linked by nitrogen."""
    rest = group.branches[0] if group.branches else HYDROGEN
    return rest if rest.order == 1 and _with_link(rest, backbone) == group else None


def _spacer(unit: RepeatUnit) -> Formula:
    """What turns a tail into a head: a unit less its link, or less its diol."""
    backbone = unit.backbone
    less = backbone.diol if backbone.diol.atoms else _link_formula(backbone)
    return combined([unit.formula], [less]) or NOTHING


def _link_formula(backbone: Backbone) -> Formula:
    return _with_link(block(NOTHING), backbone).formula


def _seated(end: SingleEnd, partner: SingleEnd, unit: RepeatUnit) -> _Seated:
    """Whether an end sits on a head or on a tail; on a tail wherever both are the same chain."""
    group, backbone = end.group, unit.backbone
    if end == UNSATURATED:
        return _Seated(_unsaturated(_spacer(unit)), False)
    is_own_carbonyl = False
    if end.on_carbon:
        rest = group.single_bonded
        is_own_carbonyl = backbone.has_acyl_head and group.is_acyl and bool(rest)
        if not is_own_carbonyl:
            return _Seated(group, True)
        group = rest[0]
    if backbone.kind == "siloxane" and (group.is_alkyl or group == partner.group == HYDROGEN):
        return _Seated(group, True)
    bare = _without_link(group, backbone)
    if not backbone.diol.atoms:
        return _Seated(bare, False) if bare else _Seated(group, _is_nucleophile(group))
    # With two monomers the seat says which of them comes last. OH or OAc is on the diol, unless
    # the other end is written for that: H / OH is the chain with one end of each kind.
    if group.is_alkyl:
        return _Seated(_with_link(group, backbone), True)
    faces_tail = not (partner.on_carbon or partner.group.is_alkyl or _is_nucleophile(partner.group))
    if bare and not (is_own_carbonyl or bare.is_alkyl or faces_tail):
        return _Seated(bare, False)
    return _Seated(group, _is_nucleophile(group))


def _linked(one: _Seated, other: _Seated, unit: RepeatUnit) -> Joined:
    backbone = unit.backbone
    first, last = sorted((one, other), key=lambda each: _position(each, backbone))
    if backbone.diol.atoms and last.on_head and not first.on_head:
        first, last = last, first
    head = first.group if first.on_head else _with_link(first.group, backbone)
    ends = (
        atom("C", OXO, head) if backbone.has_acyl_head else head,
        last.group if last.on_head else _with_link(last.group, backbone),
    )
    if backbone.diol.atoms and not first.on_head:
        rest = combined([backbone.diol], [_link_formula(backbone)]) or NOTHING
        formula = total([head.formula, rest, last.group.formula])
        parts = head.written(left=True), rest.hill, chain_text(unit), last.group.written()
        return Joined(formula, formula, "-".join(parts), (head, ends[1]))
    if backbone.diol.atoms and last.on_head:
        ends = (ends[0], atom("C", OXO, last.group))
    chain = _chain(head, last.group, _spacer(unit) if last.on_head else NOTHING, unit, ends)
    if last.on_head and not first.on_head:
        reduced = total([first.group.formula, last.group.formula])
        return Joined(chain.formula, reduced, chain.structure, ends)
    return chain


def _position(end: _Seated, backbone: Backbone) -> int:
    """The end with the lower number is the likelier initiator, and is written first."""
    group = end.group
    if not end.on_head:
        return 4 if group == HYDROGEN else 1 if group.is_alkyl else 5
    if backbone.kind == "siloxane":
        return 0
    is_leaving_group = group.symbol in HALOGENS or group.formula.hill == "N3"
    if backbone.has_acyl_head:
        return 6 if is_leaving_group else 0
    return 3


def _chain(
    head: Group, tail: Group, spacer: Formula, unit: RepeatUnit | None, ends: tuple[Group, ...]
) -> Joined:
    formula = total([head.formula, spacer, tail.formula])
    parts = head.written(left=True), chain_text(unit), spacer.hill, tail.written()
    return Joined(formula, formula, "-".join(filter(None, parts)), ends)
