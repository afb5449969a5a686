"""A method: everything besides the spectrum that decides a result. See docs/methods.md."""

import hashlib
import math
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Annotated, Literal, get_args

import msgspec

from processing.chemistry.cations import Cation, find_cation
from processing.chemistry.chain_ends import ChainEnds, possible_formulas, read_ends
from processing.chemistry.formula import Formula, parse_formula
from processing.chemistry.repeat_units import (
    RepeatUnit,
    find_repeat_unit,
    is_called,
    isomers_of,
    repeat_library,
)
from processing.errors import SettingsError
from processing.model.lab_library import LabLibrary, check_each, with_entries
from processing.model.limits import MAX_KENDRICK_DIVISOR
from processing.model.reaction import SpeciesRole
from processing.model.result import MassCorrection as MassCorrection
from processing.model.result import MethodUsed, Role
from processing.model.time_calibration import Calibration
from processing.model.tomlfile import Table, convert, convert_tables, read_toml

Positive = Annotated[float, msgspec.Meta(gt=0)]
Fraction = Annotated[float, msgspec.Meta(ge=0, le=1)]
RepeatMass = Annotated[float, msgspec.Meta(ge=10, le=5000)]
Column = Annotated[int, msgspec.Meta(ge=1)] | str  # its number, counted from 1, or its heading
Range = tuple[float, float] | None
BaselineName = Literal["auto", "valley", "decay", "snip", "none"]
ResamplingName = Literal["partial_integration", "jacobian", "interpolation"]


class Polymer(Table, frozen=True):
    """What is known of the chemistry beforehand."""

    repeat: str | None = None
    comonomer: str | None = None
    end_groups: tuple[str, ...] = ()
    cations: tuple[str, ...] = ()
    lost_molecule: str | None = None
    triblock: bool = False


class Reaction(Table, frozen=True):
    """The `[reaction]` table: the ends of what was to be made, and of what may come with it."""

    product: str | None = None
    starting_material: str | tuple[str, ...] = ()
    by_product: str | tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.product is None and self.species:
            raise SettingsError(f"reaction.{self.species[0][0]}: it needs reaction.product")

    @property
    def species(self) -> tuple[tuple[SpeciesRole, str], ...]:
        """The role and the ends of each species as written, the product first."""
        return tuple(
            (role, text)
            for role in get_args(SpeciesRole)
            if (given := getattr(self, role)) is not None
            for text in ([given] if isinstance(given, str) else dict.fromkeys(given))
        )


class Input(Table, frozen=True):
    """How to read files that do not describe themselves."""

    axis: Literal["auto", "mz", "time"] = "auto"
    time_unit: Literal["auto", "s", "ms", "us", "ns"] = "auto"
    axis_column: Column | None = None
    intensity_column: Column | None = None
    kind: Literal["auto", "profile", "peak_list"] = "auto"
    peak_direction: Literal["auto", "positive", "negative"] = "auto"
    jacobian_applied: bool = False
    split_column: Column | None = None  # of spots or samples; "none" keeps a table whole


class TimeCalibration(Table, frozen=True):
    """Constants of `time_calibration.Calibration`, for files on a flight-time axis."""

    c1: Positive
    t0_ns: float = 0.0
    c2: float = 0.0
    c3: float = 0.0
    mass_offset_u: float = 0.0
    replaces_file: bool = False  # use it for Bruker raw data too, in place of the file's own

    @property
    def curve(self) -> Calibration:
        """The function from flight time to m/z that these constants define."""
        return Calibration(self.t0_ns, self.c1, self.c2, self.c3, self.mass_offset_u)


class Calibrant(Table, frozen=True):
    """The `[calibrant]` table: reference m/z, and which spots a calibrant serves, for how long."""

    masses: tuple[Positive, ...] = ()
    valid_for_h: Positive = 12.0
    scope: Literal["watched_folder", "plate", "run"] = "watched_folder"


class Processing(Table, frozen=True):
    """The `[processing]` table: mass range, baseline, resampling, repeats and recalibration."""

    mz_min: Positive | None = None
    mz_max: Positive | None = None
    baseline: BaselineName = "auto"
    snip_half_width_u: Positive = 50.0
    resampling: ResamplingName = "partial_integration"
    mass_weighted_autocorrelation: bool = False
    repeat_min_u: RepeatMass = 19.5
    repeat_max_u: RepeatMass = 1020.0
    calibration_uncertainty_ppm: Annotated[float, msgspec.Meta(ge=0, le=10_000)] = 50.0
    recalibrate: bool = False
    use_calibrant: bool = True
    kendrick_divisor: Annotated[int, msgspec.Meta(ge=1, le=MAX_KENDRICK_DIVISOR)] = 1

    def __post_init__(self) -> None:
        if self.mz_min and self.mz_max and self.mz_min >= self.mz_max:
            raise SettingsError("processing.mz_min: must be below mz_max")
        if self.repeat_min_u >= self.repeat_max_u:
            raise SettingsError("processing.repeat_min_u: must be below repeat_max_u")


class Limits(Table, frozen=True):
    """The `[limits]` table: the thresholds of the checks, and the sample's specification."""

    min_snr: Annotated[float, msgspec.Meta(ge=0)] = 15.0
    max_edge_height: Fraction = 0.05
    max_mass_error_ppm: Positive = 300.0
    max_contamination: Fraction = 0.05
    max_saturated_samples: Annotated[int, msgspec.Meta(ge=0)] = 0
    min_resolution: Positive | None = None
    max_asymmetry: Annotated[float, msgspec.Meta(gt=1)] = 1.9
    max_baseline_ratio: Positive = 0.5
    max_interference: Positive = 1.0
    broad_dispersity: Annotated[float, msgspec.Meta(gt=1)] = 1.2
    m_n: Range = None
    m_w: Range = None
    dispersity: Range = None
    fraction_a: Range = None
    pdr: Range = None
    min_explained: Fraction = 0.7
    min_series_share: Fraction = 0.5
    max_unexplained: Fraction = 0.1
    min_fidelity: Fraction = 0.9

    def __post_init__(self) -> None:
        for key, value in msgspec.structs.asdict(self).items():
            if isinstance(value, tuple) and not value[0] <= value[1]:
                raise SettingsError(f"limits.{key}: must be [lowest, highest]")


class ControlChart(Table, frozen=True):
    """The `[control_chart]` table: the length and the start of a chart's reference period."""

    guide_runs: Annotated[int, msgspec.Meta(ge=5, le=500)] = 20
    guide_from: date | None = None


class MassBias(Table, frozen=True):
    """The response is 1 + q_over_k0 (m - m0), for neutral masses in u."""

    q_over_k0: float
    m0: Positive
    q_over_k0_uncertainty: Annotated[float, msgspec.Meta(ge=0)] | None = None
    mass_min: Positive | None = None
    mass_max: Positive | None = None

    def __post_init__(self) -> None:
        if self.mass_min and self.mass_max and self.mass_min >= self.mass_max:
            raise SettingsError("mass_bias.mass_min: must be below mass_max")


class Certificate(Table, frozen=True):
    """A certified distribution. Without `oligomers` it is that of SRM 2881.

    Each oligomer is a neutral average mass, a number fraction and its expanded uncertainty.
    """

    name: str
    oligomers: tuple[tuple[Positive, Positive, Positive], ...] = ()
    max_outside: Fraction = 0.05

    def __post_init__(self) -> None:
        masses = {each[0] for each in self.oligomers}
        if not masses and self.name != "SRM 2881":
            raise SettingsError('certificate.oligomers: needed unless the name is "SRM 2881"')
        if masses and len(masses) < max(len(self.oligomers), 3):
            raise SettingsError("certificate.oligomers: it takes three or more, each mass once")


class Method(Table, frozen=True):
    """Settings for one kind of sample. The default needs no knowledge of the polymer."""

    name: str = "default"
    role: Role = "sample"
    polymer: Polymer = Polymer()
    input: Input = Input()
    calibration: TimeCalibration | None = None
    mass_correction: MassCorrection | None = None
    calibrant: Calibrant = Calibrant()
    processing: Processing = Processing()
    limits: Limits = Limits()
    control_chart: ControlChart = ControlChart()
    mass_bias: MassBias | None = None
    certificate: Certificate | None = None
    repeat_units: dict[str, str] = {}  # noqa: RUF012  (msgspec copies an empty default)
    end_group_names: dict[str, str] = {}  # noqa: RUF012
    reaction: Reaction = Reaction()

    def __post_init__(self) -> None:
        convert_tables(self)
        LabLibrary(self.repeat_units, self.end_group_names)  # checks the entries
        check_each("polymer.repeat", self._unit, [self.polymer.repeat])
        check_each("polymer.comonomer", self._unit, [self.polymer.comonomer])
        check_each("polymer.end_groups", self.read_ends, self.polymer.end_groups)
        for role, text in self.reaction.species:
            check_each(f"reaction.{role}", self.read_ends, [text])
        check_each("polymer.lost_molecule", parse_formula, [self.polymer.lost_molecule])
        check_each("polymer.cations", find_cation, self.polymer.cations)
        if self.input.axis == "time" and self.calibration is None:
            raise SettingsError("input.axis: a time axis needs a [calibration] table")
        if self.polymer.comonomer and not self.polymer.repeat:
            raise SettingsError("polymer.comonomer: it needs polymer.repeat, the first unit")
        knows_series = self.polymer.repeat and self.polymer.end_groups and self.polymer.cations
        if not (knows_series or self.calibrant.masses):
            needs = "needs calibrant.masses, or polymer.repeat, end_groups and cations"
            if self.role == "calibrant":
                raise SettingsError(f"role: a calibrant {needs}")
            if self.processing.recalibrate and not self.reaction.product:
                raise SettingsError(f"processing.recalibrate: it {needs}, or reaction.product")

    @property
    def digest(self) -> str:
        """Identifies the settings. Defaults are left out, so a new setting changes no digest."""
        changed = _changes(msgspec.to_builtins(self), msgspec.to_builtins(Method(name=self.name)))
        return hashlib.sha256(msgspec.json.encode(changed, order="sorted")).hexdigest()[:16]

    @property
    def reference(self) -> MethodUsed:
        """The name, digest and role by which a result refers to this method."""
        return MethodUsed(self.name, self.digest, self.role)

    @property
    def calibrates_itself(self) -> bool:
        """Whether a spectrum's axis is corrected by its own peaks."""
        return self.processing.recalibrate or self.role == "calibrant"

    @property
    def library(self) -> tuple[RepeatUnit, ...]:
        """The method's own repeat units, followed by the built-in ones."""
        return repeat_library(self.repeat_units)

    @property
    def expected_unit(self) -> RepeatUnit | None:
        """The unit that `polymer.repeat` names, if any."""
        return self._unit(self.polymer.repeat) if self.polymer.repeat else None

    @property
    def comonomer_unit(self) -> RepeatUnit | None:
        """The unit that `polymer.comonomer` names, if any."""
        return self._unit(self.polymer.comonomer) if self.polymer.comonomer else None

    @property
    def cations(self) -> tuple[Cation, ...]:
        """The cations that `polymer.cations` names, in order and each once."""
        return tuple(dict.fromkeys(find_cation(text) for text in self.polymer.cations))

    @property
    def end_groups(self) -> tuple[Formula, ...]:
        """The formula of both ends for each entry of `polymer.end_groups`, on the expected unit."""
        return self.end_groups_on()

    def end_groups_on(self, *units: RepeatUnit | Formula | None) -> tuple[Formula, ...]:
        """The same, each once, on chains of the unit or the two units that were found.

        They are `ChainEnds.reduced`, with which n is the degree of polymerisation.
        """
        if not self.polymer.end_groups:
            return ()
        isomers, names = self._carrying_ends(units), self.end_group_names
        found = (possible_formulas(text, isomers, names) for text in self.polymer.end_groups)
        return tuple(dict.fromkeys(formula for each in found for formula in each))

    def named_ends_on(self, unit: RepeatUnit | Formula | None) -> tuple[Formula, ...]:
        """Those of `end_groups_on`, and then those of the reaction's species, each once."""
        species = (self.read_ends(text, unit).reduced for _, text in self.reaction.species)
        return tuple(dict.fromkeys((*self.end_groups_on(unit), *species)))

    def read_ends(self, text: str, unit: RepeatUnit | Formula | None = None) -> ChainEnds:
        """The ends that `text` means on chains of `unit`, by default the expected one."""
        return read_ends(text, next(iter(self._carrying_ends([unit])), None), self.end_group_names)

    def unit_with(self, unit: RepeatUnit | Formula | None) -> RepeatUnit | None:
        """The unit with a formula: one that the method names, or else the commonest isomer."""
        return next(iter(self.isomers(unit)), None) if unit else self.expected_unit

    def isomers(self, unit: RepeatUnit | Formula | None) -> tuple[RepeatUnit, ...]:
        """What a unit may be, the commonest first: one polymer where the method names it."""
        if not isinstance(unit, Formula):
            return (unit,) if unit else ()
        for text in filter(None, (self.polymer.repeat, self.polymer.comonomer)):
            if (named := self._unit(text)).formula == unit and is_called(named, text):
                return (named,)
        return isomers_of(unit, self.library) or (RepeatUnit(None, unit),)

    def _carrying_ends(
        self, units: Iterable[RepeatUnit | Formula | None]
    ) -> tuple[RepeatUnit, ...]:
        """The isomers of the unit to read ends on: of a copolymer's, a vinyl one goes first."""
        expected = (each.formula for each in (self.expected_unit, self.comonomer_unit) if each)
        options = [self.isomers(each) for each in [*filter(None, units)] or expected]
        return min(options, key=lambda each: bool(each[0].backbone.link), default=())

    def _unit(self, text: str) -> RepeatUnit:
        return find_repeat_unit(text, self.library)


def load_method(path: str | Path, shared: LabLibrary | None = None) -> Method:
    """Read a method from a TOML file. It is named after the file unless it has a `name`.

    The `shared` entries extend the library, beside those that the file holds or names.
    """
    raw = {"name": Path(path).stem, **read_toml(Path(path))}
    if isinstance(saved := raw.get("calibration"), str):
        del raw["calibration"]
        tables = read_toml(Path(path).parent / saved)
        raw |= {key: tables[key] for key in ("calibration", "mass_correction") if key in tables}
        if not raw.keys() & {"calibration", "mass_correction"}:
            raise SettingsError(f"{path}: calibration: {saved} holds no calibration")
    return convert(with_entries(raw, Path(path).parent, str(path), shared), Method, str(path))


def method_from_json(text: str | bytes) -> Method:
    """The method that msgspec encoded so. JSON has null for the `inf` of a range with one end."""
    raw = msgspec.json.decode(text)
    for bounds in raw.get("limits", {}).values():
        if isinstance(bounds, list):
            low, high = bounds
            bounds[:] = -math.inf if low is None else low, math.inf if high is None else high
    return msgspec.convert(raw, Method)


def _changes(value: object, default: object) -> object:
    if isinstance(value, dict) and isinstance(default, dict):
        changed = ((key, item) for key, item in value.items() if item != default.get(key))
        return {key: _changes(item, default.get(key)) for key, item in changed}
    return value
