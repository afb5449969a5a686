"""What a reader assumed or changed to make a spectrum of a file. output/notes.py words them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ColumnsChosen:
    """The two columns that were read of a wider table, each by its number and any heading."""

    axis: str
    intensity: str


@dataclass(frozen=True)
class SplitByColumns:
    """The table holds several spectra, which these columns tell apart."""

    columns: tuple[str, ...]


@dataclass(frozen=True)
class CommasAsDecimals:
    """Commas stand between the columns, and some were read as decimal marks."""


@dataclass(frozen=True)
class LinesLeftOut:
    """So many lines hold numbers but are no rows of the table. `first` are their line numbers."""

    count: int
    first: tuple[int, ...]


@dataclass(frozen=True)
class FragmentsLeftOut:
    """MS/MS spectra begin at this line. `blocks` is their number, where it is known."""

    line: int
    blocks: int | None = None


@dataclass(frozen=True)
class SegmentsSummed:
    """An oscilloscope saved several sweeps one after the other, and they were added up."""

    segments: int


@dataclass(frozen=True)
class KilodaltonAxis:
    """The axis is headed kDa, and was multiplied by 1000."""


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
    | SplitByColumns
    | CommasAsDecimals
    | LinesLeftOut
    | FragmentsLeftOut
    | SegmentsSummed
    | KilodaltonAxis
    | FlightTimeAxis
    | EarlySamplesDropped
    | ValuesMissing
    | SignalInverted
)
