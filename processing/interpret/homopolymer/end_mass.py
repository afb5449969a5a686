"""The end-group mass by regression and by averaging (van Rooij et al. 1996, equations 3 to 7)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from processing.interpret.homopolymer.axis_error import AxisError, axis_error
from processing.model.result import Averaging, Regression
from processing.numerics.arrays import Floats, wrapped

MIN_OLIGOMERS = 4
# Of a calibration's error, this share of what the method allows stays even if the spacing is
# perfect.
UNSEEN_SHARE = 0.1
# If the spacing is off by a fraction e, the intercept is off by 0 for an error of scale and by
# e times the mass for an error of the start time.
INTERCEPT_UNCERTAINTY = 0.45
ERROR_PER_SPACING_ERROR = 1.5  # the masses are off by e or by 2e in those two cases


@dataclass(frozen=True)
class EndMass:
    """The mass in u of both end groups and the cation together, and how it was found.

    The standard uncertainty `uncertainty_u` includes the calibration; `scatter_u` does not.
    """

    regression: Regression
    averaging: Averaging | None
    mass_u: float
    uncertainty_u: float
    scatter_u: float
    repeat_u: float  # the one that `mass_u` goes with
    mean_mz: float
    spacing_error: float | None  # relative
    axis: AxisError | None = None  # known with the repeat's formula

    @property
    def undecided(self) -> str:
        """The `reason` of a series whose end mass singles out no end groups."""
        return (
            f"A residual mass known to {self.uncertainty_u:.2g} u does not single out any end "
            "groups."
        )

    def less(self, offset_u: float) -> "EndMass":
        """That of the same series with every mass lighter by `offset_u`."""
        line, mean = self.regression, self.averaging
        return replace(
            self,
            regression=structs.replace(line, end_mass=line.end_mass - offset_u),
            averaging=mean and structs.replace(mean, end_mass=mean.end_mass - offset_u),
            mass_u=self.mass_u - offset_u,
        )

    def surplus_u(self, rest_u: Floats, axis: AxisError) -> Floats:
        """How far the series lies above ions with these ends and cations, less the axis' error."""
        repeat_u = self.regression.repeat_mass / (1 + (self.spacing_error or 0.0))
        mass_u = self.averaging.end_mass if self.averaging else self.mass_u
        return wrapped(mass_u - axis.expected * self.mean_mz - rest_u, repeat_u)


def fit_end_mass(
    lengths: Floats,
    mz: Floats,
    exact_repeat_u: float | None,
    calibration_uncertainty: float,
    sigma_u: float | None = None,
    rounding_u: float = 0.0,
) -> EndMass:
    """The mass of ends and cation in u, from oligomers of `lengths` units seen at `mz`.

    It is the intercept of m/z against length or, given `exact_repeat_u`, the mean of m/z - length x
    repeat unless the axis is clearly stretched. `calibration_uncertainty` is relative. `sigma_u` is
    the standard uncertainty of one m/z; without it the scatter gives it.

    Masses that were rounded to steps of `rounding_u` may lie on a perfect line that is wrong, since
    their errors drift slowly along a series. So the mean is taken to be as uncertain as one rounded
    mass, step / sqrt(12), and the slope as that between the first and the last one.
    """
    count, centred = len(mz), lengths - lengths.mean()
    spread = float(centred @ centred)
    slope = float(centred @ mz) / spread
    intercept = float(mz.mean() - slope * lengths.mean())
    if sigma_u is None:
        residual = mz - intercept - slope * lengths
        # Student's t, roughly: few points understate their own scatter.
        sigma_u = (
            float(np.sqrt(residual @ residual / max(count - 2, 1)) * (1 + 1.5 / max(count - 2, 1)))
            + 1e-5
        )
    slope_uncertainty, mean_uncertainty = sigma_u / math.sqrt(spread), sigma_u / math.sqrt(count)
    rounded_u = rounding_u / math.sqrt(12)
    slope_uncertainty = max(slope_uncertainty, math.sqrt(2) * rounded_u / float(np.ptp(lengths)))
    mean_uncertainty = max(mean_uncertainty, rounded_u)
    intercept_uncertainty = float(np.hypot(mean_uncertainty, lengths.mean() * slope_uncertainty))
    regression = Regression(
        round(slope, 6),
        round(slope_uncertainty, 6),
        round(intercept, 5),
        round(intercept_uncertainty, 5),
    )
    mean_mz = float(mz.mean())
    if exact_repeat_u is None:
        uncertainty = float(
            np.hypot(
                intercept_uncertainty, INTERCEPT_UNCERTAINTY * calibration_uncertainty * mean_mz
            )
        )
        return EndMass(
            regression, None, intercept, uncertainty, mean_uncertainty, slope, mean_mz, None
        )

    average = float(np.mean(mz - lengths * exact_repeat_u))
    averaging = Averaging(round(average, 5), round(mean_uncertainty, 5))
    error, error_uncertainty = slope / exact_repeat_u - 1, slope_uncertainty / exact_repeat_u
    # A spacing that agrees with the formula vouches for the calibration, as far as it is precise.
    shown = ERROR_PER_SPACING_ERROR * float(np.hypot(error, error_uncertainty))
    is_off = abs(error) > 3 * error_uncertainty
    scale_uncertainty = np.hypot(
        shown if is_off else min(shown, calibration_uncertainty),
        UNSEEN_SHARE * calibration_uncertainty,
    )
    by_averaging = float(np.hypot(mean_uncertainty, scale_uncertainty * mean_mz))
    by_regression = float(
        np.hypot(intercept_uncertainty, INTERCEPT_UNCERTAINTY * scale_uncertainty * mean_mz)
    )
    found = average, by_averaging, mean_uncertainty, exact_repeat_u
    if is_off and abs(error) > calibration_uncertainty / 2 and by_regression < by_averaging:
        found = intercept, by_regression, mean_uncertainty, slope
    axis = axis_error(error, error_uncertainty, calibration_uncertainty, mean_uncertainty)
    return EndMass(regression, averaging, *found, mean_mz, error, axis)
