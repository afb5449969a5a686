"""A spectrum's number distribution as w(log M) (Staal 2005, equation 4-3)."""

from dataclasses import dataclass
from pathlib import Path

from scipy import ndimage

from processing.errors import UnreadableError
from processing.interpret.analysis import Analysis
from processing.interpret.mass_bias.response import chain_masses, corrected_counts
from processing.numerics.arrays import Floats
from processing.workflows.named_spectra import Spectra
from processing.workflows.sec.distribution import Curve, from_slices


@dataclass(frozen=True)
class Measured:
    """A spectrum's distribution as w(log M), with its analysis and its findings as warnings.

    `corrected` is the curve without the method's mass bias, where that applies.
    """

    curve: Curve
    corrected: Curve | None
    analysis: Analysis
    warnings: list[str]

    def all_signal(self) -> Curve:
        """The distribution of all signal in the polymer's range, unassigned peaks included."""
        assert self.analysis.ions
        ions = self.analysis.ions.grid
        grid = self.analysis.grid.crop(ions.start_mz, ions.end_mz)
        adduct = ions.mz[0] - chain_masses(self.analysis)[0]
        return _curve(self.analysis, grid.mz - adduct, grid.values)


def measure(spectra: Spectra, path: Path, expected: tuple[str, ...] = ()) -> Measured:
    """Analyse a spectrum, and turn its number distribution into w(log M).

    The spectrum must have polymer in it. Findings become warnings, unless `expected`.
    """
    result, analysis = spectra.examine(path)
    findings = [each.message for each in result.qc.findings if each.check not in expected]
    if analysis.ions is None or analysis.distribution is None:
        raise UnreadableError(" ".join([f"{path} gives no distribution.", *findings]))
    if analysis.distribution.basis == "ion":
        findings.append("The masses include the cation. Name it with --cation.")
    mass = chain_masses(analysis)
    return Measured(
        _curve(analysis, mass, analysis.ions.grid.values),
        _curve(analysis, mass, corrected_counts(analysis))
        if result.corrected_distribution
        else None,
        analysis,
        [f"{path}: {each}" for each in findings],
    )


def _curve(analysis: Analysis, mass: Floats, counts: Floats) -> Curve:
    mass, weight = mass[mass > 0], (counts * mass)[mass > 0]
    # Averaging twice over one repeat joins the oligomers by straight lines.
    cells = analysis.repeat.mass / float(mass[1] - mass[0]) if analysis.repeat else 1.0
    width = max(round(cells), 1)
    once = ndimage.uniform_filter1d(weight, width, mode="constant")
    return from_slices(mass, weight, ndimage.uniform_filter1d(once, width, mode="constant"))
