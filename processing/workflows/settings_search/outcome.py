"""What a search has found: the best settings, their intervals and their sensitivities."""

import numpy as np
from scipy import stats

from processing.model.record import Record
from processing.workflows.settings_search.filtering import SIGNIFICANT, axial_points, best_settings
from processing.workflows.settings_search.noise import group_replicates
from processing.workflows.settings_search.state import State, Stop
from processing.workflows.settings_search.surface import Surface, fit_surface

DRAWS, CONFIDENCE = 200, 0.95
# The fit takes the model's errors for independent, which they are not. Set on simulations.
WIDENING = 1.25
EFFECT_P = 0.001  # below it, the fitted slope and curvature of a setting are not chance
WHOLE_RANGE = 0.8  # the share of its range over which a setting must be idle to have no effect
TOLERATED_RISE = 2.0  # noises


class SettingOutcome(Record, frozen=True):
    """One setting, in its own unit. All but `best` are None until the search has ended.

    `interval` holds the optimum at 95 % confidence, with all settings free. Within `tolerance`,
    J rises by less than twice its noise while the others stay at their best. `sensitivity` is
    d ln|Q/k0| / d setting = (d ln J / d setting) / 2 (Guttman et al. 2009, equation 5.4).
    `relative_type_b` is the share of Q/k0 by which the setting's uncertainty moves it, and
    `type_b` the same per u, from the spectra's own Q/k0.
    """

    name: str
    best: float
    has_effect: bool | None = None
    at_bound: bool | None = None
    interval: tuple[float, float] | None = None
    tolerance: tuple[float, float] | None = None
    sensitivity: float | None = None
    sensitivity_uncertainty: float | None = None
    relative_type_b: float | None = None
    type_b: float | None = None


class SearchOutcome(Record, frozen=True):
    """`j` is the mean J at the best settings, and `noise` the scatter of one measurement there.

    `stop` is None while the search goes on. `settings_uncertainty` is the root sum of squares of
    the settings' `type_b`: a standard uncertainty of Q/k0, per u.
    """

    measurements: int
    failed: int
    stop: Stop | None
    start_j: float | None = None
    j: float | None = None
    j_uncertainty: float | None = None
    noise: float | None = None
    settings: tuple[SettingOutcome, ...] = ()
    settings_uncertainty: float | None = None


def search_outcome(state: State) -> SearchOutcome:
    """Sum up the measurements so far."""
    count, failed = len(state.measurements), sum(each.j is None for each in state.measurements)
    stop = state.stop if state.stage == "done" else None
    if (best := best_settings(state)) is None:
        return SearchOutcome(count, failed, stop)
    surface = fit_surface(group_replicates(state), state.point(best))
    start = {name: each.start for name, each in state.settings.items()}
    first = [
        each.j
        for each in state.measurements
        if each.j is not None and (each.request or each).settings == start
    ]
    found = _settings(state, surface) if stop else [SettingOutcome(*e) for e in best.items()]
    parts = [each.type_b for each in found if each.type_b is not None]
    here = surface.data.nearest(surface.centre)
    is_known = bool((surface.data.counts > 1).any())  # without replicates there is no noise
    return SearchOutcome(
        count,
        failed,
        stop,
        float(np.mean(first)) if first else None,
        float(surface.data.means[here]),
        surface.noise / float(surface.data.counts[here]) ** 0.5 if is_known else None,
        surface.noise if is_known else None,
        tuple(found),
        float(np.linalg.norm(parts)) if len(parts) == len(found) else None,
    )


def _settings(state: State, surface: Surface) -> list[SettingOutcome]:
    biases = group_replicates(state, "q_over_k0")
    bias = fit_surface(biases, surface.centre, False) if len(biases.means) else None
    tails = (1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2
    optima = np.quantile(surface.plausible_optima(DRAWS, WIDENING)[0], tails, axis=0)
    found = []
    # Equation 5.4 divides by J, so it needs a J that stands clear of zero.
    twice = 2 * float(surface.data.means[surface.data.nearest(surface.centre)])
    has_logarithm = twice / 2 > SIGNIFICANT * surface.noise
    for axis, (name, setting) in enumerate(state.settings.items()):
        best, span = state.centre[name], setting.max - setting.min
        if not len(axial_points(surface, axis)[0]):  # all its checks failed
            found.append(SettingOutcome(name, best))
            continue
        has_effect, shift = _has_effect(surface, axis), setting.uncertainty / span
        whole = setting.snap(setting.min), setting.snap(setting.max)
        interval = tolerance = whole
        if has_effect is not False:
            (low, high), half = best + span * optima[:, axis], setting.step / 2
            interval = (
                min(setting.snap(low - half), best) if low > whole[0] else setting.min,
                max(setting.snap(high + half), best) if high < whole[1] else setting.max,
            )
            below, above = (setting.snap(best + span * each) for each in _tolerance(surface, axis))
            tolerance = below, above
        slope, sd = surface.coefficients[1 + axis], np.linalg.norm(surface.root[1 + axis])
        found.append(
            SettingOutcome(
                name,
                best,
                has_effect,
                bool(has_effect) and best in whole,
                interval,
                tolerance,
                float(slope / span / twice) if has_logarithm else None,
                float(sd / span / twice) if has_logarithm else None,
                _rms_change(surface, axis, shift) / twice if has_logarithm else None,
                _rms_change(bias, axis, shift) if bias else None,
            )
        )
    return found


def _has_effect(surface: Surface, axis: int) -> bool | None:
    """Whether J depends on a setting; None if it seems not to, but only part was measured."""
    offsets, deviations = axial_points(surface, axis)
    own = [1 + axis, 1 + len(surface.centre) + axis]
    whitened = np.linalg.lstsq(surface.root[own], surface.coefficients[own])[0]
    if (deviations > SIGNIFICANT).any() or stats.chi2.sf(whitened @ whitened, 2) < EFFECT_P:
        return True
    return False if np.ptp(np.append(offsets, 0)) >= WHOLE_RANGE else None


def _tolerance(surface: Surface, axis: int) -> tuple[float, float]:
    """The offsets on both sides at which the fitted J has risen by what is tolerated."""
    gradient, hessian = surface.derivatives()
    roots = np.roots([hessian[axis, axis] / 2, gradient[axis], -TOLERATED_RISE * surface.noise])
    real = roots[np.isreal(roots)].real
    return float(real[real < 0].max(initial=-1)), float(real[real > 0].min(initial=1))


def _rms_change(surface: Surface, axis: int, sd: float) -> float:
    """Root mean square change of the surface when one setting scatters normally by `sd`.

    At an optimum the slope is near 0, so its uncertainty and the curvature count too.
    """
    own = [1 + axis, 1 + len(surface.centre) + axis]
    slope, curvature = surface.coefficients[own] ** 2 + (surface.root[own] ** 2).sum(axis=1)
    return float(np.sqrt(slope * sd**2 + 0.75 * curvature * sd**4))
