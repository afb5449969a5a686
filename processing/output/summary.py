"""Condense an analysis into a result."""

import msgspec
import numpy as np
from msgspec.structs import replace

from processing.interpret.analysis import Analysis
from processing.model.reaction import ReactionOutcome
from processing.model.result import (
    Distribution,
    ProcessingUsed,
    Result,
    SignalRange,
    Source,
    SpectrumSummary,
    WindowedSnr,
)
from processing.model.spectrum import Spectrum
from processing.model.version import VERSION
from processing.output.notes import remarks
from processing.output.sheet_notes import sheet_notes
from processing.qc.reaction import explain
from processing.qc.verdict import judge
from processing.repeat.windowed_snr import THRESHOLD, SnrProfile

MAX_WINDOWS = 100  # in a result; the analysis itself has one for every repeat


def summarize(analysis: Analysis, source: Source) -> Result:
    """The result of an analysis: its figures without the arrays, the verdict and the notes."""
    span, qc = analysis.signal_range, judge(analysis)
    result = Result(
        version=VERSION,
        source=source,
        method=analysis.method.reference,
        spectrum=describe_spectrum(analysis.spectrum),
        processing=ProcessingUsed(
            sampling=analysis.trace.sampling,
            baseline=_baseline_used(analysis),
            resampling=analysis.method.processing.resampling,
            grid_step_u=round(analysis.grid.step_u, 5),
            analyser=analysis.spectrum.analyser
            or (analysis.trace.analyser if analysis.trace.analyser_source == "steps" else None),
        ),
        calibration=analysis.calibration,
        repeat=analysis.repeat,
        signal_range=SignalRange(round(span[0], 1), round(span[1], 1)) if span else None,
        windowed_snr=_windows(analysis.profile) if analysis.profile and analysis.repeat else None,
        distribution=analysis.distribution,
        corrected_distribution=_corrected(analysis),
        fit=analysis.fit_summary,
        components=analysis.components,
        series=analysis.series,
        condensation=analysis.condensation,
        copolymer=analysis.copolymer.section if analysis.copolymer else None,
        reaction=_reaction(analysis),
        quality=analysis.quality,
        qc=qc,
        notes=(*sheet_notes(source), *remarks(analysis, qc)),
    )
    # By way of JSON, so that numpy's scalars become plain and a NaN is caught here, not stored.
    return msgspec.json.decode(
        msgspec.json.encode(result, enc_hook=lambda each: each.item()), type=Result
    )


def describe_spectrum(spectrum: Spectrum) -> SpectrumSummary:
    """The number of points, m/z range, tallest point and summed intensity of a spectrum."""
    total = float(spectrum.intensity.sum())
    return SpectrumSummary(
        points=len(spectrum.mz),
        mz_min=float(spectrum.mz.min()),
        mz_max=float(spectrum.mz.max()),
        base_peak_mz=float(spectrum.mz[np.argmax(spectrum.signal)]),
        total_counts=int(total) if total.is_integer() and abs(total) < 2**53 else total,
    )


def _reaction(analysis: Analysis) -> ReactionOutcome | None:
    if (check := analysis.reaction) is None:
        return None
    return replace(check.outcome, reason=check.reason and explain(check.reason))


def _corrected(analysis: Analysis) -> Distribution | None:
    if analysis.method.mass_bias is None:
        return None
    from processing.interpret.mass_bias.response import (
        corrected_distribution,  # off the start-up path
    )

    return corrected_distribution(analysis)


def _baseline_used(analysis: Analysis) -> str:
    if analysis.trace.is_peak_list:
        return "none"
    chosen, span = analysis.method.processing.baseline, analysis.signal_range
    if chosen != "auto":
        return chosen
    if analysis.profile is None or span is None or analysis.profile.resolved_below_mz <= span[0]:
        return "decay"
    return "valley" if analysis.profile.resolved_below_mz >= span[1] else "valley+decay"


def _windows(profile: SnrProfile) -> WindowedSnr:
    stride = -(-len(profile.snr) // MAX_WINDOWS)
    return WindowedSnr(
        width_u=round(profile.window_rows * profile.fold.period_u, 1),
        threshold=THRESHOLD,
        mz=tuple(profile.window_mz[::stride].round(1).tolist()),
        snr=tuple(profile.snr[::stride].round(1).tolist()),
    )
