"""Simulated instruments whose J is known for all settings, and a search run on one."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from processing.numerics.arrays import Floats
from processing.simulation.blends import INSTRUMENT, tuning_blend
from processing.simulation.model import Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file
from processing.workflows.settings_search.search import SettingsSearch

BOUNDS = {
    "laser": (20.0, 60.0),
    "extraction_kv": (15.0, 20.0),
    "delay_ns": (100.0, 900.0),
    "lens_kv": (5.0, 10.0),
    "detector_kv": (1.4, 2.0),
}
STEPS = {"laser": 0.5, "extraction_kv": 0.05, "delay_ns": 10, "lens_kv": 0.05, "detector_kv": 0.01}
LOW, HIGH = np.array(list(BOUNDS.values())).T
LEAST_BIASED = np.array([0.6, 0.65, 0.3, 0.5, 0.75])  # of `true_bias`, as shares of the ranges
START_J = 5e-3  # as the worked example has before tuning
FLOOR = 0.02  # the least J, as a share of that at the start
DEVELOPED_ON = ("bowl", "narrow valley", "optimum on a bound", "idle setting", "two ratios")
HELD_OUT = ("curved valley", "saturating", "lopsided", "rippled", "no signal at low laser")
NOISES = ("none", "constant", "relative", "of the ratios", "heavy")


def unit_point(settings: dict[str, float]) -> Floats:
    return (np.array([settings[name] for name in BOUNDS]) - LOW) / (HIGH - LOW)


@dataclass(frozen=True)
class TunableInstrument:
    """`optimum` is NaN for a setting that has no single best value."""

    start: dict[str, float]
    optimum: Floats
    true_j: Callable[[dict[str, float]], float]
    measure: Callable[[dict[str, float]], float | None]


def tunable_instrument(kind: str, noise: str, seed: int) -> TunableInstrument:
    """An instrument with a random optimum, couplings and start."""
    rng = np.random.default_rng([seed, (*DEVELOPED_ON, *HELD_OUT).index(kind), NOISES.index(noise)])
    best = rng.uniform(0.2, 0.8, 5)
    origin = best
    while np.linalg.norm(origin - best) < 0.4:
        origin = rng.uniform(0.1, 0.9, 5)
    steps = np.array(list(STEPS.values()))
    values = LOW + steps * np.round(origin * (HIGH - LOW) / steps)
    start = dict(zip(BOUNDS, values.round(6).tolist(), strict=True))
    excess, optimum = _shape(kind, best, unit_point(start) - best, rng)
    size = excess(unit_point(start) - best)

    def true_j(settings: dict[str, float]) -> float:
        return START_J * (FLOOR + (1 - FLOOR) * excess(unit_point(settings) - best) / size)

    threshold = min(best[0], origin[0]) - 0.08

    def measure(settings: dict[str, float]) -> float | None:
        if kind == "no signal at low laser" and (
            unit_point(settings)[0] < threshold or rng.random() < 0.05
        ):
            return None
        j, (one, two) = true_j(settings), rng.standard_normal(2)
        ratio_sd = 0.04 * START_J**0.5
        return {
            "none": j,
            "constant": j + 0.03 * START_J * one,
            "heavy": j + 0.1 * START_J * one,
            "relative": j * float(np.exp(0.15 * one)),
            "of the ratios": (j**0.5 + ratio_sd * one) ** 2 + (ratio_sd * two) ** 2,
        }[noise]

    return TunableInstrument(start, LOW + optimum * (HIGH - LOW), true_j, measure)


def _shape(
    kind: str, best: Floats, start: Floats, rng: np.random.Generator
) -> tuple[Callable[[Floats], float], Floats]:
    """J above its least, against the offset from `best`; and the optimum. May move `best`."""
    turn = np.linalg.qr(rng.standard_normal((5, 5)))[0]
    mix = np.geomspace(1, 0.1 if kind == "narrow valley" else 0.4, 5)[:, None] * turn
    known, push, phases = np.ones(5), np.zeros(5), rng.uniform(15, 30, 5)
    if kind == "optimum on a bound":
        best[1], push[1] = 1.0, -0.3
    if kind == "idle setting":
        mix[:, 3], known[3] = 0, np.nan
    if kind == "two ratios":  # as equation 3.2: two residuals, so a whole surface of optima
        known[:] = np.nan

    def bowl(offset: Floats) -> float:
        return float(((mix @ offset) ** 2).sum() + push @ offset)

    def curved(offset: Floats) -> float:
        along = turn @ offset
        return float(8 * (along[0] - 1.5 * along[1] ** 2) ** 2 + (along[1:] ** 2).sum())

    shapes: dict[str, Callable[[Floats], float]] = {
        "two ratios": lambda d: float(((mix[:2] @ (d + 0.7 * d**2 * turn[4])) ** 2).sum()),
        "curved valley": curved,
        "saturating": lambda d: float(-np.expm1(-1.5 * bowl(d) / bowl(start))),
        "lopsided": lambda d: float((np.expm1(3 * mix @ d) ** 2).sum()),
        "rippled": lambda d: bowl(d) + 0.02 * bowl(start) * float((np.sin(phases * d) ** 2).sum()),
    }
    return shapes.get(kind, bowl), best * known


def run_search(instrument: TunableInstrument, stepped: bool = True) -> SettingsSearch:
    """A search that has been taken to its end."""
    search = SettingsSearch(BOUNDS, instrument.start, steps=STEPS if stepped else None)
    while (settings := search.ask()) is not None:
        search.tell(settings, instrument.measure(settings))
    return search


def true_bias(settings: dict[str, float]) -> float:
    """Q/k0 per u of an instrument that favours light chains at all settings, whatever its lens."""
    offset = (unit_point(settings) - LEAST_BIASED) * [1, 0.6, 0.8, 0, 0.7]
    valley = offset[0] - offset[2]
    return -8e-6 - 1.2e-4 * float(np.tanh(1.5 * offset @ offset + valley**2))


def tuning_spectrum(
    settings: dict[str, float], rng: np.random.Generator, points: int = INSTRUMENT.points
) -> bytes:
    """The blend of `SEARCH_PLAN` as a text export. Each polymer varies by 1 % between spots."""
    blend = tuning_blend(true_bias(settings))
    chains = tuple(replace(each, share=each.share * rng.normal(1, 0.01)) for each in blend)
    return text_file(simulate(Spot(chains, 5000), replace(INSTRUMENT, points=points), rng))
