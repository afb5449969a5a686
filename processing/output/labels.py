"""Short names and rounded numbers, which sentences, tables and legends share."""

import math
from collections import Counter
from collections.abc import Iterable

from processing.chemistry.cations import DEPROTONATED
from processing.model.copolymer import CopolymerUnit
from processing.model.result import Distribution, Repeat, Result, Series, Source
from processing.model.text import printable

UNCERTAINTY_DIGITS = 2  # significant ones; JCGM 100:2008 (GUM), 7.2.6


def with_uncertainty(value: float, uncertainty: float | None, decimals: int = 0) -> str:
    """Such as "41230 ± 150": the uncertainty to two digits, and the value to the same place.

    Neither gets more than `decimals`, and an uncertainty below that place is raised to it.
    """
    if not uncertainty:
        return f"{value:.{decimals}f}"
    rounded = max(float(f"{uncertainty:.{UNCERTAINTY_DIGITS}g}"), 10.0**-decimals)
    place = min(UNCERTAINTY_DIGITS - 1 - math.floor(math.log10(rounded)), decimals)
    shown = max(place, 0)
    return f"{round(value, place):.{shown}f} ± {rounded:.{shown}f}"


def m_n_label(distribution: Distribution | None) -> str:
    """Mn in u with its standard uncertainty, if it has one; empty without a distribution."""
    return with_uncertainty(distribution.m_n, distribution.m_n_uncertainty) if distribution else ""


def m_w_label(distribution: Distribution | None) -> str:
    """Mw in u with its standard uncertainty, if it has one; empty without a distribution."""
    return with_uncertainty(distribution.m_w, distribution.m_w_uncertainty) if distribution else ""


def residual_label(series: Series) -> str:
    """The residual mass of a series in u, with its standard uncertainty."""
    return with_uncertainty(series.residual_mass, series.residual_uncertainty, 3)


def ends_label(formula: str | None) -> str | None:
    """An end-group formula as it is shown: "cyclic" for a chain without ends."""
    return "cyclic" if formula == "" else formula


def result_title(result: Result) -> str:
    """A result's heading: the sample or file, the spot, and its number within the file."""
    return source_title(result.source)


def source_title(source: Source) -> str:
    """The same for a spectrum that has no result yet."""
    name = source.sample or (source.path or "Spectrum").rpartition("/")[2]
    # In an archive the index counts across all members, which says nothing beside a spot.
    is_numbered = source.index and not (source.member and source.spot)
    parts = name, source.spot, f"spectrum {source.index + 1}" if is_numbered else None
    return printable(", ".join(part for part in parts if part))


def unit_label(repeat: Repeat | CopolymerUnit) -> str:
    """The name of a repeat unit, or else its formula, or else its mass."""
    return repeat.name or repeat.formula or f"{repeat.mass:.1f} u"


def is_blend(result: Result) -> bool:
    """Whether the result holds more than one homopolymer."""
    return len(result.components) > 1


def repeat_of(result: Result, series: Series) -> Repeat | None:
    """The repeat of a series. A result of the first release has only one, and no components."""
    return result.components[series.component].repeat if result.components else result.repeat


def polymer_of(result: Result, series: Series) -> str | None:
    """The name of the homopolymer that a series belongs to."""
    repeat = repeat_of(result, series)
    return unit_label(repeat) if repeat else None


def charge_label(charge: int, result: Result) -> str:
    """Such as "2+", or "2-" if the file states negative ions or a series is deprotonated."""
    is_deprotonated = any(each.cation == DEPROTONATED for each in result.series)
    return f"{charge}{'-' if is_deprotonated or result.source.polarity == 'negative' else '+'}"


def charge_shares(series: Iterable[Series]) -> dict[int, float]:
    """The share of these series' ions at each charge, lowest first; empty if none is recorded."""
    ions: Counter[int] = Counter()
    for each in series:
        ions.update({state.charge: state.share * each.share for state in each.charges})
    return {charge: ions[charge] / ions.total() for charge in sorted(+ions)}


def is_multiply_charged(result: Result) -> bool:
    """Whether any series has ions with more than one charge."""
    return any(state.charge > 1 for each in result.series for state in each.charges)


def charges_label(result: Result, series: Iterable[Series]) -> str:
    """The charges of these series, such as "2+" or "1+ (80%), 2+ (20%)"."""
    shares = charge_shares(series)
    return ", ".join(
        charge_label(charge, result) + (f" ({share:.0%})" if len(shares) > 1 else "")
        for charge, share in shares.items()
    )
