"""The inset: one oligomer's measured isotopes against the calculated ones."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from processing.numerics.arrays import FWHM_PER_SIGMA, Floats
from processing.output.notation import ion_formula
from processing.output.oligomer_table import OligomerRow, oligomer_table
from processing.output.publication.content import Content
from processing.output.publication.representative import mz_decimals, representative_ion
from processing.output.publication.typeface import COLOURS, INK, SMALL_PT

LEAST_DRAWN = 0.01  # of the tallest isotope
ENVELOPE_POINTS = 200
CLUSTER_GAP_U = 1.5  # a longer stretch without signal ends an isotope cluster
LINE_HEIGHT_PT = 1.25 * SMALL_PT


@dataclass(frozen=True)
class Inset:
    """What to draw between m/z `low` and `high`, with heights relative to the measured maximum.

    `expected` are single isotopes if `as_sticks`, and else a curve. `caption` has a line for each
    text and colour.
    """

    low: float
    high: float
    expected: tuple[Floats, Floats]
    as_sticks: bool
    caption: tuple[tuple[str, str], ...]


def choose_inset(content: Content, low: float, high: float) -> Inset | None:
    """The representative ion between two m/z. With no formula, the tallest fitted cluster."""
    rows = [each for each in oligomer_table(content.result) if low <= each.mz <= high]
    row = representative_ion(content.result, rows)
    inset = _calculated(content, row) if row else _fitted(content, low, high)
    if inset is None or content.between(inset.low, inset.high)[1].max(initial=0.0) <= 0:
        return None
    return inset


def draw_inset(axes: Axes, content: Content, inset: Inset) -> None:
    """Fill the inset's axes, and write its caption above them."""
    mz, counts = content.between(inset.low, inset.high)
    heights = counts / counts.max()
    if inset.as_sticks:
        axes.vlines(inset.expected[0], 0, inset.expected[1], COLOURS[0], alpha=0.45, linewidth=1.0)
        axes.plot(*inset.expected, "o", color=COLOURS[0], markersize=1.8, markeredgewidth=0)
    else:
        axes.plot(*inset.expected, color=COLOURS[0], linewidth=0.8)
    if content.is_peak_list:
        axes.vlines(mz, 0, heights, INK)
    else:
        axes.plot(mz, heights, color=INK)
    top = max(1.0, float(inset.expected[1].max()))
    axes.set(xlim=(inset.low, inset.high), ylim=(max(min(heights.min(), 0), -0.2), 1.06 * top))
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 4, 5, 10]))
    axes.tick_params(labelsize=SMALL_PT, length=1.8)
    for above, (text, colour) in enumerate(reversed(inset.caption)):
        axes.annotate(
            text,
            (0.5, 1),
            (0, 2.5 + above * LINE_HEIGHT_PT),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center",
            fontsize=SMALL_PT,
            color=colour,
        )


def _calculated(content: Content, row: OligomerRow) -> Inset:
    """The pattern stays at its calculated m/z, so that an error of the axis shows."""
    assert row.ion is not None
    series, fit = content.result.series[row.series], content.analysis.fit
    mz, shares = row.ion.isotope_pattern()
    mz, shares = (each[shares >= LEAST_DRAWN * shares.max()] for each in (mz, shares))
    has_widths = fit is not None and not content.is_peak_list
    width = float(fit.hypothesis.response.width_at(row.mz)) if fit and has_widths else 0.0
    miss, margin = row.mz - (row.calculated_mz or row.mz), 1 / row.charge + 1.5 * width
    low, high = mz[0] + min(miss, 0) - margin, mz[-1] + max(miss, 0) + margin
    is_merged = series.mass_type == "average" and has_widths
    if is_merged:
        axis = np.linspace(low, high, ENVELOPE_POINTS)
        distances = (axis[:, None] - mz) * FWHM_PER_SIGMA / width
        mz, shares = axis, np.exp(-0.5 * distances**2) @ shares
    decimals, kind = mz_decimals(content.result, series), " (av.)" * (series.mass_type == "average")
    caption = (
        (ion_formula(row.ion), INK),
        (f"calcd {row.calculated_mz:.{decimals}f}{kind}", COLOURS[0]),
        (f"found {row.mz:.{decimals}f}{kind}", INK),
    )
    return Inset(float(low), float(high), (mz, shares / shares.max()), not is_merged, caption)


def _fitted(content: Content, low: float, high: float) -> Inset | None:
    if (comparison := content.analysis.comparison) is None:
        return None
    mz, model = comparison.observation.mz, comparison.model / np.diff(comparison.observation.edges)
    inside = np.where((mz >= low) & (mz <= high), model, 0.0)
    if inside.max() <= 0:
        return None
    apex = int(inside.argmax())
    reach = content.result.repeat.mass / 2 if content.result.repeat else np.inf
    near = np.flatnonzero((model >= 3 * LEAST_DRAWN * model[apex]) & (abs(mz - mz[apex]) <= reach))
    breaks = np.flatnonzero((np.diff(mz[near]) > CLUSTER_GAP_U) & (np.diff(near) > 1)) + 1
    cluster = next(each for each in np.split(near, breaks) if apex in each)
    margin = 1.0 + 0.15 * (mz[cluster[-1]] - mz[cluster[0]])
    start, stop = float(mz[cluster[0]] - margin), float(mz[cluster[-1]] + margin)
    own = (mz >= start) & (mz <= stop)
    caption = (("measured", INK), ("fitted", COLOURS[0]))
    return Inset(start, stop, (mz[own], model[own] / model[apex]), False, caption)
