"""What each fitted series of ions is in the result, and which of them each peak belongs to."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from processing.chemistry.formula import parse_formula
from processing.interpret.analysis import Analysis
from processing.interpret.homopolymer.chains import group_chains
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
    if analysis.fit is None:
        return []
    members = measure_oligomers(analysis.fit, analysis.listed_peaks)
    known = dict(_of_components(analysis, members))
    return [
        (
            known.get(number)
            or IonAssignment("metastable" if each.is_broad else "oligomer", each.charge),
            members[number],
        )
        for number, each in enumerate(analysis.fit.hypothesis.series)
    ]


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


def _of_components(
    analysis: Analysis, members: list[Oligomers]
) -> Iterator[tuple[int, IonAssignment]]:
    """The fit's series that hold a listed one's chains, or other chains of the same polymer."""
    fit, chemistry = analysis.fit, analysis.chemistry
    if fit is None or chemistry is None:
        return
    ion_series = fit.hypothesis.series
    listed = {
        _source_of(np.array([one.mz for one in each.oligomers]), members): number
        for number, each in enumerate(analysis.series)
    }
    components = {
        ion_series[own].component: analysis.series[n].component for own, n in listed.items()
    }
    for fitted, component in components.items():
        repeat = analysis.components[component].repeat
        unit = parse_formula(repeat.formula) if repeat.formula else None
        own = replace(chemistry, unit=unit, mass_type=repeat.mass_type)
        for chains in group_chains(fit, fitted, own):
            series = next((listed[each] for each in chains.charges if each in listed), None)
            for each in chains.charges:
                yield each, IonAssignment("oligomer", ion_series[each].charge, component, series)
            for each in chains.pairs:
                yield each, IonAssignment("chain_pair", ion_series[each].charge, component, series)


def _source_of(listed_mz: Floats, members: list[Oligomers]) -> int:
    """The number of the fit's series whose members have these m/z."""
    return int(
        np.argmin([np.abs(each.mz - listed_mz[:, None]).min(axis=1).sum() for each in members])
    )
