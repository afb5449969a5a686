"""A spectrum as it was read, before any processing."""

from dataclasses import dataclass, field
from typing import Literal

from processing.arrays import Floats

Mode = Literal["linear", "reflector"]
Polarity = Literal["positive", "negative"]


@dataclass(frozen=True)
class Metadata:
    """What the file says about the measurement; None where it is silent."""

    sample: str | None = None
    spot: str | None = None
    acquired_at: str | None = None
    shots: int | None = None
    mode: Mode | None = None
    polarity: Polarity | None = None


@dataclass(frozen=True)
class Spectrum:
    """Intensities against m/z, one entry for each row or sample of the file.

    `sample_interval_ns` is set only when the entries are known to be consecutive digitiser
    samples. `notes` are the reader's assumptions, which are passed on to the result.
    """

    mz: Floats
    intensity: Floats
    sample_interval_ns: float | None = None
    metadata: Metadata = field(default_factory=Metadata)
    notes: tuple[str, ...] = ()
