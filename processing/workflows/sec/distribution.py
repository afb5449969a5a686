"""A molar-mass distribution by weight, on the logarithmic axis of SEC."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, optimize

from processing.errors import UnreadableError
from processing.interpret.distribution.moments import Moments, moments
from processing.numerics.arrays import Floats

STEP = 0.005  # in log10 M; a tenth of a usual band broadening
EDGES = STEP * np.arange(1801)
LOG_M = EDGES[:-1] + STEP / 2


@dataclass(frozen=True)
class Curve:
    """A distribution by weight: `density` is w(log M) at `LOG_M`, and has unit area.

    The averages, in u, come from the unbinned data.
    """

    density: Floats
    m_n: float
    m_w: float
    m_z: float

    @property
    def averages(self) -> Floats:
        """Mn, Mw and Mz in u."""
        return np.array([self.m_n, self.m_w, self.m_z])

    def moments(self) -> Moments:
        """The averages and the dispersity, rounded as a result shows them."""
        return Moments.of(self.m_n, self.m_w, self.m_z)

    def extent(self) -> tuple[float, float]:
        """The masses in u between which it has any weight."""
        filled = np.flatnonzero(self.density)
        return float(10 ** EDGES[filled[0]]), float(10 ** EDGES[filled[-1] + 1])

    def share(self, low_u: float, high_u: float) -> float:
        """The weight fraction between two masses."""
        below = np.append(0.0, np.cumsum(self.density)) * STEP
        low, high = np.interp(np.log10([low_u, high_u]), EDGES, below)
        return float(high - low)


def from_slices(mass: Floats, weight: Floats, smoothed: Floats | None = None) -> Curve:
    """The distribution of slices with a rising `mass` in u and a `weight` in any unit.

    `smoothed` weights, if given, shape the curve but not the averages.
    """
    m_n, m_w, m_z = moments(mass, weight / mass).tolist()
    if not 1 < m_n <= m_w <= m_z < 1e9:
        raise UnreadableError(
            "the signal gives no valid distribution; check its range and baseline"
        )
    shown = weight if smoothed is None else smoothed
    below = (np.cumsum(shown) - shown / 2) / shown.sum()
    density = np.diff(np.interp(EDGES, np.log10(mass), below, left=0, right=1)) / STEP
    return Curve(density, m_n, m_w, m_z)


def mix(curves: Sequence[Curve], weights: Sequence[float]) -> Curve:
    """The distribution of a blend of these curves, in these amounts by weight.

    Staal's equation 4-6: a curve of unit area is already n(M) M² ln 10 / Mn.
    """
    shares = np.divide(weights, sum(weights))
    m_n, m_w, m_z = np.array([(each.m_n, each.m_w, each.m_z) for each in curves]).T
    return Curve(
        shares @ np.array([each.density for each in curves]),
        float(1 / (shares / m_n).sum()),
        float(shares @ m_w),
        float(shares @ (m_w * m_z) / (shares @ m_w)),
    )


def broaden(curve: Curve, sigma: float) -> Curve:
    """The curve with band broadening: Tung's equation with a Gaussian of `sigma` in log10 M."""
    factor = float(np.exp((sigma * np.log(10)) ** 2 / 2))
    density = ndimage.gaussian_filter1d(curve.density, sigma / STEP, mode="constant", truncate=6)
    return Curve(density, curve.m_n / factor, curve.m_w * factor, curve.m_z * factor**3)


def fit_flory_schulz(curve: Curve) -> tuple[Curve, float]:
    """The nearest long-chain Flory-Schulz curve, and the share of area not common to both."""

    def density(log_m_n: float) -> Floats:
        ratio = 10 ** (LOG_M - log_m_n)
        return np.asarray(np.log(10) * ratio**2 * np.exp(-ratio))

    def residuals(trial: Floats) -> Floats:
        return density(float(trial[0])) - curve.density

    best = optimize.least_squares(residuals, [np.log10(curve.m_w / 2)]).x[0]
    m_n, fitted = float(10**best), density(best)
    misfit = float(np.abs(fitted - curve.density).sum() * STEP / 2)
    return Curve(fitted, m_n, 2 * m_n, 3 * m_n), misfit
