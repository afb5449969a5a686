"""The figures of whole traces, which are thinned for display and refined on zoom."""

import numpy as np

from processing.interpret.analysis import Analysis
from processing.interpret.assignments import IonAssignment, assign_ions
from processing.interpret.homopolymer.oligomers import Oligomers
from processing.model.result import Result
from processing.numerics.arrays import Floats
from processing.output import labels
from processing.output.notation import length_label
from processing.output.report import style
from processing.output.report.first_view import first_view
from processing.output.report.fit import fit_curves
from processing.output.report.style import Figure, Part
from processing.output.report.thinning import Curves, between, thin, thin_around

MARK_REACH = (0.5, 5e-4)  # u, and relative: where an oligomer's tallest isotope is looked for
DWARFED = 2.0  # peaks this much taller than any in the signal range run off the top at first
BASELINE_POINTS = 1000  # it is smooth
KIND_NAMES = {
    "oligomer": "Minor series",
    "chain_pair": "Two chains on one cation",
    "metastable": "Metastable ions",
    "unassigned": "Unassigned",
}
KIND_MARKERS = {
    "oligomer": {"color": style.BLUE, "symbol": "circle"},
    "chain_pair": {"color": style.PURPLE, "symbol": "bowtie"},
    "metastable": {"color": style.VERMILION, "symbol": "x"},
    "unassigned": {"color": style.GREY, "symbol": "circle"},
}


def curves(analysis: Analysis, name: str) -> Curves:
    """The full traces with which a figure begins; none if it has no such traces."""
    raw, trace = analysis.raw, analysis.trace
    if name == "raw":
        return {"As measured": (raw.mz, raw.counts), "Baseline": (trace.mz, analysis.baseline)}
    if name == "spectrum":
        return {"Corrected": (trace.mz, trace.counts - analysis.baseline)}
    return fit_curves(analysis) if name == "fit" else {}


def raw_figure(analysis: Analysis, most: int) -> Figure:
    """The measured trace against m/z, thinned to `most` points, with its baseline."""
    (measured, signal), (under, baseline) = curves(analysis, "raw").items()
    data = [
        style.line(measured, *thin(*signal, most)),
        style.line(under, *thin(*baseline, BASELINE_POINTS), style.ORANGE),
    ]
    data[1]["line"]["width"] = 2
    return style.figure(data, style.MZ, "Intensity (counts)")


def spectrum_figure(result: Result, analysis: Analysis, most: int) -> Figure:
    """The trace less its baseline, thinned to `most` points, with the oligomers marked.

    It opens on the polymer's range, which gets most of the points.
    """
    ((name, (mz, counts)),) = curves(analysis, "spectrum").items()
    view = first_view(analysis)
    data = [style.line(name, *thin_around(mz, counts, view[0], view[1], most))]
    assigned = [each for each in assign_ions(analysis) if _is_marked(each[0])]
    for ions, members in sorted(assigned, key=lambda each: legend_order(each[0])):
        data.append(_marks(result, ions, members, mz, counts))
    drawn = style.figure(data, style.MZ, "Net intensity (counts)", signal_band(result))
    drawn["layout"]["xaxis"]["range"] = view
    if span := result.signal_range:
        top = float(between(mz, counts, span.mz_min, span.mz_max)[1].max())
        if 0 < DWARFED * top < counts.max():
            drawn["layout"]["yaxis"]["range"] = [-0.1 * top, 1.2 * top]
    return drawn


def signal_band(result: Result) -> list[Part]:
    """A shaded band over the polymer's m/z range, or nothing if there is no polymer."""
    span = result.signal_range
    return [style.band("Signal range", span.mz_min, span.mz_max)] if span else []


def series_name(result: Result, number: int) -> str:
    """The legend of a series, counted from 0: "1: H2O + Na", or its residual mass for the ends.

    In a blend the polymer comes first.
    """
    series = result.series[number]
    polymer = f"{labels.polymer_of(result, series)}, " if labels.is_blend(result) else ""
    if (ends := labels.ends_label(series.end_groups)) is not None:
        return f"{number + 1}: {polymer}{ends}{f' + {series.cation}' if series.cation else ''}"
    cation = f" with {series.cation}" if series.cation else ""
    return f"{number + 1}: {polymer}{series.residual_mass:.2f} u{cation}"


def legend_of(result: Result, ions: IonAssignment) -> tuple[str, Part]:
    """The name and the marker of these ions in every figure."""
    if result.copolymer and ions.kind == "oligomer":
        return "Copolymer", style.series_marker(0)
    if ions.kind != "oligomer" or ions.series is None:
        return KIND_NAMES[ions.kind], KIND_MARKERS[ions.kind]
    name, marker = series_name(result, ions.series), style.series_marker(ions.series)
    if ions.charge and labels.is_multiply_charged(result):
        name += f", {labels.charge_label(ions.charge, result)}"
        marker["symbol"] = style.SYMBOLS[(ions.charge - 1) % len(style.SYMBOLS)]
        if len(result.series) == 1:  # then the colours are free to tell the charges apart
            marker = style.series_marker(ions.charge - 1)
    return name, marker


def legend_order(ions: IonAssignment) -> tuple[int, bool, int, int]:
    """A key that sorts the listed series first, each by its charges, and unassigned peaks last."""
    kind = list(KIND_NAMES).index(ions.kind)
    return kind, ions.series is None, ions.series or 0, ions.charge or 0


def tallest_isotope(mz: Floats, counts: Floats, own_mz: float, average_mz: float) -> int | None:
    """The index of the point that takes an oligomer's mark; None if the trace has none there."""
    reach = max(MARK_REACH[0], MARK_REACH[1] * own_mz)
    low, high = sorted((own_mz, average_mz))
    start, stop = np.searchsorted(mz, [low - reach, high + 2 * reach])
    return int(start + np.argmax(counts[start:stop])) if stop > start else None


def _is_marked(ions: IonAssignment) -> bool:
    return ions.series is not None or ions.kind != "oligomer"


def _marks(
    result: Result, ions: IonAssignment, members: Oligomers, mz: Floats, counts: Floats
) -> Part:
    """A mark on the top of each member that was seen."""
    series = None if ions.series is None else result.series[ions.series]
    lengths = {each.mz: each.n for each in series.oligomers} if series else {}
    tops, texts = [], []
    for own, centre in np.c_[members.mz.round(4), members.average_mz][members.seen].tolist():
        if (top := tallest_isotope(mz, counts, own, centre)) is not None:
            tops.append(top)
            length = "" if (n := lengths.get(own)) is None else f"{length_label(n)}, "
            texts.append(f"{length}{f'{series.mass_type} ' if series else ''}m/z {own:.3f}")
    name, marker = legend_of(result, ions)
    marks = style.markers(name, mz[tops], counts[tops], **marker)
    return marks | {"text": texts, "hoverinfo": "text+name"}
