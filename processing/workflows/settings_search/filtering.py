"""Implicit filtering: what to measure next.

The method is C. T. Kelley's, which Guttman et al. 2009 used (section 3.4). Measure J on a stencil
about the best point, step along the projected Newton direction with a line search, and halve the
stencil when that leads nowhere. Here the stencil follows the axes of the fitted Hessian, so that
it lies along a narrow valley, and no arm gets so short that the noise would hide what it shows.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from processing.numerics.arrays import Floats
from processing.workflows.settings_search.noise import group_replicates
from processing.workflows.settings_search.state import (
    FIRST_SCALE,
    Request,
    Stage,
    State,
    Stop,
    Values,
)
from processing.workflows.settings_search.surface import Surface, fit_surface, lowest_offset, terms

FIRST_REPLICATES = 3  # of the start
MAX_TRIALS = 4  # steps of the line search after one stencil
REACH = 2.0  # of the first step, in scales
ARM_RISE = 5.0  # noises by which J should rise along an arm of the stencil
LONGEST_ARM = 0.4  # of a range
RELUCTANCE = 1.0  # noises that crossing a whole range must gain, so idle settings stay put
LEAST_GAIN = 0.25  # noises; to show a smaller gain would take over a hundred replicates
GAIN_SIGMAS = 1.5  # of its own uncertainty, which a promised gain must exceed
GAIN_DRAWS = 25  # surfaces that are drawn to see what gain the noise could hide
QUIET_STENCILS = 3  # in a row without a significant gain, to stop
SIGNIFICANT = 3.0  # standard uncertainties by which a setting must change J to have an effect
NOTEWORTHY_GAIN = 0.02  # of the median measured J less the best, for a check to reopen the search
LEAST_SCALE = 1e-4  # of a range, however fine the steps


def least_measurements(size: int) -> int:
    """What one stencil, one line search and the closing checks of so many settings can take."""
    return FIRST_REPLICATES + 2 * size + MAX_TRIALS + _closing_cost(size)


def advance(state: State) -> None:
    """Go on until a measurement is wanted or the search is over."""
    while not state.requests and state.stage != "done":
        if state.stage == "new":
            arms = state.scale * np.eye(len(state.settings))
            _request(state, "stencil", [state.centre, *_stencil(state, arms)])
            _request(state, "stencil", [state.centre] * (FIRST_REPLICATES - 1))
        elif all(each.j is None for each in state.measurements):
            state.stage, state.stop = "done", "failed"
        elif state.stage in ("check", "check_bounds") and _is_overtaken(state):
            _reopen(state)
        elif state.stage == "check":
            _check_bounds(state)
        elif state.stage == "check_bounds":
            state.stage = "done"
        else:
            _line_search(state)


def set_limit(state: State, limit: int) -> None:
    """Change the number of measurements allowed. A search that the old one ended goes on."""
    if state.stop == "limit" and limit > state.max_measurements:
        state.stage, state.stop, state.trials = "stencil", None, 0
    state.max_measurements = limit


def surface_of(state: State) -> Surface:
    """The model of J about the best point."""
    return fit_surface(group_replicates(state), state.point(state.centre))


def best_settings(state: State) -> Values | None:
    """The best settings so far; None before any J. The closing checks hold them fixed."""
    if all(each.j is None for each in state.measurements):
        return None
    return dict(state.centre) if state.stop else _lowest(state, surface_of(state))


def axial_points(surface: Surface, axis: int) -> tuple[Floats, Floats]:
    """The measured points that differ from the centre in one setting alone.

    Returns their offsets, and by how many standard uncertainties their J differs from its.
    """
    offsets = surface.data.points - surface.centre
    along = np.abs(offsets[:, axis])
    across = np.abs(np.delete(offsets, axis, axis=1)).max(axis=1, initial=0)
    chosen = across < 0.05 * along  # allows for settings that were not quite those asked
    beside = surface.data.points[chosen]
    beside[:, axis] = surface.centre[axis]
    from_others = np.array([np.hypot(*surface.change(each)) for each in beside])
    variance = surface.noise**2 / surface.data.counts[chosen] + surface.level_sd**2
    sd = np.sqrt(variance + from_others**2)
    return offsets[chosen, axis], np.abs(surface.data.means[chosen] - surface.level) / sd


def _closing_cost(size: int) -> int:
    """Two replicates of the best point, a stencil, and the bounds of a setting or two."""
    return 2 + 2 * size + 4


def _spare(state: State) -> int:
    """Measurements that are left before the closing checks must begin."""
    return state.max_measurements - len(state.measurements) - _closing_cost(len(state.settings))


def _request(state: State, stage: Stage, wanted: Iterable[Values]) -> None:
    state.stage = stage
    numbered = len(state.requests) + sum(each.request is not None for each in state.measurements)
    room = max(state.max_measurements - len(state.measurements) - len(state.requests), 0)
    for number, values in enumerate(list(wanted)[:room], numbered + 1):
        state.requests.append(Request(number, values))


def _stencil(state: State, arms: Floats) -> Iterator[Values]:
    """Two points for each arm: one to each side, or both to one where a bound is in the way."""
    centre, seen = state.point(state.centre), [state.centre]
    for arm in arms:
        arm = arm * max(1.0, 1 / float(np.abs(arm / state.steps).max()))
        ends = [np.clip(centre + side * arm, 0, 1) - centre for side in (1, -1)]
        short, long = sorted(ends, key=lambda each: float(each @ each))
        if np.linalg.norm(short) < np.linalg.norm(long) / 4:
            short = long / 2 if np.abs(long / state.steps).max() >= 2 else 2 * long
        for offset in (long, short):
            if (values := state.values(centre + offset)) not in seen:
                seen.append(values)
                yield values


def _arms(state: State, surface: Surface, directions: Floats, longest: float) -> Floats:
    """Each direction at the scale, or as much longer as J needs to stand out from its noise."""
    gradient, hessian = surface.derivatives()
    slope = np.abs(directions @ gradient)
    curvature = np.maximum(((directions @ hessian) * directions).sum(axis=1), 0)
    rise = ARM_RISE * surface.noise
    inverse = (slope + np.sqrt(slope**2 + 2 * curvature * rise)) / (2 * rise)
    lengths = np.maximum(1 / np.maximum(inverse, 1 / longest), state.scale)
    return np.asarray(directions * lengths[:, None])


def _lowest(state: State, surface: Surface) -> Values:
    """The measured point whose filtered J is most surely low."""
    points = surface.data.points
    reluctance = RELUCTANCE * surface.noise * ((points - surface.centre) ** 2).sum(axis=1)
    return state.values(points[(surface.filtered + surface.filtered_sd + reluctance).argmin()])


def _move_to_best(state: State) -> Surface:
    surface = surface_of(state)
    best = _lowest(state, surface)
    if best == state.centre:
        return surface
    state.centre = best
    return surface_of(state)


def _newton_point(state: State, surface: Surface, reach: float) -> Values:
    gradient, hessian = surface.derivatives()
    # A slope that may be chance must not carry its setting to a bound.
    sd = np.linalg.norm(surface.root, axis=1)
    own = slice(1, 1 + 2 * len(gradient))
    is_unproven = (np.abs(surface.coefficients) < SIGNIFICANT * sd)[own].reshape(2, -1).all(axis=0)
    brake = is_unproven * SIGNIFICANT * sd[own][: len(gradient)] / reach
    hessian = hessian + np.diag(2 * RELUCTANCE * surface.noise + brake)
    reaches = np.maximum(reach, state.steps)
    low, high = np.maximum(-surface.centre, -reaches), np.minimum(1 - surface.centre, reaches)
    return state.values(surface.centre + lowest_offset(gradient, hessian, low, high))


def _line_search(state: State) -> None:
    """Ask for the next step from the best point, or end the iteration."""
    before = state.point(state.centre)
    surface = _move_to_best(state)
    if state.stage == "stencil":
        state.trials, state.reach = 0, min(REACH * state.scale, 1.0)
    else:
        tried = state.point(state.measurements[-1].settings)
        length = float(np.abs(tried - before).max())
        accepted = np.abs(tried - surface.centre).max() < length / 2
        reach = max(state.reach, 2 * length) if accepted else length / 2
        state.reach = float(np.clip(reach, LEAST_SCALE, 1))
    trial = _newton_point(state, surface, state.reach)
    gain = -surface.change(state.point(trial))[0]
    is_new = all(each.settings != trial for each in state.measurements)
    worthwhile = gain > (LEAST_GAIN * surface.noise if state.trials else 0)
    if is_new and worthwhile and state.trials < MAX_TRIALS and _spare(state) > 0:
        state.trials += 1
        _request(state, "line_search", [trial])
    else:
        _next_stencil(state, surface)


def _next_stencil(state: State, surface: Surface) -> None:
    origin, size = state.point(state.origin), len(state.settings)
    gained = surface.filtered[surface.data.nearest(origin)] - surface.level
    is_quiet = gained < surface.noise and not _promises_gain(state, surface)
    state.quiet = state.quiet + 1 if is_quiet else 0
    moved = float(np.abs(surface.centre - origin).max())
    finest = max(float(state.steps.min()), LEAST_SCALE)
    was_finest = state.scale <= finest
    if moved < state.scale:  # Kelley's stencil failure, or a step that the stencil cannot resolve
        state.scale = max(state.scale / (2 if moved > state.scale / 4 else 4), finest)
    state.origin = state.centre
    arms = _arms(state, surface, _directions(state, surface), LONGEST_ARM)
    if state.quiet >= QUIET_STENCILS and _hidden_gain(state, surface) < surface.noise:
        _check(state, surface, "no_gain")
    elif was_finest and not moved and np.abs(arms).max(axis=1).min() <= finest:
        _check(state, surface, "smallest_step")
    elif _spare(state) < 2 * size + 2:
        _check(state, surface, "limit")
    else:
        _request(state, "stencil", [*_stencil(state, arms), state.centre])


def _promises_gain(state: State, surface: Surface) -> bool:
    change, sd = surface.change(state.point(_newton_point(state, surface, LONGEST_ARM)))
    return -change > max(LEAST_GAIN * surface.noise, GAIN_SIGMAS * sd)


def _hidden_gain(state: State, surface: Surface) -> float:
    """The median of what could be gained nearby, over the surfaces that the measurements allow."""
    optima, drawn = surface.plausible_optima(GAIN_DRAWS, reach=FIRST_SCALE)
    offsets = np.array([state.point(state.values(surface.centre + e)) for e in optima])
    return float(-np.median((terms(offsets - surface.centre) * drawn)[:, 1:].sum(axis=1)))


def _directions(state: State, surface: Surface) -> Floats:
    """The Hessian's axes among the settings that are off their bounds, and the others' own."""
    free = np.flatnonzero(np.minimum(surface.centre, 1 - surface.centre) > state.steps / 2)
    directions, block = np.eye(len(surface.centre)), np.ix_(free, free)
    axes = np.linalg.eigh(surface.derivatives()[1][block])[1].T
    # Libraries differ in the signs that they give, and the order of the requests should not.
    directions[block] = axes * np.where(axes.sum(axis=1) < 0, -1, 1)[:, None]
    return directions


def _check(state: State, surface: Surface, stop: Stop) -> None:
    """Vary each setting alone about the best point, for its interval and its sensitivity."""
    state.stop = stop
    arms = _arms(state, surface, np.eye(len(state.settings)), 1.0)
    _request(state, "check", [state.centre, *_stencil(state, arms), state.centre])


def _check_bounds(state: State) -> None:
    """Take each setting that has shown no effect to its bounds, before saying that it has none."""
    surface, wanted = surface_of(state), []
    for axis, (name, setting) in enumerate(state.settings.items()):
        if not (axial_points(surface, axis)[1] > SIGNIFICANT).any():
            wanted += [state.centre | {name: setting.snap(e)} for e in (setting.min, setting.max)]
    asked = [each.request.settings for each in state.measurements if each.request]
    twice = [each for count in (1, 2) for each in wanted if asked.count(each) < count]
    _request(state, "check_bounds", twice)


def _is_overtaken(state: State) -> bool:
    """Whether the closing checks came upon settings that are clearly better than the best."""
    surface = surface_of(state)
    sd = np.hypot(surface.filtered_sd, surface.level_sd)
    gain = (surface.level - surface.filtered - SIGNIFICANT * sd).max()
    least = max(NOTEWORTHY_GAIN * (np.median(surface.data.means) - surface.level), surface.noise)
    return bool(gain > least) and _lowest(state, surface) != state.centre


def _reopen(state: State) -> None:
    if _spare(state) > 0:
        state.stage, state.stop, state.quiet, state.scale = "stencil", None, 0, FIRST_SCALE
    else:
        _check(state, _move_to_best(state), "limit")
        if not state.requests:
            state.stage = "done"
