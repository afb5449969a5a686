"""From proposed spacings to the simplest set of homopolymers that explains a spectrum."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from processing.fit.amounts import Fit
from processing.fit.grow import Grower
from processing.fit.hypothesis import Hypothesis
from processing.fit.observation import least_step, observe
from processing.fit.proposals import from_peaks, from_search, from_unassigned
from processing.fit.pruning import MIN_SHARE, is_background
from processing.fit.revise import (
    with_far_series,
    with_fresh_patterns,
    with_shoulder,
    without_chance_series,
)
from processing.fit.series_search import Signal
from processing.fit.significance import are_polymers
from processing.fit.simplify import SAME_REPEAT, as_multiples, simpler_hypotheses
from processing.fit.units import as_listed, components_for, response_for
from processing.model.method import Method
from processing.model.peaks import Peaks
from processing.preprocess.sampling import Trace
from processing.repeat.search import Search
from processing.repeat.spacing import Proposal, measure_spacing

MAX_COMPONENTS = 4
MAX_TRIALS = 5  # of spacings for the first component, and again for all others together
SAME_LAG = 0.004  # relative; such a proposal has been tried already
DRAWN_SAMPLES = 4.2  # across a listed peak, at half its height
CLEARLY_MORE = 1.1  # times the explained share
SIMPLER_SHARE = 0.05  # of the fitted ions, which a simpler hypothesis may leave unexplained


def fit_homopolymers(
    raw: Trace,
    corrected: Trace,
    search: Search,
    pick: Callable[[], Peaks],
    method: Method,
    is_outdone: Callable[[Fit], bool],
) -> Fit | None:
    """The fit of one or more homopolymers, or None if no proposed spacing holds a series.

    `corrected` is `raw` without baseline and pickup. The spacing of `search` is tried first,
    and then progressions among the peaks that `pick` gives. Components and series are added for
    as long as they explain a share worth the name, and merged where fewer draw the same peaks.
    It gives None too if the first fit `is_outdone` by a hypothesis of another kind.
    """
    picked = from_peaks(pick, corrected.is_peak_list, method)
    for proposal in islice(chain(from_search(search), picked), MAX_TRIALS):
        if started := _with_first_component(raw, corrected, proposal, method):
            grower, fit = started
            # An axis that is headed m/z is never refused, yet may be flight time. A few of its
            # peaks are then nearly evenly spaced, but show no isotopes.
            is_picked = proposal.is_from_peaks and not fit.hypothesis.components[0].resolved
            if is_picked and search.suggests_time_axis:
                continue
            if is_outdone(fit):
                return None
            if is_background(fit := _grown(grower, fit)) or not are_polymers(fit, raw, method):
                continue
            fit = _with_further_components(grower, fit, raw)
            fit = without_chance_series(grower, fit, raw)
            fit = with_fresh_patterns(grower, with_far_series(grower, with_shoulder(grower, fit)))
            simpler = _simpler(grower, fit)
            return with_fresh_patterns(grower, _grown(grower, simpler)) if simpler else fit
    return None


def _with_first_component(
    raw: Trace, corrected: Trace, proposal: Proposal, method: Method
) -> tuple[Grower, Fit] | None:
    """Its peaks decide how the spectrum is binned, for all that follows."""
    spacing = measure_spacing(corrected.edges, corrected.counts, proposal)
    if spacing is None or spacing.cluster_width_u > spacing.average_u:  # an unresolved envelope
        return None
    if corrected.listed:
        spacing = as_listed(spacing, *corrected.listed)
    is_list, apex_mz = corrected.is_peak_list, spacing.apex_mz
    components = components_for(spacing, method, is_list)
    drawn_u = DRAWN_SAMPLES * corrected.step_at(apex_mz) * is_list
    response = response_for(spacing, components[0], drawn_u)
    width_u = float(np.exp(response.log_width))
    observation = observe(corrected, width_u, apex_mz, response.blur_u, least_step(raw))
    grower, signal = Grower(observation, method), Signal(observation, observation.counts)
    fit = _best_of(
        grower.start(Hypothesis(response, (each,)), signal, spacing.charge, proposal.span)
        for each in components
    )
    return (grower, fit) if fit else None


def _best_of(fits: Iterable[Fit | None]) -> Fit | None:
    """The first fit, unless a later one explains clearly more with hardly more series."""
    best, most = None, 0.0
    for fit in filter(None, fits):
        share = fit.comparison.explained(0.0, np.inf)
        is_as_simple = best is None or len(fit.totals) <= len(best.totals) + 1
        if is_as_simple and share > CLEARLY_MORE * most:
            best, most = fit, share
        if most * CLEARLY_MORE > 1:
            break
    return best


def _with_further_components(grower: Grower, fit: Fit, raw: Trace) -> Fit:
    tried: list[float] = []
    while (
        len(fit.hypothesis.components) < MAX_COMPONENTS
        and len(tried) < MAX_TRIALS
        and fit.unassigned > MIN_SHARE * fit.amounts.sum()
    ):
        for proposal in from_unassigned(fit, grower.method):
            if any(abs(each / proposal.lag_u - 1) < SAME_LAG for each in tried):
                continue
            tried.append(proposal.lag_u)
            wider = _with_component(grower, fit, proposal, raw.is_peak_list)
            if wider and are_polymers(wider, raw, grower.method):
                tried[-1] = 0.0  # what was found may be a neighbour of what was proposed
                fit = wider
                break
            if len(tried) >= MAX_TRIALS:
                break
        else:
            break
    return fit


def _with_component(grower: Grower, fit: Fit, proposal: Proposal, is_list: bool) -> Fit | None:
    """The fit with one more homopolymer, if that takes up a good part of what was unassigned."""
    observation, hypothesis = fit.observation, fit.hypothesis
    spacing = measure_spacing(observation.edges, fit.comparison.rest, proposal)
    if spacing is None:
        return None
    components = components_for(spacing, grower.method, is_list)
    repeat_u, signal = components[0].average_repeat_u, Signal(observation, fit.comparison.rest)
    if any(abs(repeat_u / c.average_repeat_u - 1) < 3 * SAME_REPEAT for c in hypothesis.components):
        return None
    wider = _best_of(
        grower.start(
            replace(hypothesis, components=(*hypothesis.components, each)),
            signal,
            spacing.charge,
            proposal.span,
        )
        for each in components
    )
    if wider is None or wider.gain_over(fit) < MIN_SHARE:
        return None
    # A multiple of a repeat that is there already only lets the members of its series scatter.
    wider = _grown(grower, wider)
    return None if next(as_multiples(wider.hypothesis), None) else wider


def _grown(grower: Grower, fit: Fit) -> Fit:
    """With all the series of its components, and in the simplest form that explains as much."""
    fit = grower.extend(_simpler(grower, fit) or fit)
    for _ in range(MAX_COMPONENTS):
        if (simpler := _simpler(grower, fit)) is None:
            break
        fit = grower.extend(simpler)
    return fit


def _simpler(grower: Grower, fit: Fit) -> Fit | None:
    fits = map(grower.settle, simpler_hypotheses(fit, grower.method.library))
    return next((each for each in fits if each and each.gain_over(fit) > -SIMPLER_SHARE), None)
