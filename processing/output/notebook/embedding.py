"""A figure as HTML for a notebook: a picture, which one script for all makes interactive.

The picture shows where scripts do not run, as in an untrusted notebook or a repository's preview.
"""

import base64
import gzip
from functools import cache
from importlib.resources import files

from markupsafe import Markup

from processing.model.text import printable
from processing.output.report.render import plot
from processing.output.report.standalone import standalone_html
from processing.output.report.style import Figure

MARKER = "<!-- the figure -->"
ELEMENT = Markup(
    '<tofwatch-figure style="display: block; position: relative; max-width: 1000px" data-html="{}">'
    '<img alt="{}" style="max-width: 100%" src="data:image/png;base64,{}"></tofwatch-figure>'
)


def figure_page(name: str, figure: Figure, title: str) -> str:
    """A self-contained HTML file that holds just this figure."""
    return standalone_html("figure.html", title, figure=plot(name, figure, title=title))


def figure_element(name: str, figure: Figure, title: str, png: bytes) -> str:
    """The figure's picture and its data, for `notebook_script` to bring to life."""
    markup = str(plot(name, figure, title=title))
    return str(ELEMENT.format(markup, printable(title), base64.b64encode(png).decode()))


@cache
def notebook_script() -> str:
    """A script element of about 2 MB, which holds the pages' style and scripts compressed."""
    page = standalone_html("figure.html", "Figure", figure=Markup(MARKER))
    packed = base64.b64encode(gzip.compress(page.encode(), compresslevel=6, mtime=0)).decode()
    code = files("processing.output.report").joinpath("static", "notebook.js").read_text("utf-8")
    marker = MARKER.replace("<", "\\u003c")
    return f'<script>{code}window.startTofwatchFigures("{packed}", "{marker}");</script>'
