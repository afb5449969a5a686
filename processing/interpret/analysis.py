"""Everything that the pipeline worked out for one spectrum, before it is judged and summarised."""

from dataclasses import dataclass, field
from functools import cached_property

from processing.fit.amounts import Fit
from processing.fit.comparison import Comparison
from processing.interpret.copolymer.characterize import Characterized
from processing.interpret.distribution.moments import PolymerIons
from processing.interpret.explained import summarize_fit
from processing.interpret.homopolymer.axis_error import Shift
from processing.interpret.homopolymer.chemistry import Chemistry
from processing.interpret.homopolymer.identify import Homopolymer
from processing.interpret.reaction.check import ReactionCheck
from processing.model.method import Method
from processing.model.peaks import Peaks
from processing.model.result import (
    CalibrationUsed,
    Component,
    Condensation,
    Distribution,
    FitSummary,
    Quality,
    Repeat,
    Result,
    Series,
)
from processing.model.spectrum import Spectrum
from processing.numerics.arrays import Floats
from processing.preprocess.mass_grid import MassGrid
from processing.preprocess.peaks import find_peaks, without_single_ions
from processing.preprocess.pickup import Line
from processing.preprocess.sampling import Trace
from processing.repeat.search import Search
from processing.repeat.windowed_snr import SnrProfile


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """The arrays and findings of one spectrum. What a step did not reach is None or empty.

    `raw` is the trace as measured, `trace` is that less the `pickup`, and `grid` is that less the
    `baseline` too, in even steps of mass. `snr` is the repeat's or the unresolved envelope's.
    """

    spectrum: Spectrum
    method: Method
    raw: Trace
    trace: Trace
    pickup: tuple[Line, ...]
    search: Search
    baseline: Floats
    grid: MassGrid
    calibration: CalibrationUsed | None = None
    refused_shift: Shift | None = None  # that recalibration would have needed
    quality: Quality = field(default_factory=Quality)
    # With an unresolved envelope or a repeat:
    ions: PolymerIons | None = None
    snr: float | None = None
    distribution: Distribution | None = None
    # With homopolymers or a copolymer:
    comparison: Comparison | None = None
    profile: SnrProfile | None = None
    # With homopolymers, of which `homopolymer` is the one to report on:
    fit: Fit | None = None
    homopolymer: Homopolymer | None = None
    polymers: tuple[Homopolymer, ...] = ()  # those behind `components`
    components: tuple[Component, ...] = ()
    series: tuple[Series, ...] = ()
    condensation: Condensation | None = None
    # In place of those:
    copolymer: Characterized | None = None
    # With a product in the method:
    reaction: ReactionCheck | None = None
    # With none of them, though the peaks recur at this distance:
    unexplained_lag_u: float | None = None

    @property
    def repeat(self) -> Repeat | None:
        """That of the method's homopolymer, or else of the one with the most ions."""
        return self.homopolymer.repeat if self.homopolymer else None

    @property
    def chemistry(self) -> Chemistry | None:
        """What is known of that homopolymer before its ends are looked for."""
        return self.homopolymer.chemistry if self.homopolymer else None

    @cached_property
    def fit_summary(self) -> FitSummary | None:
        """How well the answer explains the spectrum; None where nothing was fitted."""
        return summarize_fit(self.comparison) if self.comparison else None

    @property
    def peaks(self) -> Peaks | None:
        """Those in the polymer's range: single isotopes, or their clusters where they merge."""
        if self.signal_range is None and self.copolymer is None:
            return None
        grid = self.grid.crop(*self.signal_range) if self.signal_range else self.grid
        merged = self.repeat is not None and self.repeat.mass_type == "average"
        return self.listed_peaks or find_peaks(grid, merge_isotopes=merged)

    @property
    def is_negative(self) -> bool:
        """Whether the file says that its ions are negative."""
        return self.spectrum.metadata.polarity == "negative"

    @property
    def axis_is_ambiguous(self) -> bool:
        """Evenly spaced peaks settle that an axis is m/z; nothing else does."""
        return self.spectrum.axis_is_ambiguous and self.repeat is None and self.copolymer is None

    @property
    def series_shift_ppm(self) -> float:
        """The mean error that recalibration took off on the word of the series alone, or 0."""
        used = self.calibration
        if not (used and used.internal) or self.method.calibrant.masses:
            return 0.0
        return used.mass_error_ppm or 0.0

    @property
    def kendrick_base_u(self) -> float | None:
        """The repeat's exact mass if it is named, else the measured one."""
        if self.chemistry and self.chemistry.unit:
            return self.chemistry.unit.mass(self.chemistry.mass_type)
        expected = self.method.expected_unit
        return (
            self.repeat.mass if self.repeat else expected.mass("monoisotopic") if expected else None
        )

    @property
    def listed_peaks(self) -> Peaks | None:
        """The file's own peaks, if it is a peak list."""
        return Peaks.from_list(*self.trace.listed) if self.trace.listed else None

    @cached_property
    def all_peaks(self) -> Peaks:
        """Over the whole range, and not only where the polymer is."""
        return self.listed_peaks or without_single_ions(find_peaks(self.grid), self.raw.counts)

    @property
    def signal_range(self) -> tuple[float, float] | None:
        """The m/z between which the polymer's ions were seen, within the acquired range."""
        if self.ions is None:
            return None
        low, high = float(self.trace.mz[0]), float(self.trace.mz[-1])
        return max(self.ions.mz_range[0], low), min(self.ions.mz_range[1], high)


@dataclass(frozen=True)
class Examined:
    """A result with the arrays behind it, for tables and plots. An error has none.

    For a stored result, `caveat` says why the arrays are missing or differ from it.
    """

    result: Result
    analysis: Analysis | None = None
    caveat: str | None = None
