"""Replicates, and the noise of J that they show."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from processing.numerics.arrays import Floats
from processing.workflows.settings_search.state import State

SAME_POINT = 0.01  # of a range: so near to what was asked, a measurement is a replicate of it
LEAST_NOISE = 1e-8  # of the largest value; keeps the weights finite where replicates agree exactly
SMALLEST_J = 1e-60  # less counts as zero, since its squares would underflow
GROWTH_PENALTY = 2.0  # in -2 ln likelihood, Akaike's price of letting the noise grow with J


@dataclass(frozen=True)
class Replicates:
    """For each measured point of the unit cube: the count, mean and sum of squared deviations."""

    points: Floats
    counts: Floats
    means: Floats
    squares: Floats

    def nearest(self, point: Floats) -> int:
        """The index of the measured point that is nearest to this one."""
        return int(np.linalg.norm(self.points - point, axis=1).argmin())


def group_replicates(state: State, quantity: Literal["j", "q_over_k0"] = "j") -> Replicates:
    """The measurements that gave the quantity, by their settings."""
    groups: dict[bytes, list[Floats]] = {}
    for each in state.measurements:
        if (value := getattr(each, quantity)) is not None:
            point = state.point(each.settings)
            asked = state.point(each.request.settings) if each.request else point
            key = asked if np.abs(asked - point).max() <= SAME_POINT else point
            groups.setdefault(key.tobytes(), []).append(np.append(point, value))
    rows = [np.array(each) for each in groups.values()]
    means = np.array([each.mean(axis=0) for each in rows]).reshape(-1, len(state.settings) + 1)
    counts = np.array([len(each) for each in rows], dtype=float)
    squares = counts * [each[:, -1].var() for each in rows]
    return Replicates(means[:, :-1], counts, means[:, -1], squares)


@dataclass(frozen=True)
class Noise:
    """The variance of one measurement is `floor` (1 + (J / `knee`) ** `power`).

    Errors of the measured ratios give a power of 1, and a relative error of J one of 2.
    """

    floor: float
    knee: float = np.inf
    power: int = 1

    def variance(self, j: Floats) -> Floats:
        return self.floor * (1 + (np.maximum(j, 0) / self.knee) ** self.power)


def fit_noise(data: Replicates, may_grow: bool = True) -> Noise:
    """The likeliest noise, given the scatter among replicates."""
    largest = float(np.abs(data.means).max())
    least = (LEAST_NOISE * (largest if largest > SMALLEST_J else 1.0)) ** 2
    repeated = data.counts > 1
    level, squares = data.means[repeated], data.squares[repeated]
    degrees = data.counts[repeated] - 1
    if not squares.sum() > least:
        return Noise(least)
    shapes = [Noise(1.0)]
    if may_grow and len(positive := level[level > np.sqrt(least)]) > 1:
        knees = np.geomspace(positive.min(), positive.max(), 6)
        shapes += [Noise(1.0, float(knee), power) for knee in knees for power in (1, 2)]
    fits = []
    for shape in shapes:
        relative = shape.variance(level)
        floor = max(float((squares / relative).sum() / degrees.sum()), least)
        cost = degrees @ np.log(floor * relative) + GROWTH_PENALTY * np.isfinite(shape.knee)
        fits.append((cost, Noise(floor, shape.knee, shape.power)))
    return min(fits, key=lambda each: each[0])[1]
