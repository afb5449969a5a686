"""The outcome of `tofwatch fractions`, as a record and in tables and plots."""

from collections.abc import Sequence

from processing.interpret.distribution.moments import Moments
from processing.model.record import Record
from processing.output.report import style
from processing.output.report.page import NOT_DETERMINED, Page
from processing.workflows.fractions.combine import Fraction
from processing.workflows.fractions.discrimination import Factor
from processing.workflows.sec.comparison import Comparison, FloryFit
from processing.workflows.sec.presentation import (
    AVERAGES,
    average_cells,
    overlay,
    show_distributions,
)


class FractionUsed(Record, frozen=True):
    spectrum: str
    share: float
    corrected: bool
    distribution: Moments


class FractionsOutcome(Record, frozen=True):
    distributions: dict[str, Moments | None]
    fractions: tuple[FractionUsed, ...]
    discrimination: Sequence[Factor] | None
    flory_schulz: FloryFit | None


def outcome(
    comparison: Comparison, fractions: Sequence[Fraction], factors: Sequence[Factor] | None
) -> FractionsOutcome:
    """The averages, fractions and discrimination factors, as `--json` prints them."""
    used = (
        FractionUsed(e.name, round(e.share, 6), bool(e.measured.corrected), e.curve.moments())
        for e in fractions
    )
    return FractionsOutcome(comparison.moments(), tuple(used), factors, comparison.flory_schulz)


def show_fractions(
    comparison: Comparison, fractions: Sequence[Fraction], factors: Sequence[Factor] | None
) -> Page:
    """A page with the combined distribution, each fraction, and the discrimination factors."""
    page = show_distributions("A distribution from its fractions", comparison)
    if count := sum(bool(each.measured.corrected) for each in fractions):
        page.facts.append(("Mass bias", f"corrected in {count} of {len(fractions)} fractions"))
    rows = [[each.name, f"{each.share:.1%}", *average_cells(each.curve)] for each in fractions]
    page.tables.append([["Fraction", "Weight", *AVERAGES], *rows])
    page.figures["Fractions, each of unit area"] = overlay({e.name: e.curve for e in fractions})
    if factors:
        rows = [
            [
                f"{each.mass_min:.0f} to {each.mass_max:.0f}",
                f"{each.share:.1%}",
                f"{each.factor:.2f}" if each.factor else NOT_DETERMINED,
            ]
            for each in factors
        ]
        page.tables.append([["Mass (u)", "Weight", "Discrimination factor"], *rows])
    if known := [each for each in factors or () if each.factor]:
        middles = [(each.mass_min * each.mass_max) ** 0.5 for each in known]
        points = style.markers("Factor", middles, [each.factor or 0 for each in known], size=9)
        page.figures["Discrimination"] = style.figure([points], "Middle of the range (u)", "Factor")
    return page
