"""The chains of a result written as structures, such as CH3O-(C2H4O)n-H."""

from contextlib import suppress

from processing.chemistry.chain_ends import ChainEnds, read_ends
from processing.chemistry.formula import NOTHING, Formula, less_repeats, parse_formula
from processing.chemistry.repeat_units import (
    RepeatUnit,
    find_repeat_unit,
    repeat_library,
    spelled_unit,
)
from processing.errors import SettingsError
from processing.model.copolymer import Copolymer
from processing.model.result import Result, Series
from processing.output.labels import repeat_of

LARGE_SHARE = 0.1  # of the ions; an answer that left out so much would look purer than it is


def ends_formula(text: str) -> Formula:
    """The formula of end groups as a result holds it, which is empty for a ring."""
    return parse_formula(text) if text else NOTHING


def likeliest_ends(result: Result, series: Series) -> ChainEnds | None:
    """The ends as the reaction names them, or the library's usual ones of that formula.

    A mass gives only the formula of both ends together. None if that or the unit is not known.
    """
    repeat = repeat_of(result, series)
    if series.end_groups is None or not (repeat and repeat.formula):
        return None
    unit = _unit(repeat.name, repeat.formula)
    found = less_repeats(ends_formula(series.end_groups), unit.formula)
    names = [each.name for each in result.reaction.species] if result.reaction else []
    for name in (*names, *(each.name for each in series.candidates[:1] if each.name)):
        with suppress(SettingsError):  # a lab's own name, or one that only describes the ends
            ends = read_ends(name, unit, {})
            if less_repeats(ends.reduced, unit.formula) == found:
                return ends
    return read_ends(series.end_groups, unit, {})


def series_structure(result: Result, series: Series) -> str | None:
    """The structure of a series, or its units alone if its ends are undecided."""
    if ends := likeliest_ends(result, series):
        return ends.structure
    repeat = repeat_of(result, series)
    return f"({repeat.formula})n" if repeat and repeat.formula else None


def telling_series(result: Result) -> list[Series]:
    """The main series of each polymer, and the others that are large or whose ends are known."""
    firsts = {each.component: each for each in reversed(result.series)}
    return [
        each
        for each in result.series
        if each is firsts[each.component]
        or each.end_groups is not None
        or each.share >= LARGE_SHARE
    ]


def length_remark(result: Result) -> str:
    """What DP stands for, and how it relates to the n of the result's structures."""
    found = (likeliest_ends(result, each) for each in result.series)
    if any(each and each.formula != each.reduced for each in found):
        return "DP, the degree of polymerisation, is n + 1 where a structure spells out a unit."
    return "DP is the degree of polymerisation."


def copolymer_structure(found: Copolymer) -> str | None:
    """Both units with their mean numbers in a chain, if those are known, in no implied order."""
    if not (found.a.formula and found.b.formula):
        return None
    a, b = (
        ("n", "m")
        if found.mean_a is None or found.mean_b is None
        else (f"{found.mean_a:.1f}", f"{found.mean_b:.1f}")
    )
    return f"({found.a.formula}){a}({found.b.formula}){b}"


def _unit(name: str | None, formula: str) -> RepeatUnit:
    with suppress(SettingsError):
        if name and (unit := find_repeat_unit(name, repeat_library({}))).formula.hill == formula:
            return unit
    return spelled_unit(formula)
