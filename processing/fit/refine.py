"""Fit what is not linear in a hypothesis: positions, peak width and shape, and isotope ratios.

Gauss-Newton steps with the amounts solved afresh at each (variable projection; Kaufman, BIT 15
(1975) 49). Bins that the model misses by far, such as those of foreign peaks, lose their weight.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from processing.fit.hypothesis import Hypothesis
from processing.fit.observation import BINS_PER_WIDTH, Observation
from processing.fit.peak_shape import SEGMENTS, shape_penalty
from processing.fit.solver import NormalEquations
from processing.numerics.arrays import Floats, quantile

# How far each parameter is expected to lie from its usual value, as a standard deviation.
EXPECTED_SPREAD = {
    "bend": 2e-3,
    "stretch": 5e-3,
    "exponent": 0.3,
    "first": 2e-4,
    "second": 2e-4,
    "drift_u": 0.5,
}
EXPONENTS = (0.0, 2.2)  # peaks widen as m/z to a power from 0.5 (flight time) to 2 (cyclotron)
WIDEST_STEP = 0.7  # in the logarithm of a width, even where the blur hides it
SIGNATURE_SPREAD = 0.07  # of a series' own `second`
OUTLIER_SIGMAS = 3.0  # a bin that is missed by this much has half its weight
MAX_STEPS = 12
LONGEST_STEP, SETTLED_STEP = 0.4, 0.03  # in peak widths, or in the logarithm of a width

Owner = Literal["response", "components", "series"]


@dataclass(frozen=True)
class _Parameter:
    """A field of the hypothesis, and how it changes one property of each stick."""

    owner: Owner
    number: int
    name: str
    gradient: Floats

    def value(self, hypothesis: Hypothesis) -> float:
        holder = getattr(hypothesis, self.owner)
        return float(
            getattr(holder if self.owner == "response" else holder[self.number], self.name)
        )

    @property
    def spread(self) -> float:
        if (self.owner, self.name) == ("series", "second"):
            return SIGNATURE_SPREAD
        return EXPECTED_SPREAD.get(self.name, np.inf)


def refine(hypothesis: Hypothesis, observation: Observation, steps: int = MAX_STEPS) -> Hypothesis:
    """The hypothesis that fits best near this one, with the same species."""
    for _ in range(steps):
        groups = _parameters(hypothesis)
        parameters = [each for group in groups for each in group]
        step, uncertainty, size = _step(hypothesis, observation, groups)
        spreads = {p.name: float(u) for p, u in zip(parameters, uncertainty, strict=False)}
        hypothesis = _moved(hypothesis, parameters, step / max(size / LONGEST_STEP, 1))
        if size < SETTLED_STEP:
            break
    spread = spreads.get("stretch", EXPECTED_SPREAD["stretch"])
    return replace(hypothesis, response=replace(hypothesis.response, stretch_uncertainty=spread))


def usual_misfit(misfit: Floats, model: Floats) -> float:
    """The standard deviation of the misfit on the model's peaks. Both are times the weights."""
    on_peaks = model > 1
    return max(quantile(np.abs(misfit[on_peaks]), 0.68) if on_peaks.any() else 1.0, 0.3)


def _step(
    hypothesis: Hypothesis, observation: Observation, groups: tuple[list[_Parameter], ...]
) -> tuple[Floats, Floats, float]:
    """The change in each parameter, its uncertainty, and how far the change moves the peaks."""
    sticks, design = hypothesis.sticks, hypothesis.design(observation.edges)
    weights = observation.weights
    equations = NormalEquations(design.weighted(weights), hypothesis.average_mz)
    amounts = equations.solve(observation.counts * weights)
    gradients = [
        np.array([each.gradient for each in group]).reshape(len(group), len(sticks.mz)).T
        for group in groups
    ]
    bins, jacobian = design.derivatives(amounts, *gradients)
    model = design.draw(amounts)
    misfit = (observation.counts - model)[bins] * weights[bins]
    scale = usual_misfit(misfit, model[bins] * weights[bins])
    trust = 1 / np.sqrt(1 + (misfit / (OUTLIER_SIGMAS * max(scale, 1.0))) ** 2)
    robust = np.zeros(len(weights))
    robust[bins] = weights[bins] * trust
    equations = NormalEquations(design.weighted(robust), hypothesis.average_mz)
    amounts = equations.solve(observation.counts * robust)
    misfit = (observation.counts - design.draw(amounts))[bins] * robust[bins]
    jacobian *= robust[bins, None]
    curvature = jacobian.T @ jacobian
    curvature -= equations.absorbed(np.asarray(equations.design[:, bins] @ jacobian), amounts > 0)

    # The misfit of a peak is much the same in all its bins, which therefore count as one.
    variance = scale**2 * BINS_PER_WIDTH
    penalty, offset = _prior(hypothesis, [each for group in groups for each in group])
    curvature = curvature / variance + penalty
    norm = 1 / np.sqrt(np.maximum(np.diag(curvature), 1e-30))
    covariance = np.linalg.inv(curvature * norm * norm[:, None] + 1e-9 * np.eye(len(norm)))
    covariance *= norm * norm[:, None]
    step = covariance @ (jacobian.T @ misfit / variance - penalty @ offset)

    ions = amounts[sticks.species] * sticks.share + 1e-100
    moves, widens = np.split(step, np.cumsum([len(group) for group in groups]))[:2]
    changes = (gradients[0] @ moves / sticks.width_u, gradients[1] @ widens)
    size = max(
        *(float(np.sqrt(np.average(each**2, weights=ions))) for each in changes),
        0.4 * float(np.abs(step[-2 * SEGMENTS :]).max()),
    )
    return step, np.sqrt(np.abs(np.diag(covariance))), size


def _parameters(hypothesis: Hypothesis) -> tuple[list[_Parameter], ...]:
    """Those that move the sticks, those that widen them, and those that change their shares."""
    response, sticks = hypothesis.response, hypothesis.sticks
    columns = []
    for number, (series, patterns, (row, column)) in enumerate(
        zip(hypothesis.series, hypothesis.patterns, hypothesis.visible, strict=True)
    ):
        padded = np.zeros((len(patterns.abundances), patterns.abundances.shape[1] + 2))
        padded[:, 2:] = patterns.abundances
        own = patterns.abundances[row, column]
        columns.append(
            np.array(
                [
                    *np.outer([number, series.component, 1 / series.charge], np.ones(len(row))),
                    series.lengths[row],
                    hypothesis.masses(series)[row],
                    patterns.offsets[row, column],
                    padded[row, column + 1] - own,
                    padded[row, column] - own,
                ]
            )
        )
    in_series, in_component, per_charge, length, mass, offset, first, second = np.hstack(columns)
    is_sharp = np.array([not each.is_broad for each in hypothesis.series])[in_series.astype(int)]
    moving = [
        _Parameter(
            "response", 0, "bend", (sticks.mz - response.centre_mz) ** 2 / response.centre_mz
        )
    ]
    widening = [
        _Parameter("response", 0, name, gradient)
        for name, gradient in zip(
            ("log_width", "exponent"), response.widening(sticks.mz), strict=True
        )
    ]
    enriching = []
    resolved = np.array([each.resolved and each.unit is not None for each in hypothesis.components])
    has_ratios = resolved & [not each.holds_ratios for each in hypothesis.components]
    if resolved.any():
        seen = resolved[in_component.astype(int)] & is_sharp
        moving.append(_Parameter("response", 0, "stretch", offset * per_charge * seen))
    for number in range(len(hypothesis.components)):
        own = in_component == number
        moving.append(_Parameter("components", number, "repeat_u", length * per_charge * own))
        if any(each.rest and each.component == number for each in hypothesis.series):
            moving.append(_Parameter("components", number, "offset_mz", 1.0 * own))
        if has_ratios[number]:
            enriching += [
                _Parameter("components", number, name, mass * change * own * is_sharp)
                for name, change in (("first", first), ("second", second))
            ]
    for number, series in enumerate(hypothesis.series):
        own = in_series == number
        if not series.rest:
            moving.append(_Parameter("series", number, "residual_u", per_charge * own))
        if series.is_broad:
            moving.append(_Parameter("series", number, "drift_u", length * per_charge * own))
            widening.append(_Parameter("series", number, "log_broadening", 1.0 * own))
        elif series.odds or (series.rest and has_ratios[series.component]):
            enriching.append(_Parameter("series", number, "second", second * own))
    return moving, widening, enriching


def _prior(hypothesis: Hypothesis, parameters: list[_Parameter]) -> tuple[Floats, Floats]:
    """The inverse covariance of the parameters before the fit, and how far they are from usual."""
    offset = [each.value(hypothesis) - (each.name == "exponent") for each in parameters]
    count = len(parameters)
    penalty = np.zeros((count + 2 * SEGMENTS,) * 2)
    penalty[range(count), range(count)] = [each.spread**-2.0 for each in parameters]
    penalty[count:, count:] = shape_penalty()
    return penalty, np.array([*offset, *hypothesis.response.shape.stretches])


def _bounds(hypothesis: Hypothesis, parameter: _Parameter) -> tuple[float, float]:
    """Within which a parameter stays in the next step. Much wider peaks would be baseline."""
    response, value = hypothesis.response, parameter.value(hypothesis)
    if parameter.name == "exponent":
        return max(EXPONENTS[0], value - WIDEST_STEP), min(EXPONENTS[1], value + WIDEST_STEP)
    if parameter.name == "log_width":
        period = max(map(hypothesis.period_of, hypothesis.series))
        least, most = np.log([response.blur_u / 5 + 1e-4, period])
        return max(least, value - WIDEST_STEP), min(most, value + WIDEST_STEP)
    if parameter.name == "log_broadening":
        series = hypothesis.series[parameter.number]
        width = response.width_at(float(hypothesis.masses(series).mean()) / series.charge)
        return 0.0, float(np.log(0.7 * hypothesis.period_of(series) / width))
    if parameter.name == "repeat_u":
        return 0.99 * value, 1.01 * value
    return -np.inf, np.inf


def _moved(hypothesis: Hypothesis, parameters: list[_Parameter], step: Floats) -> Hypothesis:
    changes: dict[tuple[Owner, int], dict[str, Any]] = {}
    for each, change in zip(parameters, step.tolist(), strict=False):
        low, high = _bounds(hypothesis, each)
        value = min(max(each.value(hypothesis) + change, low), high)
        changes.setdefault((each.owner, each.number), {})[each.name] = value
    return Hypothesis(
        replace(
            hypothesis.response,
            shape=hypothesis.response.shape.stretched(step[len(parameters) :]),
            **changes["response", 0],
        ),
        tuple(
            replace(each, **changes["components", n])
            for n, each in enumerate(hypothesis.components)
        ),
        tuple(
            replace(each, **changes.get(("series", n), {}))
            for n, each in enumerate(hypothesis.series)
        ),
    )
