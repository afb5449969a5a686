"""From a spectrum and two units to the `copolymer` section of a result."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace
from scipy.ndimage import gaussian_filter1d

from processing.chemistry.end_groups import end_library
from processing.chemistry.formula import Formula, parse_formula
from processing.fit.copolymer.design import Design
from processing.fit.copolymer.fit import Fit, best_fit, scan_mass_error
from processing.fit.copolymer.lattice import (
    MAX_COMPOSITIONS,
    IonType,
    Lattice,
    TooManyError,
    enumerate_compositions,
)
from processing.fit.patterns import chain_patterns
from processing.interpret.copolymer.statistics import Composition
from processing.interpret.distribution.moments import PolymerIons, averages, edge_heights
from processing.interpret.homopolymer.candidates import Chemistry
from processing.model.method import Method
from processing.model.peaks import Peaks
from processing.model.result import Copolymer, CopolymerEnds, Distribution, Species
from processing.numerics.arrays import FWHM_PER_SIGMA, Floats
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.spacing import MAX_ISOTOPE_WIDTH_U

LIST_WIDTH_U = 0.25  # allows for the scatter of listed masses
MIN_PEAKS, MIN_PEAK_SNR = 20, 6.0  # so many clear peaks are needed to judge range and width
SCAN_SPAN_U = 500.0  # around the apex, where the mass error and unknown ends are looked for
TRIED_ENDS, TRIED_CATIONS, LISTED_ION_TYPES = 6, 3, 8  # where the method names none
ENDS_MASS_ERROR = 4e-5  # relative; the most that is allowed for while ranking end groups
FITS_ALIKE = 0.03  # shifting the model moves compositions across the edges of the scan
MAX_CROWDING = 1.0  # compositions within one merged peak
MIN_MEAN_COUNT = 0.3  # of a unit, for there to be a copolymer at all
MIN_SPECIES_SHARE = 1e-4  # of the chains, for a composition to be listed
MAX_EDGE_HEIGHT = 0.2  # of the maximum; a distribution that is cut off higher gets no topology


@dataclass(frozen=True)
class Characterized:
    """The rest is None where no model fitted. `model` lies on the spectrum's own axis."""

    section: Copolymer
    ions: PolymerIons | None = None
    distribution: Distribution | None = None
    model: MassGrid | None = None
    composition: Composition | None = None


@dataclass(frozen=True)
class _Setting:
    units: tuple[Formula, Formula]
    grid: MassGrid
    span: tuple[float, float]
    apex_mz: float
    width_u: float
    is_list: bool

    def design(self, ion_types: list[IonType], around_apex: bool = False) -> Design | None:
        low, high = self.span
        if around_apex:
            reach = max(SCAN_SPAN_U, sum(unit.average_mass for unit in self.units) * 2) / 2
            low, high = max(low, self.apex_mz - reach), min(high, self.apex_mz + reach)
        lattice = enumerate_compositions(self.units, ion_types, (low, high))
        level = not self.is_list and self.width_u < MAX_ISOTOPE_WIDTH_U
        return (
            Design(lattice, self.width_u, None if self.is_list else self.apex_mz, level)
            if len(lattice) > 1
            else None
        )


def characterize(
    section: Copolymer, grid: MassGrid, peaks: Peaks, method: Method, negative: bool
) -> Characterized:
    """`section` holds the two units so far."""

    def refused(reason: str) -> Characterized:
        return Characterized(replace(section, reason=reason))

    if section.a.formula is None or section.b.formula is None:
        return refused("A unit's formula is unknown; name both with --repeat and --comonomer.")
    units = parse_formula(section.a.formula), parse_formula(section.b.formula)
    if abs(units[0].monoisotopic_mass - units[1].monoisotopic_mass) < 0.5:
        return refused("The two units weigh the same, so no spectrum can tell them apart.")
    peaks = peaks[~(peaks.snr < MIN_PEAK_SNR) & (peaks.area > 0)]
    if len(peaks) < MIN_PEAKS:
        return refused(
            f"The spectrum has only {len(peaks)} clear peaks. Add shots, or use the reflector."
        )
    setting = _setting(units, grid, peaks)
    crowding = setting.width_u * setting.apex_mz / (units[0].average_mass * units[1].average_mass)
    if setting.width_u >= MAX_ISOTOPE_WIDTH_U and crowding > MAX_CROWDING:
        return refused(
            f"The resolution is too low: about {crowding:.0f} compositions lie under each "
            "peak. Use the reflector."
        )
    try:
        return _fit(section, setting, method, negative)
    except TooManyError as error:
        return refused(
            f"About {error.args[0]:,} compositions fit the mass range, "
            f"and the limit is {MAX_COMPOSITIONS:,}. "
            "Narrow processing.mz_min and mz_max, or offer fewer end groups."
        )


def _setting(units: tuple[Formula, Formula], grid: MassGrid, peaks: Peaks) -> _Setting:
    # The copolymer is where the peaks are many, which a few tall matrix peaks cannot outweigh.
    weight = np.minimum(peaks.area, np.quantile(peaks.area, 0.9))
    total = np.cumsum(weight) / weight.sum()
    low, apex, high = (
        float(peaks.mz[np.searchsorted(total, share)]) for share in (1e-4, 0.5, 1 - 1e-4)
    )
    is_list = not np.isfinite(peaks.width_u).all()
    margin = 2.0 if is_list else 0.1 * (high - low)
    span = max(low - margin, grid.start_mz), min(high + margin, grid.end_mz)
    if is_list:
        return _Setting(units, grid, span, apex, LIST_WIDTH_U, is_list)
    near = peaks[np.argsort(np.abs(peaks.mz - apex))[:60]]
    width = float(np.median(near.width_u[near.area >= np.median(near.area)]))
    if width >= MAX_ISOTOPE_WIDTH_U:
        pattern = chain_patterns(units[0], "", np.array([apex]))
        variance = np.cov(pattern.offsets[0], aweights=pattern.abundances[0], ddof=0)
        width = float(np.sqrt(max(width**2 - FWHM_PER_SIGMA**2 * float(variance), 1.0)))
    return _Setting(units, grid, span, apex, width, is_list)


def _fit(section: Copolymer, setting: _Setting, method: Method, negative: bool) -> Characterized:
    ion_types = [IonType(ends, cation) for ends in method.end_groups for cation in method.cations]
    if not ion_types:
        ranked = _rank_ion_types(setting, method, negative)
        cation = ranked[0][0].cation if ranked else None
        ion_types = [IonType(ends, cation) for ends in method.end_groups if cation] or [
            ion_type for ion_type, _ in ranked[:1]
        ]
        listed = (
            CopolymerEnds(ion_type.ends.hill, ion_type.cation.name, round(fit, 3))
            for ion_type, fit in ranked
        )
        section = replace(section, candidates=tuple(listed))
    central, design = (
        (setting.design(ion_types, around_apex) for around_apex in (True, False))
        if ion_types
        else (None, None)
    )
    if central is None or design is None:
        return Characterized(
            replace(section, reason="No composition of these units lies in the mass range.")
        )
    fit, has_alternative = best_fit(design, central, setting.grid)
    section = replace(section, explained=round(fit.explained, 3))
    if fit.explained < method.limits.min_explained:
        reason = (
            f"These units and ends explain only {fit.explained:.0%} of the signal. Check them, "
            "the cation and the calibration."
        )
        return Characterized(replace(section, reason=reason))

    lattice, drawn = design.lattice, design.model(fit.amounts)
    model = MassGrid(
        drawn.start_mz * (1 + fit.scale_error), drawn.step_u * (1 + fit.scale_error), drawn.values
    )
    ions = _ions(lattice, fit.amounts, setting.units)
    if not method.end_groups:
        reason = (
            "The composition depends on the end groups, which masses alone do not settle; "
            "name them with --end-groups."
        )
        return Characterized(
            replace(section, reason=reason),
            ions,
            averages(lattice.average_mz, fit.amounts, ions.peak_mz, None),
            model,
        )
    composition = Composition(lattice.matrix(fit.amounts / fit.amounts.sum()))
    neutral = (
        lattice.average_mz
        - np.array([ion_type.cation.average_mass for ion_type in ion_types])[lattice.ion_type]
    )
    order = np.argsort(neutral)
    distribution = averages(
        neutral[order],
        fit.amounts[order],
        ions.peak_mz - float(np.average(lattice.average_mz - neutral, weights=fit.amounts)),
        0.0,
    )
    if min(composition.means) < MIN_MEAN_COUNT:
        reason = "The chains hold next to none of one of the two units; it is a homopolymer."
        return Characterized(replace(section, reason=reason), ions, distribution, model)
    section = _described(section, composition, lattice, fit, setting.units)
    is_whole = max(ions.edge_heights) < MAX_EDGE_HEIGHT and not has_alternative
    # Diblocks in a triblock couple the unit counts and drift, just as a gradient does.
    is_mimicked = method.polymer.triblock and composition.topology != "block"
    section = replace(
        section,
        ambiguous=1.0 if has_alternative else section.ambiguous,
        topology=composition.topology if is_whole and not is_mimicked else None,
    )
    return Characterized(section, ions, distribution, model, composition)


def _rank_ion_types(
    setting: _Setting, method: Method, negative: bool
) -> list[tuple[IonType, float]]:
    """End groups and cations with the share that each explains (after Staal 2005, section 6.5).

    Ends that differ by n A - m B fit alike, and then the commoner goes first.
    """
    weights = Chemistry(method, setting.units[0], "monoisotopic", negative).cation_weights
    cations = method.cations or sorted(weights, key=lambda each: -weights[each])[:TRIED_CATIONS]
    library = sorted(
        (each for unit in setting.units for each in end_library(unit, method.end_group_names)),
        key=lambda each: -each.weight,
    )
    ends = method.end_groups or tuple(dict.fromkeys(each.formula for each in library))[:TRIED_ENDS]
    found = []
    for cation in cations:
        # The ends hardly change the patterns, so one model serves for all, shifted by their mass.
        if design := setting.design([IonType(ends[0], cation)], around_apex=True):
            for each in ends:
                shift = each.monoisotopic_mass - ends[0].monoisotopic_mass
                _, misfit = scan_mass_error(design, setting.grid, shift, ENDS_MASS_ERROR)[0]
                found.append((IonType(each, cation), 1 - misfit))
    best = max((fit for _, fit in found), default=0.0)
    return sorted(found, key=lambda each: int((best - each[1]) / FITS_ALIKE))[:LISTED_ION_TYPES]


def _ions(lattice: Lattice, amounts: Floats, units: tuple[Formula, Formula]) -> PolymerIons:
    """In bins of the two units together, over the range that holds nearly all ions."""
    total, step = np.cumsum(amounts) / amounts.sum(), sum(unit.average_mass for unit in units)
    low, high = lattice.average_mz[np.searchsorted(total, [1e-4, 1 - 1e-4])]
    counts, edges = np.histogram(
        lattice.average_mz, max(int((high - low) / step), 1), (low, high + 1), weights=amounts
    )
    grid = MassGrid(float(low), float(edges[1] - edges[0]), counts)
    # The most abundant single composition can lie well off the top of the mass distribution.
    fine, places = np.histogram(
        lattice.average_mz, 10 * len(counts), (low, high + 1), weights=amounts
    )
    top = int(np.argmax(gaussian_filter1d(fine, 7.0)))
    return PolymerIons.on_grid(
        grid, float(places[top : top + 2].mean()), edge_heights(grid.mz, counts)
    )


def _described(
    section: Copolymer,
    composition: Composition,
    lattice: Lattice,
    fit: Fit,
    units: tuple[Formula, Formula],
) -> Copolymer:
    means, heavy = composition.means, composition.weight_means
    dispersities = heavy[0] / means[0], heavy[1] / means[1]
    weights = [mean * unit.average_mass for mean, unit in zip(means, units, strict=True)]
    shares: dict[tuple[int, int, str], float] = defaultdict(float)
    for index in np.flatnonzero(fit.amounts):
        ends = lattice.ion_types[lattice.ion_type[index]].ends.hill
        shares[int(lattice.a[index]), int(lattice.b[index]), ends] += fit.amounts[index]
    total = fit.amounts.sum()
    return replace(
        section,
        mass_error_ppm=round(1e6 * fit.scale_error, 1),
        ambiguous=round(fit.ambiguous, 3),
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
