"""Figures of merit of a spectrum. The checks compare them with the method's limits."""

import numpy as np

from processing.chemistry.formula import parse_formula
from processing.fit.patterns import TYPICAL_UNIT, chain_patterns
from processing.interpret.analysis import Analysis
from processing.model.result import Quality, Series
from processing.numerics.arrays import (
    FWHM_PER_SIGMA,
    Floats,
    Indices,
    extent_above,
    moving_mean,
)
from processing.repeat.spacing import MAX_ISOTOPE_WIDTH_U

MIN_PEAK_SNR = 10.0
MIN_CLIPPED, MIN_CLIP_LEVELS = 4, 50  # samples at the maximum, and distinct values below it
TOP_LEVEL = 0.9
# The width at TOP_LEVEL over that at half height is 0.39 for a Gaussian, 0.56 for one cut at 85 %.
FLAT_TOP, FLATTER_THAN_WEAK = 0.53, 0.11
FOOT_WIDTHS, FOOT_LEVEL = 2.0, 0.125  # where the asymmetry is read, and at what height
MIN_SHAPE_SAMPLES = 5


def measure_quality(analysis: Analysis) -> Quality:
    """Resolution, asymmetry, baseline and saturation of a profile; a peak list shows none."""
    if analysis.trace.is_peak_list:
        return Quality()
    (resolution, asymmetry), span = _peak_figures(analysis), analysis.signal_range
    counts = analysis.raw.crop(*span).counts if span else analysis.raw.counts
    return Quality(
        resolution=resolution,
        asymmetry=asymmetry,
        baseline_ratio=_baseline_ratio(analysis),
        saturated_samples=_clipped(counts) or _flattened(analysis),
    )


def _peak_figures(analysis: Analysis) -> tuple[float | None, float | None]:
    """The resolution and the asymmetry of the fitted peak shape, at the tallest oligomer.

    Both are None where the peaks are weak, or merged isotopes make up most of their width.
    """
    if analysis.fit is None or analysis.homopolymer is None:
        return None, None
    hypothesis, members = analysis.fit.hypothesis, analysis.homopolymer.series[0].oligomers
    response, tallest = hypothesis.response, int(members.counts.argmax())
    mz = float(members.average_mz[tallest])
    width = float(np.sqrt(max(response.width_at(mz) ** 2 - response.blur_u**2, 1e-12)))
    if np.sort(members.counts / members.uncertainties)[-3:][0] < MIN_PEAK_SNR:
        return None, None
    if width * members.charge >= MAX_ISOTOPE_WIDTH_U or response.blur_u:
        unit = analysis.homopolymer.chemistry.unit or parse_formula(TYPICAL_UNIT)
        variance = chain_patterns(unit, "", np.array([members.charge * mz])).variances[0]
        if width * members.charge < FWHM_PER_SIGMA * np.sqrt(variance):
            return None, None
    asymmetry = None if _is_crowded(analysis, mz, width) else round(response.shape.asymmetry, 2)
    return round(mz / width, 0), asymmetry


def _is_crowded(analysis: Analysis, mz: float, width_u: float) -> bool:
    """Whether a second series stands on the main one's foot, and so hides its shape."""
    main, *others = analysis.series
    period, foot_u = analysis.components[main.component].repeat.mass, FOOT_WIDTHS * width_u
    return any(
        (other.residual_mass - main.residual_mass + foot_u) % period < 2 * foot_u
        for other in others
        if other.component == main.component and _height(other, mz) > FOOT_LEVEL * _height(main, mz)
    )


def _height(series: Series, mz: float) -> float:
    """The share of all ions that the series' member nearest to an m/z holds."""
    return series.share * min(series.oligomers, key=lambda each: abs(each.mz - mz)).share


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
    if not (analysis.homopolymer and analysis.repeat):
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
