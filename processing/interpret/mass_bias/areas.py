"""The peak area of each oligomer of a known series (Guttman et al. 2009, section 3.6).

The areas are amounts of the fitted model, with the peak shape that the spectrum itself shows. The
places come from the formula, so a series is measured even if it is too weak to be found unaided.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.chemistry.cations import find_cation
from processing.chemistry.formula import Formula
from processing.errors import TofwatchError
from processing.fit.amounts import Fit, fit_amounts
from processing.fit.members import SEEN_SIGMAS
from processing.fit.solver import NormalEquations
from processing.interpret.analysis import Analysis
from processing.interpret.mass_bias.floor import with_fitted_floor, with_longer_tails
from processing.interpret.mass_bias.named_series import (
    NamedSeries,
    is_off_its_place,
    on_measured_axis,
    overlap,
    series_with_repeat,
    with_named_series,
)
from processing.numerics.arrays import TINY, Floats, Mask, runs
from processing.preprocess.mass_grid import MassGrid

MIN_CONTRAST = 20.0  # tallest area over the level; a normal distribution then loses 1.4 %
MIN_RUN = 3  # adjoining oligomers; fewer are unassigned peaks
# Share of a peak beyond the next one. Below it, simulated ratios of two series were within 1.5 %.
MAX_OVERLAP = 0.02
MAX_EDGE_HEIGHT = 0.05  # of the tallest oligomer, at an end of the acquired range
MAX_MISFIT = 2.0  # measured over fitted counts in a bin; anything more is another peak
REPEAT_TOLERANCE = 0.005  # relative
OTHER_REPEAT = 0.01  # relative; an axis has been seen 0.6 % off
NO_PEAKS = "no significant peaks lie where the series should be; check its formula and the axis"


@dataclass(frozen=True)
class Areas:
    """Neutral average masses in u, and counts at all charges, which are 0 where not significant.

    `variants` are the counts by other defensible choices: no fitted floor, longer tails, the
    measured counts in place of the fitted peaks, and the faint oligomers left in. How far they move
    a result is the uncertainty of the integration. `at_edge` is the largest count of any one charge
    beside an end of the acquired range.
    """

    mass: Floats
    counts: Floats
    variants: tuple[Floats, ...] = ()
    at_edge: float = 0.0
    warnings: tuple[str, ...] = ()

    def varied(self) -> list["Areas"]:
        """The same oligomers with the counts of each variant of the integration."""
        return [Areas(self.mass, each) for each in self.variants]


def series_masses(analysis: Analysis, ends: Formula) -> Floats:
    """The neutral masses of the method's oligomers with these ends."""
    unit = analysis.method.expected_unit
    assert unit is not None
    return evenly_spaced_masses(analysis, ends.average_mass, unit.formula.average_mass)


def evenly_spaced_masses(analysis: Analysis, anchor_u: float, step_u: float) -> Floats:
    """Masses `step_u` apart, through `anchor_u`, that lie well inside the acquired range.

    That is judged at the charge which most of the polymer's ions have.
    """
    fit, polymer = analysis.fit, analysis.homopolymer
    error = polymer.average_repeat_u / step_u - 1 if polymer else np.inf
    if fit is None or abs(error) > OTHER_REPEAT:
        raise TofwatchError(f"it shows no resolved oligomers that are {step_u:.2f} u apart")
    main = series_with_repeat(fit, step_u)[0]
    if abs(error) > min(REPEAT_TOLERANCE, step_u / 2 / fit.mean_mass(main)):
        raise TofwatchError(
            f"its oligomers lie {step_u * (1 + error):.2f} u apart and not {step_u:.2f} u, so "
            "their lengths are uncertain; correct the axis with tofwatch calibrate"
        )
    grid, charge = analysis.grid, fit.hypothesis.series[main].charge
    mass = anchor_u % step_u + step_u * np.arange(1.0, charge * grid.end_mz / step_u)
    ions = mass + charge * _adduct(analysis)
    return mass[(ions > charge * grid.start_mz + step_u) & (ions < charge * grid.end_mz - step_u)]


def measure_areas(
    analysis: Analysis, mass: Floats, others: Sequence[Floats] = (), blank: MassGrid | None = None
) -> Areas:
    """Fit the peaks of the oligomers with the evenly spaced neutral masses `mass`, in u.

    `others` are the masses of further series that the sample is known to hold. A peak counts only
    if it exceeds what the `blank` spot has in the same place.
    """
    if analysis.trace.is_peak_list:
        raise TofwatchError("it is a peak list, and peak areas need the profile")
    if analysis.fit is None:
        raise TofwatchError("it shows no resolved oligomers of a homopolymer")
    if len(mass) < MIN_RUN:
        raise TofwatchError("its m/z range does not cover the oligomers")
    step_u, adduct_u = float(mass[1] - mass[0]), _adduct(analysis)
    named = on_measured_axis(
        analysis.fit, [NamedSeries(float(each[0]), step_u, adduct_u) for each in (mass, *others)]
    )
    plain = fit_amounts(with_named_series(analysis.fit, named), analysis.fit.observation)
    if not (plain.hypothesis.series and named[0].among(plain)):
        raise TofwatchError(NO_PEAKS)
    fit = with_fitted_floor(plain, step_u)

    def by_oligomer(source: Fit, values: Floats) -> Floats:
        return _by_oligomer(source, named[0], values, len(mass))

    counts = by_oligomer(fit, fit.amounts)
    level = SEEN_SIGMAS * np.sqrt(by_oligomer(fit, fit.uncertainties**2))
    if blank is not None:
        mz = fit.hypothesis.average_mz
        is_seen = fit.amounts > SEEN_SIGMAS * fit.uncertainties
        is_uncovered = is_seen & ((mz < blank.start_mz) | (mz > blank.end_mz))
        if (_significant(counts, level) & (by_oligomer(fit, is_uncovered.astype(float)) > 0)).any():
            raise TofwatchError("the blank does not cover its m/z range")
        level += by_oligomer(fit, _amounts_in_blank(fit, blank))
    is_kept = _significant(counts, level)
    if not is_kept.any():
        raise TofwatchError(NO_PEAKS)
    kept = counts * is_kept
    if kept.max() < MIN_CONTRAST * level[is_kept][[0, -1]].min():
        raise TofwatchError(
            "the series stands too little above the floor for its tails to be measured; "
            "add shots, or tune for narrower peaks"
        )
    if overlap(fit, named) > MAX_OVERLAP:
        raise TofwatchError(
            "its peaks run into their neighbours; tune for narrower, more symmetric peaks"
        )
    longer = with_longer_tails(fit, step_u)
    return Areas(
        mass,
        kept,
        (
            *(by_oligomer(each, each.amounts) * is_kept for each in (plain, longer)),
            by_oligomer(fit, _summed(fit)) * is_kept,
            counts,
        ),
        max(by_oligomer(fit, fit.amounts * each).max() for each in _beside_edges(fit, step_u)),
        tuple(_warnings(fit, named)),
    )


def require_whole(areas: Areas) -> Areas:
    """The areas without absent oligomers. Raises if the distribution is cut off at an end.

    A total or an average of part of a distribution would be wrong.
    """
    if max(*areas.counts[[0, -1]], areas.at_edge) > MAX_EDGE_HEIGHT * areas.counts.max():
        raise TofwatchError("the distribution is cut off; widen the mass range")
    present = np.any([areas.counts, *areas.variants], axis=0)
    variants = tuple(each[present] for each in areas.variants)
    return replace(areas, mass=areas.mass[present], counts=areas.counts[present], variants=variants)


def _by_oligomer(fit: Fit, named: NamedSeries, values: Floats, size: int) -> Floats:
    """Sum a value of each species over the charges of the first `size` members of a series."""
    sums = np.zeros(size)
    for number in named.among(fit):
        rows = named.rows(fit, number).astype(np.intp)
        inside = (rows >= 0) & (rows < size)
        sums[rows[inside]] += values[fit.hypothesis.members[number]][inside]
    return sums


def _summed(fit: Fit) -> Floats:
    """The measured counts under each species' peaks, shared out as the model shares each bin.

    An error of the peak shape or of the isotope pattern leaves these sums as they are.
    """
    observation, model = fit.observation, fit.comparison.model
    ratio = np.where(model > observation.noise, observation.counts / (model + TINY), 1.0)
    shares = fit.hypothesis.design(observation.edges).matrix
    return np.asarray(fit.amounts * (1 + shares @ (ratio.clip(0, MAX_MISFIT) - 1)))


def _amounts_in_blank(fit: Fit, blank: MassGrid) -> Floats:
    """What the same species would be given in the blank spot."""
    hypothesis, edges = fit.hypothesis, fit.observation.edges
    equations = NormalEquations(hypothesis.design(edges).matrix, hypothesis.average_mz)
    return equations.solve(blank.sums_between(edges))


def _beside_edges(fit: Fit, step_u: float) -> Iterator[Mask]:
    """The last whole member of each series before the low end of the range, then the high end."""
    hypothesis, edges = fit.hypothesis, fit.observation.edges
    charge = np.concatenate([np.full(len(each.lengths), each.charge) for each in hypothesis.series])
    for inward in (hypothesis.average_mz - edges[0], edges[-1] - hypothesis.average_mz):
        yield np.floor(inward * charge / step_u) == 1


def _warnings(fit: Fit, named: Sequence[NamedSeries]) -> Iterator[str]:
    if is_off_its_place(fit, named[0]):
        yield (
            f"The peaks lie {named[0].axis_error_u:+.1f} u from their calculated masses, which was "
            "taken for an error of the axis. Check the end groups and the calibration."
        )
    main = series_with_repeat(fit, named[0].step_u)[0]
    if not any(main in each.among(fit) for each in named):
        yield (
            f"The strongest series lies {named[0].offset_u(fit, main):+.1f} u from the one that "
            "was measured, and is left out. Check the end groups, the cation and the calibration."
        )


def _significant(counts: Floats, level: Floats) -> Mask:
    kept = np.zeros(len(counts), dtype=bool)
    for start, stop in runs(counts > level):
        kept[start:stop] = stop - start >= MIN_RUN
    return kept


def _adduct(analysis: Analysis) -> float:
    if len(analysis.method.cations) == 1:
        return analysis.method.cations[0].average_mass
    if analysis.series and (name := analysis.series[0].cation):
        return find_cation(name).average_mass
    raise TofwatchError("its cation is not known; name one with --cation or in the method")
