"""A series as the end-group correlation shows it, before its oligomers are measured."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from processing.fit.homopolymer.correlation import Correlation
from processing.numerics.arrays import FWHM_PER_SIGMA, apex_at, extent_above, median

MAX_SERIES = 12
MIN_SHARE = 0.03
MIN_PROMINENCE = 0.02  # of the tallest peak
MIN_SNR = 6.0


@dataclass(frozen=True)
class SeriesCandidate:
    """A series that the end-group correlation suggests, at `residual_u` modulo the repeat.

    `signature_odds` is the likelihood of each isotope signature (none, K, Cl, Ag and so on). It is
    empty when isotopes are unresolved.
    """

    residual_u: float
    amount: float
    signature: str = ""
    signature_odds: Mapping[str, float] = field(default_factory=dict)


def find_merged_series(ecf: Correlation, blur_u: float) -> tuple[list[SeriesCandidate], float]:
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

    candidates: list[SeriesCandidate] = []
    tops = np.flatnonzero(profile == maximum_filter1d(profile, (right - left) | 1, mode="wrap"))
    for top in tops[np.argsort(-profile[tops])][:MAX_SERIES]:
        start, stop = extent_above(-profile, int(top), -profile[top] - 1e-12 * profile.max())
        valley = max(
            profile[start : top + 1].min(), profile[top:stop].min() if stop < len(profile) else 0.0
        )
        if not candidates or profile[top] - valley >= max(
            MIN_PROMINENCE * profile.max(), MIN_SNR * noise
        ):
            position = (apex_at(profile, int(top))[0] + shift + 0.5) * ecf.step_u
            candidates.append(SeriesCandidate(position % ecf.repeat_u, float(profile[top])))
    return candidates, width_u
