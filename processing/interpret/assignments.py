"""What each fitted series of ions is in the result, and which of them each peak belongs to."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from processing.fit.amounts import Fit
from processing.interpret.analysis import Analysis
from processing.interpret.distribution.moments import ChainPairs
from processing.interpret.homopolymer.oligomers import Oligomers, measure_oligomers
from processing.model.result import Series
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
    if (fit := analysis.fit) is None:
        return []
    members, fitted = measure_oligomers(fit, analysis.listed_peaks), fit.hypothesis.series
    listed = {
        own: number
        for number, series in enumerate(analysis.series)
        for own in _sources_of(series, fit, members)
    }
    components = {fitted[own].component: analysis.series[n].component for own, n in listed.items()}
    others = [n for n, each in enumerate(fitted) if n not in listed and not each.is_broad]
    pairs = _pairs_among([n for n in others if fitted[n].charge == 1], analysis, fit)
    found = []
    for number, each in enumerate(fitted):
        kind: IonKind = (
            "metastable" if each.is_broad else "chain_pair" if number in pairs else "oligomer"
        )
        ions = IonAssignment(kind, each.charge, components.get(each.component), listed.get(number))
        found.append((ions, members[number]))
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


def _sources_of(series: Series, fit: Fit, members: list[Oligomers]) -> Iterator[int]:
    """The fit's series behind a listed one, at each of its charges.

    One has the m/z of its oligomers, and the others have the ions that `charges` gives them.
    """
    fitted, listed_mz = fit.hypothesis.series, np.array([[each.mz] for each in series.oligomers])
    first = int(np.argmin([np.abs(each.mz - listed_mz).min(axis=1).sum() for each in members]))
    yield first
    shares = {each.charge: each.share for each in series.charges}
    all_ions = fit.totals[first] / shares.pop(fitted[first].charge)
    for charge, share in shares.items():
        wanted = fitted[first].component, charge, False
        is_like = [(each.component, each.charge, each.is_broad) == wanted for each in fitted]
        yield int(np.where(is_like, np.abs(fit.totals - share * all_ions), np.inf).argmin())


def _pairs_among(unlisted: list[int], analysis: Analysis, fit: Fit) -> tuple[int, ...]:
    """Those of the fit's series whose ions add up to what was counted as pairs of chains."""
    exclusions = analysis.ions.exclusions if analysis.ions else ()
    share = sum(each.share for each in exclusions if isinstance(each, ChainPairs))
    if not share:
        return ()
    choices = (each for size in range(len(unlisted) + 1) for each in combinations(unlisted, size))
    return min(choices, key=lambda each: abs(fit.totals[[*each]].sum() - share * fit.totals.sum()))
