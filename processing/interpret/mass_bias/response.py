"""The linear mass bias of Guttman et al. 2009, equation 2.5, and its removal."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import gaussian_filter1d

from processing.errors import TofwatchError
from processing.interpret.analysis import Analysis
from processing.interpret.distribution.moments import averages
from processing.interpret.mass_error import spacing_error
from processing.model.method import MassBias
from processing.model.result import Distribution
from processing.numerics.arrays import Floats

MIN_RESPONSE = 0.1  # of that at M0; nearer to zero the correction magnifies noise without bound
MAX_EXTRAPOLATED = 0.05  # share of the chains outside the calibrated range
OTHER_POLYMER = 0.01  # relative, in the repeat mass; more than a poor calibration explains
ENVELOPE_STEPS, ENVELOPE_SMOOTHING = 400, 10.0  # to follow the apex of an unresolved envelope


def response(mass: Floats, bias: MassBias | None) -> Floats:
    """Signal per chain of each mass in u, relative to that at M0: 1 + Q/k0 (M - M0).

    Raises where the line nears zero. Without a `bias` it is 1.
    """
    if bias is None:
        return np.ones(len(mass))
    line = 1 + bias.q_over_k0 * (mass - bias.m0)
    if line.min() < MIN_RESPONSE:
        raise TofwatchError(
            f"with Q/k0 = {bias.q_over_k0:.3g} per u the response at {mass[line.argmin()]:.0f} u "
            f"is below {MIN_RESPONSE:g} of that at M0, so a linear mass bias does not hold there"
        )
    return line


def calibrated_range(bias: MassBias) -> tuple[float, float]:
    """A method that names no range is trusted near M0 only."""
    return bias.mass_min or 0.5 * bias.m0, bias.mass_max or 1.5 * bias.m0


def extrapolated_share(mass: Floats, amounts: Floats, bias: MassBias) -> float:
    """The share of the chains whose mass in u lies outside the range in which the bias holds."""
    low, high = calibrated_range(bias)
    return float(amounts[(mass < low) | (mass > high)].sum() / amounts.sum())


def range_warnings(mass: Floats, amounts: Floats, bias: MassBias | None) -> Iterator[str]:
    """A warning if over 5 % of the chains lie outside the range in which the bias holds.

    `amounts` are corrected, since the bias hides the very chains that lie outside.
    """
    if bias and (share := extrapolated_share(mass, amounts, bias)) > MAX_EXTRAPOLATED:
        low, high = calibrated_range(bias)
        yield (
            f"{share:.0%} of the chains lie outside {low:.0f} to {high:.0f} u, where the mass bias "
            "holds, so the correction is extrapolated. Calibrate with blends that span them."
        )


def chain_masses(analysis: Analysis) -> Floats:
    """The mass in u of each bin of the polymer's ions, less the cation if that is known."""
    assert analysis.ions
    assert analysis.distribution
    grid = analysis.ions.grid
    return np.asarray(
        grid.mz - (grid.mz @ grid.values / grid.values.sum() - analysis.distribution.m_n)
    )


def corrected_counts(analysis: Analysis) -> Floats:
    """The counts in each bin of the polymer's ions, divided by the response at its mass.

    Raises TofwatchError with the reason if the method's mass bias does not apply.
    """
    if analysis.copolymer or analysis.ions is None:
        raise TofwatchError("it applies to homopolymers only")
    if len(analysis.components) > 1:
        raise TofwatchError("the averages cover several polymers, and a mass bias holds for one")
    unit, repeat = analysis.method.expected_unit, analysis.repeat
    if unit and repeat and abs(spacing_error(repeat, unit.formula)) > OTHER_POLYMER:
        raise TofwatchError("this is not the polymer that the method names")
    return analysis.ions.grid.values / response(chain_masses(analysis), analysis.method.mass_bias)


def corrected_distribution(analysis: Analysis) -> Distribution | None:
    """The molar-mass averages in u, with the method's mass bias taken out.

    None without a `[mass_bias]`, and where the check `mass_bias_invalid` gives the reason.
    """
    seen = analysis.distribution
    if analysis.method.mass_bias is None or seen is None or analysis.ions is None:
        return None
    try:
        counts = corrected_counts(analysis)
    except TofwatchError:
        return None
    grid, mass = analysis.ions.grid, chain_masses(analysis)
    step = analysis.repeat.mass if analysis.repeat else (mass[-1] - mass[0]) / ENVELOPE_STEPS
    rows = np.rint((mass - seen.m_p) / step).astype(np.intp)
    sums = [np.bincount(rows - rows[0], each).astype(float) for each in (grid.values, counts)]
    if analysis.repeat is None:
        sums = [gaussian_filter1d(each, ENVELOPE_SMOOTHING) for each in sums]
    peak = seen.m_p + float(step * (sums[1].argmax() - sums[0].argmax()))
    adduct_u = seen.adduct_mass or 0.0
    return averages(mass + adduct_u, counts, peak + adduct_u, seen.adduct_mass)
