"""From a fit of two units to the `copolymer` section of a result, and its distribution."""

from collections import defaultdict
from dataclasses import dataclass
from math import hypot

import numpy as np
from msgspec.structs import replace
from scipy.ndimage import gaussian_filter1d

from processing.chemistry.formula import Formula
from processing.fit.comparison import Comparison
from processing.fit.copolymer.choose import explained_by
from processing.fit.copolymer.contour import ContourFit, fit_contour
from processing.fit.copolymer.crowded import CrowdedRange
from processing.fit.copolymer.fit import fit_compositions, scale_error
from processing.fit.copolymer.lattice import (
    MAX_COMPOSITIONS,
    IonType,
    TooManyError,
    enumerate_compositions,
    require_few_compositions,
)
from processing.fit.copolymer.model import Fit, Model
from processing.interpret.copolymer.ends import central_span, listed, rank_ion_types
from processing.interpret.copolymer.statistics import Composition
from processing.interpret.distribution.moments import PolymerIons, edge_heights
from processing.interpret.distribution.oligomers import Population, distribution_of
from processing.model.copolymer import Copolymer, Species
from processing.model.method import Method
from processing.model.result import Distribution
from processing.numerics.arrays import Floats
from processing.preprocess.mass_grid import MassGrid

MIN_MEAN_COUNT = 0.3  # of a unit, for there to be a copolymer at all
MIN_SPECIES_SHARE = 1e-4  # of the chains, for a composition to be listed
# Of the ions. The longest chains are spread over so many compositions that each is under the noise;
# simulated spectra lose about this much.
UNSEEN_SHARE = 0.003
MAX_EDGE_HEIGHT = 0.2  # of the maximum; a distribution that is cut off higher gets no topology


@dataclass(frozen=True)
class Characterized:
    """All but the `section` is None where no model fitted."""

    section: Copolymer
    ions: PolymerIons | None = None
    distribution: Distribution | None = None
    comparison: Comparison | None = None
    composition: Composition | None = None


def refused(section: Copolymer, reason: str) -> Characterized:
    """The two units alone, and the reason why there is no more."""
    return Characterized(replace(section, reason=reason))


def without_ends(section: Copolymer, found: ContourFit, method: Method) -> Characterized:
    """The averages of the ions, from a contour whose counts have no known origin."""
    fit = fit_contour(found)
    section = replace(section, explained=round(fit.share_of_squares, 3))
    if (explained := explained_by(found)) < method.limits.min_explained:
        return _unexplained(section, explained)
    reason = (
        "The composition depends on the end groups, which masses alone do not settle; "
        "name them with --end-groups."
        if section.a.formula
        else "A unit's formula is unknown; name both with --repeat and --comonomer."
    )
    ions = _ions(fit.model.mz, fit.amounts, section)
    distribution = _distribution(fit, fit.model.mz, ions.peak_mz, None)
    return Characterized(replace(section, reason=reason), ions, distribution, fit.comparison)


def with_ends(
    section: Copolymer,
    units: tuple[Formula, Formula],
    crowded: CrowdedRange,
    method: Method,
    negative: bool,
) -> Characterized:
    """The composition, from a fit of every chain with the method's end groups."""
    observation, cations = crowded.observe((section.a.mass, section.b.mass)), method.cations
    named = method.end_groups_on(*units)
    try:
        require_few_compositions(units, len(named) * max(len(cations), 1), crowded.span)
        if not cations:
            ranked = rank_ion_types(units, crowded.response, observation, method, negative)
            section = replace(section, candidates=listed(ranked))
            cations = tuple(ion_type.cation for ion_type, _ in ranked[:1])
        ion_types = [IonType(ends, cation) for ends in named for cation in cations]
        lattice = enumerate_compositions(units, ion_types, crowded.span)
    except TooManyError as error:
        return refused(
            section,
            f"About {error.args[0]:,} compositions fit the mass range, "
            f"and the limit is {MAX_COMPOSITIONS:,}. "
            "Narrow processing.mz_min and mz_max, or offer fewer end groups.",
        )
    central = central_span(units, crowded.centre_mz)
    if np.ptp(lattice.average_mz.searchsorted(central)) < 2:
        return refused(section, "No composition of these units lies in the mass range.")
    found = fit_compositions(Model(lattice, crowded.response), observation, central)
    fit, lattice = found.fit, found.fit.model.lattice
    section = replace(section, explained=round(fit.share_of_squares, 3))
    if fit.share_of_squares < method.limits.min_explained or not fit.amounts.any():
        return _unexplained(section, fit.share_of_squares)

    ions = _ions(lattice.average_mz, fit.amounts, section)
    adducts = np.array([each.cation.average_mass for each in ion_types])[lattice.ion_type]
    distribution = _distribution(fit, lattice.average_mz, ions.peak_mz, adducts)
    composition = Composition(lattice.matrix(fit.amounts / fit.amounts.sum()))
    if min(composition.means) < MIN_MEAN_COUNT:
        reason = "The chains hold next to none of one of the two units; it is a homopolymer."
        return Characterized(replace(section, reason=reason), ions, distribution, fit.comparison)
    is_whole = max(ions.edge_heights) < MAX_EDGE_HEIGHT and not found.has_alternative
    # Diblocks in a triblock couple the unit counts and drift, just as a gradient does.
    is_mimicked = method.polymer.triblock and composition.topology != "block"
    section = replace(
        _described(section, composition, fit, ion_types, units),
        ambiguous=1.0 if found.has_alternative else round(found.ambiguous, 3),
        topology=composition.topology if is_whole and not is_mimicked else None,
    )
    return Characterized(section, ions, distribution, fit.comparison, composition)


def _unexplained(section: Copolymer, share: float) -> Characterized:
    return refused(
        section,
        f"These units and ends explain only {share:.0%} of the signal. "
        "Check them, the cation and the calibration.",
    )


def _distribution(
    fit: Fit, mz: Floats, peak_mz: float, adducts_u: Floats | None
) -> Distribution | None:
    """Of the neutral chains if each ion's adduct is given, and else of the ions.

    The uncertainties include how far the averages move if the areas, and not the fit, are believed,
    and if the high tail goes on under the noise.
    """
    adduct_u = None if adducts_u is None else float(np.average(adducts_u, weights=fit.amounts))
    if adducts_u is not None:
        mz = mz - adducts_u + (adduct_u or 0.0)
    own = np.argsort(mz)
    found, by_area = (
        distribution_of([Population(mz[own], mz[own], each[own], fit.uncertainties[own], adduct_u)])
        for each in (fit.amounts, fit.by_area)
    )
    if found is None or by_area is None:
        return None
    below = fit.amounts[own].cumsum()
    last = float(mz[own][below.searchsorted((1 - UNSEEN_SHARE / 3) * below[-1])]) - (adduct_u or 0)
    m_n = hypot(
        found.m_n_uncertainty or 0.0, by_area.m_n - found.m_n, UNSEEN_SHARE * (last - found.m_n)
    )
    m_w = hypot(
        found.m_w_uncertainty or 0.0,
        by_area.m_w - found.m_w,
        UNSEEN_SHARE * last / found.m_n * (last - found.m_w),
    )
    return replace(
        found,
        m_p=round(peak_mz - (adduct_u or 0.0), 2),
        m_n_uncertainty=round(m_n, 2),
        m_w_uncertainty=round(m_w, 2),
    )


def _ions(mz: Floats, amounts: Floats, section: Copolymer) -> PolymerIons:
    """In bins of the two units together, over the range that holds nearly all ions."""
    total, step = np.cumsum(amounts) / amounts.sum(), section.a.mass + section.b.mass
    low, high = mz[np.searchsorted(total, [1e-4, 1 - 1e-4])]
    counts, edges = np.histogram(
        mz, max(int((high - low) / step), 1), (low, high + 1), weights=amounts
    )
    grid = MassGrid(float(low), float(edges[1] - edges[0]), counts)
    # The most abundant single composition can lie well off the top of the mass distribution.
    fine, places = np.histogram(mz, 10 * len(counts), (low, high + 1), weights=amounts)
    top = int(np.argmax(gaussian_filter1d(fine, 7.0)))
    return PolymerIons.on_grid(
        grid, float(places[top : top + 2].mean()), edge_heights(grid.mz, counts)
    )


def _described(
    section: Copolymer,
    composition: Composition,
    fit: Fit,
    ion_types: list[IonType],
    units: tuple[Formula, Formula],
) -> Copolymer:
    lattice = fit.model.lattice
    means, heavy = composition.means, composition.weight_means
    dispersities = heavy[0] / means[0], heavy[1] / means[1]
    weights = [mean * unit.average_mass for mean, unit in zip(means, units, strict=True)]
    shares: dict[tuple[int, int, str], float] = defaultdict(float)
    for index in np.flatnonzero(fit.amounts):
        ends = ion_types[lattice.ion_type[index]].ends.hill
        shares[int(lattice.a[index]), int(lattice.b[index]), ends] += fit.amounts[index]
    total = fit.amounts.sum()
    return replace(
        section,
        mass_error_ppm=round(1e6 * scale_error(fit), 1),
        mean_a=round(means[0], 3),
        mean_b=round(means[1], 3),
        weight_mean_a=round(heavy[0], 3),
        weight_mean_b=round(heavy[1], 3),
        dispersity_a=round(dispersities[0], 4),
        dispersity_b=round(dispersities[1], 4),
        fraction_a=round(composition.fraction_a, 4),
        weight_fraction_a=round(weights[0] / sum(weights), 4),
        pdr=round(dispersities[0] / dispersities[1], 4),
        block_correlation=round(composition.block_correlation, 4),
        random_correlation=round(composition.random_correlation, 4),
        skewness=round(composition.skewness, 3),
        drift=composition.drift_curve(),
        block_lengths_a=composition.block_lengths(0),
        block_lengths_b=composition.block_lengths(1),
        chain_lengths=composition.chain_lengths(),
        compositions=composition.compositions(),
        species=tuple(
            Species(*key, round(amount / total, 6))
            for key, amount in sorted(shares.items(), key=lambda each: -each[1])
            if amount >= MIN_SPECIES_SHARE * total
        ),
    )
