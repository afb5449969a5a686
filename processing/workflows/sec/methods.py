"""Four ways from elution volume to molar mass (Staal 2005, chapter 3)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from processing.errors import UnreadableError
from processing.numerics.arrays import Floats
from processing.workflows.sec.calibration import Column
from processing.workflows.sec.chromatogram import MIN_PEAK_POINTS, Chromatogram
from processing.workflows.sec.distribution import Curve, from_slices
from processing.workflows.sec.trace import Trace

RELIABLE_SIGMAS, RELIABLE_LEVEL = 6.0, 0.002  # of the noise and the maximum, for both detectors
MAX_MISFIT = 0.05  # in log10 of their ratio, about its polynomial and beyond the noise


@dataclass(frozen=True)
class Eluted:
    """What one method makes of a chromatogram.

    `log_mass` and `covered` are for each slice; `covered` is 1 within the standards and the
    detectors' reach. `misfit` is how far two detectors' ratio lies from a smooth curve, in log10.
    """

    curve: Curve
    log_mass: Floats
    covered: Floats
    misfit: float = 0.0


def conventional(run: Chromatogram, column: Column) -> Eluted:
    """The distribution with each slice given the mass of a standard that elutes there."""
    return _eluted(run, column(run.volume), column.covers(run.volume))


def mark_houwink(run: Chromatogram, universal: Column, k: float, a: float) -> Eluted:
    """The distribution by universal calibration: [η] M = K M^(1 + a), with K in dL/g."""
    log_mass = (universal(run.volume) - np.log10(k)) / (1 + a)
    return _eluted(run, log_mass, universal.covers(run.volume))


def viscometry(run: Chromatogram, universal: Column, injected_mg: float) -> Eluted:
    """The distribution by universal calibration, with the viscometer's [η] for each slice.

    [η] is by Solomon and Ciuta's equation (Staal 2005, equation 3.14).
    """

    def viscosity(specific: Floats, share_per_ml: Floats) -> Floats:
        g_per_dl = share_per_ml * injected_mg / 10
        return np.asarray(np.sqrt(2 * (specific - np.log1p(specific))) / g_per_dl)

    size, covered = universal(run.volume), universal.covers(run.volume)
    trace = run.traces["specific_viscosity"]
    return _by_ratio(run, trace, viscosity, lambda log_viscosity: size - log_viscosity, covered)


def light_scattering(run: Chromatogram, optical_constant: float, injected_mg: float) -> Eluted:
    """The distribution from M = R / (K c), at zero angle and infinite dilution (equation 3.16)."""

    def mass(rayleigh: Floats, share_per_ml: Floats) -> Floats:
        return rayleigh / (optical_constant * share_per_ml * injected_mg / 1000)

    trace = run.traces["rayleigh_ratio"]
    return _by_ratio(run, trace, mass, lambda log_mass: log_mass, np.ones(len(run.volume)))


def scattering_m_w(run: Chromatogram, optical_constant: float, injected_mg: float) -> float:
    """Mw in u from the whole area of the scattering peak, which needs no slices and no delay."""
    return float(run.traces["rayleigh_ratio"].areas.sum() / (optical_constant * injected_mg / 1000))


def _by_ratio(
    run: Chromatogram,
    trace: Trace,
    quantity: Callable[[Floats, Floats], Floats],
    to_log_mass: Callable[[Floats], Floats],
    covered: Floats,
) -> Eluted:
    """The log of `quantity` is fitted where both detectors are strong, and continued beyond."""
    first = run.main.signal[run.main.span]
    second = np.interp(run.volume, trace.volume, trace.signal, left=0, right=0)
    noise = [
        max(each.noise, each.top * RELIABLE_LEVEL / RELIABLE_SIGMAS) for each in (run.main, trace)
    ]
    good = (first > RELIABLE_SIGMAS * noise[0]) & (second > RELIABLE_SIGMAS * noise[1])
    if good.sum() < MIN_PEAK_POINTS:
        raise UnreadableError("the two detectors' peaks hardly overlap; check the delay")
    volume, first, second = run.volume[good], first[good], second[good]
    with np.errstate(divide="ignore"):
        values = np.log10(quantity(second, first / run.main.areas.sum()))
    if not np.isfinite(values).all():
        raise UnreadableError("the detector's signal is too small to be right; check its unit")
    weights = np.log(10) / np.hypot(noise[0] / first, noise[1] / second)
    # In noise a cubic may turn over where a parabola or a line does not.
    for order in range(run.ratio_order, 0, -1):
        fit = Column(Polynomial.fit(volume, values, order, w=weights), volume, values)
        if (np.diff(log_mass := to_log_mass(fit(run.volume))) < 0).all():
            break
    else:
        raise UnreadableError(
            "molar mass does not fall with volume; the delay is wrong, "
            "or the sample is narrower than the band broadening"
        )
    excess = ((fit(volume) - values) ** 2 * weights**2).mean() - 2
    misfit = float(np.sqrt(max(excess, 0) / (weights**2).mean()))
    if misfit > MAX_MISFIT:
        raise UnreadableError("the ratio of the two detectors is not smooth; check the delay")
    return _eluted(run, log_mass, covered * fit.covers(run.volume), misfit)


def _eluted(run: Chromatogram, log_mass: Floats, covered: Floats, misfit: float = 0.0) -> Eluted:
    if len(rises := np.flatnonzero(np.diff(log_mass) >= 0)):
        raise UnreadableError(
            f"the calibration does not fall with volume at {run.volume[rises[0]]:.2f} mL; "
            "check the standards, or give a lower --order"
        )
    if np.abs(log_mass).max() > 30:
        raise UnreadableError("the masses are impossible; check the constants and their units")
    return Eluted(from_slices(10 ** log_mass[::-1], run.weight[::-1]), log_mass, covered, misfit)
