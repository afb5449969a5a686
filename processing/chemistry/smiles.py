"""Read SMILES in which `*` marks where an end, or a repeat unit, joins the chain."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache

import molmass
import partialsmiles

from processing.chemistry.formula import formula_of
from processing.chemistry.groups import CONTINUATION, HYDROGEN, Group
from processing.errors import SettingsError

MAX_ATOMS = 150  # besides hydrogen; the tree of a group is walked by recursion
# The parser's optional rules that refuse valid SMILES: a last branch in parentheses, a ring bond
# after a branch, and a colon for an aromatic bond.
RULES_TO_IGNORE = 4 | 32 | 64
# Spellings in common use that the parser does not take.
RESPELLED = (
    (r"\[\d*\*(:\d+)?\]", "*"),
    (r"^\*H$|^H\*$", "*[H]"),
    (r"N\(=O\)=O", "[N+](=O)[O-]"),
    (r"N=N#N", "N=[N+]=[N-]"),
)


@dataclass(frozen=True)
class _Atom:
    symbol: str
    counts: tuple[tuple[str, int], ...]  # itself, its hydrogens and any counter-ion
    aromatic: bool
    bonds: dict[int, int]  # the order of the bond to each neighbour


@lru_cache(maxsize=1024)
def read_smiles(text: str, stars: int) -> Group:
    """The group that hangs on the first `*`, of which there must be `stars`.

    A second `*` stands in the tree as `CONTINUATION`.
    """
    atoms = _atoms(text, stars)
    star = next(index for index, each in enumerate(atoms) if each.symbol == "*")
    return _tree(atoms, star, next(iter(atoms[star].bonds)))


@lru_cache(maxsize=1024)
def unit_signature(text: str) -> int:
    """Equal for all SMILES of one repeat unit, wherever they cut the chain. Ignores stereo.

    Each atom is labelled by its surroundings in the endless chain (Morgan's relaxation).
    """
    atoms = _atoms(text, 2)
    stars = [index for index, each in enumerate(atoms) if each.symbol == "*"]
    across = dict(zip(stars, (next(iter(atoms[star].bonds)) for star in stars[::-1]), strict=True))
    labels = {index: hash(each.counts) for index, each in enumerate(atoms) if index not in across}
    for _ in range(len(labels)):
        labels = {
            index: hash((label, *sorted(labels[across.get(i, i)] for i in atoms[index].bonds)))
            for index, label in labels.items()
        }
    return hash(tuple(sorted(labels.values())))


def _atoms(text: str, stars: int) -> list[_Atom]:
    smiles = text.strip()
    for pattern, spelling in RESPELLED:
        smiles = re.sub(pattern, spelling, smiles)
    if smiles.count("*") != stars:
        wanted = "one * where it joins" if stars == 1 else "two *, one at each bond to"
        raise SettingsError(f"{text!r}: this SMILES needs {wanted} the chain")
    try:
        parsed = partialsmiles.ParseSmiles(smiles, rulesToIgnore=RULES_TO_IGNORE).mol.atoms
    except partialsmiles.Error as error:
        raise SettingsError(
            f"{text!r} is not valid SMILES: {error.message.lower()}, at character {error.idx + 1}"
        ) from None
    except (ValueError, KeyError, IndexError, AttributeError):
        raise SettingsError(f"{text!r} is not valid SMILES") from None
    if len(parsed) > MAX_ATOMS:
        raise SettingsError(f"{text!r} has over {MAX_ATOMS} atoms; give its formula instead")
    if sum(each.charge for each in parsed):
        raise SettingsError(f"{text!r} is charged; add the counter-ion, such as .[Na+] or .[Br-]")
    atoms = []
    for each in parsed:
        symbol = molmass.ELEMENTS[each.element].symbol if each.element else "*"
        counts = Counter({f"{each.isotope or ''}{symbol}": 1}) + Counter(H=each.implh)
        bonds = {bond.getNbr(each).idx: 1 if bond.arom else bond.order for bond in each.bonds}
        if symbol == "*" and (
            list(bonds.values()) != [1] or not parsed[next(iter(bonds))].element or each.implh
        ):
            raise SettingsError(f"{text!r}: each * must have one single bond to an atom")
        atoms.append(_Atom(symbol, tuple(sorted(counts.items())), each.arom, bonds))
    return _with_counter_ions(text, atoms, [each.charge for each in parsed])


def _with_counter_ions(text: str, atoms: list[_Atom], charges: list[int]) -> list[_Atom]:
    """Count what follows a dot with the charged atom that it balances."""
    stars = [index for index, each in enumerate(atoms) if each.symbol == "*"]
    joined = _reached(atoms, stars[0], None)
    if not (apart := set(range(len(atoms))) - joined):
        return atoms
    charge = sum(charges[index] for index in apart)
    holder = next((index for index in sorted(joined) if charges[index] * charge < 0), None)
    if holder is None or apart.intersection(stars):
        raise SettingsError(f"{text!r} is more than one molecule")
    counts = sum((Counter(dict(atoms[index].counts)) for index in (holder, *apart)), Counter[str]())
    atoms[holder] = replace(atoms[holder], counts=tuple(sorted(counts.items())))
    return atoms


def _reached(atoms: list[_Atom], start: int, avoided: int | None) -> set[int]:
    """The atoms that are joined to `start` other than by its bond to `avoided`."""
    seen, waiting = {start}, [each for each in atoms[start].bonds if each != avoided]
    while waiting:
        if (index := waiting.pop()) not in seen:
            seen.add(index)
            waiting.extend(atoms[index].bonds)
    return seen


def _tree(atoms: list[_Atom], parent: int, index: int) -> Group:
    if atoms[index].symbol == "*":
        return CONTINUATION
    system, exits = [index], []
    for member in system:
        for other in atoms[member].bonds:
            if other == parent or other in system:
                continue
            if other in _reached(atoms, member, other):
                system.append(other)
            else:
                exits.append((member, other))
    branches = [_tree(atoms, member, other) for member, other in exits]
    counts = sum((Counter(dict(atoms[each].counts)) for each in system), Counter[str]())
    counts["H"] += branches.count(HYDROGEN)
    double_bonds = sum(
        atoms[one].bonds.get(other) == 2 for one in system for other in system if one < other
    )
    return Group(
        atoms[index].symbol,
        formula_of(counts),
        tuple(each for each in branches if each != HYDROGEN),
        min(atoms[index].bonds[parent], 3),
        block=len(system) > 1,
        aromatic=double_bonds >= 2 or any(atoms[each].aromatic for each in system),
    )
