"""A figure of the pages as a still picture: plotly's JSON, drawn again with matplotlib."""

import html
import re
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MultipleLocator

from processing.output.publication.figure import saved
from processing.output.publication.options import FigureFormat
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
from processing.output.report.style import Part

SYMBOLS = {
    "diamond": "D",
    "square": "s",
    "triangle-up": "^",
    "triangle-down": "v",
    "cross": "P",
    "x": "X",
    "bowtie": "d",
}
DASHES = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-."}
PT_PER_PIXEL = 0.5  # the pages' text is 12 pixels high, and a picture's 6 or 7 points
HEADROOM = 0.05  # of the range of the heights, on each side
LEGEND_KEY_PT, MAX_LEGEND_ENTRIES = 26.0, 10
TICK_SPACING_MM = 14.0


def picture_bytes(
    described: style.Figure, file_format: FigureFormat, width_mm: float, height_mm: float, dpi: int
) -> bytes:
    """The file of `picture`."""
    return saved(picture(described, width_mm, height_mm), file_format, dpi)


def picture(described: style.Figure, width_mm: float, height_mm: float) -> Figure:
    """The lines, markers, bars, maps and upright rules of a figure, in the view it opens with."""
    layout = described["layout"]
    across, view = layout["xaxis"], layout["xaxis"].get("range")
    upward = {
        name: layout[key] for name, key in (("y", "yaxis"), ("y2", "yaxis2")) if key in layout
    }
    ratios = [float(np.ptp(each.get("domain", [0, 1]))) for each in upward.values()]
    with journal_style():
        figure = Figure(figsize=(width_mm / 25.4, height_mm / 25.4), layout="constrained")
        grid = figure.subplots(len(upward), squeeze=False, sharex=True, height_ratios=ratios)
        panels = list(grid[:, 0])
        top = _cut_off(described["data"], view) if len(panels) > 1 else None
        for axes, (name, axis) in zip(panels, upward.items(), strict=True):
            own = [each for each in described["data"] if each.get("yaxis", "y") == name]
            _bars(axes, [each for each in own if each["type"] == "bar"])
            for trace in own:
                _trace(axes, trace)
            axes.set_ylabel(_text(axis["title"]["text"]))
            if limits := axis.get("range") or (view and _heights(own, view, top)):
                axes.set_ylim(limits)
        if len(panels) > 1:  # one scale for both, so that a small misfit looks small
            half = float(np.ptp(panels[0].get_ylim())) * ratios[1] / ratios[0] / 2
            low, high = (0.0, 0.0) if top else panels[1].get_ylim()
            spare = max(half - (high - low) / 2, 0.0)  # a large misfit gets more room
            panels[1].set_ylim(low - spare, high + spare)
        for shape in layout["shapes"]:
            _shape(panels[0], shape)
        panels[-1].set(xlim=view, xlabel=_text(across["title"]["text"]))
        if step := across.get("dtick"):
            panels[-1].xaxis.set_major_locator(MultipleLocator(step))
        else:
            panels[-1].locator_params(axis="x", nbins=int(width_mm / TICK_SPACING_MM))
        if layout["showlegend"]:
            _legend(figure, panels[0], width_mm * PT_PER_MM)
    return figure


def _trace(axes: Axes, trace: Part) -> None:
    x, y, name = np.array(trace["x"]), np.array(trace["y"]), _name(trace)
    marker, mode = trace.get("marker", {}), trace.get("mode")
    colour = _colour(marker.get("color", style.BLUE))
    if trace["type"] == "heatmap":
        stops = [(place, _colour(each)) for place, each in trace["colorscale"]]
        scale = LinearSegmentedColormap.from_list("", stops)
        mesh = axes.pcolormesh(x, y, trace["z"], cmap=scale, vmin=trace["zmin"])
        axes.figure.colorbar(mesh, ax=axes, label=_text(trace["colorbar"]["title"]["text"]))
    elif mode == "markers":
        areas = (PT_PER_PIXEL * np.array(marker["size"])) ** 2
        symbol, alpha = SYMBOLS.get(marker.get("symbol"), "o"), marker.get("opacity")
        axes.scatter(x, y, areas, [colour], marker=symbol, alpha=alpha, lw=0, label=name, zorder=3)
    elif mode == "lines":
        axes.plot(x, y, label=name, **_stroke(trace["line"]))
    if fill := trace.get("fillcolor"):
        axes.fill_between(x, y, color=_colour(fill), linewidth=0)
    if bars := trace.get("error_y"):
        axes.errorbar(x, y, bars["array"], fmt="none", ecolor=colour, capsize=1.5, capthick=0.5)


def _bars(axes: Axes, traces: Sequence[Part]) -> None:
    """Side by side, as plotly groups them."""
    steps = np.diff(np.unique([x for each in traces for x in each["x"]]))
    for number, trace in enumerate(traces):
        width = 0.8 * (steps.min() if len(steps) else 1.0) / len(traces)
        x = np.array(trace["x"]) + (number - (len(traces) - 1) / 2) * width
        axes.bar(x, trace["y"], width, color=_colour(trace["marker"]["color"]), label=_name(trace))


def _shape(axes: Axes, shape: Part) -> None:
    if shape["type"] == "rect":
        colour = _colour(shape["fillcolor"])
        axes.axvspan(shape["x0"], shape["x1"], color=colour, lw=0, zorder=0, label=_name(shape))
    else:
        axes.axvline(shape["x0"], label=_name(shape), zorder=1, **_stroke(shape["line"]))


def _extent(traces: Sequence[Part], view: Sequence[float]) -> tuple[float, float]:
    """The lowest and the highest y within this range of x, and 0."""
    x, y = (np.concatenate([each[key] for each in traces]) for key in "xy")
    seen = y[(view[0] <= x) & (x <= view[1])]
    return float(seen.min(initial=0.0)), float(seen.max(initial=0.0))


def _cut_off(traces: Sequence[Part], view: Sequence[float]) -> float | None:
    """Of a fit: the model's height if matrix peaks dwarf it, which then run off the top."""
    measured, fitted = (_extent([each], view)[1] for each in traces[:2])
    return fitted if 0 < DWARFED * fitted < measured else None


def _heights(
    traces: Sequence[Part], view: Sequence[float], top: float | None
) -> list[float] | None:
    """The range of y that shows what lies in view, up to a little above any `top`."""
    low, high = _extent(traces, view)
    if top:
        low, high = max(low, -0.2 * top), 1.2 * top
    spare = HEADROOM * (high - low)
    return [low - spare, high + spare] if spare else None


def _legend(figure: Figure, axes: Axes, width_pt: float) -> None:
    keys, names = axes.get_legend_handles_labels()
    if not names:
        return
    if len(names) > MAX_LEGEND_ENTRIES:
        kept = MAX_LEGEND_ENTRIES - 1
        keys = [*keys[:kept], Line2D([], [], linestyle="")]
        names = [*names[:kept], f" and {len(names) - kept} more"]
    names = [shortened(each, width_pt - LEGEND_KEY_PT, SMALL_PT) for each in names]
    widest = max(text_width_pt(each, SMALL_PT) for each in names) + LEGEND_KEY_PT
    figure.legend(
        keys,
        names,
        loc="outside upper right",
        ncols=max(int(width_pt // widest), 1),
        fontsize=SMALL_PT,
        labelspacing=0.25,
        columnspacing=1.0,
        handlelength=1.6,
        handletextpad=0.3,
    )


def _stroke(line: Part) -> Part:
    return {
        "color": _colour(line["color"]),
        "linewidth": PT_PER_PIXEL * line["width"],
        "linestyle": DASHES[line["dash"]],
    }


def _name(part: Part) -> str:
    # matplotlib leaves a name that begins with "_" out of the legend.
    return f" {_text(part['name'])}" if part.get("showlegend", True) and "name" in part else "_"


def _text(label: str) -> str:
    """Undoes `style.label`."""
    return drawable(html.unescape(label))


def _colour(css: str) -> tuple[float, float, float, float]:
    if not css.startswith("rgba"):
        return to_rgba(css)
    red, green, blue, alpha = map(float, re.findall(r"[\d.]+", css))
    return red / 255, green / 255, blue / 255, alpha
