"""The linear mass bias of Guttman et al. 2009, equation 2.5, and its removal."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from processing.analysis import Analysis
from processing.arrays import Floats
from processing.distribution.moments import averages
from processing.errors import TofwatchError
from processing.method import MassBias
from processing.result import Distribution

MIN_RESPONSE = 0.1  # of that at M0; nearer to zero the correction magnifies noise without bound
HUMP_STEPS, HUMP_SMOOTHING = 400, 10.0  # in which the top of an unresolved hump is followed


def response(mass: Floats, bias: MassBias | None) -> Floats:
    """Signal per chain, relative to that at M0. Raises where the line nears zero."""
    if bias is None:
        return np.ones(len(mass))
    line = 1 + bias.q_over_k0 * (mass - bias.m0)
    if line.min() < MIN_RESPONSE:
        raise TofwatchError(
            f"with Q/k0 = {bias.q_over_k0:.3g} per u the response at {mass[line.argmin()]:.0f} u "
            f"is below {MIN_RESPONSE:g} of that at M0, so a linear mass bias does not hold there"
        )
    return line


def moments(mass: Floats, amounts: Floats) -> Floats:
    """Mn, Mw and Mz in u."""
    sums = np.array([amounts @ mass**power for power in range(4)])
    return np.asarray(sums[1:] / sums[:-1])


def chain_masses(analysis: Analysis) -> Floats:
    """The mass of each cell of the polymer's ions, on the basis of its distribution."""
    assert analysis.ions
    assert analysis.distribution
    grid = analysis.ions.grid
    return np.asarray(
        grid.mz - (grid.mz @ grid.values / grid.values.sum() - analysis.distribution.m_n)
    )


def corrected_distribution(analysis: Analysis) -> Distribution | None:
    """None without a `[mass_bias]`, for a copolymer, and where the response nears zero."""
    bias, seen = analysis.method.mass_bias, analysis.distribution
    if bias is None or seen is None or analysis.ions is None or analysis.copolymer:
        return None
    grid, mass = analysis.ions.grid, chain_masses(analysis)
    try:
        counts = grid.values / response(mass, bias)
    except TofwatchError:  # the check `mass_bias_invalid` reports it
        return None
    step = analysis.repeat.mass if analysis.repeat else (mass[-1] - mass[0]) / HUMP_STEPS
    rows = np.rint((mass - seen.m_p) / step).astype(np.intp)
    sums = [np.bincount(rows - rows[0], each).astype(float) for each in (grid.values, counts)]
    if analysis.repeat is None:
        sums = [gaussian_filter1d(each, HUMP_SMOOTHING) for each in sums]
    peak = seen.m_p + float(step * (sums[1].argmax() - sums[0].argmax()))
    return averages(mass, counts, peak, 0.0 if seen.basis == "neutral" else None)
