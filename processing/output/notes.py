"""The notes of a result: what was assumed, and what a reader could mistake."""

from collections.abc import Iterator

from processing.interpret.analysis import Analysis
from processing.interpret.homopolymer.candidates import GIVEN_DOUBT, contradicts_cations
from processing.model.result import Qc
from processing.preprocess.peak_list import has_isotopes
from processing.qc import mass_bias as absolute
from processing.qc.verdict import CHECKS
from processing.repeat.naming import nearest_everyday

POISSON_SPREAD = 0.7, 1.4  # of the composition, relative to a binomial's


def remarks(analysis: Analysis, qc: Qc) -> tuple[str, ...]:
    assumption = analysis.trace.assumption
    return (
        *analysis.spectrum.notes,
        *([assumption] if assumption else []),
        *analysis.notes,
        *_on_the_averages(analysis),
        *_on_the_calibration(analysis),
        *_on_the_chemistry(analysis),
        *_on_the_certificate(analysis, qc),
    )


def _on_the_averages(analysis: Analysis) -> Iterator[str]:
    if analysis.distribution and analysis.method.processing.resampling == "interpolation":
        yield "Plain interpolation applies no Jacobian, so the averages are too high."
    listed, repeat = analysis.listed_peaks, analysis.repeat
    if listed and repeat and repeat.mass_type == "monoisotopic" and not has_isotopes(listed.mz):
        yield "The list holds no isotope peaks, so the averages are of monoisotopic masses."


def _on_the_calibration(analysis: Analysis) -> Iterator[str]:
    used = analysis.calibration
    if analysis.method.processing.recalibrate and not (used and used.internal):
        yield "The axis was not recalibrated, since no series of known formula was found."
    if abs(error := analysis.series_shift_ppm) > 1e6 * GIVEN_DOUBT:
        yield (
            f"The axis was moved by {-error:+.0f} ppm to fit the end groups and "
            "cation, so the fit afterwards does not confirm them."
        )


def _on_the_chemistry(analysis: Analysis) -> Iterator[str]:
    method, repeat, copolymer = analysis.method, analysis.repeat, analysis.copolymer
    if repeat and repeat.formula is None and (near := nearest_everyday(repeat, method)):
        yield near
    if analysis.homopolymer and analysis.homopolymer.series and method.cations:
        main, named = analysis.homopolymer.series[0], [each.name for each in method.cations]
        if main.series.cation not in (None, *named):
            yield f"The main series has the cation {main.series.cation}, not {' or '.join(named)}."
        elif not main.series.cation and contradicts_cations(main.oligomers.seed.mark_odds, method):
            yield (
                f"The isotope pattern does not fit the cation {' or '.join(named)}, unless the "
                "ends hold a halogen, so no cation was taken off the averages."
            )
    if (
        copolymer
        and copolymer.composition
        and copolymer.section.topology == "block"
        and POISSON_SPREAD[0] < copolymer.composition.composition_spread < POISSON_SPREAD[1]
    ):
        yield (
            "A living random copolymerisation with Poisson lengths gives the same "
            "fingerprint as these blocks."
        )


def _on_the_certificate(analysis: Analysis, qc: Qc) -> Iterator[str]:
    method = analysis.method
    if (
        method.certificate
        and absolute.certificate in CHECKS[method.role]
        and all(each.check != "certificate_mismatch" for each in qc.findings)
    ):
        yield f"The distribution agrees with the certificate of {method.certificate.name}."
