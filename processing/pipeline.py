"""The one function that analyses a spectrum. docs/analysis.md explains each step."""

from dataclasses import replace
from functools import cache

import numpy as np
from msgspec import structs

from processing.calibration.correction import apply_correction, fit_correction
from processing.errors import UnreadableError
from processing.fit.amounts import Fit
from processing.fit.choose import fit_homopolymers
from processing.fit.proposals import from_peaks
from processing.fit.series_search import Signal
from processing.interpret.analysis import Analysis
from processing.interpret.copolymer.search import CopolymerSearch
from processing.interpret.copolymer.step import with_copolymer
from processing.interpret.distribution.unresolved import find_unresolved_envelope, stands_out
from processing.interpret.distribution.unresolved_averages import envelope_averages
from processing.interpret.homopolymer.step import with_homopolymers
from processing.interpret.mass_error import (
    mean_error_ppm,
    reference_matches,
    spacing_error_ppm,
    unsupported_shift,
)
from processing.interpret.reaction.check import check_reaction
from processing.model.method import MassCorrection, Method
from processing.model.result import CalibrationUsed
from processing.model.spectrum import Spectrum
from processing.preprocess.baseline.subtract import BaselineInput, subtract_baseline
from processing.preprocess.mass_grid import MassGrid, mean_signal, to_mass_grid
from processing.preprocess.pickup import remove_pickup
from processing.preprocess.row_spacing import MIN_PROFILE_POINTS
from processing.preprocess.sampling import Trace, recover_trace
from processing.qc.quality import measure_quality
from processing.repeat.search import SEARCH_STEP_U, find_series
from processing.repeat.time_axis import refuse_flight_time
from processing.repeat.windowed_snr import windowed_snr

MAX_SEARCH_BINS = 200_000  # beyond 100,000 u nothing is resolved to half a unit
SLIGHT_SHARE = 0.05  # of the fitted ions
MIN_SPAN_U = 20.0


def analyze_spectrum(
    spectrum: Spectrum, method: Method, calibrant: tuple[int, MassCorrection] | None = None
) -> Analysis:
    """Analyse a spectrum, and once more if the method has its own peaks correct the axis.

    `calibrant` is the number of an earlier calibrant spot's result, and its correction.
    """
    external = calibrant[1] if calibrant else method.mass_correction
    if method.role == "calibrant":
        external = None  # its correction is for other spots as they come from the instrument
    calibrated = apply_correction(spectrum, external) if external else spectrum
    measured = _analyze(calibrated, method)
    matches = reference_matches(measured)
    used = CalibrationUsed(
        source="calibrant" if calibrant else "method" if external else spectrum.calibration_source,
        calibrant_seq=calibrant[0] if calibrant else None,
        correction=external,
        spacing_error_ppm=spacing_error_ppm(measured),
        mass_error_ppm=mean_error_ppm(matches),
    )
    analysis = replace(measured, spectrum=spectrum, calibration=used)
    if not method.calibrates_itself:
        return _with_reaction(analysis)
    if (shift := unsupported_shift(measured, matches)) or matches is None:
        return _with_reaction(replace(analysis, refused_shift=shift))

    internal = fit_correction(matches)
    again = _analyze(apply_correction(calibrated, internal), method)
    if (after := reference_matches(again)) is None:
        return _with_reaction(analysis)
    return replace(
        again,
        spectrum=spectrum,
        calibration=structs.replace(
            used, internal=internal, mass_error_after_ppm=round(after.rms_ppm, 1)
        ),
        homopolymer=replace(again.homopolymer, repeat=measured.repeat)
        if again.homopolymer and measured.repeat
        else again.homopolymer,
        # An axis that was fitted to the product is no evidence for it; one fitted to a standard is.
        reaction=_with_reaction(again if method.calibrant.masses else measured).reaction,
    )


def _with_reaction(analysis: Analysis) -> Analysis:
    if analysis.method.reaction.product is None:
        return analysis
    is_copolymer = analysis.copolymer is not None
    found = check_reaction(analysis.method, analysis.fit, analysis.homopolymer, is_copolymer)
    return replace(analysis, reaction=found)


def prepare_spectrum(spectrum: Spectrum, method: Method) -> tuple[Analysis, MassGrid, Trace]:
    """The steps before the fit: their analysis, the mean signal, and the corrected trace."""
    settings = method.processing
    raw = _within_range(recover_trace(spectrum, method.input), method)
    trace, pickup = remove_pickup(raw)
    span_u = float(trace.mz[-1] - trace.mz[0])
    signal = mean_signal(trace, max(SEARCH_STEP_U, span_u / MAX_SEARCH_BINS))

    # The search needs no baseline, whereas a good baseline needs the repeat.
    search = find_series(signal, method, trace.step_at)
    if spectrum.axis_is_ambiguous:
        refuse_flight_time(trace, search)
    found = search.accepted
    profile = windowed_snr(signal, found.period_u, found.evidence.apex_mz) if found else None
    corrected, baseline = subtract_baseline(BaselineInput(trace, signal, settings, profile))
    grid = to_mass_grid(corrected, settings.resampling)

    analysis = Analysis(
        spectrum=spectrum,
        method=method,
        raw=raw,
        trace=trace,
        pickup=pickup,
        search=search,
        baseline=baseline,
        grid=grid,
        profile=profile,
    )
    return analysis, signal, corrected


def _analyze(spectrum: Spectrum, method: Method) -> Analysis:
    analysis, signal, corrected = prepare_spectrum(spectrum, method)
    raw, search = analysis.raw, analysis.search
    pick = cache(lambda: analysis.all_peaks)
    copolymers = CopolymerSearch(analysis, corrected, pick)
    if not method.comonomer_unit and (
        fit := fit_homopolymers(raw, corrected, search, pick, method, copolymers.outdoes)
    ):
        analysis = with_homopolymers(_with_fitted_baseline(analysis, fit), fit, signal)
    elif best := next(from_peaks(pick, raw.is_peak_list, method), None):
        analysis = replace(analysis, search=search.noting_clusters(best, method))
    if analysis.ions is None:
        analysis = _with_unresolved_envelope(analysis, signal, corrected)
    analysis = with_copolymer(analysis, copolymers)
    return replace(analysis, quality=measure_quality(analysis))


def _with_fitted_baseline(analysis: Analysis, fit: Fit) -> Analysis:
    """With what the fit found to be baseline too, if that is enough to show."""
    settings, trace, taken = analysis.method.processing, analysis.trace, fit.observation.taken_off
    is_slight = np.abs(taken).sum() < SLIGHT_SHARE * fit.amounts.sum()
    if is_slight or trace.is_peak_list or settings.baseline != "auto":
        return analysis
    baseline = analysis.baseline + Signal(fit.observation, taken).between(trace.edges)
    grid = to_mass_grid(replace(trace, counts=trace.counts - baseline), settings.resampling)
    return replace(analysis, baseline=baseline, grid=grid)


def _with_unresolved_envelope(analysis: Analysis, signal: MassGrid, corrected: Trace) -> Analysis:
    envelope = None if analysis.trace.is_peak_list else find_unresolved_envelope(analysis.grid)
    if envelope is None or not stands_out(envelope, signal, mean_signal(corrected, signal.step_u)):
        return analysis
    cations = analysis.method.cations
    adduct_u = cations[0].average_mass if len(cations) == 1 else None
    averages = envelope_averages(envelope.ions, adduct_u, analysis.trace, analysis.baseline)
    return replace(analysis, ions=envelope.ions, snr=envelope.snr, distribution=averages)


def _within_range(trace: Trace, method: Method) -> Trace:
    cropped = trace.crop(method.processing.mz_min, method.processing.mz_max)
    if len(cropped.mz) < MIN_PROFILE_POINTS or cropped.mz[-1] - cropped.mz[0] < MIN_SPAN_U:
        span = f"it covers m/z {trace.mz[0]:.6g} to {trace.mz[-1]:.6g}"
        if len(cropped.mz) < len(trace.mz):
            raise UnreadableError(f"{span}, of which processing.mz_min and mz_max leave too little")
        raise UnreadableError(f"{span}, too little to hold a polymer")
    return cropped
