"""The outcome of a reaction in words, for the terminal, the page and the report alike."""

from collections.abc import Iterator
from typing import NamedTuple

from processing.model.reaction import (
    ReactionOutcome,
    ReactionSpecies,
    SpeciesRole,
    UnassignedSeries,
)
from processing.output.labels import ends_label

ROLES: dict[SpeciesRole, str] = {
    "product": "product",
    "starting_material": "starting material",
    "by_product": "by-product",
}
LEAST_SHOWN = 0.005  # share of the ions
SHOWN_SUGGESTIONS = 2


class SpeciesRow(NamedTuple):
    """One line of the table of a reaction. The fields are its headings."""

    species: str
    share: str
    structure: str
    cations: str
    m_n: str


HEADINGS = SpeciesRow("Species", "Share", "Structure", "Cations", "Mn")


def answer(outcome: ReactionOutcome) -> str:
    """The outcome in one line, such as "55 ± 1 % product, 45 % starting material"."""
    product = outcome.species[0]
    if outcome.fidelity is None:
        return "Fidelity not determined" + (
            f": {share_label(product)} product" if product.share_range else ""
        )
    parts = [
        f"No product (below {_limit(product.detection_limit)} %)"
        if product.detection_limit
        else f"{share_label(product)} product"
    ]
    for role in ("starting_material", "by_product"):
        shares = [each.share for each in outcome.species if each.role == role]
        if None not in shares and (share := sum(filter(None, shares))):
            parts.append(f"{100 * share:.0f} % {ROLES[role]}")
    if (outcome.unassigned or 0.0) >= LEAST_SHOWN:
        parts.append(f"{100 * (outcome.unassigned or 0.0):.0f} % unassigned")
    return ", ".join(parts)


def fidelity_label(outcome: ReactionOutcome | None) -> str:
    """The product's share for a line or a cell, such as "55 % product"; empty with no reaction."""
    if outcome is None:
        return ""
    return "product ?" if outcome.fidelity is None else f"{100 * outcome.fidelity:.0f} % product"


def share_label(species: ReactionSpecies) -> str:
    """Such as "55 ± 1 %", "below 0.4 %" or "30 to 100 %"."""
    if species.detection_limit:
        return f"below {_limit(species.detection_limit)} %"
    if species.share is not None:
        return _percent(species.share, species.share_uncertainty)
    if species.share_range:
        return "{:.0f} to {:.0f} %".format(*(100 * each for each in species.share_range))
    return "not determined"


def species_rows(outcome: ReactionOutcome) -> Iterator[SpeciesRow]:
    """A row for each named species, for each other series, and for the rest of the ions."""
    for each in outcome.species:
        cations = ", ".join(
            one.cation + (f" {one.share:.0%}" if len(each.cations) > 1 else "")
            for one in each.cations
        )
        m_n = f"{each.m_n:.0f}" if each.m_n else ""
        yield SpeciesRow(ROLES[each.role], share_label(each), each.structure, cations, m_n)
    for other in outcome.unassigned_series:
        yield SpeciesRow("unassigned", f"{100 * other.share:.0f} %", _perhaps(other), "", "")
    rest = (outcome.unassigned or 0.0) - sum(each.share for each in outcome.unassigned_series)
    if rest >= LEAST_SHOWN:
        yield SpeciesRow("unassigned", f"{100 * rest:.0f} %", "weaker series and misfit", "", "")


def remark(outcome: ReactionOutcome) -> str:
    """The conversion, and what the shares mean; empty if there are none."""
    if outcome.mass_tolerance_u is None:
        return ""
    text = "These are shares of ions, not of moles: ends ionise differently."
    if outcome.conversion is not None:
        text = f"Conversion {_percent(outcome.conversion, outcome.conversion_uncertainty)}. {text}"
    if outcome.fidelity:
        text += f" Ends within {outcome.mass_tolerance_u:.2g} u of the product's would count as it."
    return text


def _perhaps(series: UnassignedSeries) -> str:
    text = f"{series.shift_u:+z.2f} u from the product"
    options = " or ".join(
        f"{each.name} ({ends_label(each.end_groups)} + {each.cation})"
        for each in series.suggestions[:SHOWN_SUGGESTIONS]
    )
    return f"{text}; perhaps {options}" if options else text


def _percent(share: float, uncertainty: float | None) -> str:
    """In whole per cent, since ends never ionise so alike that a tenth would mean anything."""
    return f"{100 * share:.0f} ± {max(100 * (uncertainty or 0.0), 1):.0f} %"


def _limit(share: float) -> str:
    return f"{100 * share:.{int(share < 0.095)}f}"
