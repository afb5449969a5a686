"""From proposed spacings to the simplest set of homopolymers that explains a spectrum."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations, islice

import numpy as np

from processing.fit.amounts import Fit, with_series
from processing.fit.grow import MIN_SHARE, SAME_CHAINS, Grower
from processing.fit.hypothesis import Hypothesis
from processing.fit.observation import BINS_PER_WIDTH, observe
from processing.fit.series_search import Signal
from processing.fit.units import component_for, response_for
from processing.model.method import Method
from processing.model.peaks import Peaks
from processing.numerics.arrays import even_steps, local_maxima, moving_mean
from processing.preprocess.mass_grid import MassGrid
from processing.preprocess.sampling import Trace
from processing.repeat.progressions import propose_progressions
from processing.repeat.search import SHORTEST_PERIOD_U, find_series
from processing.repeat.spacing import MAX_CHARGE, Proposal, measure_spacing

MAX_COMPONENTS, MAX_TRIALS = 4, 4
SAME_REPEAT = 1e-3  # relative
WORTH_CORRELATING = 0.1  # share of unassigned ions from which they get a search of their own


def fit_homopolymers(
    trace: Trace,
    proposals: Iterator[Proposal],
    known: list[Proposal],
    method: Method,
    resolution: float,
) -> Fit | None:
    is_list = trace.is_peak_list
    fit = None
    pending = list(known)
    for proposal in islice(
        chain(iter(lambda: pending.pop(0) if pending else None, None), proposals), MAX_TRIALS
    ):
        spacing = measure_spacing(trace.edges, trace.counts, proposal)
        if spacing is None:
            continue
        component = component_for(spacing, method, is_list)
        response = response_for(spacing, component, 4.2 * trace.step_at(spacing.apex_mz) * is_list)
        observation = observe(
            trace, float(np.exp(response.log_width)), spacing.apex_mz, response.blur_u, resolution
        )
        grower = Grower(observation, method)
        fit = grower.start(
            Hypothesis(response, (component,)),
            Signal(observation, observation.counts),
            spacing.charge,
            _span(proposal),
        )
        if fit:
            break
    if fit is None:
        return None
    fit = grower.extend(fit)
    tried: list[Proposal] = []
    while (
        len(fit.hypothesis.components) < MAX_COMPONENTS
        and len(tried) < MAX_TRIALS
        and fit.comparison.unassigned.sum() > MIN_SHARE * fit.amounts.sum()
    ):
        for proposal in chain(pending, _further(fit, method)):
            if any(abs(proposal.lag_u / each.lag_u - 1) < 0.01 for each in tried):
                continue
            tried.append(proposal)
            if wider := _with_component(grower, fit, proposal, is_list):
                fit = grower.extend(_as_charges(grower, wider))
                break
            if len(tried) >= MAX_TRIALS:
                break
        else:
            break
    return grower.reconsider(fit)


def _span(proposal: Proposal) -> tuple[float, float]:
    return proposal.mz_min - 4 * proposal.lag_u, proposal.mz_max + 4 * proposal.lag_u


def everyday_repeats(method: Method) -> np.ndarray:
    return np.array(
        [
            each.mass(kind)
            for each in method.library
            if each.everyday
            for kind in ("monoisotopic", "average")
        ]
    )


def _further(fit: Fit, method: Method) -> Iterator[Proposal]:
    """Spacings among what the fit leaves."""
    observation, response = fit.observation, fit.hypothesis.response
    smooth = moving_mean(fit.comparison.unassigned, BINS_PER_WIDTH)
    tops = local_maxima(smooth, 0.0, 2)
    mz = fit.comparison.centroids(tops)
    width = np.hypot(response.own_width(mz), response.blur_u)
    if not fit.hypothesis.components[0].resolved:
        width = np.hypot(width, np.sqrt(mz) / 16)
    unknown = np.full(len(mz), np.nan)
    limits = SHORTEST_PERIOD_U, method.processing.repeat_max_u
    yield from islice(
        propose_progressions(
            Peaks(mz, smooth[tops], width, unknown, unknown), limits, everyday_repeats(method)
        ),
        2,
    )
    if fit.comparison.unassigned.sum() > WORTH_CORRELATING * fit.amounts.sum():
        low, high = float(observation.edges[0]), float(observation.edges[-1])
        step = max(0.5, (high - low) / 50_000)
        values = Signal(observation, fit.comparison.rest).between(
            even_steps(low, step, int((high - low) / step))
        )
        for each in find_series(MassGrid(low, step, values), method, lambda _: 0.0).series:
            yield proposal_of(each)


def proposal_of(found) -> Proposal:
    return Proposal(
        found.period_u, found.evidence.apex_mz, found.evidence.mz_min, found.evidence.mz_max
    )


def _with_component(grower: Grower, fit: Fit, proposal: Proposal, is_list: bool) -> Fit | None:
    """The fit with one more homopolymer, if that takes up a good part of what was unassigned."""
    observation, hypothesis = fit.observation, fit.hypothesis
    spacing = measure_spacing(observation.edges, fit.comparison.rest, proposal)
    if spacing is None:
        return None
    component = component_for(spacing, grower.method, is_list)
    ratios = [component.average_repeat_u / each.average_repeat_u for each in hypothesis.components]
    if any(abs(ratio - 1) < 3 * SAME_REPEAT for ratio in ratios):
        return None
    wider = grower.start(
        replace(hypothesis, components=(*hypothesis.components, component)),
        Signal(observation, fit.comparison.rest),
        spacing.charge,
        _span(proposal),
    )
    if (
        wider is None
        or fit.comparison.unassigned.sum() - wider.comparison.unassigned.sum()
        < MIN_SHARE * fit.amounts.sum()
    ):
        return None
    return wider


def _as_charges(grower: Grower, fit: Fit) -> Fit:
    """Join components whose repeats and masses both stand in the ratio of two charges.

    With merged isotopes nothing else shows a charge.
    """
    hypothesis = fit.hypothesis
    in_component = np.concatenate(
        [np.full(len(each.lengths), each.component) for each in hypothesis.series]
    )
    charges = np.concatenate(
        [np.full(len(each.lengths), each.charge) for each in hypothesis.series]
    )
    means = np.bincount(in_component, fit.amounts * charges * hypothesis.average_mz) / np.bincount(
        in_component, fit.amounts
    )
    for (one, first), (other, second) in combinations(enumerate(hypothesis.components), 2):
        if first.resolved and second.resolved:
            continue
        ratio = first.average_repeat_u / second.average_repeat_u
        for own in range(1, 2 if first.resolved else MAX_CHARGE):
            theirs = round(own * ratio)
            if (
                0 < theirs <= (1 if second.resolved else MAX_CHARGE)
                and abs(own * ratio / theirs - 1) < SAME_REPEAT
                and abs(np.log(own * means[one] / (theirs * means[other])))
                < min(np.log(SAME_CHAINS), abs(np.log(ratio)) * 0.7 + 0.05)
            ):
                return grower.settle(_joined(hypothesis, (one, own), (other, theirs))) or fit
    return fit


def _joined(hypothesis: Hypothesis, *parts: tuple[int, int]) -> Hypothesis:
    """The components of `parts` as one, each with its charges multiplied by the number beside it."""
    kept, factor = min(parts, key=lambda each: each[1])
    old = hypothesis.components[kept]
    components = list(hypothesis.components)
    components[kept] = replace(old, repeat_u=factor * old.repeat_u)
    joined = replace(hypothesis, components=tuple(components))
    series = []
    for each, members in zip(hypothesis.series, hypothesis.members, strict=True):
        if times := dict(parts).get(each.component):
            middle = len(each.lengths) // 2
            mass = times * float(
                (hypothesis.masses(each) + hypothesis.patterns_of(each).mean_offsets)[middle]
            )
            each = replace(
                each,
                component=kept,
                charge=times * each.charge,
                residual_u=mass - each.lengths[middle] * components[kept].repeat_u,
            )
            each = replace(
                each,
                residual_u=each.residual_u - float(joined.patterns_of(each).mean_offsets[middle]),
            )
        series.append(each)
    return with_series(joined, series)
