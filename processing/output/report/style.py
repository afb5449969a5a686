"""The parts that every figure is made of, as plotly's JSON."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from processing.model.text import printable

Figure = dict[str, Any]
Part = dict[str, Any]

# Okabe and Ito's palette, without the black that a dark page would hide.
BLUE, ORANGE, GREEN, PURPLE = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, VERMILION, YELLOW, GREY = "#56B4E9", "#D55E00", "#F0E442", "#888888"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, YELLOW)
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "x")
DASHES = ("solid", "dash", "dot", "dashdot")
CLEAR, GRID = "rgba(0,0,0,0)", "rgba(128,128,128,0.2)"
MZ = "m/z"
PLAIN = {"tickformat": ".9~g"}  # every digit, and no prefix such as k
X_DECIMALS, Y_DIGITS = 4, 5  # finer than any TOF axis, and than any screen


def label(text: str) -> str:
    """Text made safe for plotly, which reads tags and knows no entity for quotation marks."""
    return html.escape(printable(text), quote=False)


def points(x: ArrayLike, y: ArrayLike, digits: int = Y_DIGITS) -> dict[str, list[float]]:
    """Finite points, rounded so that their JSON is short: y to this many significant `digits`."""
    across, up = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    finite = np.isfinite(across) & np.isfinite(up)
    return {
        "x": across[finite].round(X_DECIMALS).tolist(),
        "y": [float(f"{each:.{digits}g}") for each in up[finite].tolist()],
    }


def line(
    name: str,
    x: ArrayLike,
    y: ArrayLike,
    colour: str = BLUE,
    dash: str = "solid",
    digits: int = Y_DIGITS,
) -> Part:
    """A line through the points, with `name` in the legend."""
    stroke = {"color": colour, "width": 1.2, "dash": dash}
    trace = {"type": "scatter", "mode": "lines", "name": label(name), "line": stroke}
    return trace | points(x, y, digits)


def markers(name: str, x: ArrayLike, y: ArrayLike, **marker: Any) -> Part:
    """A marker at each point. Keywords are those of plotly's `marker`."""
    return {
        "type": "scatter",
        "mode": "markers",
        "name": label(name),
        **points(x, y),
        "marker": {"size": 6, **marker},
    }


def bars(name: str, x: ArrayLike, y: ArrayLike, colour: str = BLUE) -> Part:
    """A bar of height y at each x, with `name` in the legend."""
    return {"type": "bar", "name": label(name), **points(x, y), "marker": {"color": colour}}


def series_marker(number: int) -> Part:
    """The colour and symbol of a series in every figure. Blue is left for the spectrum."""
    return {
        "color": COLOURS[1 + number % (len(COLOURS) - 1)],
        "symbol": SYMBOLS[number % len(SYMBOLS)],
    }


def rule(name: str, x: float, colour: str = VERMILION, dash: str = "dash") -> Part:
    """An upright line, named in the legend, where names cannot collide."""
    return {
        "type": "line",
        "x0": x,
        "x1": x,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "name": label(name),
        "showlegend": True,
        "line": {"color": colour, "width": 1.5, "dash": dash},
    }


def band(name: str, low: float, high: float) -> Part:
    """A shaded upright band from x = `low` to `high`, named in the legend."""
    return {
        "type": "rect",
        "x0": low,
        "x1": high,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "name": label(name),
        "showlegend": True,
        "layer": "below",
        "line": {"width": 0},
        "fillcolor": "rgba(86,180,233,0.16)",
    }


def figure(data: Sequence[Part], x_title: str, y_title: str, shapes: Sequence[Part] = ()) -> Figure:
    """A whole figure of traces and shapes, in colours that suit light and dark pages."""
    return {
        "data": list(data),
        "layout": {
            "xaxis": axis(x_title) | {"exponentformat": "none"} | (PLAIN if x_title == MZ else {}),
            "yaxis": axis(y_title),
            "shapes": list(shapes),
            "paper_bgcolor": CLEAR,
            "plot_bgcolor": CLEAR,
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": GREY},
            "margin": {"l": 60, "r": 15, "t": 30, "b": 45},
            "showlegend": len(data) + len(shapes) > 1,
            "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
            "modebar": {"bgcolor": CLEAR, "color": GREY, "activecolor": BLUE, "orientation": "v"},
            "hovermode": "closest",
            "separators": ".",  # none for thousands, since many read a comma as a decimal mark
        },
    }


def axis(title: str) -> Part:
    """An axis with this title and a faint grid."""
    return {
        "title": {"text": label(title), "standoff": 8},
        "gridcolor": GRID,
        "zerolinecolor": GRID,
        "linecolor": GREY,
        "automargin": True,
        "exponentformat": "SI",
    }
