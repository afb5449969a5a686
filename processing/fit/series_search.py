"""Find the series of a component that a fit does not hold yet.

What is left of the spectrum is cut into rows one repeat long, so that a series is one column. The
rows around its tallest member are then summed finely, which is the end-group correlation of Staal
(2005, section 5.2.2), and the sum is explained by isotope patterns.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.fit.hypothesis import Hypothesis, IonSeries
from processing.fit.isotope_comb import Comb, explain_comb
from processing.fit.observation import Observation
from processing.numerics.arrays import (
    FWHM_PER_SIGMA,
    TINY,
    Floats,
    apex_near,
    blurred,
    even_steps,
    extent_above,
    moving_mean,
    row_medians,
    running_sums,
)
from processing.preprocess.folding import smooth_phase
from processing.repeat.spacing import MAX_CHARGE, MAX_ISOTOPE_WIDTH_U

POOLED_ROWS = 7
MIN_SIGMAS = 5.0  # of so many rows together
CLUTTER_SIGMAS = 4.0  # the same against what differs from row to row
SUMMED_ROWS = 8  # at most, on each side of the tallest member
NEIGHBOUR_FACTOR = 2.5  # a row may be this much taller than the taller one beside it
BROAD = 3.0  # times the expected width
LEAST_CONTRAST = 0.3  # of the teeth that sharp peaks would have
OVERLAP_ERROR = 0.3  # of the signal between the teeth of a comb, which also lies under them


class Signal:
    """Counts on the bins of an observation, to be summed between any other edges."""

    def __init__(self, observation: Observation, counts: Floats) -> None:
        self.observation, self._below = observation, running_sums(counts)

    def between(self, edges_mz: Floats) -> Floats:
        """The counts between adjoining edges, along the last axis."""
        return np.diff(np.interp(edges_mz, self.observation.edges, self._below))

    def variance_between(self, edges_mz: Floats) -> Floats:
        """The variance that noise gives those counts."""
        return np.diff(np.interp(edges_mz, self.observation.edges, self.observation.variance_below))


@dataclass(frozen=True)
class Column:
    """A series candidate: peaks of one charge that recur at a component's repeat, and their ions.

    `members_mz` are the centres of the tallest, on an axis with no bend.
    """

    signal: Signal
    component: int
    charge: int
    ions: float
    mean_mz: float
    members_mz: Floats


def find_columns(
    signal: Signal,
    hypothesis: Hypothesis,
    component: int,
    charge: int,
    span: tuple[float, float],
    gaps: bool = True,
) -> list[Column]:
    """Those within a span of m/z, with the most ions first. With `gaps`, members may be missing."""
    response, edges = hypothesis.response, signal.observation.edges
    period = hypothesis.components[component].average_repeat_u / charge
    low, high = max(span[0], float(edges[0])) - period, min(span[1], float(edges[-1])) + period
    cell = max(1 / charge, response.width_at(np.clip(response.centre_mz, low, high)) / 4)
    columns, count = max(int(period / cell), 6), int((high - low) / period) + 1
    if count < 5:
        return []
    cell = period / columns
    bounds = response.seen_at(even_steps(low, cell, count * columns + 1))
    rows = moving_mean(signal.between(bounds), 3).reshape(count, columns)
    noise = np.sqrt(signal.variance_between(bounds[::columns]) / (3 * columns))[:, None] + TINY
    rows -= np.maximum(row_medians(rows), 0)[:, None]
    # Where rows are unlike each other, as among matrix peaks, much recurs by chance.
    unlike = np.abs(rows[1:-1] - (rows[:-2] + rows[2:]) / 2)
    clutter = np.partition(unlike, rank := int(0.7 * columns), axis=1)[:, rank] / 1.27
    clutter = np.pad(clutter, 1, mode="edge")[:, None]
    # A peak counts only as far as two rows nearby have one too.
    padded = np.pad(maximum_filter1d(rows, 3, mode="wrap"), ((2, 2), (0, 0)))
    below, above = padded[1:-3], padded[3:-1]
    support = np.minimum(below, above)
    if gaps:
        beyond = np.maximum(padded[:-4], padded[4:])
        support = np.maximum(support, np.minimum(np.maximum(below, above), beyond))
    recurring = np.minimum(rows, 2 * support.clip(0) + noise)
    pooled = moving_mean(recurring, POOLED_ROWS)
    least = np.maximum(MIN_SIGMAS * noise, CLUTTER_SIGMAS * clutter) / POOLED_ROWS**0.5
    # Taller than the series itself, such a region would else take over its column.
    crowding = moving_mean(least[:, 0], POOLED_ROWS)[:, None]
    heights = np.where(pooled > least, smooth_phase(pooled, 3) / crowding, 0)

    found = []
    profile = heights.max(axis=0)
    tops = np.flatnonzero((profile == maximum_filter1d(profile, 5, mode="wrap")) & (profile > 0))
    for column in tops[np.argsort(-profile[tops])][:12].tolist():
        row = int(heights[:, column].argmax())
        start, stop = extent_above(pooled[:, column], row, pooled[row, column] / 20)
        amounts = recurring[start:stop, column].clip(0) + TINY
        mz = low + period * np.arange(start, stop) + cell * (column + 0.5)
        members = mz[tallest_members(moving_mean(amounts, 3))]
        left, right = extent_above(
            np.roll(pooled[row], columns // 2 - column), columns // 2, pooled[row, column] / 2
        )
        ions = float(amounts.sum()) * (right - left)
        found.append(
            Column(signal, component, charge, ions, float(np.average(mz, weights=amounts)), members)
        )
    return sorted(found, key=lambda each: -each.ions)


def tallest_members(amounts: Floats) -> slice:
    """The members around the tallest that have a quarter of its ions, and are worth summing."""
    apex = int(amounts.argmax())
    first, last = extent_above(amounts, apex, amounts[apex] / 4)
    return slice(max(first, apex - SUMMED_ROWS), min(last, apex + SUMMED_ROWS + 1))


def series_in(
    hypothesis: Hypothesis,
    column: Column,
    unit_spread: float,
    costs: Mapping[str, float],
) -> list[IonSeries]:
    """The series that would explain a column: one, or several whose isotopes interleave.

    `unit_spread` and `costs` are as for `explain_comb`.
    """
    response, component, charge = (
        hypothesis.response,
        hypothesis.components[column.component],
        column.charge,
    )
    signal, middle = column.signal, len(column.members_mz) // 2
    centre = float(column.members_mz[middle])
    length = float(charge * centre // component.repeat_u)
    lengths = length + np.rint((column.members_mz - centre) * charge / component.average_repeat_u)
    series = IonSeries(
        column.component, charge, charge * centre - length * component.repeat_u, lengths
    )
    patterns = hypothesis.patterns_of(series)
    peak_width = response.width_at(centre)
    cluster_width = float(
        np.hypot(peak_width, FWHM_PER_SIGMA * patterns.variances[middle] ** 0.5 / charge)
    )
    has_teeth = component.resolved and peak_width * charge < MAX_ISOTOPE_WIDTH_U

    period = (component.repeat_u if has_teeth else component.average_repeat_u) / charge
    reach = min(period / 2, 3 * cluster_width + 10 / charge)
    step = peak_width / 4
    offsets = even_steps(-reach, step, int(2 * reach / step) + 2)
    rows_mz = centre + period * (
        np.concatenate([lengths[:1] - 1, lengths, lengths[-1:] + 1]) - length
    )
    bounds = response.seen_at(rows_mz[:, None] + offsets)
    rows = gaussian_filter1d(signal.between(bounds), 1.2, axis=1)
    taller = maximum_filter1d(np.maximum(rows[:-2], rows[2:]), 3, axis=1).clip(0)
    variances = signal.variance_between(bounds[1:-1, [0, -1]]) / (4.3 * len(offsets))
    rows = np.minimum(rows[1:-1], NEIGHBOUR_FACTOR * taller + 3 * np.sqrt(variances))
    profile, noise = rows.sum(axis=0), float(np.sqrt(len(variances) * np.median(variances)))
    offsets = offsets[1:] - step / 2

    place, height = apex_near(profile, reach / step, max(1.5 / charge, cluster_width / 2) / step)
    if height < 3 * noise:
        return []
    left, right = extent_above(profile, round(place), (height + max(profile.min(), 0)) / 2)
    apex, width = float(offsets[0]) + place * step, (right - left) * step
    if has_teeth:
        near = np.abs(offsets - apex) < max(cluster_width, 2 / charge)
        contrasts = _contrasts(offsets[near], profile[near], peak_width)
        if _has_other_charge(contrasts, charge):
            return []
        is_broad = bool(contrasts[charge - 1] < LEAST_CONTRAST)
    else:
        # Without isotopes to go by, a row of series that run together looks broad too.
        dips = profile[left:right] < 0.9 * _envelope(profile[left:right])
        is_broad = width > BROAD * cluster_width and bool(hypothesis.series) and not dips.any()
    if is_broad or not has_teeth or component.unit is None:
        if is_broad:
            smooth = blurred(profile, cluster_width / 4 / step)
            top = apex_near(smooth, place, cluster_width / step)
            left, right = extent_above(smooth, round(top[0]), (top[1] + max(smooth.min(), 0)) / 2)
            apex, width = float(offsets[left] + offsets[right - 1]) / 2, (right - left) * step
        own_width = np.sqrt(max(width**2 - cluster_width**2, 0) + peak_width**2)
        return [
            replace(
                series,
                residual_u=series.residual_u + charge * apex - float(patterns.mean_offsets[middle]),
                is_broad=is_broad,
                log_broadening=float(np.log(own_width / peak_width)) if is_broad else 0.0,
            )
        ]

    # Walk out along the comb until two teeth in a row are empty; silver leaves every other low.
    tooth_u = ISOTOPE_STEP_U * (1 + response.stretch) / charge
    teeth = np.arange(np.ceil((offsets[0] - apex) / tooth_u), (offsets[-1] - apex) / tooth_u)
    places, tallest = apex + tooth_u * teeth, int(np.abs(teeth).argmin())
    areas = np.interp(places + step * np.array([[-0.5], [0], [0.5]]), offsets, profile).max(axis=0)
    empty = areas < max(3 * noise, 0.004 * height)
    gaps = np.flatnonzero(empty[1:] & empty[:-1])
    own = slice(
        gaps[gaps < tallest].max(initial=0), gaps[gaps >= tallest].min(initial=len(teeth)) + 2
    )
    places, areas = places[own], areas[own]
    between = np.interp(places + tooth_u * np.array([[-0.5], [0.5]]), offsets, profile).min(axis=0)
    shares = rows[:, offsets.searchsorted(places).clip(0, len(offsets) - 1)].sum(axis=1).clip(TINY)
    first_masses = charge * (rows_mz[1:-1] + places[0])
    comb = Comb(
        areas, np.hypot(noise, OVERLAP_ERROR * between), first_masses, shares / shares.sum()
    )
    return [
        replace(
            series,
            residual_u=series.residual_u + charge * (float(places[0]) + each.tooth * tooth_u),
            signature=each.signature,
            odds=each.odds,
        )
        for each in explain_comb(comb, component, unit_spread, costs)
    ]


def _envelope(values: Floats) -> Floats:
    """The lowest curve with a single maximum that lies nowhere below the values."""
    return np.minimum(np.maximum.accumulate(values), np.maximum.accumulate(values[::-1])[::-1])


def _contrasts(offsets_mz: Floats, profile: Floats, width_mz: float) -> Floats:
    """For each charge from 1, how strongly a cluster shows the period of its isotopes.

    It is 1 for sharp peaks of this width, and NaN where such peaks would hardly show it.
    """
    frequencies = np.arange(1, MAX_CHARGE + 1) / ISOTOPE_STEP_U
    expected = np.exp(-2 * (np.pi * frequencies * width_mz / FWHM_PER_SIGMA) ** 2)
    tapered = profile * np.hanning(len(profile))
    seen = np.abs(np.exp(2j * np.pi * np.outer(frequencies, offsets_mz)) @ tapered)
    return np.asarray(
        seen / (abs(tapered.sum()) + TINY) / np.where(expected > 0.2, expected, np.nan)
    )


def _has_other_charge(contrasts: Floats, charge: int) -> bool:
    """A lower charge shows its period and this one too; any other shows only its own."""
    own, known = contrasts[charge - 1], np.nan_to_num(contrasts)
    is_lower = known[: charge - 1].max(initial=0) > max(0.85 * own, 2 * LEAST_CONTRAST)
    return bool(is_lower or known.max() > 2 * max(own, LEAST_CONTRAST))
