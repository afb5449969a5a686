"""Is the instrument set up well?"""

from collections.abc import Iterator

from processing.interpret.analysis import Analysis
from processing.model.result import Finding
from processing.numerics.noise import noise_about_baseline

# Unless the method sets a limit. Below that m/z, a reflector should resolve the isotopes.
MIN_RESOLUTION, MIN_REFLECTOR_RESOLUTION, REFLECTOR_BELOW_MZ = 200.0, 1500.0, 4000.0
MAX_INTERFERENCE_FINDINGS = 2


def saturation(analysis: Analysis) -> Iterator[Finding]:
    """Warn if more than `max_saturated_samples` samples lie on clipped peak tops."""
    count, limit = analysis.quality.saturated_samples, analysis.method.limits.max_saturated_samples
    if count and count > limit:
        yield Finding(
            check="saturation",
            level="warn",
            value=count,
            limit=limit,
            message=f"{count} samples lie on clipped or flat peak tops, so the tallest peaks count "
            "too little and the dispersity comes out high. "
            "Lower the laser power or the detector gain.",
        )


def poor_resolution(analysis: Analysis) -> Iterator[Finding]:
    """Warn if m / FWHM is below `min_resolution`, or else below what the mode should reach."""
    resolution, limit = analysis.quality.resolution, analysis.method.limits.min_resolution
    if resolution is None or analysis.ions is None:
        return
    if limit is None:
        is_reflector = (
            analysis.spectrum.metadata.mode == "reflector"
            and analysis.ions.peak_mz < REFLECTOR_BELOW_MZ
        )
        limit = MIN_REFLECTOR_RESOLUTION if is_reflector else MIN_RESOLUTION
    if resolution < limit:
        yield Finding(
            check="poor_resolution",
            level="warn",
            value=resolution,
            limit=limit,
            message=f"The resolution is {resolution:.0f}. "
            "Lower the laser power toward the threshold, "
            "tune the extraction delay for this mass, or try a thinner part of the spot.",
        )


def peak_shape(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the peaks tail or front by more than `max_asymmetry`.

    Staal 2005, section 2.3.1: too short an extraction delay tails, and too long a one fronts.
    """
    asymmetry, limit = analysis.quality.asymmetry, analysis.method.limits.max_asymmetry
    if asymmetry is None or 1 / limit <= asymmetry <= limit:
        return
    tails = asymmetry > 1
    yield Finding(
        check="tailing" if tails else "fronting",
        level="warn",
        value=asymmetry,
        limit=limit if tails else round(1 / limit, 2),
        message=f"The peaks reach {max(asymmetry, 1 / asymmetry):.1f} times further toward "
        f"{'high' if tails else 'low'} mass than the other way. "
        "Unless a second series hides there, "
        f"{'lengthen' if tails else 'shorten'} the extraction delay.",
    )


def dominant_baseline(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the baseline exceeds `max_baseline_ratio` times the polymer's tallest peak."""
    ratio, limit = analysis.quality.baseline_ratio, analysis.method.limits.max_baseline_ratio
    if ratio is not None and ratio > limit:
        yield Finding(
            check="dominant_baseline",
            level="warn",
            value=ratio,
            limit=limit,
            message=f"The baseline is {ratio:.1f} times as tall as the polymer's tallest peak, "
            "so the averages depend on how it is drawn. "
            "Lower the laser power, or deflect the matrix ions.",
        )


def interference(analysis: Analysis) -> Iterator[Finding]:
    """Warn of electrical pickup whose amplitude exceeds `max_interference` times the noise."""
    limit = analysis.method.limits.max_interference
    interval_ns = analysis.spectrum.sample_interval_ns
    remedy = "Check the earthing and shielding of the detector cable, and nearby equipment."
    lines = sorted(analysis.pickup, key=lambda line: -line.amplitude)[:MAX_INTERFERENCE_FINDINGS]
    noise = noise_about_baseline(analysis.trace.counts, analysis.baseline) if lines else 1.0
    for line in (each for each in lines if each.amplitude > limit * noise):
        rate = f"with a period of {1 / line.cycles_per_sample:.2f} samples"
        if interval_ns:
            rate = f"at {1000 * line.cycles_per_sample / interval_ns:.1f} MHz"
        yield Finding(
            check="interference",
            level="warn",
            value=round(line.amplitude / noise, 2),
            limit=limit,
            message=f"An oscillation {rate} is {line.amplitude / noise:.1f} times as large as the "
            f"noise; it was taken out before the analysis. {remedy}",
        )
