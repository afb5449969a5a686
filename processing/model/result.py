"""The result of one spectrum, as stored and published. See docs/results.md.

These names are a public interface: add fields, with defaults, and never remove or rename one.
What was not determined is None.
"""

from typing import Annotated, Any, Literal

import msgspec

from processing.model.copolymer import Copolymer
from processing.model.reaction import ReactionOutcome
from processing.model.record import Record
from processing.model.sheet_entry import SheetEntry

SCHEMA_VERSION = 1

Verdict = Literal["pass", "warn", "fail", "error"]
Role = Literal["sample", "blank", "calibrant", "reference"]
Level = Literal["warn", "fail", "error"]
Mode = Literal["linear", "reflector"]
Polarity = Literal["positive", "negative"]
Sampling = Literal[
    "digitiser", "zeros_dropped", "even_frequency", "even_mass", "irregular", "peak_list"
]
# "scanning" is a quadrupole or an ion trap, which sweeps m/z at a steady rate.
Analyser = Literal["time_of_flight", "orbitrap", "ft_icr", "scanning"]
VERDICTS: tuple[Verdict, ...] = ("pass", "warn", "fail", "error")  # best to worst


class Source(Record, frozen=True, kw_only=True):
    """Where a spectrum came from, and what its file says of it. `index` counts within the file.

    `owner` and `columns`, a mapping of heading to text, come from a plate sheet.
    """

    path: str | None = None
    index: int = 0
    format: str | None = None
    sha256: str | None = None
    sample: str | None = None
    spot: str | None = None
    acquired_at: str | None = None
    shots: int | None = None
    mode: Mode | None = None
    polarity: Polarity | None = None
    member: str | None = None
    owner: str | None = None
    columns: dict[str, str] = {}  # noqa: RUF012  (msgspec copies an empty default)
    sheet: SheetEntry | None = None

    def __hash__(self) -> int:
        return hash((self.path, self.index, self.sha256))  # a dict has no hash


class MethodUsed(Record, frozen=True):
    """The method of a result. `digest` identifies its settings."""

    name: str
    digest: str
    role: Role = "sample"


class SpectrumSummary(Record, frozen=True):
    """The size, m/z range, tallest point and summed intensity of the spectrum as it was read."""

    points: int
    mz_min: float
    mz_max: float
    base_peak_mz: float
    total_counts: int | float


class ProcessingUsed(Record, frozen=True):
    """How the file was sampled, and the baseline and mass grid that were used.

    `analyser` is the one that the file names, or else that its steps show.
    """

    sampling: Sampling
    baseline: str
    resampling: str
    grid_step_u: float
    analyser: Analyser | None = None


class Alternative(Record, frozen=True):
    """Another repeat unit that matches the measured spacing. `mass` is its own, in u."""

    name: str | None
    formula: str
    mass: float


class Repeat(Record, frozen=True):
    """The measured repeat mass and its standard uncertainty in u, and the unit that it matches."""

    mass: float
    formula: str | None
    name: str | None
    snr: float
    mass_type: Literal["monoisotopic", "average"]
    mass_uncertainty: float
    alternatives: tuple[Alternative, ...] = ()


class SignalRange(Record, frozen=True):
    """The m/z range in which there is polymer."""

    mz_min: float
    mz_max: float


class WindowedSnr(Record, frozen=True):
    """The S/N of the repeat in windows of `width_u`, centred on each `mz`."""

    width_u: float
    threshold: float
    mz: tuple[float, ...]
    snr: tuple[float, ...]


class Distribution(Record, frozen=True):
    """Number, weight and z averages and the peak mass in u, and the dispersity Mw / Mn.

    `basis` says whether they are of neutral chains, or of ions with their cation. The standard
    uncertainties cover noise, baseline and fit, and not the instrument's mass bias or calibration.
    `adduct_mass` is the mean mass of the one cation that was taken off each chain.
    """

    m_n: float
    m_w: float
    m_z: float
    m_p: float
    dispersity: float
    basis: Literal["neutral", "ion"]
    m_n_uncertainty: float | None = None
    m_w_uncertainty: float | None = None
    adduct_mass: float | None = None


class Component(Record, frozen=True):
    """One homopolymer of a sample, and its share of the polymer's ions."""

    share: float
    repeat: Repeat
    distribution: Distribution | None


class UnassignedPeak(Record, frozen=True):
    """An isotope cluster that the answer leaves: its tallest peak, and its share of the ions."""

    mz: float
    share: float


class FitSummary(Record, frozen=True):
    """Of the ions above the noise in the polymer's range, the share that the answer accounts for.

    `unassigned` lists the largest of the other peaks in that range.
    """

    explained: float
    unassigned: tuple[UnassignedPeak, ...] = ()


class MassCorrection(Record, frozen=True, forbid_unknown_fields=True):
    """sqrt(true m/z) as a polynomial in sqrt(measured m/z), constant term first."""

    coefficients: Annotated[tuple[float, ...], msgspec.Meta(min_length=2, max_length=4)]
    mz_min: Annotated[float, msgspec.Meta(ge=0)]
    mz_max: Annotated[float, msgspec.Meta(ge=0)]


class CalibrantDeclined(Record, frozen=True):
    """A calibrant spot that the spectrum contradicts, and the error in ppm that it would leave."""

    seq: int
    reason: Literal["mode", "polarity", "spacing", "reference_masses"]
    error_ppm: float | None = None


class CalibrationUsed(Record, frozen=True, kw_only=True):
    """Where the mass axis came from, its errors in ppm, and any correction by its own peaks."""

    source: Literal["file", "method", "calibrant"]
    calibrant_seq: int | None = None
    correction: MassCorrection | None = None
    spacing_error_ppm: float | None = None
    mass_error_ppm: float | None = None
    internal: MassCorrection | None = None
    mass_error_after_ppm: float | None = None
    declined: CalibrantDeclined | None = None


class Regression(Record, frozen=True):
    """Slope and intercept of m/z against chain length, with standard uncertainties, in u."""

    repeat_mass: float
    repeat_uncertainty: float
    end_mass: float
    end_uncertainty: float


class Averaging(Record, frozen=True):
    """The mean of m/z - length x exact repeat mass, with its standard uncertainty, in u."""

    end_mass: float
    end_uncertainty: float


class Candidate(Record, frozen=True):
    """End groups and a cation that would explain a series, and by how many u they miss it."""

    end_groups: str
    cation: str
    name: str | None
    error_u: float
    score: float | None


class Oligomer(Record, frozen=True):
    """One chain length `n` of a series: its m/z, and its share of the series' ions."""

    n: int | None
    mz: float
    share: float
    measured: bool
    charge: int = 1


class ChargeShare(Record, frozen=True):
    """The share of a series' ions that carry this many charges."""

    charge: int
    share: float


class Series(Record, frozen=True, kw_only=True):
    """The oligomers with one pair of end groups and one cation, and their share of the ions.

    `residual_mass` is their singly charged m/z modulo the repeat, in u. `reason` says why ends are
    undecided, and `component` to which entry of `Result.components` they belong.
    """

    share: float
    residual_mass: float
    residual_uncertainty: float | None
    mass_type: Literal["monoisotopic", "average"]
    cation: str | None
    end_groups: str | None
    reason: str | None = None
    distribution: Distribution | None = None
    regression: Regression | None = None
    averaging: Averaging | None = None
    candidates: tuple[Candidate, ...] = ()
    oligomers: tuple[Oligomer, ...] = ()
    component: int = 0
    charges: tuple[ChargeShare, ...] = ()


class Condensation(Record, frozen=True, kw_only=True):
    """The closed `loops` in chains of `n` units, each of which lost a molecule, and their line."""

    lost_molecule: str
    slope: float
    slope_uncertainty: float
    intercept: float | None
    intercept_uncertainty: float | None
    n: tuple[int, ...]
    loops: tuple[float, ...]


class Quality(Record, frozen=True, kw_only=True):
    """Figures of merit: resolution as m / FWHM, peak asymmetry, baseline height and clipping."""

    resolution: float | None = None
    asymmetry: float | None = None
    baseline_ratio: float | None = None
    saturated_samples: int | None = None


class Finding(Record, frozen=True, kw_only=True):
    """What one check objects to: its name, how gravely, the value against its limit, and why."""

    check: str
    level: Level
    value: float | None = None
    limit: float | None = None
    message: str


class Qc(Record, frozen=True):
    """The findings, worst first, and the verdict that is the worst of their levels."""

    verdict: Verdict
    findings: tuple[Finding, ...] = ()


class Result(Record, frozen=True, kw_only=True):
    """What tofwatch concluded about one spectrum."""

    schema: int = SCHEMA_VERSION
    seq: int | None = None
    supersedes: int | None = None
    stored_at: str | None = None
    correction: int | None = None
    version: str
    source: Source
    method: MethodUsed
    spectrum: SpectrumSummary | None = None
    processing: ProcessingUsed | None = None
    calibration: CalibrationUsed | None = None
    repeat: Repeat | None = None
    signal_range: SignalRange | None = None
    windowed_snr: WindowedSnr | None = None
    distribution: Distribution | None = None
    corrected_distribution: Distribution | None = None
    fit: FitSummary | None = None
    components: tuple[Component, ...] = ()
    series: tuple[Series, ...] = ()
    condensation: Condensation | None = None
    copolymer: Copolymer | None = None
    reaction: ReactionOutcome | None = None
    quality: Quality | None = None
    qc: Qc
    notes: tuple[str, ...] = ()

    def to_json(self) -> str:
        """One line of JSON, as published."""
        return msgspec.json.encode(self).decode()

    def to_dict(self) -> dict[str, Any]:
        """The same as plain dicts and lists."""
        return msgspec.json.decode(self.to_json(), type=dict[str, Any])
