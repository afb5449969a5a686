"""The change of method that accepts a candidate or a suggestion, as `analyze`'s keywords."""

from processing.chemistry.formula import less_repeats, parse_formula
from processing.model.reaction import Suggestion
from processing.model.result import Candidate, Result, Series
from processing.output.labels import ends_label
from processing.output.structure import ends_formula

Correction = dict[str, list[str]]


def accepting(result: Result, series: Series | None, ends: str, cation: str) -> Correction:
    """These ends and this cation for a series, or for a new one. The others keep theirs."""
    kept = [each for each in result.series if each is not series and each.end_groups is not None]
    named = [(each.end_groups, each.cation) for each in kept]
    named.insert(result.series.index(series) if series else len(named), (ends, cation))
    return {
        "end_groups": list(dict.fromkeys(ends_label(each) or "" for each, _ in named)),
        "cations": list(dict.fromkeys(each for _, each in named if each)),
    }


def accepting_candidate(result: Result, series: Series, candidate: Candidate) -> Correction:
    """The same for one of the series' own candidates."""
    return accepting(result, series, candidate.end_groups, candidate.cation)


def accepting_suggestion(result: Result, suggestion: Suggestion) -> Correction:
    """A further series. In a reaction, ends that it does not name yet become a by-product."""
    ends, cation = suggestion.end_groups, suggestion.cation
    if result.reaction is None:
        return accepting(result, None, ends, cation)
    species = result.reaction.species
    shown = [each.cation for one in species for each in one.cations]
    correction = {"cations": list(dict.fromkeys([*shown, cation]))}
    unit = parse_formula(result.repeat.formula) if result.repeat and result.repeat.formula else None
    named = {less_repeats(ends_formula(each.end_groups), unit) for each in species}
    if less_repeats(ends_formula(ends), unit) not in named:
        others = [each.name for each in species if each.role == "by_product"]
        correction["by_product"] = [*others, ends_label(ends) or ""]
    return correction
