"""How much an unfractionated spectrum suppresses each mass range (Staal 2005, table 11)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from processing.sec.distribution import Curve

MIN_SHARE = 1e-3  # of the weight; a smaller area is within the baseline's error


@dataclass(frozen=True)
class Factor:
    """`factor` is 1 for the best-seen range, and None where either area is too small."""

    mass_min: float
    mass_max: float
    share: float
    factor: float | None


def discrimination(fractions: Sequence[Curve], combined: Curve, whole: Curve) -> list[Factor]:
    """True over observed area, in ranges that meet halfway in log M between the fractions."""
    centres = np.unique([each.m_w for each in fractions])
    lowest, highest = min(each.m_n for each in fractions), max(each.m_z for each in fractions)
    edges = [lowest / 3, *np.sqrt(centres[1:] * centres[:-1]).tolist(), highest * 3]
    areas = [
        (low, high, combined.share(low, high), whole.share(low, high))
        for low, high in pairwise(edges)
    ]
    ratios = [true / seen if min(true, seen) > MIN_SHARE else None for _, _, true, seen in areas]
    least = min((each for each in ratios if each), default=1.0)
    return [
        Factor(
            round(low, 1),
            round(high, 1),
            round(true, 4),
            round(ratio / least, 2) if ratio else None,
        )
        for (low, high, true, _), ratio in zip(areas, ratios, strict=True)
    ]
