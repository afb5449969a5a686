"""A series as the end-group correlation shows it, before its oligomers are measured."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from processing.fit.homopolymer.correlation import Correlation
from processing.numerics.arrays import FWHM_PER_SIGMA, extent_above, median, summit

MAX_SERIES = 12
MIN_SHARE = 0.03
MIN_PROMINENCE = 0.02  # of the tallest peak
MIN_SNR = 6.0


@dataclass(frozen=True)
class Seed:
    """`mark_odds` says how well each isotope mark fits; it is empty where isotopes are merged."""

    residual_u: float
    amount: float
    mark: str = ""
    mark_odds: Mapping[str, float] = field(default_factory=dict)


def find_merged_series(ecf: Correlation, blur_u: float) -> tuple[list[Seed], float]:
    """One series for each distinct peak, and the width of the tallest in u.

    A shoulder is not split off, since a tailing peak has the same shape.
    """
    blur = blur_u / ecf.step_u
    rows = gaussian_filter1d(ecf.rows, blur, axis=1, mode="wrap")
    profile = rows.sum(axis=0)
    # Odd less even repeats, which leaves the noise and, for a smooth distribution, little else.
    noise = (
        median(np.abs(np.diff(rows, 2, axis=0))) * (len(rows) / 3) ** 0.5 if len(rows) > 2 else 0.0
    )
    shift = int(np.argmin(profile))
    profile = np.roll(profile - profile.min(), -shift)
    left, right = extent_above(profile, int(np.argmax(profile)), profile.max() / 2)
    width_u = ecf.step_u * float(
        np.sqrt(max((right - left) ** 2 - (FWHM_PER_SIGMA * blur) ** 2, 1.0))
    )

    seeds: list[Seed] = []
    tops = np.flatnonzero(profile == maximum_filter1d(profile, (right - left) | 1, mode="wrap"))
    for top in tops[np.argsort(-profile[tops])][:MAX_SERIES]:
        start, stop = extent_above(-profile, int(top), -profile[top] - 1e-12 * profile.max())
        valley = max(
            profile[start : top + 1].min(), profile[top:stop].min() if stop < len(profile) else 0.0
        )
        if not seeds or profile[top] - valley >= max(
            MIN_PROMINENCE * profile.max(), MIN_SNR * noise
        ):
            position = (summit(profile, int(top))[0] + shift + 0.5) * ecf.step_u
            seeds.append(Seed(position % ecf.repeat_u, float(profile[top])))
    return seeds, width_u
