"""Which series of a fit are worth keeping: strong enough, distinct, and possible as ions."""

from dataclasses import replace

import numpy as np

from processing.chemistry.cations import find_cation
from processing.chemistry.end_table import POLAR_CATIONS
from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.fit.amounts import Fit
from processing.fit.hypothesis import Hypothesis, IonSeries
from processing.fit.series_search import Signal
from processing.numerics.arrays import FWHM_PER_SIGMA, even_steps, wrapped

MIN_SHARE = 0.015  # of all fitted ions, for a series to stay in the model
SAME_CHAINS = 1.4  # the most by which the mean mass of the same chains differs between charges
LEAST_BROADENING = 2.2  # of the peaks of ions that decay in flight
APART = 0.7  # peak widths, for two series side by side to be told apart
TILING_SERIES, TILING_MATCH = 5, 0.6  # so many could fill a repeat; a polymer's leave gaps
EVIDENT_SHARE = 0.1  # of all ions; such a charge state needs no cation to vouch for it


def gap_u(hypothesis: Hypothesis, one: IonSeries, other: IonSeries) -> float:
    """From one series up to the nearest member of the other; infinite if they are not in step."""
    if (one.component, one.charge, one.is_broad) != (other.component, other.charge, other.is_broad):
        return np.inf
    repeat_u, length = hypothesis.components[one.component].repeat_u, float(one.lengths.mean())
    gap = other.residual_u - one.residual_u + (other.drift_u - one.drift_u) * length
    return float(wrapped(gap, repeat_u))


def coincide(
    hypothesis: Hypothesis, one: IonSeries, other: IonSeries, widths: float = APART
) -> bool:
    """Whether two series lie less than so many widths of their peaks or clusters apart."""
    mz = float(hypothesis.masses(one).mean()) / one.charge
    width = hypothesis.response.width_at(mz) * one.charge * np.exp(one.log_broadening)
    if not one.odds:
        variances = hypothesis.patterns_of(one).variances
        width = np.hypot(width, FWHM_PER_SIGMA * np.sqrt(variances[len(variances) // 2]))
    return bool(abs(gap_u(hypothesis, one, other)) < widths * width)


def narrow_as_sharp(hypothesis: Hypothesis) -> Hypothesis:
    """With the broad series that proved hardly broader than the others as ordinary ones."""
    series = (
        replace(
            each,
            residual_u=each.residual_u + each.drift_u * float(each.lengths.mean()),
            is_broad=False,
            log_broadening=0.0,
            drift_u=0.0,
        )
        if each.is_broad and each.log_broadening < np.log(LEAST_BROADENING)
        else each
        for each in hypothesis.series
    )
    return replace(hypothesis, series=tuple(series))


def each_once(hypothesis: Hypothesis) -> Hypothesis:
    """Without the series that coincide with an earlier one."""
    kept: list[IonSeries] = []
    for series in hypothesis.series:
        if not any(coincide(hypothesis, each, series) for each in kept):
            kept.append(series)
    return replace(hypothesis, series=tuple(kept))


def worth_keeping(fit: Fit) -> list[IonSeries]:
    """The series with a share worth the name, strongest first, and each only once."""
    order = np.argsort(-fit.totals)
    strong = order[fit.totals[order] >= MIN_SHARE * fit.amounts.sum()].tolist()
    series = tuple(fit.hypothesis.series[each] for each in strong if _is_credible(fit, each))
    return list(each_once(replace(fit.hypothesis, series=series)).series)


def is_background(fit: Fit) -> bool:
    """Whether many series only tile a background that has a peak at every, or every other, mass.

    The model then matches the spectrum about as well when it is shifted by any even mass.
    """
    hypothesis, (low, high) = fit.hypothesis, fit.comparison.polymer_range
    shifts = range(2, int(hypothesis.period_of(hypothesis.series[0]) / 2) + 1, 2)
    if len(hypothesis.series) < TILING_SERIES or not shifts or not hypothesis.series[0].odds:
        return False
    edges = even_steps(low, ISOTOPE_STEP_U / 2, int(2 * (high - low)))
    model, counts = (
        np.sqrt(Signal(fit.observation, each).between(edges).clip(0))
        for each in (fit.comparison.model, fit.observation.counts)
    )
    model, counts = model - model.mean(), counts - counts.mean()
    shifted = np.median([np.roll(model, 2 * each) @ counts for each in shifts])
    return bool(shifted > TILING_MATCH * (model @ counts))


def _is_credible(fit: Fit, number: int) -> bool:
    """Whether a minor series has peaks that stand apart, since merged ones would fit anything.

    At another charge than the main series', its chains must be seen at that charge too.
    """
    hypothesis, series, mass = fit.hypothesis, fit.hypothesis.series[number], fit.mean_mass(number)
    if number == (main := fit.main_series(series.component)):
        return True
    charge = hypothesis.series[main].charge
    width = hypothesis.response.width_at(mass / series.charge) * np.exp(series.log_broadening)
    is_evident = bool(series.odds) or fit.totals[number] > EVIDENT_SHARE * fit.amounts.sum()
    is_mirrored = series.charge == charge or any(
        (each.component, each.charge) == (series.component, charge)
        and abs(np.log(mass / fit.mean_mass(other))) < 2 * np.log(SAME_CHAINS)
        and (is_evident or (other == main and _differ_by_cations(hypothesis, each, series, mass)))
        for other, each in enumerate(hypothesis.series)
    )
    # Ions that decay are a part of each oligomer's, so they have the same distribution.
    if series.is_broad and not hypothesis.components[series.component].resolved:
        is_mirrored &= abs(mass - fit.mean_mass(main)) < hypothesis.period_of(series) + 0.04 * mass
    return is_mirrored and hypothesis.period_of(series) > 1.5 * width


def _differ_by_cations(
    hypothesis: Hypothesis, one: IonSeries, other: IonSeries, mass_u: float
) -> bool:
    """Whether ions of two charges near this mass lie as many cations apart as charges."""
    first, second = (s.charge * hypothesis.nearest_mz(s, mass_u / s.charge) for s in (one, other))
    adducts = np.array([find_cation(name).average_mass for name in POLAR_CATIONS])
    repeat_u = hypothesis.components[one.component].average_repeat_u
    misses = wrapped(second - first - (other.charge - one.charge) * adducts, repeat_u)
    return bool(np.abs(misses).min() < 0.3 * hypothesis.response.width_at(mass_u))
