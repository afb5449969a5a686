"""The HTML report's figures on paper: their plotly descriptions, drawn by matplotlib."""

import html
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from processing.output.publication.typeface import (
    PT_PER_MM,
    SMALL_PT,
    drawable,
    journal_style,
    shortened,
    text_width_pt,
)
from processing.output.report import style
from processing.output.report.spectra import DWARFED

SYMBOLS = {
    "diamond": "D",
    "square": "s",
    "triangle-up": "^",
    "triangle-down": "v",
    "cross": "P",
    "x": "X",
    "bowtie": "d",
}
DASHES = {"dash": "--", "dot": ":", "dashdot": "-."}
PT_PER_PIXEL = 0.45  # a page's plot is about twice as large as a printed one
LEGEND_KEY_PT, MAX_LEGEND_ENTRIES = 26.0, 10
TICK_SPACING_MM = 14.0
LOWER_PANEL = 0.35  # of the upper one's height


def diagnostic_figure(described: style.Figure, width_mm: float, height_mm: float) -> Figure:
    """The lines, markers, bars, maps and upright rules of a figure, in the view it opens with."""
    layout = described["layout"]
    with journal_style():
        figure = Figure(figsize=(width_mm / 25.4, height_mm / 25.4), layout="constrained")
        names = ["y", "y2"] if "yaxis2" in layout else ["y"]
        ratios = [1, LOWER_PANEL][: len(names)]
        grid = figure.subplots(len(names), sharex=True, squeeze=False, height_ratios=ratios)
        panels = dict(zip(names, grid[:, 0], strict=True))
        for trace in described["data"]:
            _draw_trace(panels[trace.get("yaxis", "y")], trace, layout["xaxis"].get("range"))
        for shape in layout["shapes"]:
            _draw_shape(panels["y"], shape)
        for name, axes in panels.items():
            own = layout[f"yaxis{name[1:]}"]
            axes.set_ylabel(_text(own["title"]["text"]))
            axes.set(xlim=layout["xaxis"].get("range"), ylim=own.get("range"))
        axes.set_xlabel(_text(layout["xaxis"]["title"]["text"]))
        axes.locator_params(axis="x", nbins=int(width_mm / TICK_SPACING_MM))
        if "y2" in panels:
            _scale_to_the_fit(panels["y"], panels["y2"])
        if layout["showlegend"]:
            _draw_legend(figure, panels["y"], width_mm * PT_PER_MM)
    return figure


def _scale_to_the_fit(upper: Axes, difference: Axes) -> None:
    """On paper nobody can zoom, so matrix peaks that dwarf the fitted ones run off the top."""
    fitted = np.asarray(upper.lines[1].get_ydata(), dtype=float).max(initial=0.0)
    if 0 < DWARFED * fitted < upper.get_ylim()[1]:
        upper.set_ylim(-0.1 * fitted, 1.3 * fitted)
        difference.set_ylim(-0.5 * fitted, 0.5 * fitted)


def _text(escaped: str) -> str:
    return drawable(html.unescape(escaped))


def _draw_trace(axes: Axes, trace: style.Part, view: list[float] | None) -> None:
    x, y, name = np.array(trace["x"]), np.array(trace["y"]), _text(trace.get("name", ""))
    if trace["type"] == "heatmap":
        cells = axes.pcolormesh(x, y, trace["z"], cmap="Blues", vmin=0)
        axes.figure.colorbar(cells, ax=axes, label=trace["colorbar"]["title"]["text"])
    elif trace["type"] == "bar":
        axes.bar(x, y, color=trace["marker"]["color"], alpha=0.65, label=name)
    elif trace["mode"] == "markers":
        marker = trace["marker"]
        areas = (PT_PER_PIXEL * np.array(marker["size"])) ** 2
        symbol = SYMBOLS.get(marker.get("symbol"), "o")
        colour = marker.get("color", style.BLUE)
        axes.scatter(x, y, areas, color=colour, marker=symbol, linewidths=0, label=name, zorder=3)
    else:
        seen = (x >= view[0]) & (x <= view[1]) if view else slice(None)  # only these set the height
        line = trace["line"]
        stroke: dict[str, Any] = {
            "lw": PT_PER_PIXEL * line["width"],
            "ls": DASHES.get(line.get("dash"), "-"),
        }
        axes.plot(x[seen], y[seen], color=line["color"], label=name, **stroke)
        if trace.get("fill"):
            axes.fill_between(x[seen], y[seen], color=line["color"], alpha=0.15, linewidth=0)


def _draw_shape(axes: Axes, shape: style.Part) -> None:
    name = _text(shape.get("name", ""))
    if shape["type"] == "rect":
        axes.axvspan(shape["x0"], shape["x1"], color=style.SKY, alpha=0.16, lw=0, label=name)
    elif shape["x0"] == shape["x1"]:
        line = shape["line"]
        dash = DASHES.get(line.get("dash"), "-")
        axes.axvline(shape["x0"], color=line["color"], ls=dash, lw=0.8, label=name)


def _draw_legend(figure: Figure, axes: Axes, width_pt: float) -> None:
    keys, names = axes.get_legend_handles_labels()
    if names := names[:MAX_LEGEND_ENTRIES]:
        names = [shortened(each, width_pt - LEGEND_KEY_PT, SMALL_PT) for each in names]
        widest = max(text_width_pt(each, SMALL_PT) for each in names) + LEGEND_KEY_PT
        figure.legend(
            keys[: len(names)],
            names,
            loc="outside upper right",
            ncols=max(int(width_pt // widest), 1),
            fontsize=SMALL_PT,
            labelspacing=0.25,
            columnspacing=1.0,
            handlelength=1.4,
            handletextpad=0.5,
        )
