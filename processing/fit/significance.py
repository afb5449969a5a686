"""Whether a fitted homopolymer is more than noise and unrelated peaks that happen to lie in step.

Some fit can always be made: broad members follow what a baseline has left, and among a hundred
peptides a few are evenly spaced. So each member is held against what the fit leaves around it. Its
p-value is the chance that a peak of that rest, at least as tall, lies as close to its place.
Fisher's method combines the members, and the result is charged for every repeat and position that
could have been tried (the Bonferroni correction). No model of the noise enters.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, minimum_filter1d
from scipy.special import gammaincc

from processing.fit.amounts import Fit
from processing.fit.observation import least_step
from processing.model.method import Method
from processing.numerics.arrays import FWHM_PER_SIGMA, TINY, Floats, Indices, running_sums
from processing.preprocess.sampling import Trace
from processing.repeat.progressions import CROWDING, everyday_bonus, everyday_repeats
from processing.repeat.rejections import adducts_or_clusters

# As -ln of the expected number of such series. Simulated peptides and proteins stay below 0,
# and four oligomers of a polymer give 5 or more.
MIN_EVIDENCE = 2.0
CELLS_PER_WIDTH = 4  # a width is that of a member's isotope cluster, at half height
LEAST_WIDTH_U = 1.5  # at a charge of 1; takes in the first isotope of a light ion
FLANK_WIDTHS = 2  # on each side, within which a peak's floor is read
NEIGHBOURHOOD_WIDTHS = 100  # on each side, within which the other peaks are counted
LEAST_MISFIT = 0.1  # relative; no peak shape or isotope pattern is truer
OUT_OF_STEP = 0.7  # relative misfit from which a member's isotope peaks are not met at all
# A Gaussian that is shifted by d leaves the relative misfit d / (sigma sqrt 2), on either side.
WINDOW_PER_MISFIT = 2 * 2**0.5 / FWHM_PER_SIGMA
BASELINE_ERROR = 1e-3  # of its own level; no baseline is drawn more exactly
FAR_ABOVE = 30.0  # digits; under a taller series a staircase is not worth looking for
MAX_MEMBERS = 60  # of a series; so many around its tallest are weighed


def are_polymers(fit: Fit, raw: Trace, method: Method) -> bool:
    """Whether each component has a series beyond chance, and none is adducts or clusters.

    `raw` is the trace as it was measured.
    """
    hypothesis, everyday_u = fit.hypothesis, everyday_repeats(method)
    for number, component in enumerate(hypothesis.components):
        spacings_u = component.repeat_u, component.average_repeat_u
        needed = MIN_EVIDENCE - everyday_bonus(np.array(spacings_u), everyday_u).max()
        if adducts_or_clusters(spacings_u, 0.0, method) or not any(
            series_evidence(fit, each, raw) > needed
            for each in np.argsort(-fit.totals).tolist()
            if hypothesis.series[each].component == number
        ):
            return False
    return True


def series_evidence(fit: Fit, number: int, raw: Trace) -> float:
    """-ln of how many series as clear as this one are to be expected among unrelated peaks.

    It is that of the best run of at least three members, and -inf if there is none.
    """
    members = _members(fit, number)
    if len(members.mz) < 3:
        return -np.inf
    p_values, window_u = _p_values(fit, members, raw)
    below = running_sums(-np.log(p_values))
    first, last = np.triu_indices(len(p_values), 2)
    count = members.lengths[last] - members.lengths[first] + 1  # a missing one has p = 1
    combined = gammaincc(count, below[last + 1] - below[first])
    best = int(combined.argmin())
    # Two members are free to lie anywhere: one in the spectrum, and one within about a repeat.
    finest = np.sort(window_u[first[best] : last[best] + 1])[:2]
    trials = np.ptp(fit.observation.edges) * members.period_u * count[best] / finest.prod()
    return float(-np.log(trials * combined[best] + TINY))


@dataclass(frozen=True)
class _Members:
    """Of one series, with the widths in m/z of one isotope peak and of the whole cluster."""

    lengths: Floats
    mz: Floats
    peak_width_u: Floats
    width_u: Floats
    period_u: float


def _members(fit: Fit, number: int) -> _Members:
    hypothesis = fit.hypothesis
    series, own = hypothesis.series[number], hypothesis.members[number]
    response, mz = hypothesis.response, hypothesis.average_mz[own]
    period = hypothesis.period_of(series)
    peak = response.blurred_width(mz)
    peak *= response.shape.full_width * np.exp(series.log_broadening)
    isotopes = FWHM_PER_SIGMA * np.sqrt(hypothesis.patterns[number].variances) / series.charge
    width = np.clip(np.hypot(peak, isotopes), LEAST_WIDTH_U / series.charge, period / 2)
    start = max(min(int(fit.amounts[own].argmax()) - MAX_MEMBERS // 2, len(mz) - MAX_MEMBERS), 0)
    near = slice(start, start + MAX_MEMBERS)
    return _Members(series.lengths[near], mz[near], peak[near], width[near], period)


def _p_values(fit: Fit, members: _Members, raw: Trace) -> tuple[Floats, Floats]:
    """Of each member, and the window in m/z within which its peak is in place."""
    observation, model = fit.observation, fit.comparison.model
    edges, at = _cells(members, observation.edges)
    rest = observation.counts - model
    level, left = (_levels(each, observation.edges, edges) for each in (observation.counts, rest))
    height = _beyond_baseline(_prominence(level)[at], raw, edges, at)

    reach = NEIGHBOURHOOD_WIDTHS * CELLS_PER_WIDTH
    others = np.pad(_prominence(left), reach, constant_values=-1.0)
    around = sliding_window_view(others, 2 * reach + 1)[at]
    as_tall = (around >= height[:, None]).sum(axis=1) + CELLS_PER_WIDTH
    share = np.minimum(as_tall / (around >= 0).sum(axis=1), 1)

    bounds = observation.edges[1:].searchsorted(members.mz + np.outer([-1, 1], members.width_u))
    bounds[1] = np.minimum(bounds[1] + 1, len(rest))
    misfit, power = (np.diff(running_sums(each**2)[bounds], axis=0)[0] for each in (rest, model))
    # Against the peak alone, since whatever it stands on is fitted at any position.
    relative = np.sqrt(misfit) * np.maximum(level[at], height)
    scale = np.sqrt(power.clip(0)) * height
    relative = np.divide(relative, scale, out=np.ones(len(at)), where=relative < scale)
    fine = np.minimum(CROWDING * members.peak_width_u / members.width_u, 1)
    window = (
        WINDOW_PER_MISFIT * relative.clip(LEAST_MISFIT) * np.where(relative < OUT_OF_STEP, fine, 1)
    )
    window = np.minimum(window, 1)
    return share * window, window * members.width_u


def _beyond_baseline(height: Floats, raw: Trace, edges: Floats, at: Indices) -> Floats:
    """The heights of the members' peaks, less what a baseline's own roughness could give.

    A line of straight pieces under a curve leaves a peak on every piece. Rounding turns a baseline
    without noise into a staircase, whose steps are no maxima of the trace as it was measured.
    """
    index = np.interp(edges, raw.edges, np.arange(len(raw.edges)))
    samples = np.convolve(np.diff(index), np.ones(CELLS_PER_WIDTH + 1), "same")
    level = raw.counts.take(index[at].astype(np.intp), mode="clip") - raw.counts.min()
    height = np.asarray(height - BASELINE_ERROR * level * samples[at]).clip(0)
    rough = least_step(raw) * samples[at]
    if height.max() >= FAR_ABOVE * rough.max():
        return height
    means = _levels(raw.counts, raw.edges, edges) / (samples + TINY)
    measured = _prominence(means)[at] * samples[at]
    return np.asarray(np.maximum(height - rough, np.minimum(height, measured)))


def _cells(members: _Members, range_mz: Floats) -> tuple[Floats, Indices]:
    """The edges of cells that widen as the members do, and the cell in which each member lies."""
    mz, width = members.mz, members.width_u
    low = min(max(mz[0] - NEIGHBOURHOOD_WIDTHS * width[0], range_mz[0]), mz[0] - width[0])
    high = max(min(mz[-1] + NEIGHBOURHOOD_WIDTHS * width[-1], range_mz[-1]), mz[-1] + width[-1])
    knots, widths = np.concatenate([[low], mz, [high]]), np.pad(width, 1, "edge")
    places = running_sums(2 * CELLS_PER_WIDTH * np.diff(knots) / (widths[1:] + widths[:-1]))
    return np.interp(np.arange(int(places[-1]) + 1), places, knots), places[1:-1].astype(np.intp)


def _levels(counts: Floats, edges: Floats, cell_edges: Floats) -> Floats:
    """The sum of the `counts` between `edges`, over about one width around each cell."""
    cells = np.diff(np.interp(cell_edges, edges, running_sums(counts)))
    return np.convolve(cells, np.ones(CELLS_PER_WIDTH + 1), "same")


def _prominence(level: Floats) -> Floats:
    """How far each cell, or one beside it, rises above the higher of the floors on its sides."""
    reach = FLANK_WIDTHS * CELLS_PER_WIDTH
    lowest = minimum_filter1d(np.pad(level, reach // 2, "edge"), reach + 1)
    return np.asarray(maximum_filter1d(level - np.maximum(lowest[:-reach], lowest[reach:]), 3))
