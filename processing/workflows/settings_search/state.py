"""All that a search knows, and the JSON file that holds it."""

import math
import os
import tempfile
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal

import msgspec
import numpy as np

from processing.errors import SettingsError, UnreadableError
from processing.numerics.arrays import Floats
from processing.system.writing import flush_to_disk, replace_file

Values = dict[str, float]
Stage = Literal["new", "stencil", "line_search", "check", "check_bounds", "done"]
Stop = Literal["no_gain", "smallest_step", "limit", "failed"]
FIRST_SCALE = 0.25  # of each range; a stencil about the middle then spans half of it
DEFAULT_STEPS = 1000  # at least this many to a range, where no step is given
LARGEST = 1e30  # beyond it, powers of a value overflow


class Setting(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """One control of the instrument, in its own unit. It takes `start` plus whole steps.

    `uncertainty` is the standard uncertainty with which the instrument reproduces a value.
    """

    min: float
    max: float
    step: float
    start: float
    uncertainty: float

    def snap(self, value: float) -> float:
        """The nearest value within the bounds that can be set."""
        # In decimal arithmetic, so that the operator reads 0.3 and not 0.30000000000000004.
        low, high, step, start = (
            Decimal(repr(each)) for each in (self.min, self.max, self.step, self.start)
        )
        least, most = math.ceil((low - start) / step), math.floor((high - start) / step)
        count = min(max(round((value - self.start) / self.step), least), most)
        return min(max(float(start + step * count), self.min), self.max)


def define_setting(
    name: str,
    low: float,
    high: float,
    step: float | None = None,
    start: float | None = None,
    uncertainty: float | None = None,
) -> Setting:
    """A checked setting. By default it has fine decimal steps and starts in the middle.

    The default uncertainty is that of rounding to a step: the step over the root of 12.
    """
    low, high = number(f"{name}: min", low), number(f"{name}: max", high)
    if not high - low > 1e-9 * max(abs(low), abs(high), 1 / LARGEST):
        raise SettingsError(f"{name}: the lower bound must be below the upper one")
    if step is None:
        step = float(f"1e{math.floor(math.log10((high - low) / DEFAULT_STEPS))}")
    if not (step := number(f"{name}: step", step)) > 1e-13 * max(abs(low), abs(high)):
        raise SettingsError(f"{name}: the step must be above 0")
    if uncertainty is None:
        uncertainty = step / math.sqrt(12)
    if (uncertainty := number(f"{name}: uncertainty", uncertainty)) < 0:
        raise SettingsError(f"{name}: the uncertainty must not be negative")
    if start is None:
        start = Setting(low, high, step, low, uncertainty).snap((low + high) / 2)
    if not low <= (start := number(f"{name}: start", start)) <= high:
        raise SettingsError(f"{name}: the start, {start:g}, is outside {low:g} to {high:g}")
    setting = Setting(low, high, step, start, uncertainty)
    if setting.snap(low) == setting.snap(high):
        raise SettingsError(f"{name}: a step of {step:g} leaves one value; widen the bounds")
    return setting


def number(name: str, value: float) -> float:
    """The value as a float. Raises `SettingsError` unless it is a finite number."""
    try:
        if not isinstance(value, str | bytes) and abs(float(value)) < LARGEST:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise SettingsError(f"{name} must be a finite number, not {value!r}")


class Request(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A measurement that is wanted. Requests are numbered from 1."""

    number: int
    settings: Values


class Measurement(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """J at the settings that were really used; None if the measurement failed.

    One that was made from a spectrum also has the spectrum's own Q/k0, per u.
    """

    settings: Values
    j: float | None
    request: Request | None = None
    q_over_k0: float | None = None
    spectrum: str | None = None
    sha256: str | None = None


class Polymer(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """One polymer of the weighed blend. The limits are neutral masses in u."""

    end_groups: str
    weight: Annotated[float, msgspec.Meta(gt=0, lt=LARGEST)]
    mass_min: Annotated[float, msgspec.Meta(ge=0, lt=LARGEST)] = 0.0
    mass_max: Annotated[float, msgspec.Meta(gt=0, le=LARGEST)] = LARGEST


class State(msgspec.Struct, kw_only=True, forbid_unknown_fields=True):
    """A search between two measurements.

    `centre` is the best point so far, and `origin` the centre of the last stencil. `scale` is
    the stencil's size and `reach` the longest next step, as shares of each range. `trials`
    counts the steps since the stencil, and `quiet` the stencils in a row that promised nothing.
    `used` holds, by a request's number, the values that the operator set in place of those asked.
    """

    version: Literal[1] = 1
    settings: Annotated[dict[str, Setting], msgspec.Meta(min_length=1)]
    blend: dict[str, Polymer] = {}
    max_measurements: int
    stage: Stage = "new"
    stop: Stop | None = None
    centre: Values
    origin: Values
    scale: Annotated[float, msgspec.Meta(gt=0, le=1)] = FIRST_SCALE
    reach: Annotated[float, msgspec.Meta(gt=0, le=1)] = FIRST_SCALE
    trials: int = 0
    quiet: int = 0
    requests: list[Request] = []
    used: dict[int, Values] = {}
    measurements: list[Measurement] = []

    @property
    def steps(self) -> Floats:
        """Each setting's step, as a share of its range."""
        return np.array([each.step / (each.max - each.min) for each in self.settings.values()])

    def point(self, values: Values) -> Floats:
        """Settings as a point of the unit cube."""
        return np.array([(values[k] - s.min) / (s.max - s.min) for k, s in self.settings.items()])

    def values(self, point: Floats | Sequence[float]) -> Values:
        """The nearest settings to a point of the unit cube that can be set."""
        return {
            name: each.snap(each.min + float(share) * (each.max - each.min))
            for (name, each), share in zip(self.settings.items(), point, strict=True)
        }


def save_state(state: State, path: Path) -> None:
    """Replace the file in one step, so that a kill leaves either the old state or the new."""
    text = msgspec.json.format(msgspec.json.encode(state), indent=2) + b"\n"
    handle, name = tempfile.mkstemp(".tmp", f".{path.name}.", path.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(text)
            flush_to_disk(file)
        # A temporary file is private, but the next shift may have another account.
        Path(name).chmod((path if path.exists() else path.parent).stat().st_mode & 0o666)
        replace_file(Path(name), path)
    finally:
        Path(name).unlink(missing_ok=True)


def load_state(path: Path) -> State:
    """The state in a file. Raises `UnreadableError` if it is missing or damaged."""
    try:
        state = msgspec.json.decode(path.read_text(encoding="utf-8-sig"), type=State)
        for name, each in state.settings.items():
            define_setting(name, *msgspec.structs.astuple(each))
        asked = [*state.requests, *(each.request for each in state.measurements if each.request)]
        points = [each.settings for each in asked] + [each.settings for each in state.measurements]
        for values in (state.centre, state.origin, *points, *state.used.values()):
            if values.keys() != state.settings.keys():
                raise SettingsError(f"{values} does not name the settings of the search")
            for name, value in values.items():
                number(name, value)
        for measured in state.measurements:
            number("j", measured.j or 0.0)
    except OSError as error:
        raise UnreadableError(f"{path}: {error.strerror}") from error
    except (msgspec.DecodeError, UnicodeDecodeError, SettingsError) as error:
        raise UnreadableError(
            f"{path} is not the state of a search: {error}. Correct it, or move it away."
        ) from error
    return state
