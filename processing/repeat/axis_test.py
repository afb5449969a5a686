"""Check that a pattern keeps its period on the mass axis, and not on some other.

Ringing is periodic in time, which goes as sqrt(m). A polymer on a time axis that was taken for m/z
is periodic in the square of that axis. On the right axis the Fourier line is the sharpest.
"""

from typing import Literal

import numpy as np
from scipy import fft

from processing.numerics.arrays import Floats, high_pass, median, moving_rms
from processing.numerics.fourier import round_size
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.evidence import Evidence

Axis = Literal["mass", "time", "squared"]
POWERS: dict[Axis, float] = {"mass": 1.0, "time": 0.5, "squared": 2.0}
MARGIN = 1.1  # another axis must give this much more power; over a short stretch all agree
PADDING = 4
REACH_ROWS = 24
DETUNING = 0.04


def periodic_axis(signal: MassGrid, lag_u: float, evidence: Evidence) -> Axis:
    """Whether a pattern of `lag_u` is most nearly periodic in m/z, in its root or in its square."""
    centre = 0.5 * (evidence.mz_min + evidence.mz_max)
    period = lag_u / evidence.strongest_harmonic
    # Far enough for the time and the mass axis to drift a whole cycle apart.
    reach = max(REACH_ROWS * lag_u, evidence.mz_max - centre, 2 * np.sqrt(centre * period))
    stretch = signal.crop(centre - reach, centre + reach)
    width = round(2 * lag_u / stretch.step_u) | 1
    ripple = high_pass(stretch.values, width)
    spread = moving_rms(ripple, width)
    # Tall peaks are scaled down, but weak pickup beside a polymer is not scaled up.
    own = (stretch.mz >= evidence.mz_min) & (stretch.mz <= evidence.mz_max)
    flat = ripple / np.maximum(spread, median(spread[own]))
    power: dict[Axis, float] = dict(
        zip(POWERS, _line_powers(flat, stretch, period, centre).tolist(), strict=True)
    )
    power["mass"] *= MARGIN
    return max(power, key=lambda axis: power[axis])


def _line_powers(flat: Floats, stretch: MassGrid, period_u: float, centre_mz: float) -> Floats:
    """Power of the strongest line near the period, on each axis m ** exponent."""
    relative, scale = stretch.mz / centre_mz, centre_mz / stretch.step_u
    # Each axis has a slope of 1 at the centre.
    warped = [relative**exponent * (scale / exponent) for exponent in POWERS.values()]
    bins = [(each - each[0] + 0.5).astype(np.intp) for each in warped]
    size = round_size(PADDING * (max(int(each[-1]) for each in bins) + 1))
    rows = np.zeros((4, size), np.float32)  # scipy transforms four rows at a time
    for row, each in zip(rows, bins, strict=False):
        row[: each[-1] + 1] = np.bincount(each, flat)
    line = size * stretch.step_u / period_u
    nearby = slice(int((1 - DETUNING) * line), int((1 + DETUNING) * line) + 2)
    return np.asarray(np.abs(fft.rfft(rows)[: len(bins), nearby]).max(axis=1, initial=0.0) ** 2)
