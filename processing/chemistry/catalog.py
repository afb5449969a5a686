"""Every name that a method can use, for people to list and search."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from processing.chemistry import end_table, single_end_table
from processing.chemistry.cations import CATION_NAMES, SYNONYMS, find_cation
from processing.chemistry.chain_ends import (
    built_in_agents,
    built_in_pairs,
    is_single_end,
    read_ends,
)
from processing.chemistry.formula import NOTHING, Formula, parse_formula
from processing.chemistry.names import nearest_names, plain, tidied
from processing.chemistry.repeat_units import (
    RepeatUnit,
    find_repeat_unit,
    named_only_units,
    repeat_library,
)
from processing.chemistry.single_ends import read_single_end
from processing.errors import SettingsError

Kind = Literal["unit", "end", "agent", "pair", "cation"]


@dataclass(frozen=True)
class Entry:
    """A named unit, single end, agent, pair of ends or cation. `mass` is monoisotopic, in u.

    `family` is a unit's backbone or an agent's mechanism, and `own` marks the user's entries.
    """

    kind: Kind
    name: str
    formula: str
    mass: float
    structure: str = ""
    family: str = ""
    synonyms: tuple[str, ...] = ()
    own: bool = False


def catalog(repeat_units: Mapping[str, str], end_group_names: Mapping[str, str]) -> list[Entry]:
    """The built-in entries and the user's, by kind."""
    own_ends = list(_own_ends(end_group_names))
    return [
        *_units(repeat_units),
        *(each for each in own_ends if each.kind == "end"),
        *_single_ends(),
        *_agents(),
        *(each for each in own_ends if each.kind == "pair"),
        *_pairs(),
        *_cations(),
    ]


def search_catalog(word: str, entries: list[Entry]) -> list[Entry]:
    """The entries of this name, kind, family or formula, then those whose names hold the word."""
    wanted, formula = plain(word), _hill(word)

    def names(entry: Entry) -> list[str]:
        return [plain(each) for each in (entry.name, *entry.synonyms)]

    def is_exact(entry: Entry) -> bool:
        labels = (entry.kind, f"{entry.kind}s", plain(entry.family), "own" * entry.own)
        return wanted in (*names(entry), *labels) or entry.formula == formula

    exact = [each for each in entries if is_exact(each)]
    # Two letters, such as Ac or H, are part of too many names.
    partial = (each for each in entries if len(wanted) > 2 and not is_exact(each))
    return exact + [each for each in partial if any(wanted in name for name in names(each))]


def nearest_in_catalog(word: str, entries: list[Entry]) -> list[str]:
    """The names that are most like a word which was not found."""
    return nearest_names(word, (name for each in entries for name in (each.name, *each.synonyms)))


def spelled_entry(
    text: str,
    unit: RepeatUnit | None,
    library: tuple[RepeatUnit, ...],
    end_group_names: Mapping[str, str],
) -> Entry:
    """What `text` is read as: a repeat unit in SMILES, one end, or both ends on `unit`."""
    if text.count("*") == 2 and "/" not in text:
        found = find_repeat_unit(text, library)
        return Entry(
            "unit", found.name or text, *_figures(found.formula), text, found.backbone.kind
        )
    if is_single_end(text):
        return next(_single_end(text, text, (), False))
    ends = read_ends(text, unit, end_group_names)
    return Entry("pair", text, *_figures(ends.formula), ends.structure)


def _hill(word: str) -> str | None:
    try:
        return parse_formula(tidied(word)).hill
    except SettingsError:
        return None


def _figures(formula: Formula) -> tuple[str, float]:
    return formula.hill, round(formula.monoisotopic_mass, 5)


def _units(additions: Mapping[str, str]) -> Iterator[Entry]:
    for index, unit in enumerate((*repeat_library(additions), *named_only_units())):
        yield Entry(
            "unit",
            unit.name or "",
            *_figures(unit.formula),
            unit.smiles or "",
            unit.backbone.kind,
            unit.synonyms,
            own=index < len(additions),
        )


def _single_end(name: str, text: str, synonyms: tuple[str, ...], own: bool) -> Iterator[Entry]:
    if end := read_single_end(tidied(text)):
        group = end.group
        yield Entry("end", name, *_figures(group.formula), f"-{group.written()}", "", synonyms, own)


def _single_ends() -> Iterator[Entry]:
    table = single_end_table
    short: dict[str, list[str]] = {}
    for abbreviation, smiles in table.ABBREVIATIONS.items():
        short.setdefault(smiles, []).append(abbreviation)
    for name, smiles, *others in (*table.OTHERS, *table.ALKYL, *table.ON_CARBON):
        yield from _single_end(name, smiles, (*short.pop(smiles, ()), *others), False)
    for smiles, (name, *others) in short.items():
        yield from _single_end(name, smiles, tuple(others), False)
    name, *others = table.UNSATURATED
    yield Entry("end", name, "", 0.0, "the last unit less H", "", tuple(others))


def _agents() -> Iterator[Entry]:
    for mechanism, (name, *others) in built_in_agents():
        ends = read_ends(name, None, {})
        yield Entry("agent", name, *_figures(ends.formula), ends.structure, mechanism, (*others,))


def _own_ends(additions: Mapping[str, str]) -> Iterator[Entry]:
    for name, definition in additions.items():
        if is_single_end(definition):
            yield from _single_end(name, definition, (), True)
        else:
            ends = read_ends(name, None, additions)
            yield Entry("pair", name, *_figures(ends.formula), ends.structure, own=True)


def _pairs() -> Iterator[Entry]:
    for name, text in built_in_pairs().items():
        formula = parse_formula(text) if text else NOTHING
        yield Entry("pair", name, *_figures(formula), synonyms=() if text else end_table.RING_NAMES)


def _cations() -> Iterator[Entry]:
    for name in CATION_NAMES:
        cation = find_cation(name)
        synonyms = tuple(word for word, meant in SYNONYMS.items() if meant == name)
        formula = cation.formula.hill if cation.formula else ""
        yield Entry(
            "cation", name, formula, round(cation.mass("monoisotopic"), 5), "", "", synonyms
        )
