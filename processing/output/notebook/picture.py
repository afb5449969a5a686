"""A figure of the pages as a still picture: plotly's JSON, drawn again with matplotlib."""

import html
import re
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.figure import Figure as Picture
from matplotlib.ticker import MultipleLocator

from processing.output.publication.diagnostics import SYMBOLS
from processing.output.publication.figure import saved
from processing.output.publication.options import FigureFormat
from processing.output.publication.typeface import PT_PER_MM, SMALL_PT, drawable, journal_style
from processing.output.report import style
from processing.output.report.spectra import DWARFED
from processing.output.report.style import Figure, Part

PT_PER_PIXEL = 0.5  # the pages' text is 12 pixels high, and a picture's 6 or 7 points
DASHES = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-."}
HEADROOM = 0.05  # of the range of the heights, on each side
LEGEND_LETTER_MM, LEGEND_KEY_MM = 1.15, 10.0


def picture_bytes(
    figure: Figure, file_format: FigureFormat, width_mm: float, height_mm: float, dpi: int
) -> bytes:
    """The figure's lines, markers, bars, maps and rules as a file of this size."""
    with journal_style():
        size = width_mm * PT_PER_MM / 72, height_mm * PT_PER_MM / 72
        picture = Picture(figsize=size, facecolor="white", layout="constrained")
        _draw(picture, figure, width_mm)
    return saved(picture, file_format, dpi)


def _draw(picture: Picture, figure: Figure, width_mm: float) -> None:
    layout = figure["layout"]
    traces = [each for each in figure["data"] if each.get("visible", True) is True]
    names = ["y", "y2"] if "yaxis2" in layout else ["y"]
    settings = [layout[f"yaxis{name[1:]}"] for name in names]
    heights = [float(np.ptp(each.get("domain", [0, 1]))) for each in settings]
    panels = picture.subplots(len(names), squeeze=False, sharex=True, height_ratios=heights)[:, 0]
    view = layout["xaxis"].get("range")
    for axes, name, setting in zip(panels, names, settings, strict=True):
        own = [each for each in traces if each.get("yaxis", "y") == name]
        _bars(axes, [each for each in own if each["type"] == "bar"])
        for trace in own:
            _trace(axes, trace)
        axes.set_ylabel(_text(setting["title"]["text"]))
        if limits := setting.get("range") or (view and _heights(own, view, len(names) > 1)):
            axes.set_ylim(limits)
    if len(panels) > 1 and view:  # one scale for both, so that a small misfit looks small
        half = float(np.ptp(panels[0].get_ylim())) * heights[1] / heights[0] / 2
        panels[1].set_ylim(-half, half)
    for shape in layout["shapes"]:
        _shape(panels[0], shape)
    if view:
        panels[0].set_xlim(view)
    if step := layout["xaxis"].get("dtick"):
        panels[-1].xaxis.set_major_locator(MultipleLocator(step))
    panels[-1].set_xlabel(_text(layout["xaxis"]["title"]["text"]))
    entries = [each.get_legend_handles_labels() for each in panels]
    handles, texts = ([x for each in entries for x in each[part]] for part in (0, 1))
    if layout["showlegend"] and texts:
        columns = width_mm // (LEGEND_LETTER_MM * max(map(len, texts)) + LEGEND_KEY_MM)
        picture.legend(
            handles, texts, loc="outside upper left", ncols=max(int(columns), 1), fontsize=SMALL_PT
        )


def _trace(axes: Axes, trace: Part) -> None:
    x, y, name = np.array(trace["x"]), np.array(trace["y"]), _name(trace)
    marker, line, mode = trace.get("marker", {}), trace.get("line", {}), trace.get("mode", "")
    colour = _colour(marker.get("color", style.BLUE))
    if trace["type"] == "heatmap":
        stops = [(place, _colour(each)) for place, each in trace["colorscale"]]
        scale = LinearSegmentedColormap.from_list("", stops)
        mesh = axes.pcolormesh(x, y, trace["z"], cmap=scale, vmin=trace.get("zmin"))
        axes.figure.colorbar(mesh, ax=axes, label=_text(trace["colorbar"]["title"]["text"]))
    elif "markers" in mode:
        sizes = (PT_PER_PIXEL * np.array(marker.get("size", 6))) ** 2
        symbol, alpha = SYMBOLS.get(marker.get("symbol"), "o"), marker.get("opacity")
        axes.scatter(x, y, sizes, [colour], marker=symbol, alpha=alpha, lw=0, label=name, zorder=3)
    elif "lines" in mode:
        axes.plot(x, y, label=name, **_stroke(line))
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
    if shape.get("yref") != "paper":
        return
    if shape["type"] == "rect":
        colour = _colour(shape["fillcolor"])
        axes.axvspan(shape["x0"], shape["x1"], color=colour, lw=0, zorder=0, label=_name(shape))
    else:
        axes.axvline(shape["x0"], label=_name(shape), zorder=1, **_stroke(shape["line"]))


def _heights(traces: Sequence[Part], view: Sequence[float], is_fit: bool) -> list[float] | None:
    """The range of y that shows what lies in view. The second trace of a fit is the model."""
    seen = [
        np.array(each["y"])[(view[0] <= np.array(each["x"])) & (np.array(each["x"]) <= view[1])]
        for each in traces
    ]
    low, high = (pick(np.concatenate([[0.0], *seen])) for pick in (np.min, np.max))
    if is_fit and len(seen) > 1 and 0 < DWARFED * (top := seen[1].max(initial=0)) < high:
        low, high = max(low, -0.2 * top), 1.2 * top
    spare = HEADROOM * (high - low)
    return [low - spare, high + spare] if spare else None


def _stroke(line: Part) -> Part:
    return {
        "color": _colour(line.get("color", style.BLUE)),
        "linewidth": PT_PER_PIXEL * line.get("width", 1),
        "linestyle": DASHES.get(line.get("dash", "solid"), "--"),
    }


def _name(part: Part) -> str:
    # matplotlib leaves a name that begins with "_" out of the legend.
    return f" {_text(part['name'])}" if part.get("showlegend", True) and "name" in part else "_"


def _text(label: str) -> str:
    """Undoes `style.label`, and drops the tags that the pages' own code has added."""
    return drawable(html.unescape(re.sub("<[^>]*>", "", label)))


def _colour(css: str) -> tuple[float, float, float, float]:
    if not css.startswith("rgba"):
        return to_rgba(css)
    red, green, blue, alpha = map(float, re.findall(r"[\d.]+", css))
    return red / 255, green / 255, blue / 255, alpha
