"""Find the series that a formula names among those of a fit, or add it to them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from processing.errors import TofwatchError
from processing.fit.amounts import Fit
from processing.fit.hypothesis import Hypothesis
from processing.fit.peak_shape import OFFSETS
from processing.numerics.arrays import FWHM_PER_SIGMA, TINY, Floats, wrapped

MAX_OFFSET = 0.6  # of an oligomer's width at half height, between a peak and its calculated place
MAX_AXIS_ERROR = 2e-3  # relative; measured linear spectra were up to 1.5e-3 off
# A series at its calculated place goes before one near it, unless that is this much stronger.
# Side series of a fifth of the main one lie every 16 u in measured polystyrene.
AT_PLACE_FACTOR = 3.0
MAX_GAP_SHARE = 0.25  # of the distance to the next named peak, so that no error swaps two series


@dataclass(frozen=True)
class NamedSeries:
    """Chains with the neutral average masses `anchor_u` + n `step_u`.

    Each charge adds `adduct_u`, and the mass axis shows the ions `axis_error_u` too heavy.
    """

    anchor_u: float
    step_u: float
    adduct_u: float
    axis_error_u: float = 0.0

    def offset_u(self, fit: Fit, number: int) -> float:
        """How far a fitted series lies above this one, within half a repeat."""
        return self._place(fit, number)[1] * self.step_u

    def rows(self, fit: Fit, number: int) -> Floats:
        """The n of each member of a fitted series."""
        return fit.hypothesis.series[number].lengths + self._place(fit, number)[0]

    def among(self, fit: Fit) -> list[int]:
        """The numbers of the fitted series, of any charge, that are this one, strongest first."""
        return [
            each
            for each in series_with_repeat(fit, self.step_u)
            if abs(self.offset_u(fit, each)) <= MAX_OFFSET * _width_u(fit, each)
        ]

    def _place(self, fit: Fit, number: int) -> tuple[int, float]:
        series, own = fit.hypothesis.series[number], fit.hypothesis.members[number]
        mass = series.charge * (fit.hypothesis.average_mz[own] - self.adduct_u)
        rows = (mass - self.axis_error_u - self.anchor_u) / self.step_u
        shift = float(np.average(rows - series.lengths, weights=fit.amounts[own] + TINY))
        return round(shift), shift - round(shift)


def series_with_repeat(fit: Fit, step_u: float) -> list[int]:
    """The sharp series of the component whose repeat is nearest to `step_u`, strongest first."""
    hypothesis = fit.hypothesis
    component = np.argmin([abs(each.average_repeat_u - step_u) for each in hypothesis.components])
    return [
        number
        for number in np.argsort(-fit.totals).tolist()
        if hypothesis.series[number].component == component
        and not hypothesis.series[number].is_broad
    ]


def on_measured_axis(fit: Fit, named: Sequence[NamedSeries]) -> list[NamedSeries]:
    """The same series, with the error of the axis that they share.

    It is that of the strongest fitted series at or near a calculated place.
    """
    step_u = named[0].step_u
    fitted = series_with_repeat(fit, step_u)
    gap_u = _gap_u(named)
    if gap_u <= 2 * MAX_OFFSET * _width_u(fit, fitted[0]):
        raise TofwatchError("two of its series lie at the same masses")
    offsets = {
        number: min((each.offset_u(fit, number) for each in named), key=abs) for number in fitted
    }

    def support(number: int) -> float:
        offset_u, ions = abs(offsets[number]), float(fit.totals[number])
        if offset_u <= MAX_OFFSET * _width_u(fit, number):
            return AT_PLACE_FACTOR * ions
        return ions * (
            offset_u <= min(MAX_AXIS_ERROR * fit.mean_mass(number), MAX_GAP_SHARE * gap_u)
        )

    best = max(fitted, key=support)
    error_u = offsets[best] if support(best) else 0.0
    return [replace(each, axis_error_u=error_u) for each in named]


def is_off_its_place(fit: Fit, named: NamedSeries) -> bool:
    """Whether the error of the axis has moved a series clear of its calculated masses."""
    return named.among(fit)[0] not in replace(named, axis_error_u=0.0).among(fit)


def overlap(fit: Fit, named: Sequence[NamedSeries]) -> float:
    """The share of the first series' ions that lie beyond the next peak of any of these series."""
    number, response = named[0].among(fit)[0], fit.hypothesis.response
    own, charge = fit.hypothesis.members[number], fit.hypothesis.series[number].charge
    reach = _gap_u(named) / charge / response.own_width(fit.hypothesis.average_mz[own])
    low, high = np.interp([-reach, reach], OFFSETS, response.shape.cumulative)
    return float(np.average(1 - high + low, weights=fit.amounts[own]))


def with_named_series(fit: Fit, named: Sequence[NamedSeries]) -> Hypothesis:
    """The fit's hypothesis, with those of the series added that were too weak to be found."""
    main = series_with_repeat(fit, named[0].step_u)[0]
    like = fit.hypothesis.series[main]
    added = (
        replace(like, residual_u=like.residual_u - each.offset_u(fit, main))
        for each in named
        if not each.among(fit)
    )
    return replace(fit.hypothesis, series=(*fit.hypothesis.series, *added))


def _gap_u(named: Sequence[NamedSeries]) -> float:
    """The least distance between two peaks of these series."""
    step_u = named[0].step_u
    return min(
        (
            abs(float(wrapped(one.anchor_u - other.anchor_u, step_u)))
            for one, other in combinations(named, 2)
        ),
        default=step_u,
    )


def _width_u(fit: Fit, number: int) -> float:
    """Of the isotope cluster of a series' tallest member at half height, on the scale of mass."""
    hypothesis, own = fit.hypothesis, fit.hypothesis.members[number]
    series, apex = hypothesis.series[number], int(fit.amounts[own].argmax())
    peak = series.charge * hypothesis.response.width_at(float(hypothesis.average_mz[own][apex]))
    isotopes = FWHM_PER_SIGMA * np.sqrt(hypothesis.patterns_of(series).variances[apex])
    return float(np.hypot(peak, isotopes))
