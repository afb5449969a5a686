"""A quadratic model of J about one point, fitted to all measurements.

It takes the place of the difference gradient and the quasi-Newton Hessian of implicit filtering,
which would each rest on a few noisy values. A measurement's weight allows for its noise and for
the model's own error, which grows with the cube of the distance as Taylor's remainder does. The
size of that error is the one that makes the measurements likeliest.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from processing.numerics.arrays import Floats
from processing.workflows.settings_search.noise import Replicates, fit_noise

# Prior standard deviations on the unit cube, in spreads of the measured values. All are vague.
PRIOR_LEVEL, PRIOR_SLOPE, PRIOR_CURVATURE = 3.0, 10.0, 50.0
PRIOR_COUPLING = 0.6  # of sqrt(Hii Hjj), which Hij cannot exceed at a minimum
REMAINDERS = np.append(0, np.logspace(-3, 3, 13))  # tried: the error a whole range away, in spreads
NOISE_FACTORS = 2 ** np.linspace(-1.5, 1.5, 13)  # tried: the noise over that of the replicates
LEAST_STRENGTH = 1e-3  # of a setting against the strongest, when distances are weighed
OUTLIER_SIGMAS = 3.0  # a residual beyond this loses weight


@dataclass(frozen=True)
class Surface:
    """J = level + gradient d + d hessian d / 2, for d = point - `centre` in the unit cube.

    `root` times its transpose is the covariance of the coefficients. `noise` is the standard
    deviation of one measurement at the centre. `filtered` is J at each point of `data` with the
    noise taken out as far as the model allows, and `filtered_sd` is its uncertainty.
    """

    data: Replicates
    centre: Floats
    coefficients: Floats
    root: Floats
    noise: float
    filtered: Floats
    filtered_sd: Floats

    @property
    def level(self) -> float:
        return float(self.coefficients[0])

    @property
    def level_sd(self) -> float:
        return float(np.linalg.norm(self.root[0]))

    def derivatives(self) -> tuple[Floats, Floats]:
        """The gradient and the Hessian at the centre."""
        return derivatives(self.coefficients, len(self.centre))

    def change(self, point: Floats) -> tuple[float, float]:
        """J at a point less J at the centre, and the standard uncertainty of that."""
        row = terms((point - self.centre)[None])[0, 1:]
        return float(row @ self.coefficients[1:]), float(np.linalg.norm(row @ self.root[1:]))

    def plausible_optima(
        self, count: int, widening: float = 1.0, reach: float = 1.0
    ) -> tuple[Floats, Floats]:
        """The offsets of the minima of surfaces drawn from the fit, and their coefficients."""
        normal = np.random.default_rng(0).standard_normal((count, len(self.root)))
        drawn = self.coefficients + widening * normal @ self.root.T
        box = np.maximum(-self.centre, -reach), np.minimum(1 - self.centre, reach)
        offsets = [lowest_offset(*derivatives(each, len(self.centre)), *box) for each in drawn]
        return np.array(offsets), drawn


def terms(offsets: Floats) -> Floats:
    """A row for each offset d: 1, each d, each d squared over 2, and each product of two."""
    one, two = np.triu_indices(offsets.shape[1], 1)
    ones = np.ones((len(offsets), 1))
    return np.hstack([ones, offsets, offsets**2 / 2, offsets[:, one] * offsets[:, two]])


def derivatives(coefficients: Floats, size: int) -> tuple[Floats, Floats]:
    """The gradient and the Hessian that the coefficients of `terms` stand for."""
    upper = np.zeros((size, size))
    upper[np.triu_indices(size, 1)] = coefficients[1 + 2 * size :]
    diagonal = np.diag(coefficients[1 + size : 1 + 2 * size])
    return coefficients[1 : 1 + size], diagonal + upper + upper.T


def lowest_offset(gradient: Floats, hessian: Floats, low: Floats, high: Floats) -> Floats:
    """The offset within a box at which a quadratic is least. Negative curvature counts as none."""
    size = max(float(np.abs(hessian).max()), float(np.abs(gradient).max()))
    if not size:
        return np.zeros(len(gradient))
    curvatures, axes = np.linalg.eigh(hessian / size)
    roots = np.sqrt(np.maximum(curvatures, 1e-9))
    target = -(axes.T @ gradient) / size / roots
    found = lsq_linear(roots[:, None] * axes.T, target, (low, high), method="bvls", tol=1e-14)
    return np.asarray(np.clip(found.x, low, high))


def fit_surface(data: Replicates, centre: Floats, noise_may_grow: bool = True) -> Surface:
    """Fit twice: the first fit tells the second which settings matter, and each point's noise."""
    noise, offsets, size = fit_noise(data, noise_may_grow), data.points - centre, len(centre)
    nearest = float(data.means[data.nearest(centre)])
    spread = max(float(np.ptp(data.means)), noise.floor**0.5)
    design, values = terms(offsets), (data.means - nearest) / spread
    one, two = np.triu_indices(size, 1)
    prior = np.repeat(
        [PRIOR_LEVEL, PRIOR_SLOPE, PRIOR_CURVATURE, PRIOR_SLOPE], [1, size, size, len(one)]
    )

    def scatter(levels: Floats) -> Floats:
        return noise.variance(np.maximum(levels, nearest)) / spread**2 / data.counts

    own = scatter(data.means)
    misfits = np.outer(REMAINDERS[::2] ** 2, (offsets**2).sum(axis=1) ** 3)
    variance = own + misfits[_costs(design, values, prior, own + misfits).argmin()]
    mean, root = _solve(design, values, prior, variance)

    bound = np.abs(mean) + np.linalg.norm(root, axis=1)
    slope, curvature = bound[1 : 1 + size], bound[1 + size : 1 + 2 * size]
    strength = slope + curvature
    prior[1 + 2 * size :] = PRIOR_COUPLING * np.sqrt(strength[one] * strength[two])
    weights = np.maximum(strength / strength.max(), LEAST_STRENGTH) ** (2 / 3)
    # Weights that followed the measured values would favour those that came out low by chance.
    own = scatter(nearest + spread * _filter(values, design @ mean, own, variance))
    misfits = np.outer(REMAINDERS**2, (offsets**2 @ weights) ** 3)
    misfit = misfits[_costs(design, values, prior, own + misfits).argmin()]

    factors = NOISE_FACTORS**2
    pure_error = (data.squares / noise.variance(data.means)).sum()
    costs = _costs(design, values, prior, np.outer(factors, own) + misfit)
    costs += (data.counts - 1).sum() * np.log(factors) + pure_error / factors
    factor = float(factors[costs.argmin()])
    own = factor * own
    mean, root = _solve(design, values, prior, own + misfit)
    misfit = np.maximum(misfit, ((values - design @ mean) / OUTLIER_SIGMAS) ** 2 - own)
    mean, root = _solve(design, values, prior, own + misfit)

    filtered = nearest + spread * _filter(values, design @ mean, own, own + misfit)
    share = own / (own + misfit)
    filtered_sd = spread * np.sqrt(share * misfit + share**2 * ((design @ root) ** 2).sum(axis=1))
    coefficients = spread * mean
    coefficients[0] += nearest
    sd = float(np.sqrt(factor * noise.variance(coefficients[:1])[0]))
    return Surface(data, centre, coefficients, spread * root, sd, filtered, filtered_sd)


def _filter(values: Floats, fitted: Floats, noise: Floats, total: Floats) -> Floats:
    """Each value, moved towards the fit by the share of its variance that is noise."""
    return values + (fitted - values) * noise / total


def _triangles(design: Floats, values: Floats, prior: Floats, variances: Floats) -> Floats:
    """R of the QR factors of the weighted problem and its prior, for each row of variances."""
    rows = np.column_stack([design * prior, values]) / np.sqrt(variances)[..., None]
    ridge = np.broadcast_to(
        np.eye(len(prior), len(prior) + 1), (len(rows), len(prior), len(prior) + 1)
    )
    return np.asarray(np.linalg.qr(np.concatenate([rows, ridge], axis=1), mode="r"))


def _costs(design: Floats, values: Floats, prior: Floats, variances: Floats) -> Floats:
    """-2 ln of the marginal likelihood, up to a constant, for each row of variances."""
    diagonal = np.diagonal(_triangles(design, values, prior, variances), axis1=1, axis2=2) ** 2
    volume = np.log(variances).sum(axis=1) + np.log(diagonal[:, :-1]).sum(axis=1)
    return np.asarray(diagonal[:, -1] + volume)


def _solve(
    design: Floats, values: Floats, prior: Floats, variance: Floats
) -> tuple[Floats, Floats]:
    """The coefficients, and a root of their covariance."""
    triangle = _triangles(design, values, prior, variance[None])[0]
    root = prior[:, None] * np.linalg.inv(triangle[:-1, :-1])
    return root @ triangle[:-1, -1], root
