"""The figure of the molar-mass distribution and its averages."""

import numpy as np

from processing.interpret.analysis import Analysis
from processing.model.result import Result
from processing.numerics.arrays import Floats
from processing.output.report import style
from processing.output.report.style import Figure
from processing.output.report.thinning import thin

MIN_STEPS = 3


def distribution_figure(result: Result, analysis: Analysis | None) -> Figure | None:
    """The number distribution of the molar mass with its averages; None if there is none.

    Without the analysis it is drawn from the oligomers of the main series.
    """
    found = result.distribution
    if analysis and analysis.ions and found:
        name, (mz, amounts) = "By number", _all_ions(analysis)
    elif result.series and (found := result.series[0].distribution):
        listed = sorted((each.mz, each.share) for each in result.series[0].oligomers)
        name, (mz, amounts) = "Series 1 by number", np.array(listed).reshape(-1, 2).T
    else:
        return None
    if len(mz) < MIN_STEPS or amounts.sum() <= 0:
        return None
    # The ions are heavier than the chains by their cations, which is what moves the mean.
    mass = mz - (mz @ amounts / amounts.sum() - found.m_n if found.basis == "neutral" else 0.0)
    by_weight = amounts * mass
    data = [
        style.line(name, *thin(mass, amounts / amounts.max())),
        style.line("By weight", *thin(mass, by_weight / by_weight.max()), style.SKY, "dot"),
    ]
    data[0] |= {"fill": "tozeroy", "fillcolor": "rgba(0,114,178,0.15)"}
    rules = [
        style.rule(f"Mn {found.m_n:.0f}", found.m_n, style.VERMILION, "solid"),
        style.rule(f"Mw {found.m_w:.0f}", found.m_w, style.GREEN, "dash"),
        style.rule(f"Mz {found.m_z:.0f}", found.m_z, style.PURPLE, "dot"),
    ]
    title = "Mass of the chains (u)" if found.basis == "neutral" else "Mass of the ions (u)"
    return style.figure(data, title, "Relative amount", rules)


def _all_ions(analysis: Analysis) -> tuple[Floats, Floats]:
    """One point for each repeat, where there is one, so that the peaks merge into a curve."""
    assert analysis.ions is not None
    grid = analysis.ions.grid
    cells = analysis.ions.cells_per_repeat or (
        max(round(analysis.repeat.mass / grid.step_u), 1) if analysis.repeat else 1
    )
    whole = len(grid.values) // cells * cells
    counts, mz = grid.values[:whole].reshape(-1, cells), grid.mz[:whole].reshape(-1, cells)
    weights = np.maximum(counts, 0) + 1e-12 * np.abs(grid.values).max()
    return (mz * weights).sum(axis=1) / weights.sum(axis=1), counts.sum(axis=1)
