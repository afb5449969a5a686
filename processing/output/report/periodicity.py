"""The figures that show the repeat unit and the series."""

import numpy as np

from processing.interpret.analysis import Analysis
from processing.interpret.homopolymer.correlation import end_group_correlation
from processing.interpret.kendrick import kendrick_defect
from processing.model.result import Result
from processing.output.report import style
from processing.output.report.spectra import series_name, signal_band
from processing.output.report.style import Figure
from processing.output.report.thinning import thin
from processing.repeat.autocorrelation import mass_autocorrelation

SHOWN_REPEATS = 3.4
UNKNOWN_LAG_U = 400.0  # shown where no repeat was found; nearly all units are lighter
MAX_KENDRICK_PEAKS = 1500  # the largest; a browser slows down with more


def autocorrelation_figure(result: Result, analysis: Analysis) -> Figure | None:
    """The mass autocorrelation against the lag in u, with a line at each repeat unit."""
    units = {"Repeat": result.repeat.mass} if result.repeat else {}
    if result.copolymer:
        units = {"A": result.copolymer.a.mass, "B": result.copolymer.b.mass}
    grid = analysis.grid.crop(*span) if (span := analysis.signal_range) else analysis.grid
    if len(grid.values) < 2:
        return None
    longest = SHOWN_REPEATS * max(units.values()) if units else UNKNOWN_LAG_U
    values = mass_autocorrelation(
        grid,
        min(longest, grid.end_mz - grid.start_mz),
        analysis.method.processing.mass_weighted_autocorrelation,
    )
    rules = [
        style.rule(f"{name}, {mass:.3f} u", mass, colour, dash) | {"layer": "below"}
        for (name, mass), colour, dash in zip(
            units.items(), (style.VERMILION, style.GREEN), ("dash", "dot"), strict=False
        )
    ]
    lags = grid.step_u * np.arange(len(values), dtype=np.float64)
    curve = style.line("Autocorrelation", *thin(lags, values))
    return style.figure([curve], "Lag (u)", "G (1 at lag 0)", rules)


def windowed_snr_figure(result: Result) -> Figure | None:
    """The S/N of the repeat against m/z, with its threshold; None without a repeat."""
    if not (found := result.windowed_snr) or not found.mz:
        return None
    ends, limit = (found.mz[0], found.mz[-1]), found.threshold
    data = [
        style.line(f"Windows of {found.width_u:.0f} u", found.mz, found.snr),
        style.line(f"Threshold, {limit:g}", ends, (limit, limit), style.VERMILION, "dash"),
    ]
    return style.figure(data, style.MZ, "S/N of the repeat", signal_band(result))


def end_groups_figure(result: Result, analysis: Analysis) -> Figure | None:
    """Ions against m/z modulo the repeat, with a line at each series; None without any."""
    if analysis.homopolymer is None:
        return None
    folded = end_group_correlation(analysis.grid, analysis.homopolymer)
    rules = [
        style.rule(
            series_name(number, each),
            each.residual_mass % folded.repeat_u,
            style.series_marker(number)["color"],
            style.DASHES[1 + number % 3],
        )
        for number, each in enumerate(result.series)
    ]
    curve = style.line("All lengths", *thin(folded.residual_mass, folded.values))
    return style.figure([curve], "Residual mass: m/z modulo the repeat (u)", "Ions (counts)", rules)


def kendrick_figure(result: Result, analysis: Analysis) -> Figure | None:
    """The Kendrick mass defect of the largest peaks against m/z; None without a repeat unit."""
    base = result.copolymer.a.mass if result.copolymer else analysis.kendrick_base_u
    if not base or not (peaks := analysis.peaks):
        return None
    peaks = peaks[np.sort(np.argsort(-peaks.area)[:MAX_KENDRICK_PEAKS])]
    if (largest := peaks.area.max()) <= 0:
        return None
    divisor = analysis.method.processing.kendrick_divisor
    sizes = (3 + 10 * np.sqrt(np.maximum(peaks.area, 0) / largest)).round(1).tolist()
    dots = style.markers(
        "Peaks, sized by area",
        peaks.mz,
        kendrick_defect(peaks.mz, base, divisor),
        size=sizes,
        color=style.BLUE,
        opacity=0.6,
        line={"width": 0},
    )
    unit = f"{base:.3f} u{f' / {divisor}' if divisor > 1 else ''}"
    drawn = style.figure([dots], style.MZ, f"Kendrick defect (base {unit})")
    drawn["layout"]["yaxis"]["range"] = [-0.53, 0.53]
    return drawn
