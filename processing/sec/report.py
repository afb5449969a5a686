"""Distributions side by side: an overlay and a table of their moments."""

from collections.abc import Mapping, Sequence

import numpy as np
from markupsafe import Markup

from processing.report import style
from processing.report.document import script_hash
from processing.report.render import asset, plot, render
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
    scripts = [asset(name).decode() for name in ("plotly.min.js", "plots.js")]
    drawn = {"molar-mass distributions": overlay(curves), **figures}
    page = render(
        "comparison.html",
        title=title,
        curves=curves,
        remarks=remarks,
        plots=[plot(name, each) for name, each in drawn.items()],
        css=Markup(asset("base.css").decode()),
        scripts=[Markup(each) for each in scripts],
        script_hashes=Markup(" ".join(map(script_hash, scripts))),
    )
    return str(page)
