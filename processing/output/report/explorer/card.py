"""All that is said about one chosen peak."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from processing.interpret.analysis import Analysis
from processing.model.result import Result
from processing.numerics.arrays import Floats
from processing.output.report import style
from processing.output.report.explorer.peaks import MarkedPeak
from processing.output.report.explorer.readings import (
    Reading,
    at_isotope,
    copolymer_readings,
    oligomer_readings,
)
from processing.output.report.explorer.suggestions import suggest
from processing.output.report.spectra import legend_of
from processing.output.report.style import Figure
from processing.output.report.thinning import Curves, between, thin

CLUSTER_U = 6.0  # from a peak to the tallest of its isotopes, at most
SHOWN_ISOTOPES = 0.005  # of the tallest
INSET_POINTS = 1200
RECURS_FROM = 2  # of the four places one and two units away, for a peak to be of a series
REMARKS = {
    "chain_pair": "These ions count as two chains in the averages.",
    "metastable": "These ions decayed in flight, and are left out of the averages.",
}


@dataclass(frozen=True)
class Card:
    """`readings` are what the peak is, if `is_certain`, and otherwise what it may be."""

    peak: MarkedPeak
    heading: str
    readings: Sequence[Reading] = ()
    is_certain: bool = False
    mass_type: str = ""
    remarks: list[str] = field(default_factory=list)


def describe_peak(
    result: Result, analysis: Analysis, curves: Curves, peaks: Sequence[MarkedPeak], number: int
) -> Card:
    """What `peaks[number]` belongs to, or suggestions for it. `curves` are the `full_curves`."""
    peak = peaks[number]
    if (ions := peak.ions) is None:
        return Card(peak, "Peak", remarks=["No oligomers were fitted, so no peak is assigned."])
    if result.copolymer:
        found = copolymer_readings(result.copolymer, analysis.method.cations, peak.mz, peak.width_u)
        if ions.kind == "unassigned":
            return Card(peak, "Unassigned peak", remarks=["The fitted copolymer does not give it."])
        remark = (
            ["These compositions share the peak, the largest share first."] * (len(found) > 1)
            if found
            else ["Its composition is not determined."]
        )
        return Card(peak, "Copolymer", found, len(found) == 1, "isotope", remark)
    heading = legend_of(result, ions)[0]
    if ions.kind in REMARKS:
        return Card(peak, heading, remarks=[REMARKS[ions.kind]])
    if ions.series is not None:
        return _oligomer(result, peak, f"Series {heading}", ions.series, ions.charge or 1)
    own = (each for each in peaks if each.lead and each.ions == ions)
    lead = min(own, key=lambda each: abs(each.mz - peak.mz))
    lead = lead if abs(lead.mz - peak.mz) <= CLUSTER_U else peak
    measured, *_, difference = curves.values()
    is_unassigned = ions.kind == "unassigned"
    # A minor series is in the fit, and a difference with merged isotopes has no pattern.
    is_merged = bool(analysis.comparison and analysis.comparison.observation.blur_u)
    rest = difference if is_unassigned and not is_merged else measured
    found = suggest(result, analysis, lead, rest)
    remarks = [_recurrence(result, peaks, lead)] if is_unassigned else []
    remarks.append(
        "These fit its mass, likeliest first; one peak proves none of them."
        if found
        else "No other cation, usual side product or pair of ends in the library fits it."
    )
    is_average = result.repeat and result.repeat.mass_type == "average"
    kind = "average" if is_average else "tallest isotope"
    return Card(peak, "Unassigned peak" if is_unassigned else heading, found, False, kind, remarks)


def inset_figure(card: Card, curves: Curves) -> Figure:
    """The measured peaks, with the isotopes of each reading as sticks as tall as the tallest.

    Only the first reading is visible.
    """
    (name, trace), peak = next(iter(curves.items())), card.peak
    margin = max(2.5 * peak.width_u, 1.5)
    low, high = peak.mz - margin - 1, peak.mz + margin + 2
    sticks: list[style.Part] = []
    for reading in card.readings:
        places, shares = reading.ion.isotope_pattern()
        shown = shares >= SHOWN_ISOTOPES * shares.max()
        places, shares = places[shown], shares[shown] / shares.max()
        low, high = min(low, places[0] - margin), max(high, places[-1] + margin)
        tallest = float(places[shares.argmax()]) + (reading.found_mz or 0.0)
        tallest -= reading.calculated_mz if reading.found_mz else 0.0
        half = peak.width_u / 2
        top = float(between(*trace, tallest - half, tallest + half)[1].max())
        sticks.append(_sticks(places, max(top, 0.0) * shares) | {"visible": not sticks})
    measured = style.line(name, *thin(*between(*trace, low, high), INSET_POINTS))
    drawn = style.figure([measured, *sticks], style.MZ, "")
    drawn["layout"]["xaxis"] |= {"range": [float(low), float(high)], "nticks": 5}
    drawn["layout"] |= {"margin": {"l": 36, "r": 6, "t": 24, "b": 36}, "showlegend": True}
    return drawn


def _sticks(places: Floats, heights: Floats) -> style.Part:
    marks = style.markers("Calculated", places, heights, color=style.VERMILION, size=5)
    stems = {"symmetric": False, "type": "percent", "value": 0, "valueminus": 100, "width": 0}
    return marks | {"error_y": stems | {"color": style.VERMILION, "thickness": 1.2}}


def _oligomer(result: Result, peak: MarkedPeak, heading: str, number: int, charge: int) -> Card:
    series, mz = result.series[number], peak.oligomer_mz or peak.mz
    found = oligomer_readings(result, number, charge, mz, peak.oligomer_mz is not None)
    card = Card(peak, heading, found, mass_type=series.mass_type)
    if peak.oligomer_mz is None and series.mass_type == "monoisotopic":
        card = Card(peak, heading, [at_isotope(each, peak.mz) for each in found], False, "isotope")
    if found and found[0].correction is None:
        listed = result.fit.unassigned if result.fit else ()
        excess = [
            f"It is taller than the fit; the excess, {each.share:.1%} of the ions, is unassigned."
            for each in listed
            if abs(each.mz - peak.mz) <= peak.width_u
        ]
        return replace(card, is_certain=True, remarks=excess)
    remarks = [f"Its oligomer has the {series.mass_type} m/z {mz:.{peak.decimals}f}."] * bool(
        peak.oligomer_mz
    )
    remarks.append(series.reason or "The ends of this series are undecided.")
    return replace(card, remarks=remarks + ["It may be:"] * bool(found))


def _recurrence(result: Result, peaks: Sequence[MarkedPeak], peak: MarkedPeak) -> str:
    """Chains come in series, whereas the matrix and contaminants do not."""
    others = np.array([each.mz for each in peaks if each.ions == peak.ions])
    reach = max(peak.width_u / 2, 5e-5 * peak.mz)
    for each in result.components:
        places = peak.mz + each.repeat.mass * np.array([-2, -1, 1, 2])
        if (np.abs(others - places[:, None]).min(axis=1) <= reach).sum() >= RECURS_FROM:
            return f"It recurs every {each.repeat.mass:.2f} u, as a series of chains does."
    return "It does not recur at the repeat mass, so it may be matrix or a contaminant."
