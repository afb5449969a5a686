"""The figures of whole traces, which are thinned for display and refined on zoom."""

import numpy as np

from processing.interpret.analysis import Analysis
from processing.model.result import Result, Series
from processing.numerics.arrays import Floats
from processing.output.export.tables import ends_label
from processing.output.report import style
from processing.output.report.style import Figure, Part
from processing.output.report.thinning import between, thin

Curves = dict[str, tuple[Floats, Floats]]
MARK_REACH = (0.5, 5e-4)  # u, and relative: where an oligomer's tallest isotope is looked for
ISOTOPE_SHIFT = (2.0, 8e-4)  # u for silver, plus relative: from the lightest isotope to the tallest
DWARFED = 2.0  # peaks this much taller than any in the signal range run off the top at first
BASELINE_POINTS = 1000  # it is smooth


def curves(analysis: Analysis, name: str) -> Curves:
    """The full traces with which a figure begins; none if it has no such traces."""
    raw, trace = analysis.raw, analysis.trace
    if name == "raw":
        return {"As measured": (raw.mz, raw.counts), "Baseline": (trace.mz, analysis.baseline)}
    if name == "spectrum":
        return {"Corrected": (trace.mz, trace.counts - analysis.baseline)}
    if name == "fit" and analysis.copolymer and (model := analysis.copolymer.model):
        measured = analysis.grid.sums_between(
            model.start_mz + model.step_u * np.arange(len(model.values) + 1)
        )
        return {
            "Measured": (model.mz, measured / model.step_u),
            "Model, mirrored": (model.mz, -model.values / model.step_u),
        }
    return {}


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
    """The trace less its baseline, thinned to `most` points, with the oligomers marked."""
    ((name, (mz, counts)),) = curves(analysis, "spectrum").items()
    data = [style.line(name, *thin(mz, counts, most))]
    data += [_marks(number, each, mz, counts) for number, each in enumerate(result.series)]
    drawn = style.figure(data, style.MZ, "Net intensity (counts)", signal_band(result))
    if span := result.signal_range:
        top = float(between(mz, counts, span.mz_min, span.mz_max)[1].max())
        if 0 < DWARFED * top < counts.max():
            drawn["layout"]["yaxis"]["range"] = [-0.1 * top, 1.2 * top]
    return drawn


def fit_figure(analysis: Analysis, most: int) -> Figure | None:
    """A copolymer's spectrum with the fitted model, thinned to `most` points; else None."""
    data = [
        style.line(name, *thin(*curve, most), colour)
        for (name, curve), colour in zip(
            curves(analysis, "fit").items(), style.COLOURS, strict=False
        )
    ]
    return style.figure(data, style.MZ, "Ions (counts per u)") if data else None


def signal_band(result: Result) -> list[Part]:
    """A shaded band over the polymer's m/z range, or nothing if there is no polymer."""
    span = result.signal_range
    return [style.band("Signal range", span.mz_min, span.mz_max)] if span else []


def series_name(number: int, series: Series) -> str:
    """The legend of a series, counted from 0: "1: H2O + Na", or its residual mass for the ends."""
    ends = ends_label(series.end_groups) or f"{series.residual_mass:.2f} u"
    return f"{number + 1}: {ends}{f' + {series.cation}' if series.cation else ''}"


def _marks(number: int, series: Series, mz: Floats, counts: Floats) -> Part:
    """A mark on the top of each oligomer that was seen."""
    tops, texts = [], []
    for each in series.oligomers:
        reach = max(MARK_REACH[0], MARK_REACH[1] * each.mz)
        is_lightest = series.mass_type == "monoisotopic"
        shift = ISOTOPE_SHIFT[0] + ISOTOPE_SHIFT[1] * each.mz if is_lightest else 0.0
        start, stop = np.searchsorted(mz, [each.mz - reach, each.mz + reach + shift])
        if each.measured and stop > start:
            tops.append(int(start + np.argmax(counts[start:stop])))
            length = "" if each.n is None else f"n = {each.n}, "
            texts.append(f"{length}{series.mass_type} m/z {each.mz:.3f}")
    marks = style.markers(
        series_name(number, series), mz[tops], counts[tops], **style.series_marker(number)
    )
    return marks | {"text": texts, "hoverinfo": "text+name"}
