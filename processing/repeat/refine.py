"""Measure the repeat mass well below the grid step.

Where isotopes are resolved, like isotope peaks lie one monoisotopic repeat apart, while the
envelopes lie one average repeat apart. Both show in the autocorrelation, and are kept apart.
"""

from dataclasses import dataclass, replace

import numpy as np

from processing.chemistry.formula import MassType
from processing.chemistry.repeat_units import match_repeat_units
from processing.model.method import Method
from processing.numerics.arrays import FWHM_PER_SIGMA, Floats, apex_near, blurred, moving_mean
from processing.preprocess.mass_grid import MassGrid, to_mass_grid
from processing.preprocess.sampling import Trace
from processing.repeat.autocorrelation import autocorrelate
from processing.repeat.row_correlation import ISOTOPE_BLUR_U
from processing.repeat.windowed_snr import SnrProfile

MULTIPLES = 4
FINE_ROWS = 5  # on each side of the apex
FINE_SPAN_U = 2400.0  # at most, unless that is fewer than two rows on each side
FINEST_ISOTOPE_STEP_U, COARSEST_ISOTOPE_STEP_U = 0.035, 0.3
MIN_ISOTOPE_CONTRAST = 0.15  # depth of the dips beside the peak at the repeat lag
LEAST_ISOTOPE_UNCERTAINTY = 0.015  # grid steps; the error that simulated spectra show
TYPICAL_MASS_RATIO = 0.9993  # monoisotopic over average mass, for organic matter


@dataclass(frozen=True)
class Spacing:
    """`uncertainty_u` is a standard uncertainty from scatter alone, without the calibration's."""

    mass_u: float
    uncertainty_u: float
    mass_type: MassType
    envelope_u: float
    envelope_uncertainty_u: float

    @property
    def of_envelopes(self) -> "Spacing":
        return replace(
            self,
            mass_u=self.envelope_u,
            uncertainty_u=self.envelope_uncertainty_u,
            mass_type="average",
        )


def measure_spacing(
    polymer: MassGrid,
    apex: float,
    corrected: Trace,
    grid: MassGrid,
    profile: SnrProfile,
    method: Method,
) -> Spacing:
    """`polymer` is the signal with other peaks taken out; `corrected` and `grid`
    still have isotopes.
    """
    period_u, mass_weighted = profile.fold.period_u, method.processing.mass_weighted_autocorrelation
    envelope, uncertainty = _envelope_spacing(
        polymer, period_u, profile.peak_width_u, mass_weighted
    )
    reach = period_u * (max(min(FINE_ROWS, FINE_SPAN_U / 2 // period_u), 2) + 0.5)
    # Heavy isotopes can put the average a whole isotope or more above the monoisotopic mass.
    known = match_repeat_units(envelope, uncertainty, "average", method.library)
    ratio = (
        known[0].mass("monoisotopic") / known[0].mass("average") if known else TYPICAL_MASS_RATIO
    )
    near = _finely(corrected, grid, apex - reach, apex + reach)
    if near and (fine := _isotope_spacing(near, ratio * envelope, mass_weighted)):
        return Spacing(*fine, "monoisotopic", envelope, uncertainty)
    return Spacing(envelope, uncertainty, "average", envelope, uncertainty)


def _envelope_spacing(
    polymer: MassGrid, period_u: float, peak_width_u: float, mass_weighted: bool
) -> tuple[float, float]:
    step = polymer.step_u
    columns = round(period_u / step)
    blur = max(ISOTOPE_BLUR_U, step, 0.5 * peak_width_u / FWHM_PER_SIGMA)
    peaks = blurred(polymer.values - moving_mean(polymer.values, columns), blur / step)
    # Each half gives its own answer, and their difference the uncertainty.
    power = np.cumsum(peaks**2)
    middle = int(np.searchsorted(power, power[-1] / 2))
    rows = float(power[-1] / (moving_mean(peaks**2, columns).max() * columns + 1e-300))
    multiples = int(np.clip(rows / 2, 1, MULTIPLES))

    overlap = multiples * columns // 2 + columns
    parts = np.tile(peaks * polymer.mz if mass_weighted else peaks, (4, 1))  # FFTs run in fours
    parts[1, middle + overlap :] = parts[2, : max(middle - overlap, 0)] = 0
    whole, lower, upper = (
        _through_multiples(acf, step, period_u, max(peak_width_u / 4, step), multiples)[0]
        for acf in autocorrelate(parts, int((multiples + 0.5) * period_u / step) + 1)[:3]
    )
    return whole, max(abs(lower - upper) / 2, step / 200)


def _finely(corrected: Trace, grid: MassGrid, low: float, high: float) -> MassGrid | None:
    """A range in bins about as fine as its samples; None if those could show no isotopes."""
    trace = corrected.crop(low, high)
    if len(trace.mz) < 64 or trace.mz[-1] - trace.mz[-2] > COARSEST_ISOTOPE_STEP_U:
        return None
    step_u = max(float(trace.mz[-1] - trace.mz[-2]), FINEST_ISOTOPE_STEP_U)
    if 0.7 * step_u <= grid.step_u <= 1.5 * step_u:
        return grid.crop(low, high)
    return to_mass_grid(trace, step_u=step_u)


def _isotope_spacing(
    grid: MassGrid, expected_u: float, mass_weighted: bool
) -> tuple[float, float] | None:
    step = grid.step_u
    values = grid.values * grid.mz if mass_weighted else grid.values
    acf = blurred(autocorrelate(values, int((MULTIPLES + 0.5) * expected_u / step) + 1), 1.0)
    tallest = apex_near(acf, expected_u / step, 0.8 / step)[0] * step
    lag, height = apex_near(acf, (tallest - round(tallest - expected_u)) / step, 0.2 / step)
    # An unknown unit with chlorine or bromine shows itself by a taller peak one isotope down.
    lower, lower_height = apex_near(acf, lag - 1 / step, 0.2 / step)
    if lower_height > 1.2 * height:
        lag, height = lower, lower_height
    # Noise and chance peaks are told from isotopes by their dips on both sides, at twice the lag
    # too.
    for multiple in (1, 2):
        centre, top = apex_near(acf, multiple * lag, 0.1 / step)
        dips = np.interp(centre + np.array([-0.5, 0.5]) / step, np.arange(len(acf)), acf)
        if top <= 0 or dips.max() > (1 - MIN_ISOTOPE_CONTRAST) * top:
            return None
    mass, scatter = _through_multiples(acf, step, lag * step, 0.2, MULTIPLES)
    return mass, max(scatter, LEAST_ISOTOPE_UNCERTAINTY * step)


def _through_multiples(
    acf: Floats, step_u: float, lag_u: float, reach_u: float, multiples: int
) -> tuple[float, float]:
    """Weighted mean and scatter of the spacings that the peaks at 1, 2 ... times the lag imply."""
    spacings, weights = [], []
    for multiple in range(1, multiples + 1):
        position, height = apex_near(acf, multiple * lag_u / step_u, reach_u / step_u)
        spacings.append(position * step_u / multiple)
        weights.append((multiple * max(height, 1e-6)) ** 2)
        lag_u = float(np.dot(spacings, weights)) / sum(weights)
    return lag_u, float(np.sqrt((np.array(spacings) - lag_u) ** 2 @ weights / sum(weights)))
