"""What each fitted series of ions is in the result, and which of them each peak belongs to."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from processing.interpret.analysis import Analysis
from processing.interpret.homopolymer.describe import listed_series
from processing.interpret.homopolymer.oligomers import Oligomers, measure_oligomers
from processing.numerics.arrays import Floats

IonKind = Literal["oligomer", "chain_pair", "metastable", "unassigned"]
LEAST_MODELLED = 0.5  # of a peak's height; with less, most of the peak is something else


@dataclass(frozen=True)
class IonAssignment:
    """What ions are. `component` and `series` index those lists of the result, if they are in them.

    A `chain_pair` is two chains on one cation, and `metastable` ions decayed in flight.
    """

    kind: IonKind
    charge: int | None = None
    component: int | None = None
    series: int | None = None


def assign_ions(analysis: Analysis) -> list[tuple[IonAssignment, Oligomers]]:
    """Each series of ions in the homopolymer fit, in the fit's order, with its members."""
    fit, polymers = analysis.fit, analysis.polymers
    if fit is None or analysis.homopolymer is None:
        return []
    fitted = fit.hypothesis.series
    listed = listed_series(polymers, analysis.series[0].component or 0)
    numbers = {own: n for n, (_, series) in enumerate(listed) for own in series.sources.charges}
    pairs = {own for each in polymers for series in each.series for own in series.sources.pairs}
    components = {
        fitted[each.series[0].sources.charges[0]].component: n for n, each in enumerate(polymers)
    }
    found = []
    for own, members in enumerate(measure_oligomers(fit, analysis.trace)):
        each = fitted[own]
        kind: IonKind = (
            "metastable" if each.is_broad else "chain_pair" if own in pairs else "oligomer"
        )
        ions = IonAssignment(kind, each.charge, components.get(each.component), numbers.get(own))
        found.append((ions, members))
    return found


def assign_peaks(analysis: Analysis, mz: Floats) -> list[IonAssignment] | None:
    """For the peak at each m/z, the ions that give most of it; None if nothing was fitted."""
    if (comparison := analysis.comparison) is None:
        return None
    observation = comparison.observation
    # A picked peak's centre may lie a bin beside its apex.
    near = (observation.edges.searchsorted(mz)[:, None] + np.arange(-2, 1)).clip(
        0, len(observation.counts) - 1
    )
    modelled, measured = comparison.model[near].sum(axis=1), observation.counts[near].sum(axis=1)
    is_assigned = modelled > LEAST_MODELLED * np.abs(measured)
    choices, best = [IonAssignment("oligomer")], np.zeros(len(mz), dtype=np.intp)
    if fit := analysis.fit:
        choices = [assignment for assignment, _ in assign_ions(analysis)]
        best = np.argmax([fit.part([n])[near].sum(axis=1) for n in range(len(choices))], axis=0)
    return [
        choices[number] if assigned else IonAssignment("unassigned")
        for number, assigned in zip(best.tolist(), is_assigned.tolist(), strict=True)
    ]
