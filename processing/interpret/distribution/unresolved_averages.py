"""The averages of an unresolved envelope, and their uncertainties.

No valley shows the baseline under an envelope, so its error outweighs the noise. The constants were
set on simulated envelopes. benchmarks/baselines.py measures their coverage on others.
"""

import numpy as np
from msgspec import structs

from processing.interpret.distribution.moments import PolymerIons
from processing.model.result import Distribution
from processing.numerics.arrays import Floats
from processing.numerics.noise import local_noise_on_curve
from processing.preprocess.sampling import Trace

# The standard error of the baseline under either half of an envelope:
BRIDGE_ERROR = 0.045  # of the distance that it falls under the whole envelope
ANCHOR_ERROR = 0.4  # of the noise of one bin, since its ends rest on a few noisy ones
LEAST_UNCERTAINTY = 1.2e-3  # relative; an unseen tail of the peak shape moves all ions this much


def envelope_averages(
    ions: PolymerIons, adduct_u: float | None, trace: Trace, baseline: Floats
) -> Distribution | None:
    """Mn, Mw, Mz and Mp in u, less the cation's `adduct_u` if that is known.

    `baseline` holds the counts that were taken off each sample of `trace`. None if noise has left
    no valid distribution.
    """
    found = ions.distribution(adduct_u)
    if found is None:
        return None
    grid = ions.grid
    noise = local_noise_on_curve(grid.values)
    index = np.arange(len(trace.edges))
    samples = np.diff(np.interp([grid.mz, grid.mz + grid.step_u], trace.edges, index), axis=0)[0]
    fall = np.ptp(np.interp(grid.mz, trace.mz, baseline))
    common = np.hypot(BRIDGE_ERROR * fall * samples, ANCHOR_ERROR * noise)
    m_n, m_w = (
        _uncertainty(grid.mz, grid.values, power, noise, common, trace.edges[[0, -1]])
        for power in (0, 1)
    )
    return structs.replace(found, m_n_uncertainty=round(m_n, 2), m_w_uncertainty=round(m_w, 2))


def _uncertainty(
    mz: Floats, counts: Floats, power: int, noise: Floats, common: Floats, range_mz: Floats
) -> float:
    """Of sum(N M^(power + 1)) / sum(N M^power), in u.

    Each bin has its own `noise`, and an error that is `common` to its side of the mean.
    """
    weights = counts * mz**power
    mean = float(weights @ mz / weights.sum())
    lever = mz**power * (mz - mean) / weights.sum() * (counts != 0)
    moves = lever * common
    # An end of the range z standard deviations away cuts the tail off or lifts the baseline onto
    # it. Either moves the mean of a Gaussian in sqrt(m) by about exp(-z^2 / 2) of those.
    spread = np.sqrt(np.average((np.sqrt(mz / mean) - 1) ** 2, weights=weights.clip(0)))
    cut = 2 * spread * mean * np.exp(-0.5 * ((np.sqrt(range_mz.clip(0) / mean) - 1) / spread) ** 2)
    sides = moves.clip(0).sum(), moves.clip(None, 0).sum()
    return float(np.linalg.norm([*(lever * noise), *sides, *cut, LEAST_UNCERTAINTY * mean]))
