"""One distribution from a table of weighed fractions."""

from dataclasses import dataclass
from pathlib import Path

from processing.errors import UnreadableError
from processing.formats.sheets.columns import Quantity
from processing.formats.sheets.sheet import blamed_on, load_sheet
from processing.interpret.mass_bias.response import OTHER_POLYMER
from processing.workflows.named_spectra import SPECTRUM, Spectra, beside
from processing.workflows.sec.distribution import Curve, mix
from processing.workflows.sec.maldi import Measured, describe_blend, measure

WEIGHT = Quantity("weight", advice={".*mol.*": "it must be a mass, or an area of the chromatogram"})


@dataclass(frozen=True)
class Fraction:
    """One fraction of a polymer: its file, its share of the whole by weight, and its spectrum."""

    name: str
    share: float
    measured: Measured

    @property
    def curve(self) -> Curve:
        """Its distribution w(log M), corrected for mass bias where the method gives one."""
        return self.measured.corrected or self.measured.curve


def read_fractions(table: Path, spectra: Spectra) -> list[Fraction]:
    """Analyse the spectrum of each fraction that a table lists with its weight.

    A fraction without a distribution is refused, since leaving it out would bias the rest.
    """
    sheet, fractions = load_sheet(table, [SPECTRUM, WEIGHT], min_rows=2), list[Fraction]()
    shares = sheet.numbers["weight"] / sheet.numbers["weight"].sum()
    for row, name in enumerate(sheet.texts["spectrum"]):
        with blamed_on(sheet.place(row)):
            measured = measure(spectra, beside(table, name))
            require_one_polymer(name, measured, fractions)
        fractions.append(Fraction(name, float(shares[row]), measured))
    return fractions


def require_one_polymer(name: str, measured: Measured, fractions: list[Fraction]) -> None:
    """Raise UnreadableError if a spectrum is of a blend, or its repeat is not the other fractions'.

    In a weak fraction a contaminant can be the strongest series.
    """
    if len(measured.analysis.components) > 1:
        raise UnreadableError(
            f"{name} holds {describe_blend(measured.analysis)}, and a spectrum does not tell "
            "their weights; choose one with --repeat"
        )
    own = measured.analysis.repeat
    if own is None or measured.analysis.copolymer:
        return
    for each in fractions:
        other = None if each.measured.analysis.copolymer else each.measured.analysis.repeat
        if other and abs(own.mass / other.mass - 1) > OTHER_POLYMER:
            raise UnreadableError(
                f"{name} has a repeat of {own.mass:.2f} u and {each.name} one of "
                f"{other.mass:.2f} u, so they are not of one polymer"
            )


def combine(fractions: list[Fraction]) -> Curve:
    """The distribution of the whole polymer: the fractions' curves, summed by weight."""
    return mix([each.curve for each in fractions], [each.share for each in fractions])
