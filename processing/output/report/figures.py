"""Every figure of a result, as plotly's JSON."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

import numpy as np

from processing.interpret.analysis import Analysis
from processing.model.result import Result
from processing.output.report import copolymers, periodicity, spectra, style
from processing.output.report.distribution import distribution_figure
from processing.output.report.fit import fit_figure
from processing.output.report.style import Figure
from processing.output.report.thinning import DISPLAY_POINTS, between, thin
from processing.output.summary import summarize

__all__ = ["TITLES", "ZOOMABLE", "Figure", "figures", "overlay", "zoomed"]

TITLES = {
    "raw": "Raw trace and baseline",
    "spectrum": "Corrected spectrum",
    "fit": "Measured, fitted and difference",
    "distribution": "Molar-mass distribution",
    "autocorrelation": "Mass autocorrelation",
    "windowed_snr": "Windowed S/N",
    "end_groups": "End-group correlation",
    "kendrick": "Kendrick plot",
    "fingerprint": "Copolymer fingerprint",
    "flame": "Flame plot",
    "drift": "Composition drift",
    "block_lengths": "Units of each kind in a chain",
}
ZOOMABLE = ("raw", "spectrum", "fit")


def figures(
    result: Result,
    analysis: Analysis | None,
    points: int = DISPLAY_POINTS,
    only: Collection[str] = tuple(TITLES),
) -> dict[str, Figure]:
    """Those of the figures `only` that can be drawn, by name and in the order of `TITLES`.

    Long traces are thinned to `points`. With an analysis, all figures show its own answer, which
    after an upgrade may differ from a stored result.
    """
    if analysis:
        result = summarize(analysis, result.source)
    ways: dict[str, Callable[[], Figure | None]] = {
        "distribution": partial(distribution_figure, result, analysis),
        "windowed_snr": partial(periodicity.windowed_snr_figure, result),
    }
    if analysis:
        ways |= {
            "raw": partial(spectra.raw_figure, analysis, points),
            "spectrum": partial(spectra.spectrum_figure, result, analysis, points),
            "fit": partial(fit_figure, analysis, points),
            "autocorrelation": partial(periodicity.autocorrelation_figure, result, analysis),
            "end_groups": partial(periodicity.end_groups_figure, result, analysis),
            "kendrick": partial(periodicity.kendrick_figure, result, analysis),
        }
    if found := result.copolymer:
        ways |= {
            "fingerprint": partial(copolymers.fingerprint_figure, found),
            "flame": partial(copolymers.flame_figure, found),
            "drift": partial(copolymers.drift_figure, found),
            "block_lengths": partial(copolymers.block_lengths_figure, found),
        }
    wanted = (name for name in TITLES if name in ways and name in only)
    return {name: each for name in wanted if (each := ways[name]())}


def zoomed(analysis: Analysis, name: str, low: float, high: float) -> list[dict[str, list[float]]]:
    """The first traces of a figure between two m/z; none unless it is one of `ZOOMABLE`."""
    return [
        style.points(*thin(*between(x, y, low, high)))
        for x, y in spectra.curves(analysis, name).values()
    ]


def overlay(named: Sequence[tuple[str, Figure]]) -> Figure:
    """The first trace of each figure, scaled to a maximum of 1. All must have the same x axis."""
    data = []
    for number, (name, each) in enumerate(named):
        first, (turn, colour) = each["data"][0], divmod(number, len(style.COLOURS))
        y = np.array(first["y"], dtype=float)
        y /= y.max(initial=0.0) or 1.0
        dash = style.DASHES[turn % len(style.DASHES)]
        data.append(style.line(name, first["x"], y, style.COLOURS[colour], dash) | {"opacity": 0.8})
    x_title = named[0][1]["layout"]["xaxis"]["title"]["text"] if named else style.MZ
    drawn = style.figure(data, x_title, "Relative to the maximum")
    drawn["layout"]["showlegend"] = True
    return drawn
