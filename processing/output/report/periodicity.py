"""The figures that show the repeat unit and the series."""

from itertools import cycle

import numpy as np

from processing.interpret.analysis import Analysis
from processing.interpret.assignments import assign_ions, assign_peaks
from processing.interpret.homopolymer.correlation import end_group_correlation
from processing.interpret.kendrick import kendrick_defect
from processing.model.result import Result
from processing.output import labels
from processing.output.report import style
from processing.output.report.spectra import legend_of, legend_order, signal_band
from processing.output.report.style import Figure, Part
from processing.output.report.thinning import thin
from processing.repeat.autocorrelation import mass_autocorrelation

SHOWN_REPEATS = 3.4
UNKNOWN_LAG_U = 400.0  # shown where no repeat was found; nearly all units are lighter
RULE_COLOURS = (style.VERMILION, style.GREEN, style.PURPLE, style.ORANGE)
MAX_KENDRICK_PEAKS = 1500  # the largest; a browser slows down with more


def autocorrelation_figure(result: Result, analysis: Analysis) -> Figure | None:
    """The mass autocorrelation against the lag in u, with a line at each spacing of the peaks."""
    units = _spacings(result)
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
            units.items(), cycle(RULE_COLOURS), cycle(style.DASHES[1:])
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
    """Ions against m/z modulo the spacing of the main series; None without one.

    A line marks each series with that spacing. Other polymers and charges spread out evenly.
    """
    if analysis.homopolymer is None or not result.series:
        return None
    folded = end_group_correlation(analysis.grid, analysis.homopolymer)
    main, charge = result.series[0], analysis.homopolymer.series[0].oligomers.charge
    rules: list[Part] = []
    for ions, members in sorted(assign_ions(analysis), key=lambda each: legend_order(each[0])):
        is_folded = (ions.kind, ions.component, ions.charge) == ("oligomer", main.component, charge)
        if is_folded and ions.series is not None:
            name, marker = legend_of(result, ions)
            place = float(members.mz[members.counts.argmax()]) % folded.repeat_u
            rules.append(style.rule(name, place, marker["color"], style.DASHES[1 + len(rules) % 3]))
    curve = style.line("All lengths", *thin(folded.residual_mass, folded.values))
    repeat = f"the {labels.polymer_of(result, main)} repeat" if labels.is_blend(result) else None
    spacing = f"{repeat or 'the repeat'}{f' / {charge}' if charge > 1 else ''}"
    title = f"{'Residual mass: ' if charge == 1 else ''}m/z modulo {spacing} (u)"
    return style.figure([curve], title, "Ions (counts)", rules)


def kendrick_figure(result: Result, analysis: Analysis) -> Figure | None:
    """The Kendrick mass defect of the largest peaks against m/z; None without a repeat unit.

    The defect of an ion with z charges is that of z x m/z, so that its series too is level.
    """
    base = result.copolymer.a.mass if result.copolymer else analysis.kendrick_base_u
    if not base or not (peaks := analysis.peaks):
        return None
    peaks = peaks[np.sort(np.argsort(-peaks.area)[:MAX_KENDRICK_PEAKS])]
    if (largest := peaks.area.max()) <= 0:
        return None
    divisor = analysis.method.processing.kendrick_divisor
    sizes = (3 + 10 * np.sqrt(np.maximum(peaks.area, 0) / largest)).round(1)
    assigned = assign_peaks(analysis, peaks.mz) if analysis.fit else None
    groups = {"Peaks, sized by area": ({"color": style.BLUE}, list(range(len(peaks))))}
    charges = np.ones(len(peaks))
    if assigned:
        groups, charges = {}, np.array([each.charge or 1 for each in assigned])
        for number, ions in sorted(enumerate(assigned), key=lambda each: legend_order(each[1])):
            name, marker = legend_of(result, ions)
            groups.setdefault(name, (marker, []))[1].append(number)
    defects = kendrick_defect(charges * peaks.mz, base, divisor)
    faint = {"opacity": 0.6, "line": {"width": 0}}
    data = [
        style.markers(name, peaks.mz[own], defects[own], size=sizes[own].tolist(), **marker | faint)
        for name, (marker, own) in groups.items()
    ]
    unit = f"{base:.3f} u{f' / {divisor}' if divisor > 1 else ''}"
    defect = "Defect of z · m/z" if charges.max() > 1 else "Kendrick defect"
    drawn = style.figure(data, style.MZ, f"{defect} (base {unit})")
    drawn["layout"]["yaxis"]["range"] = [-0.53, 0.53]
    drawn["layout"]["legend"]["itemsizing"] = "constant"
    return drawn


def _spacings(result: Result) -> dict[str, float]:
    """The distances in m/z at which peaks recur, by name: each unit's mass over each charge."""
    if result.copolymer:
        return {"A": result.copolymer.a.mass, "B": result.copolymer.b.mass}
    found = {}
    for number, component in enumerate(result.components):
        name = labels.unit_label(component.repeat) if labels.is_blend(result) else "Repeat"
        own = (each for each in result.series if each.component == number)
        for charge in labels.charge_shares(own):
            found[f"{name} / {charge}" if charge > 1 else name] = component.repeat.mass / charge
    return found
