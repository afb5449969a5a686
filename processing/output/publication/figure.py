"""A figure of one spectrum or several, at its printed size, and its bytes as SVG, PDF or PNG."""

import io
from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import AutoMinorLocator, MaxNLocator

from processing.errors import SettingsError, UnreadableError
from processing.interpret.analysis import Examined
from processing.model.text import printable
from processing.model.version import VERSION
from processing.output.labels import result_title
from processing.output.publication.content import Content
from processing.output.publication.options import (
    FIGURE_FORMATS,
    FigureFormat,
    FigureOptions,
    one_of,
)
from processing.output.publication.panel import MARK_PT, Entry, Panel, shared_series
from processing.output.publication.typeface import (
    PT_PER_MM,
    SMALL_PT,
    TEXT_PT,
    drawable,
    journal_style,
    shortened,
    text_width_pt,
)
from processing.output.report.first_view import polymer_view, whole_view
from processing.output.summary import summarize

LEFT_PT, RIGHT_PT, BOTTOM_PT, GAP_PT = 29.0, 13.0, 23.0, 6.0
NAME_PT, LEGEND_ROW_PT = 10.0, 8.0  # the heights of a line above the axes
LEGEND_KEY_PT = 20.0  # an entry's symbol, and the space around it
LONE_HEIGHT_PT, STACKED_HEIGHT_PT = (130.0, 190.0), 105.0  # of the axes
PAGE_HEIGHT_PT = 230 * PT_PER_MM
LEAST_AXES_PT = 20.0
TICK_SPACING_PT = 42.0
# Without a date, the same figure gives the same bytes.
METADATA: dict[FigureFormat, dict[str, Any]] = {
    "svg": {"Creator": f"tofwatch {VERSION}", "Date": None},
    "pdf": {"Creator": f"tofwatch {VERSION}", "CreationDate": None},
    "png": {"Software": f"tofwatch {VERSION}"},
}


def figure_bytes(
    spectra: Sequence[Examined], file_format: FigureFormat, options: FigureOptions | None = None
) -> bytes:
    """The file of `spectrum_figure`. In SVG and PDF its text stays text."""
    options = options or FigureOptions()
    shown = printable if file_format == "svg" else drawable
    return saved(spectrum_figure(spectra, options, shown), file_format, options.dpi)


def saved(figure: Figure, file_format: FigureFormat, dpi: int) -> bytes:
    """A figure as a file of exactly its size."""
    one_of("a figure's format", file_format, FIGURE_FORMATS)
    buffer = io.BytesIO()
    with journal_style():
        figure.savefig(buffer, format=file_format, dpi=dpi, metadata=METADATA[file_format])
    return buffer.getvalue()


def spectrum_figure(
    spectra: Sequence[Examined],
    options: FigureOptions | None = None,
    shown: Callable[[str], str] = drawable,
) -> Figure:
    """The spectra without their baselines, with marked series, labels and an inset of isotopes.

    The figure is unknown to pyplot. `shown` prepares names for the fonts. Raises `UnreadableError`
    for a result without a spectrum, and `SettingsError` for options that leave nothing to show.
    """
    options = options or FigureOptions()
    options.require_room_for(len(spectra))
    names = options.names or [""] * len(spectra)
    contents = [
        _content(each, name or result_title(each.result))
        for each, name in zip(spectra, names, strict=True)
    ]
    low, high = _view(contents, options)
    is_stacked = options.layout == "stacked" or len(contents) == 1
    groups = [[each] for each in contents] if is_stacked else [contents]
    shared = shared_series(contents) if is_stacked else []
    panels = [Panel(group, low, high, shared) for group in groups]
    # A lone spectrum is named by its caption.
    is_named = is_stacked and (len(contents) > 1 or bool(options.names))
    headings = [shown(group[0].name) if is_named else "" for group in groups]
    with journal_style():
        return _laid_out(panels, headings, options, shown)


def _content(examined: Examined, name: str) -> Content:
    result, analysis = examined.result, examined.analysis
    if analysis is None:
        reason = examined.caveat or next((each.message for each in result.qc.findings), "")
        raise UnreadableError(f"{result_title(result)} has no spectrum to draw: {reason}")
    # After an upgrade, a stored result may not be the answer that these arrays give.
    return Content(
        name, summarize(analysis, result.source) if examined.caveat else result, analysis
    )


def _view(contents: Sequence[Content], options: FigureOptions) -> tuple[float, float]:
    """The m/z range to show: as chosen, or else that of all polymers, or else all there is."""
    whole = [whole_view(each.analysis) for each in contents]
    for spans in ([view for each in contents if (view := polymer_view(each.analysis))], whole):
        if spans:
            low = min(each[0] for each in spans) if options.low is None else options.low
            high = max(each[1] for each in spans) if options.high is None else options.high
            if low < high and any(low < stop and start < high for start, stop in whole):
                return low, high
    start, stop = min(each[0] for each in whole), max(each[1] for each in whole)
    raise SettingsError(
        f"nothing lies in the m/z range to show; choose within {start:.0f} to {stop:.0f}"
    )


def _laid_out(
    panels: Sequence[Panel],
    headings: Sequence[str],
    options: FigureOptions,
    shown: Callable[[str], str],
) -> Figure:
    total_width = options.width_mm * PT_PER_MM
    width = total_width - LEFT_PT - RIGHT_PT
    legends = [_fitted_legend(each.legend, width, shown) for each in panels]
    above = [
        GAP_PT + NAME_PT * bool(heading) + LEGEND_ROW_PT * -(-len(entries) // columns)
        for heading, (entries, columns) in zip(headings, legends, strict=True)
    ]
    height = _axes_height(len(panels), width, BOTTOM_PT + sum(above), options)
    total_height = BOTTOM_PT + sum(above) + len(panels) * height
    figure = Figure(figsize=(total_width / 72, total_height / 72), dpi=200, facecolor="white")

    bottom = total_height
    for panel, heading, legend, room in zip(panels, headings, legends, above, strict=True):
        bottom -= room + height
        place = LEFT_PT / total_width, bottom / total_height, width / total_width
        axes = figure.add_axes((*place, height / total_height))
        panel.draw(axes, width, height, options)
        axes.xaxis.set_major_locator(
            MaxNLocator(int(width / TICK_SPACING_PT) + 1, steps=[1, 2, 2.5, 5, 10])
        )
        axes.xaxis.set_minor_locator(AutoMinorLocator())
        axes.tick_params(labelsize=TEXT_PT, labelbottom=panel is panels[-1])
        _draw_legend(axes, *legend)
        if heading:
            text = shortened(heading, width, TEXT_PT, bold=True)
            y = 1 + (room - GAP_PT - NAME_PT + 3) / height
            axes.text(0, y, text, transform=axes.transAxes, weight="bold")
    axes.set_xlabel("m/z", style="italic")
    middle = (BOTTOM_PT + total_height - above[0]) / 2 / total_height
    figure.text(2 / total_width, middle, "Relative intensity (%)", rotation=90, va="center")
    return figure


def _axes_height(count: int, width: float, taken: float, options: FigureOptions) -> float:
    if options.height_mm is None:
        lone = min(max(0.55 * width, LONE_HEIGHT_PT[0]), LONE_HEIGHT_PT[1])
        wanted = lone if count == 1 else STACKED_HEIGHT_PT
        return max(min(wanted, (PAGE_HEIGHT_PT - taken) / count), LEAST_AXES_PT)
    if (height := (options.height_mm * PT_PER_MM - taken) / count) < LEAST_AXES_PT:
        needed = (taken + count * LEAST_AXES_PT) / PT_PER_MM + 0.5
        raise SettingsError(f"this figure needs a height of {needed:.0f} mm or more")
    return height


def _fitted_legend(
    entries: Sequence[Entry], width: float, shown: Callable[[str], str]
) -> tuple[list[Entry], int]:
    """The entries with names that fit the axes' width, and how many fit side by side."""
    names = [shortened(shown(each.name), width - LEGEND_KEY_PT, SMALL_PT) for each in entries]
    widest = max((text_width_pt(name, SMALL_PT) for name in names), default=0.0) + LEGEND_KEY_PT
    fitted = [Entry(name, x.colour, x.symbol) for name, x in zip(names, entries, strict=True)]
    return fitted, max(int(width // widest), 1)


def _draw_legend(axes: Axes, entries: Sequence[Entry], columns: int) -> None:
    if not entries:
        return
    keys = [
        Line2D([], [], c=each.colour, ls="", marker=each.symbol, ms=1.3 * MARK_PT, mew=0)
        if each.symbol
        else Line2D([], [], c=each.colour, lw=1.2)
        for each in entries
    ]
    legend = axes.legend(
        keys,
        ["name"] * len(keys),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        fontsize=SMALL_PT,
        borderpad=0,
        borderaxespad=0.15,
        labelspacing=0.25,
        columnspacing=1.2,
        handlelength=1.0,
        handletextpad=0.4,
    )
    for text, entry in zip(legend.get_texts(), entries, strict=True):
        text.set_text(entry.name)  # as a label, a name that begins with "_" would be left out
