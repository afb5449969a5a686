"""What a figure shows of one spectrum: its trace, the marks on its series, and peaks to label."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from processing.interpret.analysis import Analysis
from processing.interpret.assignments import assign_ions, assign_peaks
from processing.model.result import Result
from processing.numerics.arrays import Floats
from processing.output import labels
from processing.output.notation import adduct, subscripted
from processing.output.publication.representative import mz_decimals, species_of
from processing.output.report.spectra import KIND_NAMES, legend_order, tallest_isotope

LABELLED_SNR = 8.0  # of a peak that belongs to no series
ISOTOPE_WIDTH_U = 0.8  # narrower peaks are single isotopes


@dataclass(frozen=True)
class Apex:
    """The top of a peak or isotope cluster, and the m/z and chain length to write there."""

    mz: float
    height: float
    mz_text: str
    n: int | None = None


@dataclass(frozen=True)
class MarkedSeries:
    """The oligomers of one series at one charge, and their name in the legend."""

    name: str
    apexes: tuple[Apex, ...]


@dataclass(frozen=True)
class Content:
    """One spectrum, and the answer of its `analysis` as a `result`."""

    name: str
    result: Result
    analysis: Analysis

    @cached_property
    def points(self) -> tuple[Floats, Floats]:
        """The m/z and counts of the trace less its baseline, or of a list's own peaks."""
        trace = self.analysis.trace
        if listed := self.analysis.listed_peaks:
            inside = (listed.mz >= trace.mz[0]) & (listed.mz <= trace.mz[-1])
            return listed.mz[inside], listed.area[inside]
        return trace.mz, trace.counts - self.analysis.baseline

    def between(self, low: float, high: float) -> tuple[Floats, Floats]:
        """Those of `points` that lie in an m/z range."""
        mz, counts = self.points
        own = slice(mz.searchsorted(low), mz.searchsorted(high, side="right"))
        return mz[own], counts[own]

    @property
    def is_peak_list(self) -> bool:
        """Whether the points are separate peaks, which no line may join."""
        return self.analysis.trace.listed is not None

    @cached_property
    def series(self) -> list[MarkedSeries]:
        """The listed series at each charge, then pairs of chains and metastable ions."""
        found: dict[tuple[str, int | None], list[Apex]] = {}
        for ions, members in sorted(assign_ions(self.analysis), key=lambda x: legend_order(x[0])):
            if ions.kind != "oligomer":
                name, decimals, lengths = KIND_NAMES[ions.kind], 1, {}
            elif ions.series is not None:
                series = self.result.series[ions.series]
                name = series_name(self.result, ions.series, ions.charge or 1)
                decimals = min(mz_decimals(self.result, series), 2)
                lengths = {x.mz: x.n for x in series.oligomers if x.n is not None}
            else:
                continue
            seen = np.c_[members.mz.round(4), members.average_mz][members.seen].tolist()
            found.setdefault((name, ions.series), []).extend(
                Apex(*top, f"{mz:.{decimals}f}", lengths.get(mz))
                for mz, centre in seen
                if (top := self._top(mz, centre))
            )
        return [MarkedSeries(name, tuple(tops)) for (name, _), tops in found.items() if tops]

    def peaks(self, unassigned_only: bool) -> list[Apex]:
        """The clear peaks that were picked, each with its own m/z."""
        if self.result.distribution and self.analysis.comparison is None:
            return []  # on an unresolved envelope they are noise
        peaks = self.analysis.all_peaks
        wanted = ~(peaks.snr < LABELLED_SNR)  # a list has neither S/N nor widths
        if unassigned_only and self.series and (ions := assign_peaks(self.analysis, peaks.mz)):
            wanted &= np.array([each.kind == "unassigned" for each in ions], dtype=bool)
        found = []
        for mz, width in np.c_[peaks.mz, np.nan_to_num(peaks.width_u)][wanted].tolist():
            heights = self.between(mz - width / 2, mz + width / 2)[1]
            if len(heights):
                text = f"{mz:.{2 if width < ISOTOPE_WIDTH_U else 1}f}"
                found.append(Apex(mz, float(heights.max()), text))
        return found

    def _top(self, mz: float, centre: float) -> tuple[float, float] | None:
        places, heights = self.points
        top = tallest_isotope(places, heights, mz, centre)
        return None if top is None else (float(places[top]), float(heights[top]))


def series_name(result: Result, number: int, charge: int) -> str:
    """A series for a legend, with no more than is decided: "PEG, ends H₂O, [M + Na]⁺"."""
    series = result.series[number]
    repeat = result.components[series.component].repeat
    polymer = repeat.name or subscripted(repeat.formula or "") or f"repeat {repeat.mass:.1f} u"
    if species := species_of(result, series):
        parts = [subscripted(species.structure)]
    elif series.end_groups is None:
        parts = [f"{polymer}, residual {series.residual_mass:.1f} u"]
    elif series.end_groups:
        parts = [f"{polymer}, ends {subscripted(series.end_groups)}"]
    else:
        parts = [f"cyclic {polymer}"]
    if series.cation:
        parts.append(adduct(series.cation, charge, result.source.polarity == "negative"))
    elif labels.is_multiply_charged(result):
        parts.append(labels.charge_label(charge, result))
    return ", ".join(parts)
