"""Distributions side by side: an overlay and a table of their moments."""

from collections.abc import Mapping, Sequence

import numpy as np

from processing.report import style
from processing.report.render import plot
from processing.report.standalone import standalone_html
from processing.sec.calibration import Column
from processing.sec.distribution import LOG_M, Curve


def overlay(curves: Mapping[str, Curve]) -> style.Figure:
    lines = []
    for number, (name, curve) in enumerate(curves.items()):
        seen = np.flatnonzero(curve.density > 1e-3 * curve.density.max())
        span = slice(max(seen[0] - 1, 0), seen[-1] + 2)
        colour, dash = (
            style.COLOURS[number % len(style.COLOURS)],
            style.DASHES[number % len(style.DASHES)],
        )
        lines.append(style.line(name, LOG_M[span], curve.density[span], colour, dash))
    return style.figure(lines, "log10 M", "w(log M)")


def calibration_figure(column: Column, y_title: str) -> style.Figure:
    volume = np.linspace(column.volume.min(), column.volume.max(), 200)
    fit = style.line(f"order {column.polynomial.degree()}", volume, column(volume))
    standards = style.markers("standards", column.volume, column.values, color=style.ORANGE)
    return style.figure([fit, standards], "elution volume (mL)", y_title)


def comparison_html(
    title: str,
    curves: Mapping[str, Curve],
    remarks: Sequence[str],
    figures: Mapping[str, style.Figure],
) -> str:
    drawn = {"molar-mass distributions": overlay(curves), **figures}
    return standalone_html(
        "comparison.html",
        title=title,
        curves=curves,
        remarks=remarks,
        plots=[plot(name, each) for name, each in drawn.items()],
    )
