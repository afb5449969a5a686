"""A method: everything besides the spectrum that decides a result. See docs/methods.md."""

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from processing.chemistry.cations import Cation, find_cation
from processing.chemistry.formula import parse_formula
from processing.chemistry.repeat_units import RepeatUnit, find_repeat_unit, repeat_library
from processing.errors import SettingsError
from processing.result import MethodUsed
from processing.tomlfile import Table, convert, read_toml

Positive = Annotated[float, msgspec.Meta(gt=0)]
Fraction = Annotated[float, msgspec.Meta(ge=0, le=1)]
RepeatMass = Annotated[float, msgspec.Meta(ge=10, le=5000)]
Column = Annotated[int, msgspec.Meta(ge=1)] | str  # its number, counted from 1, or its heading
BaselineName = Literal["auto", "valley", "decay", "snip", "none"]
ResamplingName = Literal["partial_integration", "jacobian", "interpolation"]


class Polymer(Table, frozen=True):
    """What is known of the chemistry beforehand."""

    repeat: str | None = None
    comonomer: str | None = None
    end_groups: tuple[str, ...] = ()
    cations: tuple[str, ...] = ()


class Input(Table, frozen=True):
    """How to read files that do not describe themselves."""

    axis: Literal["auto", "mz", "time"] = "auto"
    time_unit: Literal["auto", "s", "ms", "us", "ns"] = "auto"
    axis_column: Column | None = None
    intensity_column: Column | None = None
    kind: Literal["auto", "profile", "peak_list"] = "auto"
    peak_direction: Literal["auto", "positive", "negative"] = "auto"
    jacobian_applied: bool = False


class TimeCalibration(Table, frozen=True):
    """Constants of `processing.calibration.Calibration`, for files on a flight-time axis."""

    c1: Positive
    t0_ns: float = 0.0
    c2: float = 0.0
    c3: float = 0.0
    mass_offset_u: float = 0.0


class Processing(Table, frozen=True):
    mz_min: Positive | None = None
    mz_max: Positive | None = None
    baseline: BaselineName = "auto"
    snip_half_width_u: Positive = 50.0
    resampling: ResamplingName = "partial_integration"
    mass_weighted_autocorrelation: bool = False
    repeat_min_u: RepeatMass = 19.5
    repeat_max_u: RepeatMass = 1020.0

    def __post_init__(self) -> None:
        if self.mz_min and self.mz_max and self.mz_min >= self.mz_max:
            raise SettingsError("processing.mz_min: must be below mz_max")
        if self.repeat_min_u >= self.repeat_max_u:
            raise SettingsError("processing.repeat_min_u: must be below repeat_max_u")


class Limits(Table, frozen=True):
    min_snr: Annotated[float, msgspec.Meta(ge=0)] = 15.0
    max_edge_height: Fraction = 0.05
    max_contamination: Fraction = 0.05


class Method(Table, frozen=True):
    """Settings for one kind of sample. The default needs no knowledge of the polymer."""

    name: str = "default"
    polymer: Polymer = Polymer()
    input: Input = Input()
    calibration: TimeCalibration | None = None
    processing: Processing = Processing()
    limits: Limits = Limits()
    repeat_units: dict[str, str] = {}  # noqa: RUF012  (msgspec copies an empty default)

    def __post_init__(self) -> None:
        for name, formula in self.repeat_units.items():
            _check(f"repeat_units.{name}", parse_formula, [formula])
        _check("polymer.repeat", self._unit, [self.polymer.repeat])
        _check("polymer.comonomer", self._unit, [self.polymer.comonomer])
        _check("polymer.end_groups", parse_formula, self.polymer.end_groups)
        _check("polymer.cations", find_cation, self.polymer.cations)
        if self.input.axis == "time" and self.calibration is None:
            raise SettingsError("input.axis: a time axis needs a [calibration] table")

    @property
    def digest(self) -> str:
        """Identifies the settings. Defaults are left out, so a new setting changes no digest."""
        changed = _changes(msgspec.to_builtins(self), msgspec.to_builtins(Method(name=self.name)))
        return hashlib.sha256(msgspec.json.encode(changed, order="sorted")).hexdigest()[:16]

    @property
    def reference(self) -> MethodUsed:
        return MethodUsed(self.name, self.digest)

    @property
    def library(self) -> tuple[RepeatUnit, ...]:
        return repeat_library(self.repeat_units)

    @property
    def expected_unit(self) -> RepeatUnit | None:
        return self._unit(self.polymer.repeat) if self.polymer.repeat else None

    @property
    def cations(self) -> tuple[Cation, ...]:
        return tuple(dict.fromkeys(find_cation(text) for text in self.polymer.cations))

    def _unit(self, text: str) -> RepeatUnit:
        return find_repeat_unit(text, self.library)


def load_method(path: str | Path, repeat_units: dict[str, str] | None = None) -> Method:
    """Read a method from a TOML file. It is named after the file unless it has a `name`.

    `repeat_units` (name to formula) extend the library, beside those in the file.
    """
    raw = {"name": Path(path).stem, **read_toml(Path(path))}
    if isinstance(own := raw.get("repeat_units", {}), dict):
        raw["repeat_units"] = {**(repeat_units or {}), **own}
    return convert(raw, Method, str(path))


def _check(key: str, parse: Callable[[str], object], texts: Iterable[str | None]) -> None:
    for text in texts:
        try:
            if text is not None:
                parse(text)
        except SettingsError as error:
            raise SettingsError(f"{key}: {error}") from None


def _changes(value: object, default: object) -> object:
    if isinstance(value, dict) and isinstance(default, dict):
        changed = ((key, item) for key, item in value.items() if item != default.get(key))
        return {key: _changes(item, default.get(key)) for key, item in changed}
    return value
