"""The notes of a result: what was assumed, and what a reader could mistake."""

from collections.abc import Iterator
from typing import assert_never

from processing.interpret.analysis import Analysis
from processing.interpret.distribution.moments import (
    ChainPairs,
    ChargeOrClusterEnvelope,
    Exclusion,
    FragmentTail,
    MetastableIons,
)
from processing.interpret.homopolymer.candidates import GIVEN_UNCERTAINTY, contradicts_cations
from processing.interpret.reaction.reasons import TakenFor
from processing.model.assumptions import (
    Assumption,
    ColumnsChosen,
    CommasAsDecimals,
    EarlySamplesDropped,
    FlightTimeAxis,
    FragmentsLeftOut,
    KilodaltonAxis,
    LinesLeftOut,
    SegmentsSummed,
    SignalInverted,
    SplitByColumns,
    ValuesMissing,
)
from processing.model.result import CalibrantDeclined, Qc, Sampling
from processing.model.spectrum import Analyser
from processing.preprocess.sampling import Trace
from processing.qc import mass_bias
from processing.qc.verdict import CHECKS
from processing.repeat.rejections import (
    AdductsOrClusters,
    OutsideRepeatRange,
    PeriodicInSquare,
    PeriodicInTime,
    Rejection,
)

POISSON_SPREAD = 0.7, 1.4  # of the composition, relative to a binomial's

SAMPLINGS: dict[Sampling, str] = {
    "digitiser": "Each row is one digitiser sample, so the rows count ions as they are.",
    "zeros_dropped": "The rows are digitiser samples with runs of zeros left out; "
    "these were put back.",
    "even_frequency": "The rows are evenly spaced in frequency.",
    "even_mass": "The rows lie on an even mass grid.",
    "peak_list": "The rows were taken as a peak list, with intensities proportional to ion counts: "
    "no baseline and no Jacobian. input.kind decides this.",
    "irregular": "The rows are evenly spaced neither in time nor in mass.",
}
ANALYSERS: dict[Analyser, str] = {
    "time_of_flight": "a time-of-flight analyser",
    "orbitrap": "an Orbitrap",
    "ft_icr": "an FT-ICR analyser",
    "scanning": "an ion trap or quadrupole",
}
JACOBIAN_NEEDED = (
    "They were taken as detector signal that still needs the Jacobian dt/dm; "
    "set input.jacobian_applied if the export has applied it."
)
JACOBIAN_APPLIED = "They were taken as ions per unit mass, with the Jacobian dt/dm already applied."


def remarks(analysis: Analysis, qc: Qc) -> tuple[str, ...]:
    """The sentences of `Result.notes`, in the order of the steps that gave cause for them."""
    ions = analysis.ions
    return (
        *map(_assumed, analysis.spectrum.assumptions),
        *_on_the_sampling(analysis.trace),
        *(map(_excluded, ions.exclusions) if ions else map(_rejected, analysis.search.rejections)),
        *_on_the_averages(analysis),
        *_on_the_calibration(analysis),
        *_on_the_chemistry(analysis),
        *map(_taken_for, analysis.reaction.assumed if analysis.reaction else ()),
        *_on_the_certificate(analysis, qc),
    )


def _assumed(assumption: Assumption) -> str:
    match assumption:
        case ColumnsChosen(axis, intensity):
            return (
                f"The axis was read from column {axis} and the intensity from column {intensity}; "
                "input.axis_column and input.intensity_column choose others."
            )
        case SplitByColumns(columns):
            return (
                f"The table was split into spectra by column {' and '.join(columns)}; "
                "input.split_column decides this."
            )
        case CommasAsDecimals():
            return (
                "Commas separate its columns and its decimals too; the numbers were put together."
            )
        case LinesLeftOut(1, (line,)):
            return f"Line {line} holds numbers but is no row of the table, and was left out."
        case LinesLeftOut(count, first):
            more = f" and {count - len(first):,} more" * (count > len(first))
            return (
                f"Lines {', '.join(map(str, first))}{more} hold numbers but are no rows of the "
                "table, and were left out."
            )
        case FragmentsLeftOut(line, None):
            return f"MS/MS data begin at line {line}, so the rest of the file was left out."
        case FragmentsLeftOut(line, blocks):
            return f"Its MS/MS blocks ({blocks}, the first at line {line}) were left out."
        case SegmentsSummed(segments):
            return f"Its {segments} segments were summed."
        case FlightTimeAxis(unit):
            return f"The axis was taken as flight time in {unit} and calibrated by the method."
        case EarlySamplesDropped(samples):
            return f"{samples} samples from before the first possible ion were dropped."
        case ValuesMissing(points):
            return f"{points} points have no value in the file and were left out."
        case KilodaltonAxis():
            return "The axis is headed kDa, and was multiplied by 1000."
        case SignalInverted():
            return (
                "The peaks point downward, so the signal was inverted; "
                "input.peak_direction decides this."
            )
    assert_never(assumption)


def _on_the_sampling(trace: Trace) -> Iterator[str]:
    if trace.rows_without_mz:
        yield f"Rows with an m/z of 0 or less were left out: {trace.rows_without_mz:,}."
    if trace.is_flag_overruled:
        said, found = ("a profile", "a peak list")[:: 1 if trace.is_peak_list else -1]
        yield (
            f"The file is flagged as {said}, but its points are those of {found} and were read "
            "so; input.kind decides this."
        )
    if not trace.is_sampling_inferred:
        return
    if trace.summed_to_u:
        yield (
            f"The m/z are rounded to {trace.summed_to_u:g} and rows are missing, so the rows with "
            "the same m/z were added up, as digitiser samples."
        )
    elif trace.sampling in ("even_frequency", "even_mass", "irregular"):
        jacobian = JACOBIAN_APPLIED if trace.jacobian_applied else _jacobian_assumed(trace)
        yield f"{SAMPLINGS[trace.sampling]} {jacobian}"
    elif trace.jacobian_applied:
        yield f"The rows are digitiser samples. {JACOBIAN_APPLIED}"
    else:
        yield SAMPLINGS[trace.sampling]


def _jacobian_assumed(trace: Trace) -> str:
    analyser = ANALYSERS[trace.analyser]
    if trace.analyser_source == "default":
        return f"The file names no analyser, so time of flight was assumed. {JACOBIAN_NEEDED}"
    if trace.analyser_source == "steps":
        return f"That shows {analyser}, so they were summed with no time-of-flight Jacobian."
    if trace.analyser == "time_of_flight":
        return f"The file names {analyser}. {JACOBIAN_NEEDED}"
    if trace.analyser == "scanning":
        return f"The file names {analyser}, so no Jacobian was applied."
    return (
        f"The file names {analyser}, so they were taken as signal against frequency and given "
        "the Jacobian df/dm; set input.jacobian_applied if they are ions per unit mass."
    )


def _rejected(rejection: Rejection) -> str:
    match rejection:
        case PeriodicInTime(period_u, mz):
            return (
                f"A pattern of about {period_u:.0f} u near m/z {mz:.0f} is periodic in time, "
                "not in mass: electrical pickup or ringing."
            )
        case PeriodicInSquare(mz):
            return (
                f"The peaks near {mz:.0f} crowd together as a polymer's do in flight time. If the "
                "first column is time, give a method with a [calibration] table."
            )
        case OutsideRepeatRange(period_u, mz, (low, high)):
            return (
                f"Peaks {period_u:.2f} u apart near m/z {mz:.0f} lie outside "
                f"processing.repeat_min_u to repeat_max_u ({low:g} to {high:g})."
            )
        case AdductsOrClusters(period_u, mz, name):
            return (
                f"Peaks {period_u:.2f} u apart near m/z {mz:.0f} fit {name}. "
                "If they are a polymer, name its repeat unit in the method."
            )
    assert_never(rejection)


def _excluded(exclusion: Exclusion) -> str:
    match exclusion:
        case FragmentTail(below_mz, share):
            return (
                f"A flat tail below m/z {below_mz:.0f} was taken for fragments and left out; "
                f"it holds {share:.1%} of the ions."
            )
        case ChargeOrClusterEnvelope(mz):
            return (
                f"An envelope at m/z {mz:.0f} was left out as doubly charged or clustered "
                "ions of the main one."
            )
        case MetastableIons(share):
            return (
                f"Broad peaks with {share:.0%} of the ions follow the oligomers. They were taken "
                "for metastable ions, which decay in flight, and left out of the averages."
            )
        case ChainPairs(share):
            return (
                f"{share:.0%} of the ions have the masses of two chains on one cation, and were "
                "counted as two chains each. Coupled chains could weigh the same."
            )
    assert_never(exclusion)


def _on_the_averages(analysis: Analysis) -> Iterator[str]:
    if analysis.distribution and analysis.method.processing.resampling == "interpolation":
        yield "Plain interpolation applies no Jacobian, so the averages are too high."
    fit, repeat = analysis.fit, analysis.repeat
    is_bare = fit is not None and fit.hypothesis.components[0].unit is None
    if is_bare and repeat and repeat.mass_type == "monoisotopic":
        yield "The list holds no isotope peaks, so the averages are of monoisotopic masses."


def _on_the_calibration(analysis: Analysis) -> Iterator[str]:
    used = analysis.calibration
    if used and used.declined:
        yield _declined(used.declined)
    is_explained = analysis.refused_shift or (used and used.internal)
    if analysis.method.processing.recalibrate and not is_explained:
        masses = analysis.method.calibrant.masses
        missing = "not every peak of the standard" if masses else "no series of known formula"
        yield f"The axis was not recalibrated, since {missing} was found."
    if abs(error := analysis.series_shift_ppm) > 1e6 * GIVEN_UNCERTAINTY:
        yield (
            f"The axis was moved by {-error:+.0f} ppm to fit the end groups and "
            "cation, so the fit afterwards does not confirm them."
        )


def _declined(declined: CalibrantDeclined) -> str:
    if declined.error_ppm is None:
        cause = f"it was measured in another {declined.reason}"
    else:
        what = declined.reason.replace("_", " ")
        cause = (
            f"it would put this spectrum's own {what} further off, to {declined.error_ppm:+.0f} ppm"
        )
    return f"The calibrant of result {declined.seq} was not applied, since {cause}."


def _on_the_chemistry(analysis: Analysis) -> Iterator[str]:
    method, copolymer = analysis.method, analysis.copolymer
    if analysis.homopolymer and method.cations:
        main, named = analysis.homopolymer.series[0], [each.name for each in method.cations]
        if main.cation and main.cation.name not in named:
            yield f"The main series has the cation {main.cation.name}, not {' or '.join(named)}."
        elif not main.cation and contradicts_cations(main.signature_odds, method):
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


def _taken_for(taken: TakenFor) -> str:
    return (
        f"Peaks were counted as {taken.ion.name} with {taken.ion.cation}, but {taken.other} with "
        f"{taken.other_cation} weighs the same. A spot with another salt would tell them apart."
    )


def _on_the_certificate(analysis: Analysis, qc: Qc) -> Iterator[str]:
    method = analysis.method
    if (
        method.certificate
        and mass_bias.certificate in CHECKS[method.role]
        and all(each.check != "certificate_mismatch" for each in qc.findings)
    ):
        yield f"The distribution agrees with the certificate of {method.certificate.name}."
