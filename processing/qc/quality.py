"""Figures of merit of a spectrum. The checks compare them with the method's limits."""

import numpy as np

from processing.chemistry.formula import parse_formula
from processing.fit.homopolymer.oligomers import MAX_ISOTOPE_WIDTH_U
from processing.fit.homopolymer.patterns import STAND_INS, chain_patterns
from processing.interpret.analysis import Analysis
from processing.model.peaks import Peaks
from processing.model.result import Quality
from processing.numerics.arrays import (
    FWHM_PER_SIGMA,
    Floats,
    Indices,
    extent_above,
    median,
    moving_mean,
)

TALLEST_PEAKS = 9
MIN_PEAK_SNR = 10.0
MIN_CLIPPED, MIN_CLIP_LEVELS = 4, 50  # samples at the maximum, and distinct values below it
TOP_LEVEL = 0.9
# The width at TOP_LEVEL over that at half height is 0.39 for a Gaussian, 0.56 for one cut at 85 %.
FLAT_TOP, FLATTER_THAN_WEAK = 0.53, 0.11
FOOT_WIDTHS, FOOT_LEVEL = 2.0, 0.125  # where the asymmetry is read, and at what height
MIN_SHAPE_SAMPLES = 5


def measure_quality(analysis: Analysis) -> Quality:
    if analysis.trace.is_peak_list:
        return Quality()
    peaks, span = _tallest(analysis), analysis.signal_range
    counts = analysis.raw.crop(*span).counts if span else analysis.raw.counts
    return Quality(
        resolution=_resolution(analysis, peaks),
        asymmetry=_asymmetry(analysis, peaks),
        baseline_ratio=_baseline_ratio(analysis),
        saturated_samples=_clipped(counts) or _flattened(analysis),
    )


def _tallest(analysis: Analysis) -> Peaks | None:
    """The largest peaks of the main series."""
    if not (analysis.peaks and analysis.homopolymer and analysis.homopolymer.series):
        return None
    oligomers, peaks = analysis.homopolymer.series[0].oligomers, analysis.peaks
    chosen = set()
    for centre in oligomers.average_mz[np.argsort(-oligomers.counts)[:TALLEST_PEAKS]]:
        near = np.flatnonzero(
            (np.abs(peaks.mz - centre) < 2 + peaks.width_u) & (peaks.snr >= MIN_PEAK_SNR)
        )
        chosen |= {int(near[np.argmax(peaks.area[near])])} if len(near) else set()
    return peaks[np.array(sorted(chosen))] if len(chosen) >= 3 else None


def _asymmetry(analysis: Analysis, peaks: Peaks | None) -> float | None:
    """None where a second series stands on the main one's foot."""
    if peaks is None or analysis.repeat is None:
        return None
    main, *others = analysis.series
    period, foot_u = analysis.repeat.mass, FOOT_WIDTHS * median(peaks.width_u)
    for other in (each for each in others if each.share > FOOT_LEVEL * main.share):
        if (other.residual_mass - main.residual_mass + foot_u) % period < 2 * foot_u:
            return None
    return round(median(peaks.asymmetry), 2)


def _resolution(analysis: Analysis, peaks: Peaks | None) -> float | None:
    """m over the width at half height, less what the isotopes add to a merged envelope."""
    if peaks is None or analysis.chemistry is None:
        return None
    width = peaks.width_u
    if analysis.chemistry.mass_type == "average":
        patterns = chain_patterns(
            analysis.chemistry.unit or parse_formula(STAND_INS[0]), "", peaks.mz
        )
        mean, square = (
            (patterns.offsets**power * patterns.abundances).sum(axis=1) for power in (1, 2)
        )
        isotopes = FWHM_PER_SIGMA**2 * (square - mean**2)
        # An envelope that is mostly isotopes says little of the instrument.
        width = np.sqrt(np.where(width**2 > 2.2 * isotopes, width**2 - isotopes, np.nan))
    else:
        width = np.where(width < MAX_ISOTOPE_WIDTH_U, width, np.nan)
    known = np.isfinite(width)
    return round(median(peaks.mz[known] / width[known]), 0) if known.mean() > 0.5 else None


def _baseline_ratio(analysis: Analysis) -> float | None:
    """The baseline under the polymer's tallest peak, over that peak's own height."""
    if analysis.ions is None:
        return None
    reach = analysis.repeat.mass / 2 if analysis.repeat else 0.005 * analysis.ions.peak_mz
    start, stop = np.searchsorted(
        analysis.trace.mz, [analysis.ions.peak_mz - reach, analysis.ions.peak_mz + reach]
    )
    baseline = analysis.baseline[start : stop + 1]
    signal = analysis.trace.counts[start : stop + 1] - baseline
    height = signal.max() if analysis.repeat or analysis.copolymer else signal.mean()
    return round(max(float(baseline.mean() / height), 0.0), 3) if height > 0 else None


def _clipped(counts: Floats) -> int:
    """Samples at the digitiser's ceiling: far more at the maximum than just below it."""
    top = counts.max()
    at_top = int(np.count_nonzero(counts == top))
    if (
        at_top < MIN_CLIPPED
        or len(levels := np.unique(counts, return_counts=True)[1]) < MIN_CLIP_LEVELS
    ):
        return 0
    return at_top if at_top > 3 * levels[-11:-1].mean() and at_top > levels[-11:-1].max() + 2 else 0


def _flattened(analysis: Analysis) -> int:
    """Samples on flat tops.

    A sum of shots clips softly, so the tall peaks are compared with weak ones.
    """
    if not (analysis.homopolymer and analysis.homopolymer.series and analysis.repeat):
        return 0
    oligomers, trace = analysis.homopolymer.series[0].oligomers, analysis.trace
    share = oligomers.counts / oligomers.counts.max()
    reach = np.array([-0.3, 0.3]) * analysis.repeat.mass
    weak = np.flatnonzero((share > 0.15) & (share < 0.5))

    def shapes(rows: Indices) -> Floats:
        found = []
        for centre in oligomers.average_mz[rows]:
            start, stop = np.searchsorted(trace.mz, centre + reach)
            if stop - start > MIN_SHAPE_SAMPLES:
                found.append(
                    _top_and_half(trace.counts[start:stop] - analysis.baseline[start:stop])
                )
        return np.array([each for each in found if each[1] >= MIN_SHAPE_SAMPLES]).reshape(-1, 2)

    tallest = np.argsort(-share)[:5]
    tall = shapes(tallest[:3])
    if len(tall) == 3 and (tall[:, 0] < FLAT_TOP * tall[:, 1]).all():
        return 0  # the other two cannot lift the median
    tall = np.concatenate([tall, shapes(tallest[3:])])
    if len(tall) < 3 or (flatness := np.median(tall[:, 0] / tall[:, 1])) < FLAT_TOP:
        return 0
    lower = shapes(weak[:: len(weak) // 8 + 1])
    is_flat = (
        len(lower) >= 2 and flatness > np.median(lower[:, 0] / lower[:, 1]) + FLATTER_THAN_WEAK
    )
    return int(tall[:, 0].sum()) if is_flat else 0


def _top_and_half(signal: Floats) -> tuple[float, float]:
    """The tallest peak's width in samples near its top and at half height."""
    start, stop = extent_above(signal, int(np.argmax(signal)), signal.max() / 2)
    smooth = moving_mean(signal, (stop - start) // 6 | 1)
    around = smooth[max(start - 1, 0) : stop + 1]
    fine = np.interp(np.arange(0, len(around) - 1, 0.1), np.arange(len(around)), around)
    return (
        0.1 * np.count_nonzero(fine > TOP_LEVEL * around.max()),
        0.1 * np.count_nonzero(fine > around.max() / 2),
    )
