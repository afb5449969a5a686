"""Read one end of a chain: a name, an abbreviation, a condensed formula, SMILES or a formula."""

import re
from dataclasses import dataclass
from functools import cache

from processing.chemistry import single_end_table as table
from processing.chemistry.condensed import abbreviated_formula, read_condensed
from processing.chemistry.formula import NOTHING, Formula, is_acronym, parse_formula
from processing.chemistry.groups import Group, block
from processing.chemistry.names import plain
from processing.chemistry.smiles import read_smiles
from processing.errors import SettingsError

# What stands between the chain and an alkyl group whose name has this ending.
ENDINGS = {
    "oxy": "O",
    " ether": "O",
    "thio": "S",
    "amino": "N",
    " ester": "C(=O)O",
    "amide": "C(=O)N",
}
# An odd number of these atoms leaves a formula with a free bond.
ODD_VALENCE = {"H", "2H", "N", "15N", "P", "B", "F", "Cl", "Br", "I", "Li", "Na", "K", "Cs", "Al"}
EVEN_VALENCE = {"C", "13C", "O", "18O", "S", "Se", "Si", "Sn"}
ALWAYS_ON_CARBON = ("CHO2", "CNaO2", "CKO2", "CN")
# COOMe and CONH2 are said of an ester or amide on carbon, while C(O)OMe may be a carbonate.
SPELLED_ON_CARBON = re.compile(r"^-?(COO|CO2|CONH2$|CO-?NHS$|CHO$)|(OOC|O2C|H2NOC|H2NCO|OHC)-?$")


@dataclass(frozen=True)
class SingleEnd:
    """One end as written. One that is `on_carbon` never sits on a chain's oxygen or nitrogen."""

    group: Group
    on_carbon: bool = False


UNSATURATED = SingleEnd(block(NOTHING))  # its atoms depend on the repeat unit


def read_single_end(text: str) -> SingleEnd | None:
    """The end that `text` spells, or None for an unknown word.

    Raises `SettingsError` for faulty SMILES, and for a formula that cannot be one end.
    """
    if "*" in text:
        return _end(read_smiles(text, 1))
    is_hill = re.fullmatch(r"C\d*H\d*(N\d*)?O\d*(P\d*)?(S\d*)?", text)
    # Hill order says nothing of how several such atoms are joined.
    hides_structure = is_hill and not re.fullmatch(r"C\d*H\d*O", text)
    if text not in end_names() and not hides_structure and (group := read_condensed(text)):
        return _end(group, bool(SPELLED_ON_CARBON.search(text)))
    if named := named_end(text):
        return named
    if abbreviated_formula(text):
        raise SettingsError(
            f"{text!r} does not have exactly one free bond; check it, or use SMILES"
        )
    if is_acronym(text):
        return None
    try:
        formula = parse_formula(text.strip("-"))
    except SettingsError:
        if re.fullmatch(r"[A-Za-z]\w*\d\w*", text) and text[0].upper() == "C":
            raise
        return None
    # A word such as Am or Np is an unknown abbreviation, and neither americium nor neptunium.
    if text.isalpha() and has_free_bond(formula) is None:
        return None
    return _from_formula(text, formula)


def named_end(text: str) -> SingleEnd | None:
    """The built-in end of this name, in any letter case."""
    if plain(text) in table.UNSATURATED:
        return UNSATURATED
    smiles, on_carbon = _by_plain_name().get(plain(text), (None, False))
    return _end(read_smiles(smiles, 1), on_carbon) if smiles else None


def has_free_bond(formula: Formula) -> bool | None:
    """Whether the valences leave an odd number of bonds open; None with a metal such as iron."""
    if any(symbol not in ODD_VALENCE | EVEN_VALENCE for symbol, _ in formula.atoms):
        return None
    return bool(sum(count for symbol, count in formula.atoms if symbol in ODD_VALENCE) % 2)


@cache
def end_names() -> dict[str, tuple[str, bool]]:
    """The SMILES of every built-in name, and whether that end sits on carbon."""
    names = {
        name: (smiles, rows is table.ON_CARBON)
        for rows in (table.ALKYL, table.OTHERS, table.ON_CARBON)
        for first, smiles, *others in rows
        for name in (first, *others)
    }
    for name, smiles in table.ABBREVIATIONS.items():
        names.setdefault(name, (smiles, False))
    for first, smiles, *others in table.ALKYL:
        for name in (first, *others):
            for ending, atoms in ENDINGS.items() if name.endswith("yl") else ():
                names.setdefault(name + ending, (f"*{atoms}{smiles[1:]}", atoms[0] == "C"))
    return names


@cache
def _by_plain_name() -> dict[str, tuple[str, bool]]:
    names = {plain(name): entry for name, entry in end_names().items()}
    # OMe and MeO are condensed formulas, and are wanted here for the sake of ome and MEO.
    for name, smiles in table.ABBREVIATIONS.items():
        for spelling in (f"O{name}", f"{name}O") if name.isalpha() else ():
            names.setdefault(plain(spelling), (f"*O{smiles[1:]}", False))
    return names


def _end(group: Group, on_carbon: bool = False) -> SingleEnd:
    is_always = group.formula.hill in ALWAYS_ON_CARBON
    return SingleEnd(group, group.symbol == "C" and (on_carbon or is_always))


def _from_formula(text: str, formula: Formula) -> SingleEnd:
    """A formula has the structure of the library's ends with it, if these attach alike."""
    if has_free_bond(formula) is False:
        hint = "" if formula.count("H") else "; SMILES needs a * where the end joins the chain"
        raise SettingsError(
            f"{text!r} cannot be one end, since {formula.hill} has no single free bond{hint}"
        )
    known = [
        end
        for rows in (table.ON_CARBON, table.OTHERS, table.ALKYL)
        for name, *_ in rows
        if (end := named_end(name)) and end.group.formula == formula
    ]
    if len({end.group.symbol for end in known}) == 1:
        return known[0] if len(known) == 1 else SingleEnd(block(formula, known[0].group.symbol))
    is_hydrocarbon = all(symbol in ("C", "H", "2H", "13C") for symbol, _ in formula.atoms)
    return _end(block(formula, "C" if is_hydrocarbon else ""))
