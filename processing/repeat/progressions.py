"""Propose spacings from picked peaks, for series too short or too uneven for an autocorrelation.

Every pair of tall peaks is continued in both directions. Each further peak that lies in step counts
by how unlikely it is that one so tall lies so near by chance.
"""

from collections.abc import Iterator

import numpy as np

from processing.model.method import Method
from processing.model.peaks import Peaks
from processing.numerics.arrays import Floats, Indices
from processing.repeat.spacing import Proposal

MAX_PEAKS, MAX_STARTS = 800, 60  # the tallest are used, and the very tallest begin a progression
MAX_STEPS = 12  # in each direction
CLUSTER_U = 4.0  # a start is the tallest peak this far around
NEIGHBOURHOOD_U = 300.0  # on each side; over this the peaks are counted
TOLERANCE = 0.4  # of a peak's width
CROWDING = 5.0  # organic ions crowd into a fifth of each u
# As natural logarithms of odds:
MEMBER_COST, MISSING_COST = 1.0, 3.0
MIN_SCORE = 7.0  # beyond the number of pairs that were tried
EVERYDAY_BONUS = 3.0
EVERYDAY_TOLERANCE = 3e-4  # relative


def propose_progressions(
    peaks: Peaks, lags_u: tuple[float, float], everyday_u: Floats
) -> Iterator[Proposal]:
    """The best first, with lags in this range. `everyday_u` are those that are often met."""
    peaks = peaks[np.sort(np.argsort(-peaks.area)[:MAX_PEAKS])]
    peaks = peaks[peaks.area > 0]
    if len(peaks) < 4:
        return
    mz, area = peaks.mz, peaks.area
    distance, is_taller = np.abs(mz[:, None] - mz), area >= area[:, None]
    density = (is_taller & (distance < NEIGHBOURHOOD_U)).sum(axis=1) / (
        np.minimum(mz + NEIGHBOURHOOD_U, mz[-1] + 50) - np.maximum(mz - NEIGHBOURHOOD_U, mz[0] - 50)
    )
    tops = np.flatnonzero((is_taller & (distance < CLUSTER_U)).sum(axis=1) == 1)
    starts = np.sort(tops[np.argsort(-area[tops])[:MAX_STARTS]])
    first, second = (starts[each] for each in np.triu_indices(len(starts), 1))
    lag = mz[second] - mz[first]
    usable = (lag >= np.maximum(lags_u[0], 3 * peaks.width_u[first])) & (lag <= lags_u[1])
    usable &= np.abs(np.log(area[first] / area[second])) < 2
    first, second, lag = first[usable], second[usable], lag[usable]
    if not len(lag):
        return

    upward, last, above = _follow(peaks, density, mz[first], np.ones(len(lag)), second)
    downward, lowest, below = _follow(peaks, density, mz[last], above, first)
    lag = (mz[last] - mz[lowest]) / below
    score = upward + downward + everyday_bonus(lag, everyday_u) - np.log(len(lag))
    score[below < 3] = -np.inf
    while score[best := int(score.argmax())] > MIN_SCORE:
        apex = max(first[best], second[best], key=lambda each: area[each])
        yield Proposal(
            float(lag[best]), float(mz[apex]), float(mz[lowest[best]]), float(mz[last[best]])
        )
        ratio = lag / lag[best]
        score[np.abs(ratio - np.rint(ratio)) * lag[best] < CLUSTER_U] = -np.inf


def everyday_repeats(method: Method) -> Floats:
    """The monoisotopic and the average masses in u of the common units and the method's own."""
    units = [each for each in method.library if each.everyday]
    units += filter(None, [method.expected_unit])
    return np.array([each.mass(kind) for each in units for kind in ("monoisotopic", "average")])


def everyday_bonus(lags_u: Floats, everyday_u: Floats) -> Floats:
    """For each lag, ln of how much likelier it is beforehand for being one of `everyday_u`."""
    is_everyday = (np.abs(lags_u[:, None] / everyday_u - 1) < EVERYDAY_TOLERANCE).any(axis=1)
    return np.asarray(EVERYDAY_BONUS * is_everyday)


def _follow(
    peaks: Peaks, density: Floats, origin_mz: Floats, steps: Floats, member: Indices
) -> tuple[Floats, Indices, Floats]:
    """Go on beyond each `member`, which lies `steps` from its origin.

    Gives the best score on the way, the member at which it is reached and that member's steps.
    """
    mz, member, steps = peaks.mz, member.copy(), steps.copy()
    score, ahead = np.zeros(len(member)), np.ones(len(member))
    best, best_member, best_steps = score.copy(), member.copy(), steps.copy()
    going = np.arange(len(member))
    for _ in range(MAX_STEPS):
        own = member[going]
        expected = mz[own] + ahead[going] * (mz[own] - origin_mz[going]) / steps[going]
        found = peaks.nearest(expected)
        width = np.minimum(peaks.width_u[own], peaks.width_u[found])
        miss = np.abs(mz[found] - expected)
        window = 2 * np.maximum(miss, 0.05 * width)
        chance = np.maximum(window, np.minimum(CROWDING * window, 1)) * density[found]
        jump = np.abs(np.log(peaks.area[found] / peaks.area[own]))
        gain = -np.log(chance) - MEMBER_COST - 2 * np.maximum(jump - 1.2, 0)
        is_member = (miss < TOLERANCE * width) & (gain > -MISSING_COST) & (found != own)
        score[going] += np.where(is_member, gain, -MISSING_COST)
        steps[going] += ahead[going] * is_member
        member[going] = np.where(is_member, found, own)
        ahead[going] = np.where(is_member, 1, ahead[going] + 1)
        better = going[score[going] > best[going]]
        best[better], best_member[better], best_steps[better] = (
            score[better],
            member[better],
            steps[better],
        )
        if not len(going := going[ahead[going] <= 2]):
            break
    return best, best_member, best_steps
