"""The side products that a polymer with given ends is known to come with.

They arise in the synthesis, in storage or under the laser. The weights are judgement.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from processing.chemistry.chain_ends import ChainEnds
from processing.chemistry.formula import (
    NOTHING,
    Formula,
    combined,
    less_repeats,
    parse_formula,
    total,
)
from processing.chemistry.groups import HYDROGEN, HYDROXYL, Group, alkyl_formula
from processing.chemistry.joining import join
from processing.chemistry.repeat_units import RepeatUnit
from processing.chemistry.single_ends import SingleEnd

WATER = parse_formula("H2O")
CYANOISOPROPYL = parse_formula("C4H6N")
LACTIC_ACID_UNIT = parse_formula("C3H4O2")
# What an azide, amine, thiol or halide is made from, on a chain that ended in hydroxyl.
SULFONATES = {"mesylate": parse_formula("CH3O3S"), "tosylate": parse_formula("C7H7O3S")}
HALOGEN_WEIGHTS = {"Cl": 0.5, "Br": 1.0, "I": 1.0}  # how readily each is lost
# For a bare formula, as (name, atoms that it must hold, formula lost, formula gained, weight).
BY_ELEMENTS = (
    ("sodium salt of an acid", "CHO2", "H", "Na", 0.05),
    ("potassium salt of an acid", "CHO2", "H", "K", 0.015),
    ("loss of N2", "N3", "N2", "", 0.3),
    ("loss of HBr", "HBr", "HBr", "", 0.3),
    ("hydrogen in place of Br", "Br", "Br", "H", 0.1),
    ("loss of HCl", "HCl", "HCl", "", 0.15),
    ("hydrogen in place of Cl", "Cl", "Cl", "H", 0.05),
)


@dataclass(frozen=True)
class SideProduct:
    """A species that may accompany a product. `weight` is how likely it is before a measurement.

    `formula` is that of both ends, and is empty for a ring.
    """

    name: str
    formula: Formula
    weight: float


@dataclass(frozen=True)
class _Change:
    name: str
    lost: Formula
    gained: Formula
    weight: float


def usual_side_products(product: ChainEnds, unit: RepeatUnit) -> tuple[SideProduct, ...]:
    """What chains of `unit` with these ends can turn into or come with, likeliest first.

    Each series comes once, under its likeliest name, and none is the product's own.
    """
    found = [*_changed(product, unit), *_other_chains(product, unit)]
    distinct: dict[object, SideProduct] = {}
    for each in sorted(found, key=lambda each: -each.weight):
        distinct.setdefault(less_repeats(each.formula, unit.formula), each)
    distinct.pop(less_repeats(product.formula, unit.formula), None)
    return tuple(distinct.values())


def _change(name: str, lost: str | Group, gained: str, weight: float) -> _Change:
    gone = lost.formula if isinstance(lost, Group) else parse_formula(lost) if lost else NOTHING
    return _Change(name, gone, parse_formula(gained) if gained else NOTHING, weight)


def _changed(product: ChainEnds, unit: RepeatUnit) -> Iterator[SideProduct]:
    """The product with one of its groups changed, or with both where it has two alike."""
    changes = [each for end in product.ends for each in _changes_of(end, unit)]
    if not product.ends or not all(end.symbol for end in product.ends):
        changes += _by_elements(product.reduced, unit)
    changes.append(_change("oxidation", "", "O", 0.02))
    for change in changes:
        for times in (1, 2) if changes.count(change) > 1 else (1,):
            gained, lost = [product.reduced, *[change.gained] * times], [change.lost] * times
            # What is lost may be a part of the last unit.
            if formula := combined(gained, lost) or combined([*gained, unit.formula], lost):
                name = change.name if times == 1 else f"{change.name}, twice"
                yield SideProduct(name, formula, change.weight / times**2)


def _by_elements(formula: Formula, unit: RepeatUnit) -> Iterator[_Change]:
    # The acid end of a polyester takes its carbonyl from the last unit.
    own = [parse_formula("CO")] if unit.backbone.has_acyl_head else []
    for name, needed, lost, gained, weight in BY_ELEMENTS:
        if combined([formula, *own], [parse_formula(needed)]):
            yield _change(name, lost, gained, weight)


def _changes_of(end: Group, unit: RepeatUnit) -> Iterator[_Change]:
    is_vinyl = unit.backbone.kind == "vinyl"
    for parent, group in end.walk():
        yield from _salts_and_oxides(parent, group)
        yield from _hydrolysis(group, unit)
        if group.formula.hill == "N3":
            yield _change("loss of N2", "N2", "", 0.3)
            yield _change("azide reduced to the amine", "N2", "H2", 0.03)
            if is_vinyl and parent is None:
                yield _change("unreacted bromide", "N3", "Br", 0.15)
        if group.symbol in HALOGEN_WEIGHTS and not (parent and parent.aromatic):
            yield from _loss_of_halogen(group.symbol, unit, is_vinyl and parent is None)
        if group.is_atom("S") and any(each.has_double_bond_to("S") for each in group.branches):
            yield from _cleavage("the thiocarbonylthio group", group, 0.3)
            yield _change("thiocarbonylthio group cut to the thiol", group, "HS", 0.15)
            yield _change("thiocarbonylthio group oxidised to the sulfine", "", "O", 0.05)
            yield _change("thiocarbonylthio group with O for S", "S", "O", 0.04)
            yield _change("hydroxyl in place of the thiocarbonylthio group", group, "HO", 0.02)
        if is_vinyl and parent is None and _is_nitroxide(group):
            yield from _cleavage("the nitroxide", group, 0.3)
    if unit.backbone.kind in ("ether", "ester") and end.symbol in ("N", "S", *HALOGEN_WEIGHTS):
        for name, sulfonate in SULFONATES.items():
            yield _Change(f"unreacted {name}", end.formula, sulfonate, 0.06)
        if end.formula.hill == "H2N":
            yield _change("unreduced azide", "H2", "N2", 0.06)
    if is_vinyl and end.formula == CYANOISOPROPYL:
        yield _change("nitrile hydrolysed to the amide", "", "H2O", 0.01)


def _is_nitroxide(group: Group) -> bool:
    return group.is_atom("O") and any(each.symbol == "N" for each in group.branches)


def _cleavage(what: str, group: Group, weight: float) -> Iterator[_Change]:
    yield _change(f"hydrogen in place of {what}", group, "H", weight)
    lost = total([group.formula, HYDROGEN.formula])
    yield _Change(f"loss of {what}, leaving a double bond", lost, NOTHING, weight)


def _loss_of_halogen(symbol: str, unit: RepeatUnit, is_active_end: bool) -> Iterator[_Change]:
    ease = HALOGEN_WEIGHTS[symbol]
    if unit.backbone.kind != "other":  # where it sits on a ring
        yield _change(f"loss of H{symbol}", f"H{symbol}", "", 0.3 * ease)
        yield _change(f"hydroxyl in place of {symbol}", symbol, "HO", 0.04 * ease)
    yield _change(f"hydrogen in place of {symbol}", symbol, "H", 0.1 * ease)
    if symbol == "Br":
        yield _change("Cl in place of Br", "Br", "Cl", 0.03)
    if is_active_end and unit.name in ("PMMA", "PMA"):
        yield _change(f"loss of CH3{symbol}, leaving a lactone", f"CH3{symbol}", "", 0.15 * ease)


def _salts_and_oxides(parent: Group | None, group: Group) -> Iterator[_Change]:
    if group == HYDROXYL and parent and parent.has_double_bond_to("O"):
        yield _change("sodium salt of an acid", "H", "Na", 0.3)
        yield _change("potassium salt of an acid", "H", "K", 0.08)
    elif group.is_atom("S") and group.formula.hill == "HS":
        yield _change("thiol oxidised to the sulfonic acid", "", "O3", 0.03)
    elif group.is_atom("S") and [each.is_alkyl for each in group.branches] == [True]:
        if not group.branches[0].has_double_bond_to("S"):
            yield _change("sulfide oxidised to the sulfoxide", "", "O", 0.06)
    elif group.is_acyl and group.hydrogens and not (parent and parent.symbol in ("O", "N")):
        yield _change("aldehyde oxidised to the acid", "", "O", 0.1)
        yield _change("hydrate of the aldehyde", "", "H2O", 0.05)
    elif group.block and group.symbol == "N" and group.formula.hill == "C4H2NO2":
        yield _change("hydrolysis of the maleimide", "", "H2O", 0.15)


def _hydrolysis(group: Group, unit: RepeatUnit) -> Iterator[_Change]:
    """Cuts of the bond between `group`, which stays on the chain, and one of its branches."""
    for branch in group.single_bonded:
        if group.is_atom("O") and branch.is_acyl:
            yield _change("hydrolysis of the ester", branch, "H", 0.1)
        elif group.is_atom("O") and branch.symbol == "S":
            yield _change("hydrolysis of the sulfonate", branch, "H", 0.15)
            if branch.formula.count("C"):
                yield _change("chloride in place of the sulfonate", group, "Cl", 0.06)
                lost = total([group.formula, HYDROGEN.formula])
                yield _Change("elimination of the sulfonic acid", lost, NOTHING, 0.03)
        elif group.is_atom("O") and branch.symbol == "Si" and unit.backbone.kind != "siloxane":
            yield _change("hydrolysis of the silyl ether", branch, "H", 0.15)
        elif group.is_atom("S") and branch.is_acyl:
            yield _change("hydrolysis of the thioester", branch, "H", 0.1)
        elif group.symbol == "N" and branch.is_acyl and branch.formula.hill == "C5H9O2":
            yield _change("loss of Boc", branch, "H", 0.2)
        elif group.is_acyl and branch.is_atom("O") and branch.branches:
            is_active = branch.branches[0].symbol == "N"  # an NHS ester
            yield _change("hydrolysis of the ester", branch, "HO", 0.3 if is_active else 0.04)


def _other_chains(product: ChainEnds, unit: RepeatUnit) -> Iterator[SideProduct]:
    """Chains that began or ended in another way than the product's."""
    kind = unit.backbone.kind
    if kind in ("ether", "ester", "amide", "siloxane"):
        name = "chains with two silanol ends" if kind == "siloxane" else "water-initiated chains"
        yield SideProduct(name, WATER, 0.1)
        yield SideProduct("cycles", NOTHING, 0.02 if kind == "ether" else 0.15)
    if kind == "ester":
        yield SideProduct("methyl ester, from methanol", parse_formula("CH4O"), 0.03)
    if unit.name == "lactide":
        odd = total([product.reduced, LACTIC_ACID_UNIT])
        yield SideProduct("transesterification: an odd number of lactic acid units", odd, 0.4)
    if kind == "amide" and not unit.backbone.diol.atoms:
        formylated = total([product.reduced, parse_formula("CO")])
        yield SideProduct("amine end formylated by DMF", formylated, 0.03)
    if not product.ends:
        return
    first, last = product.ends
    if kind == "oxazoline":
        yield SideProduct("H-initiated chains", total([HYDROGEN.formula, last.formula]), 0.3)
        yield SideProduct("chains ended by water", total([first.formula, HYDROXYL.formula]), 0.2)
        yield SideProduct("H-initiated chains ended by water", WATER, 0.05)
        methoxy = parse_formula("CH3O")
        yield SideProduct("chains ended by methanol", total([first.formula, methoxy]), 0.03)
    elif kind == "vinyl":
        yield from _of_vinyl_chains(first, last)
    elif kind in ("ether", "ester") and first.symbol and last.symbol not in ("", "H"):
        yield from _of_hydroxyl_chains(product, unit)


def _of_vinyl_chains(first: Group, last: Group) -> Iterator[SideProduct]:
    if not _is_dormant(last) and _is_dormant(first):
        first, last = last, first
    if _is_dormant(last):
        yield SideProduct("termination by combination", total([first.formula] * 2), 0.08)
        if last.symbol == "S":
            yield SideProduct("chains begun by AIBN", total([CYANOISOPROPYL, last.formula]), 0.08)
        return
    yield SideProduct("chains ended by hydrogen", total([first.formula, HYDROGEN.formula]), 0.1)
    if unsaturated := combined([first.formula], [HYDROGEN.formula]):
        yield SideProduct("chains with an unsaturated end", unsaturated, 0.04)
    if last == HYDROGEN:
        yield SideProduct("two chains coupled", total([first.formula] * 2), 0.03)


def _is_dormant(end: Group) -> bool:
    """Whether it is the end from which a controlled radical polymerisation grows."""
    is_raft = end.is_atom("S") and any(each.has_double_bond_to("S") for each in end.branches)
    return is_raft or end.symbol in HALOGEN_WEIGHTS or _is_nitroxide(end)


def _of_hydroxyl_chains(product: ChainEnds, unit: RepeatUnit) -> Iterator[SideProduct]:
    """What a change of the hydroxyl ends leaves, and what it makes of the diol among them."""
    first, last = product.ends

    def chain(one: Group, other: Group) -> Formula:
        ends = [SingleEnd(each, on_carbon=each.symbol == "C") for each in (one, other)]
        return join(ends[0], ends[1], unit, as_written=False).reduced

    if unit.backbone.kind == "ester":
        if unit.backbone.diol.atoms:
            return
        yield SideProduct("unreacted hydroxyl end", chain(first, HYDROXYL), 0.2)
        yield SideProduct("water-initiated chains with the new end", chain(HYDROXYL, last), 0.05)
        return
    if _is_from_initiator(last) and not _is_from_initiator(first):
        first, last = last, first
    if first == HYDROXYL:
        first, last = last, first
    if last == HYDROXYL:
        if not _is_from_initiator(first):
            yield SideProduct("both ends converted", chain(first, first), 0.15)
        return
    yield SideProduct("unreacted hydroxyl end", chain(first, HYDROXYL), 0.25)
    if first != last:
        yield SideProduct("difunctional chains, from the diol", chain(last, last), 0.1)
        yield SideProduct("the diol with one end converted", chain(HYDROXYL, last), 0.02)


def _is_from_initiator(end: Group) -> bool:
    """Whether it is saturated alkyl or benzyl, with or without the chain's oxygen."""
    rest = (end.branches[0] if end.is_atom("O") and end.branches else end).formula
    carbons = rest.count("C")
    return carbons > 0 and (rest == alkyl_formula(carbons) or rest.hill == "C7H7")
