"""The one ion that stands for a result, in a figure's inset and in a sentence."""

from collections.abc import Iterable

from processing.chemistry.formula import less_repeats, parse_formula
from processing.model.reaction import ReactionSpecies
from processing.model.result import Result, Series
from processing.output.labels import repeat_of
from processing.output.oligomer_table import OligomerRow, oligomer_table
from processing.output.structure import ends_formula

FINE_RESOLUTION = 5000.0  # from here a peak's centre is good to a few thousandths of a u


def representative_ion(
    result: Result, rows: Iterable[OligomerRow] | None = None
) -> OligomerRow | None:
    """The most abundant measured oligomer of known formula, among `rows` or else among all.

    A reaction's product goes before other species. The error of the mass has no say.
    """

    species = [species_of(result, each) for each in result.series]
    is_product = [each is not None and each.role == "product" for each in species]

    def rank(row: OligomerRow) -> tuple[bool, float, float]:
        return is_product[row.series], result.series[row.series].share, row.share

    listed = oligomer_table(result) if rows is None else rows
    return max((each for each in listed if each.ion and each.measured), key=rank, default=None)


def species_of(result: Result, series: Series) -> ReactionSpecies | None:
    """The detected species of the reaction that has this series' ends; None unless just one has."""
    repeat = repeat_of(result, series)
    if not (result.reaction and repeat and repeat.formula) or series.end_groups is None:
        return None
    if result.repeat is None or result.repeat.formula != repeat.formula:
        return None
    unit = parse_formula(repeat.formula)

    def reduced(ends: str) -> object:
        return less_repeats(ends_formula(ends), unit)

    own = reduced(series.end_groups)
    same = [each for each in result.reaction.species if reduced(each.end_groups) == own]
    return same[0] if len(same) == 1 and same[0].share else None


def bracketed_units(result: Result, series: Series, n: int) -> int:
    """The n to print beside the structure of `species_of`, for an oligomer of `n` repeat units.

    It is one less where the structure spells a unit out, as CH3O-(C2H4O)n-C2H4-N3 does.
    """
    species, repeat = species_of(result, series), repeat_of(result, series)
    if species is None or repeat is None or series.end_groups is None:
        return n
    spelt, own = (
        ends_formula(each).average_mass for each in (species.end_groups, series.end_groups)
    )
    return n - round((spelt - own) / repeat.mass)


def mz_decimals(result: Result, series: Series) -> int:
    """The decimals that the m/z of a series' oligomers can bear."""
    if series.mass_type == "average":
        return 1
    resolution = result.quality and result.quality.resolution
    return 3 if resolution and resolution >= FINE_RESOLUTION else 2
