"""A spectrum as it was read, before any processing."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from processing.model.assumptions import Assumption
from processing.model.result import Analyser as Analyser
from processing.model.result import Mode as Mode
from processing.model.result import Polarity as Polarity
from processing.model.time_calibration import Calibration
from processing.numerics.arrays import Floats


@dataclass(frozen=True)
class Metadata:
    """What the file says about the measurement; None where it is silent.

    `member` is the part of the file that holds the spectrum: a path in a zip archive, or a sheet.
    """

    sample: str | None = None
    spot: str | None = None
    acquired_at: str | None = None
    shots: int | None = None
    mode: Mode | None = None
    polarity: Polarity | None = None
    member: str | None = None


@dataclass(frozen=True)
class Spectrum:
    """Intensities against m/z, one entry for each row or sample of the file.

    `sample_interval_ns` is set only when the entries are known to be consecutive digitiser
    samples, and `centroided` and `analyser` only where the file says so. `axis_is_ambiguous` is set
    if the axis could also be flight time, and `inverted` if the peaks point downward. The reader's
    `assumptions` become notes of the result.
    """

    mz: Floats
    intensity: Floats
    sample_interval_ns: float | None = None
    metadata: Metadata = field(default_factory=Metadata)
    assumptions: tuple[Assumption, ...] = ()
    centroided: bool | None = None
    axis_is_ambiguous: bool = False
    inverted: bool = False
    calibration: Calibration | None = None  # what gave `mz`, where the file holds flight times
    calibration_source: Literal["file", "method"] = "file"
    analyser: Analyser | None = None

    @property
    def signal(self) -> Floats:
        """The intensities with their peaks pointing up."""
        return -self.intensity if self.inverted else self.intensity


def iso_time(text: str) -> str | None:
    """A file's time in ISO 8601, with a zone only if it has one."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        return None
    return moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")


def seconds_since_1970(acquired_at: str | None, fallback: float) -> float:
    """An ISO 8601 time in seconds, or `fallback` if there is none. Without a zone it is local."""
    try:
        return datetime.fromisoformat(acquired_at).timestamp() if acquired_at else fallback
    except (ValueError, OverflowError, OSError):
        return fallback
