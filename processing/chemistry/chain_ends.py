"""Read both ends of a chain as a chemist writes them. See docs/naming.md."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from processing.chemistry import agent_table, end_table, single_end_table
from processing.chemistry.agent_table import Mechanism
from processing.chemistry.condensed import abbreviated_formula
from processing.chemistry.formula import NOTHING, Formula, is_acronym, parse_formula
from processing.chemistry.groups import HYDROGEN, Group
from processing.chemistry.joining import chain_text, join
from processing.chemistry.names import nearest_entries, plain, tidied
from processing.chemistry.repeat_units import RepeatUnit
from processing.chemistry.single_ends import (
    SingleEnd,
    end_names,
    has_free_bond,
    named_end,
    read_single_end,
)
from processing.errors import SettingsError

MAX_LENGTH = 500
GREEK_PREFIX = re.compile(r"^(\u03b1|\u03c9|alpha|omega) ?[-:= ] ?", re.IGNORECASE)
METHOXY_PEG = re.compile(r"m-?PEG(?:[- ]([^/]+))?", re.IGNORECASE)  # as catalogues name them
RING_OPENING: Mechanism = "ring opening"
# These bond straight to a unit's first carbon, whatever the backbone.
ADD_AS_WRITTEN: tuple[Mechanism, ...] = ("RAFT", "ATRP", "NMP", "radical")
# Names of both ends that are also two single ends, and then hold no oxygen.
HYDROCARBON_PAIRS = ("h/h", "butyl/h")

Additions = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class ChainEnds:
    """Both ends of a chain: `text` as written, and the `structure` that was understood.

    `formula` is what the structure holds besides its n repeat units. `reduced` is the same less a
    whole unit where the structure spells one out, so that n is the degree of polymerisation: CH3N3
    for CH3O-(C2H4O)n-C2H4-N3. Formulas that differ by whole units are one series; see
    `formula.less_repeats`. `ends` holds the two groups, or nothing for a ring or a bare formula.
    """

    text: str
    formula: Formula
    structure: str
    reduced: Formula
    ends: tuple[Group, ...] = ()


@dataclass(frozen=True)
class Agent:
    """An initiator or transfer agent, with the ends that it leaves on a chain."""

    first: SingleEnd
    last: SingleEnd
    mechanism: Mechanism | None = None  # unknown for a lab's own
    acyl: str | None = None  # the SMILES of its acid as an acyl group
    last_on_vinyl: SingleEnd | None = None  # where that is another than `last`


def read_ends(text: str, unit: RepeatUnit | None, additions: Mapping[str, str]) -> ChainEnds:
    """The ends that `text` means on chains of `unit`, with the user's names in `additions`.

    Whether it raises `SettingsError` does not depend on the unit.
    """
    return _read(text, unit, tuple(additions.items()))


def possible_formulas(
    text: str, isomers: Sequence[RepeatUnit], additions: Mapping[str, str]
) -> tuple[Formula, ...]:
    """The reduced formula of the ends on the first of `isomers`, of which the unit is one.

    H / H and butyl / H are typical of vinyl polymers, so they are read on the others too.
    """
    units: Sequence[RepeatUnit | None] = (
        isomers if plain(text) in HYDROCARBON_PAIRS else isomers[:1]
    )
    return tuple(
        dict.fromkeys(read_ends(text, each, additions).reduced for each in units or [None])
    )


def is_single_end(definition: str) -> bool:
    """Whether a lab's entry defines one end, and not both."""
    text = tidied(definition)
    try:
        _parse(text, ())
    except SettingsError:
        try:
            return read_single_end(text) is not None
        except SettingsError:
            pass
    return False


def check_entry(name: str, additions: Mapping[str, str]) -> None:
    """Raise `SettingsError` unless this entry of the user's defines one end or both."""
    if not (plain(name) and additions[name].strip()):
        raise SettingsError("neither the name nor what it stands for may be empty")
    if not is_single_end(additions[name]):
        read_ends(name, None, additions)
    elif "/" in name:
        raise SettingsError("it is one end, so its name may hold no slash")


@lru_cache(maxsize=4096)
def _read(text: str, unit: RepeatUnit | None, additions: Additions) -> ChainEnds:
    if len(text) > MAX_LENGTH:
        raise SettingsError(f"{text[:40]!r}... is over {MAX_LENGTH} characters long")
    parsed = _parse(tidied(text), additions)
    if isinstance(parsed, Formula):
        chain = chain_text(unit)
        structure = f"{chain} + {parsed.hill}" if parsed.atoms else f"cyclo-{chain}"
        return ChainEnds(text, parsed, structure, parsed)
    first, last, as_written = _resolved(*parsed, unit)
    joined = join(first, last, unit, as_written)
    return ChainEnds(text, joined.formula, joined.structure, joined.reduced, joined.ends)


Half = SingleEnd | Agent


def _parse(text: str, additions: Additions) -> Formula | tuple[Half, Half]:
    if own := _own(text, additions):
        return _parse(*own)
    if (formula := _whole_names().get(plain(text))) is not None:
        return parse_formula(formula) if formula else NOTHING
    if methoxy := METHOXY_PEG.fullmatch(text):
        return _halves(f"methoxy/{methoxy[1] or 'OH'}", additions)
    if agent := _agent(text):
        return agent, agent
    if "/" in text:
        return _halves(text, additions)
    return _bare_formula(text, additions)


def _own(text: str, additions: Additions) -> tuple[str, Additions] | None:
    """The user's definition of a name, and the other entries, which it may refer to."""
    exact = [each for each in additions if each[0] == text]
    for entry in exact or (each for each in additions if plain(each[0]) == plain(text)):
        return tidied(entry[1]), tuple(each for each in additions if each != entry)
    return None


def _halves(text: str, additions: Additions) -> tuple[Half, Half]:
    """SMILES may hold slashes too, so the right one is that which leaves two ends."""
    splits = [
        (text[: match.start()].strip(), text[match.end() :].strip())
        for match in re.finditer("/", text)
    ]
    splits = [pair for pair in splits if all("*" in each for each in pair if "/" in each)]
    errors = []
    for pair in splits:
        try:
            first, last = (
                _half(each, f"the {place} end of {text!r}", additions)
                for place, each in zip(("first", "second"), pair, strict=True)
            )
        except SettingsError as error:
            errors.append(error)
        else:
            return first, last
    raise errors[0] if errors else SettingsError(f"{text!r} has more than two ends")


def _half(text: str, place: str, additions: Additions) -> Half:
    if not _own(text, additions):
        text = GREEK_PREFIX.sub("", text)
    if not text:
        raise SettingsError(f"{place} is missing; write H for a hydrogen")
    if own := _own(text, additions):
        definition, others = own
        if "/" not in definition or is_single_end(definition):
            return _half(definition, f"{place}, which stands for {definition!r}", others)
        halves = _halves(definition, others)
        mechanism = next((each.mechanism for each in halves if isinstance(each, Agent)), None)
        return Agent(*_resolved(*halves, None)[:2], mechanism)
    try:
        half = _agent(text) or read_single_end(text)
    except SettingsError as error:
        raise SettingsError(f"{place}: {error}") from None
    if half is None:
        known = (*dict(additions), *end_names(), *single_end_table.UNSATURATED, *_agent_names())
        raise SettingsError(f"{place}, {text!r}, is not known{nearest_entries(text, known)}")
    return half


def _resolved(one: Half, other: Half, unit: RepeatUnit | None) -> tuple[SingleEnd, SingleEnd, bool]:
    """The first and the last end, and whether they add to the units as they are written.

    Beside a single end an agent gives its first end, since it is the last that gets exchanged.
    """
    if isinstance(one, SingleEnd):
        return (one, other, False) if isinstance(other, SingleEnd) else _resolved(other, one, unit)
    is_linked = bool(unit and unit.backbone.link)
    if isinstance(other, SingleEnd):
        if is_linked and one.acyl:
            return other, _built_in_end(one.acyl), False
        end = other
    elif is_linked and other.acyl and one.mechanism == RING_OPENING:
        end = _built_in_end(other.acyl)
    elif one == other:
        is_vinyl = unit and unit.backbone.kind == "vinyl"
        end = one.last_on_vinyl if is_vinyl and one.last_on_vinyl else one.last
    else:
        end = _left_by(other, one)
    if one.mechanism == "anionic":  # it bonds to carbon, and what follows may be an alkoxide
        return SingleEnd(one.first.group, on_carbon=True), end, False
    return one.first, end, one.mechanism in ADD_AS_WRITTEN


def _left_by(reagent: Agent, agent: Agent) -> SingleEnd:
    """The end that a second agent puts on the chains of the first.

    An alkylating agent gives its alkyl group. An alcohol, amine or thiol adds to a cationic chain
    and displaces a halogen; any other chain takes its hydrogen. On a RAFT end an alcohol or amine
    leaves the thiol.
    """
    if reagent.mechanism == "cationic":
        return reagent.first
    is_thiol = reagent.mechanism == "radical" and reagent.last.group == HYDROGEN
    if agent.mechanism in ("cationic", "ATRP") and (reagent.mechanism == RING_OPENING or is_thiol):
        return reagent.first
    if agent.mechanism == "RAFT" and reagent.mechanism == RING_OPENING:
        return _built_in_end("thiol")
    return reagent.last


def _bare_formula(text: str, additions: Additions) -> Formula:
    if not text:
        return NOTHING
    one_end = SettingsError(
        f"{text!r} is one end; name both with a slash between them, such as 'H/{text}'"
    )
    if "*" in text:
        if text.count("*") == 1:
            read_single_end(text)
            raise one_end
        raise SettingsError(f"{text!r}: write each end as SMILES with one *, and a slash between")
    named = named_end(text)
    if formula := abbreviated_formula(text):
        if has_free_bond(formula):
            raise one_end
        return formula
    try:
        formula = None if is_acronym(text) else parse_formula(text)
    except SettingsError:
        if not named and re.fullmatch(r"[CcHh][\w()]*\d[\w()]*", text):
            raise
    # Br and OH are formulas as well as names, but NHS is not nitrogen, hydrogen and sulfur.
    if named and formula != named.group.formula:
        raise one_end
    if formula is None:
        known = (*dict(additions), *_pair_names(), *_agent_names())
        raise SettingsError(
            f"{text!r} is neither known end groups nor a formula{nearest_entries(text, known)}"
        )
    return formula


def built_in_agents() -> Iterator[tuple[Mechanism, tuple[str, ...]]]:
    """Each agent's mechanism and names, of which the first is the usual one."""
    for mechanism, rows in agent_table.AGENTS.items():
        for name, _, _, *others in rows:
            yield mechanism, (name, *others)


def built_in_pairs() -> dict[str, str]:
    """The formula of each name that stands for both ends without naming them, as glycerol does."""
    return {name: formula for name, formula in _pair_names().items() if "/" not in name}


def _agent_names() -> Iterator[str]:
    return (name for _, names in built_in_agents() for name in names)


@cache
def _agent_rows() -> dict[str, tuple[str, str, str, Mechanism]]:
    return {
        plain(each): (name, first, last, mechanism)
        for mechanism, rows in agent_table.AGENTS.items()
        for name, first, last, *others in rows
        for each in (name, *others)
    }


def _agent(text: str) -> Agent | None:
    if not (row := _agent_rows().get(plain(text))):
        return None
    name, first, last, mechanism = row
    on_vinyl = agent_table.LAST_ON_VINYL.get(name)
    return Agent(
        _built_in_end(first),
        _built_in_end(last),
        mechanism,
        agent_table.ACYL.get(name),
        _built_in_end(on_vinyl) if on_vinyl else None,
    )


def _built_in_end(text: str) -> SingleEnd:
    if end := read_single_end(text):
        return end
    raise LookupError(text)


def _pair_names() -> dict[str, str]:
    rows = (end_table.USUAL, *end_table.USUAL_FOR.values())
    return {name: formula for each in rows for name, formula, _ in each}


@cache
def _whole_names() -> dict[str, str]:
    names = {plain(name): formula for name, formula in built_in_pairs().items()}
    return names | dict.fromkeys(end_table.RING_NAMES, "")
