"""Distributions and chromatograms in words, tables and plots."""

from collections.abc import Mapping

import numpy as np

from processing.output.report import style
from processing.output.report.page import NOT_DETERMINED, Page
from processing.workflows.sec.calibration import Column
from processing.workflows.sec.chromatogram import Chromatogram
from processing.workflows.sec.comparison import Comparison
from processing.workflows.sec.distribution import LOG_M, Curve
from processing.workflows.sec.evaluate import Evaluated

VOLUME = "Elution volume (mL)"
AVERAGES = ["Mn (u)", "Mw (u)", "Mz (u)", "Mw/Mn"]
CALIBRATION_AXES = {"conventional": "log10 M", "universal": "log10 [η] M"}
MAX_POINTS = 2000  # of a trace


def show_distributions(title: str, comparison: Comparison) -> Page:
    """A page with the averages of each distribution, and their curves in one figure."""
    rows = [["Distribution", *AVERAGES]]
    rows += [[name, *average_cells(each)] for name, each in comparison.curves.items()]
    page = Page(title, tables=[rows])
    if fit := comparison.flory_schulz:
        page.facts.append(("Flory-Schulz", f"misses {fit.misfit:.1%} of {fit.fitted_to}"))
    if curves := {name: each for name, each in comparison.curves.items() if each}:
        page.figures["Molar-mass distributions"] = overlay(curves)
    return page


def show_sec(comparison: Comparison, evaluated: Evaluated | None) -> Page:
    """A page with the distributions and, if there is one, the chromatogram and its calibrations."""
    page = show_distributions("Molar masses on the axis of SEC", comparison)
    if evaluated:
        volume = evaluated.run.volume
        page.facts.append(("Integrated", f"{volume[0]:.2f} to {volume[-1]:.2f} mL"))
        page.figures["Chromatogram"] = _traces(evaluated.run)
        for name, column in evaluated.columns.items():
            order = column.polynomial.degree()
            page.facts.append((name.capitalize(), f"calibration of order {order}"))
            page.figures[f"{name} calibration"] = _calibration(column, CALIBRATION_AXES[name])
    return page


def average_cells(curve: Curve | None) -> list[str]:
    """Mn, Mw, Mz and the dispersity as cells of a table."""
    if curve is None:
        return [NOT_DETERMINED, "", "", ""]
    return [*(f"{each:.0f}" for each in curve.averages), f"{curve.m_w / curve.m_n:.3f}"]


def overlay(curves: Mapping[str, Curve]) -> style.Figure:
    """One figure of w(log M) against log10 M, with a line for each curve."""
    lines = []
    for number, (name, curve) in enumerate(curves.items()):
        seen = np.flatnonzero(curve.density >= 1e-3 * curve.density.max())
        span = slice(max(seen[0] - 1, 0), seen[-1] + 2)
        lines.append(style.line(name, LOG_M[span], curve.density[span], *_stroke(number)))
    return style.figure(lines, "log10 M", "w(log M)")


def _stroke(number: int) -> tuple[str, str]:
    return style.COLOURS[number % len(style.COLOURS)], style.DASHES[number % len(style.DASHES)]


def _traces(run: Chromatogram) -> style.Figure:
    lines = []
    for number, (name, each) in enumerate(run.traces.items()):
        shown = slice(None, None, len(each.volume) // MAX_POINTS + 1)
        height = each.signal[shown] / each.top
        lines.append(style.line(name, each.volume[shown], height, *_stroke(number)))
    band = style.band("integrated", float(run.volume[0]), float(run.volume[-1]))
    return style.figure(lines, VOLUME, "Above the baseline, relative", [band])


def _calibration(column: Column, y_title: str) -> style.Figure:
    volume = np.linspace(column.volume.min(), column.volume.max(), 200)
    fit = style.line(f"order {column.polynomial.degree()}", volume, column(volume))
    standards = style.markers("standards", column.volume, column.values, color=style.ORANGE)
    return style.figure([fit, standards], VOLUME, y_title)
