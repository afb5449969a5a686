"""Which members of a fitted series are there, and which only borrow the ions of other peaks."""

import numpy as np
from scipy.ndimage import median_filter

from processing.fit.observation import BINS_PER_WIDTH, Observation
from processing.numerics.arrays import TINY, Floats, Mask, median, moving_mean, runs
from processing.numerics.noise import SIGMA_PER_MAD

MIN_MEMBERS = 4  # of a series
SEEN_SIGMAS = 3.0  # for one member, or one peak, to count as seen
POOLED_SIGMAS = 7.0  # for a run of members that are each too weak for that
FADED_SIGMAS = 1.2  # a series ends where five members in a row average less; noise gives 0.4
CLUTTER_CELLS = 31
FAINTEST = 5e-5  # of the tallest member; baselines are no truer than this
NEIGHBOUR_SPREAD = 0.4  # how far a member is expected to differ from those around it
LEAST_EXCESS = 1.3  # times the ions that its neighbours allow, for a member to hide a foreign peak
CROWDED = 3.0  # times a member's ions, in foreign peaks within one repeat


def clutter_at(observation: Observation, rest: Floats, mz: Floats) -> Floats:
    """At each m/z, how far the tallest bin of a typical 1 u, or peak width, rises beyond noise."""
    size = 2 * BINS_PER_WIDTH
    starts = (
        np.unique(
            observation.edges.searchsorted(np.arange(observation.edges[0], observation.edges[-2]))
            // size
        )
        * size
    )
    tallest = np.maximum.reduceat(moving_mean(rest, BINS_PER_WIDTH), starts)
    typical = median_filter(tallest, CLUTTER_CELLS, mode="mirror").clip(0)
    beyond = np.sqrt((typical**2 - observation.noise[starts] ** 2).clip(0))
    return np.asarray(np.interp(mz, observation.edges[starts], beyond))


def without_foreign_peaks(amounts: Floats, noise: Floats) -> Floats:
    """A member far above its neighbours, for a series of this evenness, gets their mean."""
    padded = np.pad(amounts + noise, 2, constant_values=noise.min())
    far_below, below, _, above, far_above = (padded[n : len(amounts) + n] for n in range(5))
    strong = (
        np.minimum(np.minimum(below, above), amounts) > 0.1 * np.sort(amounts)[-3:][0] + 2 * noise
    )
    bends = np.log(padded[2:-2] ** 2 / (below * above))[strong]
    scatter = (
        SIGMA_PER_MAD * median(np.abs(bends)) / 6**0.5 if len(bends) > 3 else NEIGHBOUR_SPREAD / 2
    )
    # Across a missing member, the one beyond it has to do.
    below, above = (
        np.where(near < far / 4, 2.5 * far, near)
        for near, far in ((below, far_below), (above, far_above))
    )
    # The first member of a falling series has only the slope of those after it to go by.
    expected = np.maximum(
        below * (below / far_below).clip(1, 4) ** (above < below / 4),
        above * (above / far_above).clip(1, 4) ** (below < above / 4),
    )
    ceiling = max(LEAST_EXCESS, np.exp(4 * scatter)) * expected + SEEN_SIGMAS * noise
    between = np.maximum((padded[1:-3] + padded[3:-1]) / 2 - noise, 0)
    return np.where(amounts > ceiling, between, amounts)


def present_members(amounts: Floats, errors: Floats, noise: Floats, is_apart: Mask) -> Mask:
    """The runs of members that stand out of the noise, together if not singly.

    `errors` hold each member's misfit too, and `noise` only that and the clutter around it.
    Where oligomers merge they would also fit a baseline's error, so a run must begin elsewhere.
    """
    present = np.zeros(len(amounts), dtype=bool)
    sigmas = np.minimum(amounts / np.maximum(errors, FAINTEST * amounts.max()), SEEN_SIGMAS + 1)
    # Under the noise of a matrix region, anything as tall as the whole series may be chance.
    clarity = median_filter(amounts / errors, 5)
    clearest = (amounts * (clarity >= min(0.4 * clarity.max(), 2 * SEEN_SIGMAS))).argmax()
    level = max(amounts[clearest] / 3, 5 * errors[clearest])
    is_drowned = (noise > level) & (amounts < 3 * SEEN_SIGMAS * noise)
    # A poor fit alone does not make members chance, as long as they rise and fall smoothly.
    logs = np.log(amounts + noise)
    is_uneven = moving_mean((np.abs(np.diff(logs, prepend=logs[0])) > 0.7).astype(float), 5) > 0.1
    is_drowned |= (errors > level) & (amounts < 2 * SEEN_SIGMAS * errors) & is_uneven
    sigmas[is_drowned] = -SEEN_SIGMAS
    found = runs(np.convolve(np.pad(sigmas, 2), np.ones(5) / 5, "valid") > FADED_SIGMAS)
    found.sort(key=lambda run: -(amounts * sigmas)[run[0] : run[1]].sum())
    for start, stop in found:
        own, is_first = sigmas[start:stop], not present.any()
        seen = int((own > SEEN_SIGMAS).sum())
        pooled = (
            float((own - 0.4).sum()) / (0.58 * np.sqrt(len(own)))
            if len(own) > 2 * MIN_MEMBERS
            else 0.0
        )
        if is_first:
            present[start:stop] = seen >= MIN_MEMBERS or pooled > POOLED_SIGMAS
        else:
            present[start:stop] = seen > MIN_MEMBERS and is_apart[start] and seen > 0.5 * len(own)
    return np.asarray(present & ~is_drowned)


def without_crowded_rises(
    amounts: Floats, foreign: Floats, noise: Floats, is_clean: Mask
) -> Floats:
    """Cap the members that stand among other peaks at what the series' trend gives them.

    `foreign` are the unassigned ions within a repeat of each member. A member that `is_clean`
    fits its own peaks well, and may be twice as tall.
    """
    if not (foreign > CROWDED * noise).any():
        return amounts
    clear = amounts / (1 + (foreign / (amounts + TINY)).clip(0, 1e6) ** 2)
    apex, capped = int(moving_mean(clear, 3).argmax()), amounts.tolist()
    others, errors = foreign.tolist(), noise.tolist()
    for outward in (range(apex, len(capped)), range(apex, -1, -1)):
        level = before = capped[apex]
        for member, last in zip(outward[1:], outward, strict=False):
            if others[member] > CROWDED * level:
                trend = min(max(level / (before + errors[member]), 1.0), 3.0)
                trend *= 2 if is_clean[member] else 1
                capped[member] = min(capped[member], trend * level + errors[member])
            before, level = level, max(capped[member], 0.8 * capped[last])
    return np.array(capped)
