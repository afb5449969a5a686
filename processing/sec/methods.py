"""Four ways from elution volume to molar mass (Staal 2005, chapter 3)."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from processing.arrays import Floats
from processing.errors import UnreadableError
from processing.sec.calibration import Column, calibrate
from processing.sec.chromatogram import Chromatogram
from processing.sec.distribution import Curve, from_slices
from processing.sec.sheet import Sheet

RELIABLE = 0.02  # of each detector's maximum; below it the ratio of two traces is mostly noise
RATIO_ORDER = 3
MAX_SCATTER = 0.05  # in log10 of that ratio, about its polynomial


@dataclass(frozen=True)
class Eluted:
    """`extrapolated` is the weight fraction beyond the standards or a detector's reach."""

    curve: Curve
    extrapolated: float


def conventional_column(standards: Sheet, order: int | None) -> Column:
    return calibrate(standards.numbers("volume"), np.log10(standards.numbers("mass")), order)


def universal_column(standards: Sheet, order: int | None) -> Column:
    """log([η] M), with [η] in dL/g as listed or from each standard's Mark-Houwink constants."""
    mass = standards.numbers("mass")
    if "k" in standards.headings and "intrinsic_viscosity" not in standards.headings:
        exponent = standards.numbers("a")
        if exponent.max() > 2:
            raise standards.refusal(int(exponent.argmax()), "a must not exceed 2")
        viscosity = standards.numbers("k") * mass**exponent
    else:
        viscosity = standards.numbers("intrinsic_viscosity")
    return calibrate(standards.numbers("volume"), np.log10(viscosity * mass), order)


def conventional(run: Chromatogram, column: Column) -> Eluted:
    return _eluted(run, column(run.volume), column.covers(run.volume))


def mark_houwink(run: Chromatogram, universal: Column, k: float, a: float) -> Eluted:
    log_mass = (universal(run.volume) - np.log10(k)) / (1 + a)
    return _eluted(run, log_mass, universal.covers(run.volume))


def viscometry(run: Chromatogram, universal: Column, injected_mg: float, delay_ml: float) -> Eluted:
    """[η] by Solomon and Ciuta's equation (Staal's 3.14)."""
    specific = np.maximum(run.detector("specific_viscosity", delay_ml), 0)
    reduced = np.sqrt(2 * np.maximum(specific - np.log1p(specific), 0))
    viscosity = _ratio(run, reduced, injected_mg / 10)  # mg/mL to g/dL
    covered = universal.covers(run.volume) * viscosity.covers(run.volume)
    return _eluted(run, universal(run.volume) - viscosity(run.volume), covered)


def light_scattering(
    run: Chromatogram, optical_constant: float, injected_mg: float, delay_ml: float
) -> Eluted:
    """M = R / (K c), at zero angle and infinite dilution."""
    mass = _ratio(
        run, run.detector("rayleigh_ratio", delay_ml), optical_constant * injected_mg / 1000
    )
    return _eluted(run, mass(run.volume), mass.covers(run.volume))


def _ratio(run: Chromatogram, signal: Floats, scale: float) -> Column:
    """log10 of a signal over the concentration, fitted where both are strong."""
    first, second = run.per_ml / run.per_ml.max(), signal / max(signal.max(), 1e-300)
    good = (first > RELIABLE) & (second > RELIABLE)
    if good.sum() < 10:
        raise UnreadableError("two detectors share fewer than ten points; check the delay")
    volume, values = run.volume[good], np.log10(signal[good] / run.per_ml[good] / scale)
    weights = 1 / np.hypot(1 / first[good], 1 / second[good])
    fit = Polynomial.fit(volume, values, RATIO_ORDER, w=weights)
    if np.average((fit(volume) - values) ** 2, weights=weights**2) > MAX_SCATTER**2:
        raise UnreadableError("the ratio of two detectors is not smooth; check the delay")
    return Column(fit, volume, values)


def _eluted(run: Chromatogram, log_mass: Floats, covered: Floats) -> Eluted:
    if len(rises := np.flatnonzero(np.diff(log_mass) >= 0)):
        raise UnreadableError(
            f"molar mass does not fall with volume at {run.volume[rises[0]]:.2f} mL; "
            "check the standards and delays, or give a lower --order or narrower --limits"
        )
    curve = from_slices(10 ** log_mass[::-1], run.weight[::-1])
    return Eluted(curve, max(float(run.weight @ (1 - covered)), 0.0))
