"""Tune a lag, and tell the true repeat from its multiples and fractions."""

from collections.abc import Callable

import numpy as np

from processing.numerics.arrays import TINY, Floats, apex_near, blurred
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.autocorrelation import autocorrelate
from processing.repeat.candidates import flatten
from processing.repeat.row_correlation import ISOTOPE_BLUR_U

TUNING_MULTIPLES = 4
TUNING_REACH = 0.02  # relative error of a proposed lag
SHORTEST_FRACTION_U = 2.5
MAX_MULTIPLE = 6  # series that may lie almost evenly spaced within one repeat
# A shorter lag is the repeat if it correlates within this much of a longer one, beyond noise.
# Two series half a repeat apart are then told from one if their heights differ by a quarter.
TOLERANCE = 0.03
TOLERANCE_FOR_KNOWN_SHORTER = 0.15  # alternating heights do not turn a known unit into its double
TOLERANCE_FOR_KNOWN_LONGER = 0.005


class LagProfile:
    """The autocorrelation of a flattened stretch of signal, corrected for overlap."""

    def __init__(self, signal: MassGrid, lag_u: float, blur_u: float = 0.0) -> None:
        self._step = signal.step_u
        sigma = max(blur_u, ISOTOPE_BLUR_U, self._step) / self._step
        flat = flatten(blurred(signal.values, sigma), 2 * lag_u / self._step)
        lags = max(min(int((MAX_MULTIPLE + 0.5) * lag_u / self._step), 2 * len(flat) // 3), 2)
        share = np.cumsum(flat**2) / (flat @ flat + TINY)
        head, tail = share[::-1][:lags], 1 - np.append(0, share[: lags - 1])
        self._acf: Floats = autocorrelate(flat, lags) / np.sqrt(np.maximum(head * tail, 0.01))
        self.longest_u = (lags - 2) * self._step
        # Independent values in the stretch, from the width of the central peak.
        central = self._acf[: max(int(np.argmax(self._acf <= 0)), 1)]
        self._degrees_of_freedom = len(flat) / max(2 * float(central @ central) - 1, 1)

    def peak(self, lag_u: float, reach_u: float) -> tuple[float, float]:
        position, height = apex_near(self._acf, lag_u / self._step, max(reach_u / self._step, 1))
        return position * self._step, height

    def tuned(self, lag_u: float) -> float:
        """The lag in u, refined by least squares through the peaks at its first multiples."""
        moment = weight = 0.0
        for multiple in range(1, TUNING_MULTIPLES + 1):
            if multiple * lag_u > self.longest_u:
                break
            position, height = self.peak(multiple * lag_u, TUNING_REACH * lag_u)
            trust = max(height, 0.01) * multiple
            moment, weight = moment + trust * position, weight + trust * multiple
            lag_u = moment / weight
        return lag_u

    def fundamental(self, lag_u: float, is_known: Callable[[float], bool]) -> float:
        """The shortest fraction or multiple of `lag_u` that correlates as well as any, in u.

        `is_known` says whether a lag is the mass of a known repeat unit.
        """
        height = self.peak(lag_u, 0)[1]
        grid = np.arange(len(self._acf)) * self._step
        shortest = max(SHORTEST_FRACTION_U, 3 * self._step)
        for parts in range(int(lag_u / shortest), 1, -1):
            # Generous on the way down, since the way up is strict.
            if (
                np.interp(lag_u * np.arange(1, parts) / parts, grid, self._acf).mean()
                > 0.6 * height
            ):
                return self._best_multiple(lag_u / parts, max(parts, MAX_MULTIPLE), is_known)
        return self._best_multiple(lag_u, MAX_MULTIPLE, is_known)

    def _best_multiple(self, base_u: float, most: int, is_known: Callable[[float], bool]) -> float:
        chosen = 1
        most = min(most, int(self.longest_u / base_u))
        heights = [self.peak(multiple * base_u, 0)[1] for multiple in range(1, most + 1)]
        for multiple in range(2, most + 1):
            if multiple % chosen:
                continue
            # The mean over the shorter lags, and also the very first, must fall short.
            shorter = heights[chosen - 1 : multiple - 1 : chosen]
            gain = heights[multiple - 1] - max(
                sum(shorter) / len(shorter), min(shorter[0], shorter[-1])
            )
            # A longer repeat also stands out the second time round, which a chance dip does not.
            if 2 * multiple <= most:
                between = heights[multiple + chosen - 1 : 2 * multiple - 1 : chosen]
                again = (heights[multiple - 1] + heights[2 * multiple - 1]) / 2
                gain = min(gain, 2 * (again - sum(between) / len(between)))
            noise = (
                3 * (1 - min(heights[multiple - 1], 1) ** 2) * np.sqrt(2 / self._degrees_of_freedom)
            )
            if gain <= noise + TOLERANCE_FOR_KNOWN_LONGER:
                continue
            known = is_known(chosen * base_u), is_known(multiple * base_u)
            allowed = {(True, False): TOLERANCE_FOR_KNOWN_SHORTER, (False, True): 0.0}
            if (
                gain > noise + allowed.get(known, TOLERANCE)
                and heights[multiple - 1] > max(heights) - noise - 0.1
            ):
                chosen = multiple
        return chosen * base_u
