"""What a reader assumed or changed to make a spectrum of a file. output/notes.py words them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ColumnsChosen:
    """The table had other columns that could be the intensity. Columns count from 0."""

    axis: int
    intensity: int
    columns: int


@dataclass(frozen=True)
class SegmentsSummed:
    """An oscilloscope saved several sweeps one after the other, and they were added up."""

    segments: int


@dataclass(frozen=True)
class FlightTimeAxis:
    """The axis was read as flight time in `unit` (s, ms, us or ns) and calibrated by the method."""

    unit: str


@dataclass(frozen=True)
class EarlySamplesDropped:
    """Samples from before a proton could have arrived have no m/z, and were left out."""

    samples: int


@dataclass(frozen=True)
class ValuesMissing:
    """The file marks points as having no value, and they were left out."""

    points: int


@dataclass(frozen=True)
class SignalInverted:
    """The peaks point downward in the file."""


Assumption = (
    ColumnsChosen
    | SegmentsSummed
    | FlightTimeAxis
    | EarlySamplesDropped
    | ValuesMissing
    | SignalInverted
)
