"""The crowded part of a spectrum, where a copolymer's peaks are, as the fit sees it."""

from dataclasses import dataclass, replace

import numpy as np

from processing.chemistry.formula import parse_formula
from processing.fit.copolymer.baseline import VALLEY_STEP_U, valley_level
from processing.fit.hypothesis import Response
from processing.fit.observation import BLUR_U, Observation, observe
from processing.fit.patterns import TYPICAL_UNIT, chain_patterns
from processing.model.peaks import Peaks
from processing.numerics.arrays import FWHM_PER_SIGMA, quantile
from processing.preprocess.sampling import Trace
from processing.repeat.spacing import MAX_ISOTOPE_WIDTH_U

MIN_PEAKS, MIN_PEAK_SNR = 20, 6.0  # so many clear peaks are needed to judge range and width
DRAWN_WIDTH_U = 0.1  # of the peaks with which a list is drawn
LIST_BLUR_U = 0.25  # allows for the scatter of listed masses
COARSER = 1.4  # times the bins of a homopolymer; thousands of compositions make each one costly


@dataclass(frozen=True)
class CrowdedRange:
    """A corrected `trace` and its clear `peaks`, half of which lie below `centre_mz`.

    `width_u` is the full width at half height of one isotope there. `least_step` is the smallest
    step of the intensities.
    """

    trace: Trace
    peaks: Peaks
    centre_mz: float
    width_u: float
    least_step: float

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest m/z."""
        return float(self.trace.mz[0]), float(self.trace.mz[-1])

    @property
    def resolved(self) -> bool:
        """Whether single isotopes are seen."""
        return self.width_u < MAX_ISOTOPE_WIDTH_U

    @property
    def response(self) -> Response:
        """A first guess, with Gaussian peaks."""
        blur_u = LIST_BLUR_U if self.trace.is_peak_list else 0.0 if self.resolved else BLUR_U
        return Response(self.centre_mz, float(np.log(self.width_u)), blur_u)

    def observe(self, units_u: tuple[float, float]) -> Observation:
        """In bins, and with the baseline moved to the valleys between the peaks."""
        trace, first = self.trace, self._binned(self.trace)
        if trace.is_peak_list:
            return first
        error = np.interp(trace.mz, *valley_level(first, units_u)) * np.diff(trace.edges)
        return self._binned(replace(trace, counts=trace.counts - error))

    def _binned(self, trace: Trace) -> Observation:
        width_u = COARSER * self.width_u
        return observe(trace, width_u, self.centre_mz, self.response.blur_u, self.least_step)


def clear_peaks(peaks: Peaks) -> Peaks:
    """Those that stand well above the noise, and all of a list."""
    return peaks[~(peaks.snr < MIN_PEAK_SNR) & (peaks.area > 0)]


def crowded_range(trace: Trace, peaks: Peaks, least_step: float) -> CrowdedRange | None:
    """Around the clear `peaks` of a corrected trace; None if they are too few."""
    if len(peaks) < MIN_PEAKS:
        return None
    # The copolymer is where the peaks are many, which a few tall matrix peaks cannot outweigh.
    below = np.minimum(peaks.area, quantile(peaks.area, 0.9)).cumsum()
    low, centre, high = peaks.mz[below.searchsorted(below[-1] * np.array([1e-4, 0.5, 1 - 1e-4]))]
    margin = 2.0 if trace.is_peak_list else max(0.1 * (high - low), VALLEY_STEP_U)
    width = DRAWN_WIDTH_U if trace.is_peak_list else _isotope_width(peaks, float(centre))
    return CrowdedRange(
        trace.crop(low - margin, high + margin), peaks, float(centre), width, least_step
    )


def _isotope_width(peaks: Peaks, mz: float) -> float:
    near = peaks[np.argsort(np.abs(peaks.mz - mz))[:60]]
    width = float(np.median(near.width_u[near.area >= np.median(near.area)]))
    if width < MAX_ISOTOPE_WIDTH_U:
        return width
    variance = chain_patterns(parse_formula(TYPICAL_UNIT), "", np.array([mz])).variances[0]
    return float(np.sqrt(max(width**2 - FWHM_PER_SIGMA**2 * variance, 1.0)))
