"""The pipeline's step from evenly spaced peaks to their repeat unit, series and distribution."""

from dataclasses import replace

from processing.chemistry.formula import parse_formula
from processing.interpret.analysis import Analysis
from processing.interpret.distribution.moments import molar_masses
from processing.interpret.distribution.oligomers import polymer_ions
from processing.interpret.homopolymer.candidates import Chemistry
from processing.interpret.homopolymer.condensation import find_condensation
from processing.interpret.homopolymer.identify import (
    Homopolymer,
    identify_series,
    mean_adduct,
    typical_width,
)
from processing.model.result import Repeat
from processing.preprocess.peak_list import has_isotopes
from processing.preprocess.peaks import find_peaks
from processing.preprocess.sampling import Trace
from processing.repeat.naming import choose_mass_type, name_repeat
from processing.repeat.refine import Spacing, measure_spacing
from processing.repeat.windowed_snr import SnrProfile

MERGED_WIDTH_U = 0.8  # from here on the peaks that are picked are no longer single isotopes
SMEARING_U = 0.004  # an error of the repeat that smears the end-group correlation into false series


def with_homopolymer(analysis: Analysis, profile: SnrProfile, corrected: Trace) -> Analysis | None:
    method, grid, listed = analysis.method, analysis.grid, analysis.listed_peaks
    ions = polymer_ions(
        grid, profile, keep_background=method.processing.baseline == "none" and not listed
    )
    if ions is None:
        return None
    span = ions.grid.start_mz, ions.grid.end_mz
    spacing = measure_spacing(
        ions.unfitted or ions.grid, ions.peak_mz, corrected, grid, profile, method
    )
    with_isotopes = spacing.mass_type == "monoisotopic"
    peaks = listed or find_peaks(grid.crop(*span), merge_isotopes=not with_isotopes)
    if listed and not has_isotopes(listed.mz):
        spacing, with_isotopes = choose_mass_type(spacing, method), False
    elif with_isotopes and typical_width(peaks, ions.peak_mz, spacing.mass_u) > MERGED_WIDTH_U:
        # Isotopes that show in the autocorrelation may still be too wide to be picked apart.
        spacing, with_isotopes = spacing.of_envelopes, False
        peaks = find_peaks(grid.crop(*span), merge_isotopes=True)

    def read_series(spacing: Spacing) -> tuple[Repeat, Chemistry, Homopolymer]:
        repeat = name_repeat(spacing, profile.peak_snr, method)
        unit = parse_formula(repeat.formula) if repeat.formula else None
        negative = analysis.spectrum.metadata.polarity == "negative"
        chemistry = Chemistry(method, unit, repeat.mass_type, negative)
        columns = profile.fold.cells.shape[1]
        found = identify_series(
            grid, ions, columns, peaks, spacing.mass_u, chemistry, with_isotopes
        )
        return repeat, chemistry, found

    repeat, chemistry, homopolymer = read_series(spacing)
    if with_isotopes and (better := _sharper_spacing(spacing, homopolymer)):
        repeat, chemistry, homopolymer = read_series(better)
    return replace(
        analysis,
        profile=profile,
        ions=ions,
        snr=profile.peak_snr,
        repeat=repeat,
        chemistry=chemistry,
        peaks=peaks,
        homopolymer=homopolymer,
        condensation=find_condensation(grid, span, ions.peak_mz, spacing.envelope_u, chemistry),
        distribution=molar_masses(ions, mean_adduct(homopolymer.series, chemistry)),
    )


def _sharper_spacing(spacing: Spacing, homopolymer: Homopolymer) -> Spacing | None:
    """The main series' own slope, where foreign peaks have disturbed the autocorrelation."""
    fit = homopolymer.series[0].series.regression if homopolymer.series else None
    if (
        fit is None
        or fit.repeat_uncertainty > spacing.uncertainty_u / 5
        or not SMEARING_U < abs(fit.repeat_mass - spacing.mass_u) < 3 * spacing.uncertainty_u
    ):
        return None
    return replace(spacing, mass_u=fit.repeat_mass, uncertainty_u=2 * fit.repeat_uncertainty)
