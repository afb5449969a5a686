"""How much an unfractionated spectrum suppresses each mass range (Staal 2005, table 11)."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from processing.model.record import Record
from processing.workflows.sec.distribution import Curve

MIN_SHARE = 1e-3  # of the weight; a smaller area is within the baseline's error
MIN_COVERED = 0.95  # of a range's weight, within the masses at which the spectrum has polymer
OUTER_REACH = 3.0  # the outer ranges end this many times beyond the fractions' averages


class Factor(Record, frozen=True):
    """`factor` is 1 for the best-seen range, and None where too little of the range is seen."""

    mass_min: float
    mass_max: float
    share: float
    factor: float | None


def discrimination(fractions: Sequence[Curve], combined: Curve, whole: Curve) -> list[Factor]:
    """True over observed area, in ranges that meet halfway in log M between the fractions."""
    centres = np.unique([each.m_w for each in fractions])
    lowest, highest = min(each.m_n for each in fractions), max(each.m_z for each in fractions)
    inner = np.sqrt(centres[1:] * centres[:-1]).tolist()
    ranges = list(pairwise([lowest / OUTER_REACH, *inner, highest * OUTER_REACH]))
    first, last = whole.extent()

    def ratio(low: float, high: float) -> float | None:
        true, seen = combined.share(low, high), whole.share(low, high)
        is_covered = combined.share(max(low, first), min(high, last)) >= MIN_COVERED * true
        return true / seen if is_covered and min(true, seen) > MIN_SHARE else None

    ratios = [ratio(*each) for each in ranges]
    least = min(filter(None, ratios), default=1.0)
    return [
        Factor(
            round(low, 1),
            round(high, 1),
            round(combined.share(low, high), 4),
            each and round(each / least, 2),
        )
        for (low, high), each in zip(ranges, ratios, strict=True)
    ]
