"""The spacings that are worth a hypothesis: first in the spectrum, then in what a fit leaves."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from processing.fit.amounts import Fit
from processing.fit.observation import BINS_PER_WIDTH
from processing.fit.series_search import Signal
from processing.model.method import Method
from processing.model.peaks import Peaks
from processing.numerics.arrays import even_steps, local_maxima, moving_mean
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.progressions import everyday_repeats, propose_progressions
from processing.repeat.search import SEARCH_STEP_U, SHORTEST_PERIOD_U, Search, find_series
from processing.repeat.spacing import Proposal

WORTH_CORRELATING = 0.1  # share of unassigned ions from which they get a search of their own
MAX_PROGRESSIONS = 3  # among unassigned peaks


def from_search(search: Search) -> list[Proposal]:
    """The spacing that the autocorrelation found, or nothing."""
    if (found := search.accepted) is None:
        return []
    evidence = found.evidence
    return [Proposal(found.period_u, evidence.apex_mz, evidence.mz_min, evidence.mz_max)]


def from_peaks(pick: Callable[[], Peaks], is_list: bool, method: Method) -> Iterator[Proposal]:
    """Progressions among the spectrum's peaks, which are picked only once one is asked for."""
    peaks, limits = pick(), method.processing
    if is_list:  # which states no widths; this covers rounding and a linear instrument's scatter
        peaks = replace(peaks, width_u=0.1 + 1e-4 * peaks.mz)
    lags_u = limits.repeat_min_u, limits.repeat_max_u
    yield from _progressions(peaks, lags_u, method)


def from_unassigned(fit: Fit, method: Method) -> Iterator[Proposal]:
    """Spacings among what a fit leaves. They may be short, as those of higher charges are."""
    observation, response = fit.observation, fit.hypothesis.response
    smooth = moving_mean(fit.comparison.unassigned, BINS_PER_WIDTH)
    tops = local_maxima(smooth, 0.0, 2)
    mz = fit.comparison.centroids(tops)
    width = response.blurred_width(mz)
    if not fit.hypothesis.components[0].resolved:
        width = np.hypot(width, np.sqrt(mz) / 16)  # that of an organic ion's isotope cluster
    unknown = np.full(len(mz), np.nan)
    progressions = _progressions(
        Peaks(mz, smooth[tops], width, unknown, unknown),
        (SHORTEST_PERIOD_U, method.processing.repeat_max_u),
        method,
    )
    yield from islice(progressions, MAX_PROGRESSIONS)
    if fit.unassigned > WORTH_CORRELATING * fit.amounts.sum():
        low, high = float(observation.edges[0]), float(observation.edges[-1])
        step = max(SEARCH_STEP_U, (high - low) / 50_000)
        edges = even_steps(low, step, int((high - low) / step))
        rest = MassGrid(low, step, Signal(observation, fit.comparison.rest).between(edges))
        yield from from_search(find_series(rest, method, lambda _: 0.0))


def _progressions(peaks: Peaks, lags_u: tuple[float, float], method: Method) -> Iterator[Proposal]:
    for proposal in propose_progressions(peaks, lags_u, everyday_repeats(method)):
        yield replace(proposal, is_from_peaks=True)
