"""The result of one spectrum, as stored and published. See docs/results.md.

These names are a public interface: add fields, with defaults, and never remove or rename one.
What was not determined is None.
"""

from typing import Any, Literal

import msgspec

SCHEMA_VERSION = 1

Verdict = Literal["pass", "warn", "fail", "error"]
Level = Literal["warn", "fail", "error"]
Sampling = Literal["digitiser", "zeros_dropped", "even_mass", "irregular", "peak_list"]
VERDICTS: tuple[Verdict, ...] = ("pass", "warn", "fail", "error")  # best to worst


class Record(msgspec.Struct, frozen=True, kw_only=True):
    """A frozen part of a result."""


class Source(Record, frozen=True, kw_only=True):
    path: str | None = None
    index: int = 0
    format: str | None = None
    sha256: str | None = None
    sample: str | None = None
    spot: str | None = None
    acquired_at: str | None = None
    shots: int | None = None
    mode: Literal["linear", "reflector"] | None = None
    polarity: Literal["positive", "negative"] | None = None


class MethodUsed(Record, frozen=True):
    name: str
    digest: str


class SpectrumSummary(Record, frozen=True):
    points: int
    mz_min: float
    mz_max: float
    base_peak_mz: float
    total_counts: int | float


class ProcessingUsed(Record, frozen=True):
    sampling: Sampling
    baseline: str
    resampling: str
    grid_step_u: float


class Alternative(Record, frozen=True):
    name: str | None
    formula: str
    mass: float


class Repeat(Record, frozen=True):
    mass: float
    formula: str | None
    name: str | None
    snr: float
    mass_type: Literal["monoisotopic", "average"]
    mass_uncertainty: float
    alternatives: tuple[Alternative, ...] = ()


class SignalRange(Record, frozen=True):
    mz_min: float
    mz_max: float


class WindowedSnr(Record, frozen=True):
    width_u: float
    threshold: float
    mz: tuple[float, ...]
    snr: tuple[float, ...]


class Distribution(Record, frozen=True):
    m_n: float
    m_w: float
    m_z: float
    m_p: float
    dispersity: float
    basis: Literal["neutral", "ion"]


class Finding(Record, frozen=True, kw_only=True):
    check: str
    level: Level
    value: float | None = None
    limit: float | None = None
    message: str


class Qc(Record, frozen=True):
    verdict: Verdict
    findings: tuple[Finding, ...] = ()


class Result(Record, frozen=True, kw_only=True):
    """What tofwatch concluded about one spectrum."""

    schema: int = SCHEMA_VERSION
    seq: int | None = None
    supersedes: int | None = None
    stored_at: str | None = None
    version: str
    source: Source
    method: MethodUsed
    spectrum: SpectrumSummary | None = None
    processing: ProcessingUsed | None = None
    repeat: Repeat | None = None
    signal_range: SignalRange | None = None
    windowed_snr: WindowedSnr | None = None
    distribution: Distribution | None = None
    series: tuple[()] = ()
    copolymer: None = None
    qc: Qc
    notes: tuple[str, ...] = ()

    def to_json(self) -> str:
        """One line of JSON, as published."""
        return msgspec.json.encode(self).decode()

    def to_dict(self) -> dict[str, Any]:
        """The same as plain dicts and lists."""
        return msgspec.json.decode(self.to_json(), type=dict[str, Any])
