"""The search as users drive it: ask, measure, tell."""

import math
import os
from collections.abc import Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Self

import numpy as np

from processing.errors import SettingsError
from processing.workflows.settings_search.filtering import (
    advance,
    best_settings,
    least_measurements,
)
from processing.workflows.settings_search.outcome import SearchOutcome, search_outcome
from processing.workflows.settings_search.state import (
    Measurement,
    Setting,
    State,
    Values,
    define_setting,
    load_state,
    number,
    save_state,
)

MEASUREMENTS_PER_SETTING, LEAST_DEFAULT_LIMIT = 24, 120
MAX_SETTINGS = 12  # the model of J then has 91 coefficients
OVERSHOOT = 0.05  # of a range: how far beyond a bound an instrument's own reading may lie


class SettingsSearch:
    """Finds the instrument settings with the least J, one measurement at a time.

    `bounds` gives each setting's lowest and highest value. `start`, `steps` and `uncertainties`
    may each name any of them: where to begin (default: the middle), the smallest change that the
    instrument can make, and the standard uncertainty with which it reproduces a value. The
    search ends when no significant gain is to be expected, or else within `max_measurements`
    (default: 120, or 24 for each setting if that is more).

    >>> search = SettingsSearch({"laser": (20, 60)}, steps={"laser": 1})
    >>> while (settings := search.ask()) is not None:
    ...     search.tell(settings, (settings["laser"] - 33) ** 2)
    >>> search.best
    {'laser': 33.0}
    """

    def __init__(
        self,
        bounds: Mapping[str, tuple[float, float]],
        start: Mapping[str, float] | None = None,
        *,
        steps: Mapping[str, float] | None = None,
        uncertainties: Mapping[str, float] | None = None,
        max_measurements: int | None = None,
    ) -> None:
        given = {"steps": steps or {}, "start": start or {}, "uncertainties": uncertainties or {}}
        for label, values in {"bounds": bounds, **given}.items():
            if not isinstance(values, Mapping) or not all(isinstance(e, str) for e in values):
                raise SettingsError(f"{label} must be a dict whose keys name the settings")
            if unknown := [each for each in values if each not in bounds]:
                raise SettingsError(f"{label} names {unknown[0]!r}, which has no bounds")
        settings = {}
        for name, pair in bounds.items():
            try:
                low, high = pair
            except (TypeError, ValueError):
                raise SettingsError(f"{name}: the bounds must be a pair, as (20, 60)") from None
            settings[name] = define_setting(name, low, high, *(e.get(name) for e in given.values()))
        self._state = new_state(settings, max_measurements)

    def ask(self) -> Values | None:
        """The settings to measure next, or None once the search has ended.

        The answer stays the same until `tell`. Settings that come again are for a replicate,
        which needs a new measurement.
        """
        advance(self._state)
        return dict(self._state.requests[0].settings) if self._state.requests else None

    def tell(self, settings: Mapping[str, float], j: float | None) -> None:
        """Record J at the settings that were really used, which may differ from those asked.

        For a measurement that failed, `j` is None, NaN or infinite.
        """
        state = self._state
        values = checked_values(state, settings)
        has_failed = j is None or (isinstance(j, Real) and not math.isfinite(j))
        score = None if j is None or has_failed else number("j", j)
        point = state.point(values)
        request = min(
            state.requests,
            key=lambda each: float(np.linalg.norm(state.point(each.settings) - point)),
            default=None,
        )
        record(state, Measurement(values, score, request))

    @property
    def best(self) -> Values | None:
        """The best settings so far, judged with the noise filtered out; None before any J."""
        return best_settings(self._state)

    @property
    def outcome(self) -> SearchOutcome:
        """J and its noise, and at the end each setting's interval and sensitivity."""
        return search_outcome(self._state)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole search to a JSON file. A kill leaves the old file or the new one."""
        save_state(self._state, Path(path))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Go on with a search that was saved."""
        search = cls.__new__(cls)
        search._state = load_state(Path(path))
        return search

    def __repr__(self) -> str:
        return f"<SettingsSearch: {len(self._state.measurements)} measurements, best {self.best}>"


def new_state(settings: dict[str, Setting], limit: int | None) -> State:
    """A search that has measured nothing, and will end within `limit` measurements."""
    if not 1 <= len(settings) <= MAX_SETTINGS:
        raise SettingsError(f"a search takes from 1 to {MAX_SETTINGS} settings")
    if limit is None:
        limit = max(MEASUREMENTS_PER_SETTING * len(settings), LEAST_DEFAULT_LIMIT)
    least = least_measurements(len(settings))
    if not isinstance(limit, Integral) or limit < least:
        raise SettingsError(f"max_measurements must be a whole number, here at least {least}")
    start = {name: each.start for name, each in settings.items()}
    return State(settings=settings, max_measurements=int(limit), centre=start, origin=start)


def checked_values(state: State, settings: Mapping[str, float]) -> Values:
    """The value of every setting of the search. Raises `SettingsError` if one is impossible."""
    if not isinstance(settings, Mapping) or settings.keys() != state.settings.keys():
        raise SettingsError(f"the settings must be {', '.join(state.settings)}, not {settings!r}")
    values = {name: number(name, settings[name]) for name in state.settings}
    for name, each in state.settings.items():
        margin = OVERSHOOT * (each.max - each.min)
        if not each.min - margin <= values[name] <= each.max + margin:
            raise SettingsError(f"{name}: {values[name]:g} is outside {each.min:g} to {each.max:g}")
    return values


def record(state: State, measurement: Measurement) -> None:
    """Add a measurement, close the request that it answers, and go on."""
    state.measurements.append(measurement)
    if measurement.request:
        state.requests.remove(measurement.request)
        advance(state)
