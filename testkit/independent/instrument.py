"""A random mass analyser: its axis, the error of that axis, and its peak width and shape."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.signal import oaconvolve

from testkit.independent.chemistry import pick
from testkit.independent.sample import log_uniform
from testkit.independent.shapes import POINTS_PER_WIDTH, kernel

FEWEST_POINTS, MOST_POINTS = 30_000, 200_000


@dataclass(frozen=True)
class Analyser:
    axis_power: float  # samples are evenly spaced in m/z to this power
    resolution: tuple[float, float]  # its range, at the centre of the signal
    width_power: tuple[float, float]  # the peak width grows as m/z to a power in this range
    error_ppm: float  # the standard deviation of the error of scale


ANALYSERS = {
    "reflector": Analyser(0.5, (7000, 20000), (0.4, 1.0), 30),
    "linear": Analyser(0.5, (500, 1500), (0.6, 1.2), 90),
    "even_mass": Analyser(1.0, (12000, 25000), (0.7, 1.0), 15),
    "orbitrap": Analyser(-0.5, (20000, 45000), (1.5, 1.5), 3),
}


@dataclass(frozen=True)
class Instrument:
    """`mz` is the axis as written, and `read` gives the place on it of a true m/z."""

    analyser: str
    mz: np.ndarray
    centre_mz: float
    centre_width: float
    width_power: float
    defocus: float  # how fast peaks broaden away from the centre
    shape: Callable
    strengths: tuple[float, float]  # of the shape, at the two ends of the axis
    error: tuple[float, float, float]  # offset, scale and curvature; relative, at the centre

    def read(self, true_mz):
        offset, scale, curvature = self.error
        x = (true_mz - self.centre_mz) / (self.mz[-1] - self.mz[0])
        return true_mz * (1 + scale) + self.centre_mz * (offset + 4 * curvature * x**2)

    def width(self, mz):
        """The full width at half height of one isotope peak, in m/z."""
        ratio = mz / self.centre_mz
        return (
            self.centre_width * ratio**self.width_power * np.hypot(1, self.defocus * np.log(ratio))
        )

    def step(self, mz):
        """The distance in m/z between two samples."""
        after = np.searchsorted(self.mz, mz).clip(1, len(self.mz) - 1)
        return self.mz[after] - self.mz[after - 1]

    def render(self, true_mz, amounts, broadening=1.0):
        """The ions expected in each sample, from peaks whose areas are `amounts`."""
        # On an axis counted in peak widths, all peaks are one convolution.
        lengths = np.gradient(self.mz) / self.width(self.mz) * POINTS_PER_WIDTH / broadening
        edges = np.r_[0.0, np.cumsum(lengths)]
        mz = self.read(true_mz)
        inside = (mz > self.mz[0]) & (mz < self.mz[-1])
        place, amounts = np.interp(mz[inside], self.mz, edges[1:] - lengths / 2), amounts[inside]
        size, cell, beyond = int(edges[-1]) + 2, place.astype(int), place % 1
        profile = np.zeros(size)
        # The shape changes gradually from one end of the axis to the other.
        for strength, part in zip(self.strengths, (1 - place / size, place / size), strict=True):
            weights = amounts * part
            sticks = np.bincount(
                np.r_[cell, cell + 1], np.r_[weights * (1 - beyond), weights * beyond], size
            )
            profile += oaconvolve(sticks, kernel(self.shape, strength), "same")
        return np.diff(np.interp(edges, np.arange(size) + 0.5, np.cumsum(profile))).clip(0)


def draw_instrument(rng, name, mz_range, centre_mz, shapes, resolution=None, scale_error=0.0):
    """An instrument for the range of m/z, focused at `centre_mz`."""
    analyser = ANALYSERS[name]
    width = centre_mz / log_uniform(rng, *(resolution or analyser.resolution))
    power = analyser.axis_power
    low, high = np.power(mz_range, power)
    span_mz = (high - low) / (power * centre_mz ** (power - 1))  # were all steps as at the centre
    points = int(np.clip(span_mz / width * rng.uniform(3.5, 8), FEWEST_POINTS, MOST_POINTS))
    strength = rng.uniform(0.1, 0.85)
    offset, scale, curvature = rng.normal(0, 1e-6 * analyser.error_ppm, 3) * (0.5, 1, 0.3)
    return Instrument(
        analyser=name,
        mz=np.linspace(low, high, points) ** (1 / power),
        centre_mz=centre_mz,
        centre_width=max(width, 3 * span_mz / points),
        width_power=rng.uniform(*analyser.width_power),
        defocus=rng.uniform(0, 0.8) if power == 0.5 else 0.0,
        shape=pick(rng, shapes),
        strengths=tuple((strength + rng.uniform(-0.15, 0.15, 2)).clip(0, 1)),
        error=(offset, scale + scale_error, curvature),
    )
