"""The figures of a copolymer's composition (Staal 2005, chapter 6). They need only the result."""

import numpy as np

from processing.model.copolymer import Copolymer
from processing.numerics.arrays import Floats
from processing.output.report import style
from processing.output.report.style import Figure

# Clear where there are no chains, so that it suits a light and a dark page.
SCALE = [[0, "rgba(86,180,233,0)"], [0.15, style.SKY], [0.55, style.BLUE], [1, style.ORANGE]]


def fingerprint_figure(found: Copolymer) -> Figure | None:
    """A map of the share of chains by their numbers of A and B units; None without a fit."""
    if not found.species:
        return None
    a, b, share = _species(found)
    edges = [np.arange(each.min() - 1.5, each.max() + 2) for each in (a, b)]
    return _map(a, b, share, edges, *(f"Units of {name} in a chain" for name in _names(found)))


def flame_figure(found: Copolymer) -> Figure | None:
    """The fingerprint, turned so that length runs upward and composition across."""
    if not found.species:
        return None
    a, b, share = _species(found)
    length = a + b
    fraction = float(share @ a / (share @ length))
    excess = a - fraction * length
    # Each composition is shared between the two nearest columns, or the rows would look staggered.
    left = np.floor(excess)
    share = np.concatenate([share * (left + 1 - excess), share * (excess - left)])
    excess, length = np.concatenate([left, left + 1]), np.tile(length, 2)
    edges = [
        np.arange(excess.min() - 1.5, excess.max() + 2),
        np.arange(length.min() - 1.5, length.max() + 2),
    ]
    across = f"Units of {_names(found)[0]} beyond the mean composition"
    return _map(excess, length, share, edges, across, "Chain length (units)")


def drift_figure(found: Copolymer) -> Figure | None:
    """The molar fraction of A against the chain length; None without a fit."""
    if not found.drift or not found.drift.x:
        return None
    x = found.drift.x
    data = [style.line("At each length", x, found.drift.y)]
    if (mean := found.fraction_a) is not None:
        data.append(
            style.line(f"Overall, {mean:.3f}", (x[0], x[-1]), (mean, mean), style.VERMILION, "dash")
        )
    drawn = style.figure(data, "Chain length (units)", f"Molar fraction of {_names(found)[0]}")
    drawn["layout"]["yaxis"]["range"] = [0, 1]
    return drawn


def block_lengths_figure(found: Copolymer) -> Figure | None:
    """The share of chains against their number of A, and of B, units; None without a fit."""
    curves = found.block_lengths_a, found.block_lengths_b
    data = [
        style.bars(name, curve.x, 100 * np.array(curve.y), colour)
        for name, curve, colour in zip(_names(found), curves, style.COLOURS, strict=False)
        if curve
    ]
    return style.figure(data, "Units in a chain", "Share of chains (%)") if data else None


def _names(found: Copolymer) -> tuple[str, str]:
    a, b = (each.name or each.formula or "unknown" for each in (found.a, found.b))
    return f"A ({a})", f"B ({b})"


def _species(found: Copolymer) -> tuple[Floats, Floats, Floats]:
    a, b, share = np.array([(each.a, each.b, each.share) for each in found.species]).T
    return a, b, share


def _map(
    x: Floats, y: Floats, share: Floats, edges: list[Floats], x_title: str, y_title: str
) -> Figure:
    cells = np.histogram2d(x, y, bins=edges, weights=100 * share)[0]
    heat = {
        "type": "heatmap",
        "x": (edges[0][:-1] + 0.5).tolist(),
        "y": (edges[1][:-1] + 0.5).tolist(),
        "z": cells.T.round(4).tolist(),
        "zmin": 0,
        "colorscale": SCALE,
        "colorbar": {"title": {"text": "Share of chains (%)", "side": "right"}, "thickness": 12},
        "hovertemplate": "%{x}, %{y}: %{z} %<extra></extra>",
    }
    return style.figure([heat], x_title, y_title)
