"""A spectrum's number distribution as w(log M) (Staal 2005, equation 4-3)."""

from dataclasses import dataclass, replace
from pathlib import Path

from scipy import ndimage

from processing.errors import UnreadableError
from processing.interpret.analysis import Analysis
from processing.interpret.distribution.oligomers import distribution_of, polymer_ions
from processing.interpret.homopolymer.describe import populations
from processing.interpret.mass_bias.response import (
    chain_masses,
    corrected_counts,
    corrected_distribution,
)
from processing.numerics.arrays import Floats
from processing.output.sheet_notes import sheet_notes
from processing.qc.mass_bias import mass_bias
from processing.workflows.named_spectra import Spectra
from processing.workflows.sec.distribution import Curve, from_slices

# Findings on all polymers of a blend together, which do not hold for one of them.
CHECKS_OF_A_BLEND = ("contamination", "mass_bias_invalid")


@dataclass(frozen=True)
class Measured:
    """A spectrum's distribution as w(log M), with its analysis and its findings as warnings.

    `corrected` is the curve without the method's mass bias, where that applies.
    """

    curve: Curve
    corrected: Curve | None
    analysis: Analysis
    warnings: list[str]


def measure(spectra: Spectra, path: Path, expected: tuple[str, ...] = ()) -> Measured:
    """Analyse a spectrum, and turn its number distribution into w(log M).

    The spectrum must have polymer in it. Findings become warnings, unless `expected`. Of a blend,
    only the polymer that the method names is kept, or all if it names none.
    """
    result, analysis = spectra.examine(path)
    findings = [each.message for each in result.qc.findings if each.check not in expected]
    if len(analysis.components) > 1:
        polymers = describe_blend(analysis)
        if own := _named_polymer_alone(analysis):
            analysis, left_out = own, (*expected, *CHECKS_OF_A_BLEND)
            findings = [each.message for each in result.qc.findings if each.check not in left_out]
            findings += [each.message for each in mass_bias(analysis)]
            findings.append(f"It holds {polymers}. Only the polymer that was named is counted.")
        else:
            findings.append(
                f"It holds {polymers}. The curve counts their ions alike, though polymers ionise "
                "unequally. Choose one with --repeat."
            )
    findings += sheet_notes(result.source)
    if analysis.ions is None or analysis.distribution is None:
        raise UnreadableError(" ".join([f"{path} gives no distribution.", *findings]))
    if analysis.distribution.basis == "ion":
        findings.append("The masses include the cation. Name it with --cation.")
    mass = chain_masses(analysis)
    return Measured(
        _curve(analysis, mass, analysis.ions.grid.values),
        _curve(analysis, mass, corrected_counts(analysis))
        if corrected_distribution(analysis)
        else None,
        analysis,
        [f"{path}: {each}" for each in findings],
    )


def describe_blend(analysis: Analysis) -> str:
    """The polymers of a spectrum and their shares of its ions, as a phrase."""
    return " and ".join(
        f"{each.repeat.name or f'a repeat of {each.repeat.mass:.2f} u'} ({each.share:.0%})"
        for each in analysis.components
    )


def _named_polymer_alone(analysis: Analysis) -> Analysis | None:
    """The analysis with the ions and averages of the method's polymer; None if it has not that."""
    polymer, unit = analysis.homopolymer, analysis.method.expected_unit
    if not (polymer and unit and polymer.chemistry.unit == unit.formula):
        return None
    species = populations([polymer])
    return replace(
        analysis,
        ions=polymer_ions(species, polymer.average_repeat_u, ()),
        distribution=distribution_of(species),
        components=tuple(each for each in analysis.components if each.repeat == polymer.repeat),
    )


def _curve(analysis: Analysis, mass: Floats, counts: Floats) -> Curve:
    mass, weight = mass[mass > 0], (counts * mass)[mass > 0]
    # Averaging twice over each repeat joins the oligomers by straight lines.
    smooth = weight
    for component in analysis.components * 2:
        width = max(round(component.repeat.mass / float(mass[1] - mass[0])), 1)
        smooth = ndimage.uniform_filter1d(smooth, width, mode="constant")
    return from_slices(mass, weight, smooth)
