"""The peaks that can be labelled and chosen, each with the ions that it belongs to."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.interpret.analysis import Analysis
from processing.interpret.assignments import IonAssignment, assign_ions, assign_peaks
from processing.model.peaks import Peaks
from processing.numerics.arrays import Floats
from processing.output.report.explorer.traces import measured_curve
from processing.output.report.thinning import between

MOST_INSIDE, MOST_OUTSIDE = 4000, 1000  # of the polymer's range; a browser slows down with more
LISTED_WIDTH = 2e-4  # relative; stands in for the width that a peak list does not give
SAME_PEAK_WIDTHS = 0.25  # between two estimates of one peak's centre
ISOTOPE_TOLERANCE_U = 0.12  # of the step from one isotope peak to the next


@dataclass(frozen=True)
class MarkedPeak:
    """A peak, with its `height` in the corrected trace. `ions` is None if nothing was fitted.

    The tallest peak of an isotope cluster is its `lead`. `oligomer_mz` is the monoisotopic or
    average m/z of the fitted oligomer that gives the peak.
    """

    mz: float
    height: float
    width_u: float
    area: float
    ions: IonAssignment | None
    lead: bool = False
    oligomer_mz: float | None = None

    @property
    def decimals(self) -> int:
        """How many of its m/z mean anything: those down to a few thousandths of its width."""
        return 3 if self.width_u < 0.8 else 2 if self.width_u < 3 else 1


def mark_peaks(analysis: Analysis) -> list[MarkedPeak]:
    """The picked peaks in ascending m/z, and the oligomers that only the fit saw."""
    mz, counts = measured_curve(analysis)
    picked = _picked(analysis)
    widths = np.where(np.isfinite(picked.width_u), picked.width_u, LISTED_WIDTH * picked.mz)
    found = assign_peaks(analysis, picked.mz) if len(picked) else None
    assigned: Sequence[IonAssignment | None] = [None] * len(picked) if found is None else found
    peaks = [
        MarkedPeak(place, _height(mz, counts, place, width), width, area, ions)
        for place, width, area, ions in zip(
            picked.mz.tolist(),
            widths.tolist(),
            picked.area.tolist(),
            assigned,
            strict=True,
        )
    ]
    peaks = _with_quoted_oligomers(analysis, peaks)
    of_oligomers = [each for each in peaks if each.ions and each.ions.charge]
    others = [each for each in peaks if not (each.ions and each.ions.charge)]
    clusters = [*_oligomers(analysis, of_oligomers, mz, counts), *_isotope_clusters(others)]
    return sorted((each for own in clusters for each in _led(own)), key=lambda each: each.mz)


def _with_quoted_oligomers(analysis: Analysis, peaks: list[MarkedPeak]) -> list[MarkedPeak]:
    """A peak that the result gives as an oligomer's found m/z is that oligomer.

    This holds even where the fitted distribution gives it too little height, as in an uneven list.
    """
    if not peaks:
        return peaks
    places, claimed = np.array([each.mz for each in peaks]), list(peaks)
    for ions, _ in assign_ions(analysis):
        for each in analysis.series[ions.series].oligomers if ions.series is not None else ():
            peak = claimed[nearest := int(np.abs(places - each.mz).argmin())]
            is_free = peak.ions is not None and peak.ions.kind == "unassigned"
            is_there = abs(peak.mz - each.mz) <= SAME_PEAK_WIDTHS * peak.width_u
            if is_free and is_there and each.measured and each.charge == ions.charge:
                claimed[nearest] = replace(peak, ions=ions)
    return claimed


def _picked(analysis: Analysis) -> Peaks:
    """The largest. An unresolved envelope has none: what stands out of it is noise."""
    everywhere = analysis.all_peaks
    if (span := analysis.signal_range) is None:
        return _largest(everywhere, MOST_INSIDE)
    outside = everywhere[(everywhere.mz < span[0]) | (everywhere.mz > span[1])]
    parts = [_largest(outside, MOST_OUTSIDE)]
    if (analysis.comparison or analysis.trace.is_peak_list) and (own := analysis.peaks):
        parts.append(_largest(own[(own.mz >= span[0]) & (own.mz <= span[1])], MOST_INSIDE))
    columns = zip(*(vars(each).values() for each in parts), strict=True)
    joined = Peaks(*map(np.concatenate, columns))
    return joined[np.argsort(joined.mz)]


def _largest(peaks: Peaks, most: int) -> Peaks:
    return peaks[np.sort(np.argsort(-peaks.area)[:most])]


def _height(mz: Floats, counts: Floats, place: float, width_u: float) -> float:
    return float(between(mz, counts, place - width_u / 2, place + width_u / 2)[1].max())


def _oligomers(
    analysis: Analysis, peaks: Sequence[MarkedPeak], mz: Floats, counts: Floats
) -> Iterator[list[MarkedPeak]]:
    """The peaks of each member of each fitted series."""
    members: dict[IonAssignment, list[tuple[float, float, bool]]] = defaultdict(list)
    for ions, own in assign_ions(analysis):
        members[ions] += zip(
            own.average_mz.tolist(), own.mz.round(4).tolist(), own.seen.tolist(), strict=True
        )
    for ions, listed in members.items():
        centres = np.array([each[0] for each in listed])
        found: dict[int, list[MarkedPeak]] = defaultdict(list)
        for peak in (each for each in peaks if each.ions == ions):
            found[int(np.abs(centres - peak.mz).argmin())].append(peak)
        for number, (centre, own_mz, is_seen) in enumerate(listed):
            if found[number]:
                yield [
                    replace(each, oligomer_mz=own_mz if is_seen else None) for each in found[number]
                ]
            elif is_seen and ions.series is not None and not analysis.trace.listed:
                reach = max(LISTED_WIDTH * centre, 0.6)
                places, heights = between(mz, counts, centre - reach, centre + reach)
                place, height = float(places[heights.argmax()]), float(heights.max())
                yield [MarkedPeak(place, height, reach, 0, ions, True, own_mz)]


def _isotope_clusters(peaks: Sequence[MarkedPeak]) -> Iterator[list[MarkedPeak]]:
    """Runs of peaks that lie one isotope apart. A run ends where it has fallen and rises again."""
    open_runs: list[list[MarkedPeak]] = []
    for peak in peaks:
        reach = ISOTOPE_STEP_U + ISOTOPE_TOLERANCE_U
        yield from (run for run in open_runs if peak.mz - run[-1].mz > reach)
        open_runs = [run for run in open_runs if peak.mz - run[-1].mz <= reach]
        if run := next((each for each in open_runs if _continues(each, peak)), None):
            run.append(peak)
        else:
            open_runs.append([peak])
    yield from open_runs


def _continues(run: Sequence[MarkedPeak], peak: MarkedPeak) -> bool:
    last = run[-1]
    is_next = abs(peak.mz - last.mz - ISOTOPE_STEP_U) <= ISOTOPE_TOLERANCE_U
    has_ended = last.height < 0.3 * min(peak.height, max(each.height for each in run))
    return is_next and peak.ions == last.ions and not has_ended


def _led(cluster: Sequence[MarkedPeak]) -> Iterator[MarkedPeak]:
    tallest = max(cluster, key=lambda each: each.height)
    return (replace(each, lead=each is tallest) for each in cluster)
