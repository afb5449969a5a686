"""A figure of the pages, to be shown in a notebook or saved."""

import sys
import tempfile
import webbrowser
from collections.abc import Collection
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from processing.errors import SettingsError
from processing.interpret.analysis import Examined
from processing.output.notebook.cards import short
from processing.output.publication.options import FIGURE_FORMATS, FigureOptions, PeakLabels
from processing.output.report import style
from tofwatch._api.methods import FilePath, path_of
from tofwatch._api.notebook import ScriptCarrier, kernel

if TYPE_CHECKING:
    import plotly.graph_objects

Range = tuple[float, float]
POINTS = 20_000  # of a trace: enough to zoom in fivefold, with no server to ask for more
SCREEN_WIDTH_MM, SCREEN_DPI = 150.0, 160
SCREEN_HEIGHT_MM, PRINT_HEIGHT_MM = 56.0, 60.0
TWO_PANELS = 1.35  # times as high
_CARRIER = ScriptCarrier()


class Figure:
    """A figure as on tofwatch's pages. It shows itself in a notebook, with no network."""

    __slots__ = ("_drawn", "_name", "_png", "_spectrum", "_title", "_view")

    def __init__(
        self,
        name: str,
        title: str,
        drawn: style.Figure,
        spectrum: Examined | None = None,
        view: Range | None = None,
    ) -> None:
        """With a `spectrum`, `save` draws it as does `tofwatch plot`, over the m/z of `view`."""
        self._name, self._title, self._drawn = name, title, drawn
        self._spectrum, self._view = spectrum, view
        self._png: bytes | None = None

    def save(
        self,
        path: FilePath,
        *,
        width_mm: float = 85.0,
        height_mm: float | None = None,
        dpi: int = 600,
        labels: PeakLabels = "mz",
        inset: bool = True,
    ) -> None:
        """Write the figure as .svg, .pdf or .png for print, or as a self-contained .html file.

        `labels` ("mz", "n" or "none") and `inset` concern the spectrum of an analysis.
        """
        target = path_of(path, "path")
        suffix = target.suffix.lower()[1:]
        if suffix in ("html", "htm"):
            target.write_text(self._page(), encoding="utf-8")
            return
        if (kind := next((each for each in FIGURE_FORMATS if each == suffix), None)) is None:
            raise SettingsError(f"{target}: a figure's name ends in .svg, .pdf, .png or .html")
        low, high = self._view or (None, None)
        options = FigureOptions(
            width_mm=width_mm,
            height_mm=height_mm,
            low=low,
            high=high,
            labels=labels,
            inset=inset,
            dpi=dpi,
        )
        # matplotlib takes most of a second to import.
        from processing.output.publication.figure import figure_bytes
        from processing.output.publication.picture import picture_bytes

        height_mm = height_mm or self._height(PRINT_HEIGHT_MM)
        target.write_bytes(
            figure_bytes([self._spectrum], kind, options)
            if self._spectrum
            else picture_bytes(self._drawn, kind, width_mm, height_mm, dpi)
        )

    def show(self) -> None:
        """Show the figure now: in the notebook, or from a script in the browser."""
        if kernel() is not None:
            import_module("IPython.display").display(self)
            return
        # The browser reads the file after this process may have ended, so it is left behind.
        with tempfile.NamedTemporaryFile(prefix="tofwatch-", suffix=".html", delete=False) as file:
            file.write(self._page().encode())
        if not webbrowser.open(Path(file.name).as_uri()):
            print(f"No browser could be started. The figure is in {file.name}", file=sys.stderr)

    def to_plotly(self) -> "plotly.graph_objects.Figure":
        """A copy as a plotly figure, to be restyled or added to."""
        import plotly.graph_objects

        return plotly.graph_objects.Figure(self._drawn).update_layout(template="none")

    def __repr__(self) -> str:
        return f"<Figure {short(self._title)!r}>"

    def _repr_html_(self) -> str:
        from processing.output.notebook.embedding import figure_element, notebook_script

        element = figure_element(self._name, self._drawn, self._title, self._repr_png_())
        return element + (notebook_script() if _CARRIER.is_due() else "")

    def _repr_png_(self) -> bytes:
        from processing.output.publication.picture import picture_bytes

        if self._png is None:
            size = SCREEN_WIDTH_MM, self._height(SCREEN_HEIGHT_MM)
            self._png = picture_bytes(self._drawn, "png", *size, SCREEN_DPI)
        return self._png

    def _page(self) -> str:
        from processing.output.notebook.embedding import figure_page

        return figure_page(self._name, self._drawn, self._title)

    def _height(self, of_one_panel_mm: float) -> float:
        return of_one_panel_mm * (TWO_PANELS if "yaxis2" in self._drawn["layout"] else 1)


def no_such_figure(name: object, there: Collection[str]) -> SettingsError:
    """The error for a figure that is not among those that can be drawn."""
    choices = f"; choose from {', '.join(map(repr, there))}" if there else ""
    return SettingsError(f"there is no figure {name!r} here{choices}")
