"""From a spectrum with a repeat to its series, each with a cation, ends and a distribution."""

from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np
from scipy.ndimage import maximum_filter1d

from processing.chemistry.formula import parse_formula
from processing.fit.homopolymer.correlation import Correlation, end_group_correlation
from processing.fit.homopolymer.oligomers import (
    MAX_ISOTOPE_WIDTH_U,
    Geometry,
    Oligomers,
    measure_oligomers,
)
from processing.fit.homopolymer.patterns import SIGNATURES, STAND_INS, chain_patterns, signatures_of
from processing.fit.homopolymer.resolved import find_resolved_series
from processing.fit.homopolymer.series_candidate import (
    MIN_SHARE,
    SeriesCandidate,
    find_merged_series,
)
from processing.interpret.distribution.moments import PolymerIons, averages
from processing.interpret.homopolymer.candidates import (
    Assignment,
    Chemistry,
    assign_series,
    contradicts_cations,
)
from processing.interpret.homopolymer.end_mass import MIN_OLIGOMERS, EndMass, fit_end_mass
from processing.model.peaks import Peaks
from processing.model.result import Oligomer, Series
from processing.numerics.arrays import FWHM_PER_SIGMA, Floats, Mask, median, moving_mean
from processing.preprocess.mass_grid import MassGrid

STRONG_ROW = 0.1  # of the most abundant repeat; weaker ones add only noise to the correlation
MAX_MERGED_ROWS = 10  # on each side of the apex, since a poor calibration smears more
MODE_DIP = 0.6  # a second mode has a valley this low toward the first
MODE_DRIFT = 5e-4  # of the distance between two modes
LIST_WIDTH_U = 0.12  # the peaks of a list are drawn about this wide
MASS_SNR = 10.0  # peaks below it place no end group (van Rooij et al. 1996)
ENVELOPE_UNCERTAINTY = 0.05  # of its width: how far an envelope's top may lie from its mass
AVERAGE_UNCERTAINTY_FACTOR = 4.0  # a linear calibration is this much less sure than a reflector's
MIN_LISTED_SHARE = 1e-4


@dataclass(frozen=True)
class Identified:
    """A series for the result, and what recalibration needs to know of it."""

    series: Series
    oligomers: Oligomers
    end: EndMass | None
    assignment: Assignment | None
    placed: Mask  # the oligomers that gave the end mass


@dataclass(frozen=True)
class Homopolymer:
    correlation: Correlation
    series: tuple[Identified, ...]


def identify_series(
    grid: MassGrid,
    ions: PolymerIons,
    columns: int,
    peaks: Peaks,
    repeat_u: float,
    chemistry: Chemistry,
    with_isotopes: bool,
) -> Homopolymer:
    """`grid` is the corrected spectrum; `ions` has `columns` cells in each repeat."""
    amounts = ions.grid.values.reshape(-1, columns).sum(axis=1)
    row_mz = ions.grid.mz[columns // 2 :: columns]
    strong, apex = row_mz[amounts >= STRONG_ROW * amounts.max()], float(row_mz[np.argmax(amounts)])
    width = typical_width(peaks, apex, repeat_u)

    if with_isotopes:
        width = min(width, MAX_ISOTOPE_WIDTH_U)
        span = float(strong[0]), float(min(strong[-1], max(apex * 0.6 / width, apex + repeat_u)))
        ecf = end_group_correlation(grid, repeat_u, span, max(width / 4, grid.step_u))
        units = (chemistry.unit,) if chemistry.unit else tuple(map(parse_formula, STAND_INS))
        candidates, unit = find_resolved_series(ecf, width, units, _signature_costs(chemistry))
        geometry = Geometry(repeat_u, unit, width, apex)
    else:

        def around(centre: float) -> tuple[Correlation, list[SeriesCandidate], float]:
            reach, width = MAX_MERGED_ROWS * repeat_u, typical_width(peaks, centre, repeat_u)
            span = max(float(strong[0]), centre - reach), min(float(strong[-1]), centre + reach)
            ecf = end_group_correlation(grid, repeat_u, span, max(width / 8, grid.step_u))
            return ecf, *find_merged_series(ecf, max(0.15 * width, min(width, 0.7)))

        ecf, candidates, width = around(apex)
        for mode in row_mz[_other_modes(amounts)].tolist():
            _, found, there = around(mode)
            # A poor calibration moves one series against the repeat, the more so the further off.
            candidates += _unlike(
                found[:1], candidates, there + MODE_DRIFT * abs(mode - apex), repeat_u
            )
        geometry = Geometry(repeat_u, None, width, apex)
    if not candidates:
        return Homopolymer(ecf, ())

    measured = measure_oligomers(candidates, geometry, ions.grid, columns, peaks)
    total = sum(each.counts.sum() for each in measured)
    kept = [
        each
        for each in measured
        if each.counts.sum() > max(MIN_SHARE * total, 0) and _recurs(each, measured[0])
    ]
    kept.sort(key=lambda each: -each.counts.sum())
    return Homopolymer(ecf, tuple(_identified(kept, geometry, chemistry, peaks)))


def typical_width(peaks: Peaks, mz: float, repeat_u: float) -> float:
    """Of the largest peaks near an m/z, at half height."""
    near = np.abs(peaks.mz - mz) < 2.5 * repeat_u
    largest = peaks.width_u[near][np.argsort(-peaks.area[near])[:5]]
    return median(largest) if len(largest) and np.isfinite(largest).all() else LIST_WIDTH_U


def _other_modes(amounts: Floats) -> list[int]:
    """The rows of further maxima, which the correlation around the apex does not reach."""
    smooth, apex = moving_mean(amounts, 3), int(amounts.argmax())
    is_top = smooth == maximum_filter1d(smooth, MAX_MERGED_ROWS | 1)
    return [
        row
        for row in np.flatnonzero(is_top & (smooth >= STRONG_ROW * amounts.max())).tolist()
        if abs(row - apex) > MAX_MERGED_ROWS
        and smooth[min(row, apex) : max(row, apex)].min() < MODE_DIP * smooth[row]
    ]


def _unlike(
    found: list[SeriesCandidate], known: list[SeriesCandidate], within_u: float, repeat_u: float
) -> list[SeriesCandidate]:
    def gap(one: SeriesCandidate, other: SeriesCandidate) -> float:
        return abs((one.residual_u - other.residual_u + repeat_u / 2) % repeat_u - repeat_u / 2)

    return [
        candidate for candidate in found if all(gap(candidate, each) > within_u for each in known)
    ]


def _recurs(series: Oligomers, main: Oligomers) -> bool:
    """An unassigned peak or two is no series."""
    return series is main or series.counts.max() < 0.6 * series.counts.sum()


def _signature_costs(chemistry: Chemistry) -> dict[str, float]:
    """Chi-squared for assuming each signature: twice the logarithm of how rare it is."""
    weights = dict.fromkeys(SIGNATURES, 0.004) | {"Cl": 0.02, "Ag": 0.01}  # halogens in the ends
    for cation, weight in chemistry.cation_weights.items():
        for ends in chemistry.method.end_groups or [None]:
            for signature in signatures_of(cation.formula, ends):
                weights[signature] += weight
    return {
        signature: 2 * float(np.log(max(weights.values()) / weight))
        for signature, weight in weights.items()
    }


def _identified(
    found: list[Oligomers], geometry: Geometry, chemistry: Chemistry, peaks: Peaks
) -> list[Identified]:
    is_profile = bool(np.isfinite(peaks.width_u).all())
    if geometry.unit is None and is_profile:
        found = [_at_average_mass(each, geometry, chemistry) for each in found]
    placed = [_placed(each) for each in found]
    ends = [
        _end_mass(each, used, geometry, chemistry, is_profile)
        for each, used in zip(found, placed, strict=True)
    ]
    known = [
        (end, each.candidate.signature_odds) for end, each in zip(ends, found, strict=True) if end
    ]
    assigned = iter(assign_series(known, chemistry))
    assignments = [next(assigned) if end else None for end in ends]
    total = sum(each.counts.sum() for each in found)
    return [
        Identified(
            _describe(each, end, assignment, total, geometry, chemistry, used),
            each,
            end,
            assignment,
            used,
        )
        for each, end, assignment, used in zip(found, ends, assignments, placed, strict=True)
    ]


def _at_average_mass(series: Oligomers, geometry: Geometry, chemistry: Chemistry) -> Oligomers:
    """An isotope envelope is skewed, so its top lies below its mean."""
    patterns = chain_patterns(chemistry.unit or parse_formula(STAND_INS[0]), "", series.expected_mz)
    offsets = patterns.offsets - (patterns.offsets * patterns.abundances).sum(axis=1, keepdims=True)
    second, third = ((offsets**power * patterns.abundances).sum(axis=1) for power in (2, 3))
    variance = np.maximum((geometry.widths(series.expected_mz) / FWHM_PER_SIGMA) ** 2, second) + 0.5
    shift = 0.45 * third / variance
    return replace(series, mz=series.mz + shift, average_mz=series.average_mz + shift)


def _placed(series: Oligomers) -> Mask:
    """Peaks that are strong enough, without those that another peak has pulled aside."""
    seen = np.isfinite(series.mz) & (series.counts >= 0.05 * series.counts.max())
    clear = seen & ~(series.snr < MASS_SNR)
    used = clear if clear.sum() >= 2 * MIN_OLIGOMERS else seen
    if used.sum() > 2 * MIN_OLIGOMERS:
        shift = series.mz - series.expected_mz
        miss = np.abs(shift - median(shift[used]))
        used = used & (miss <= 6 * median(miss[used]) + 1e-3)
    return np.asarray(used)


def _end_mass(
    series: Oligomers, used: Mask, geometry: Geometry, chemistry: Chemistry, is_profile: bool
) -> EndMass | None:
    if used.sum() < MIN_OLIGOMERS:
        return None
    exact = chemistry.unit.mass(chemistry.mass_type) if chemistry.unit else None
    uncertainty = 1e-6 * chemistry.method.processing.calibration_uncertainty_ppm
    if chemistry.mass_type == "average":
        uncertainty *= AVERAGE_UNCERTAINTY_FACTOR
    end = fit_end_mass(series.lengths[used], series.mz[used], exact, uncertainty)
    if geometry.unit is None and is_profile:
        end = replace(
            end,
            uncertainty_u=float(
                np.hypot(end.uncertainty_u, ENVELOPE_UNCERTAINTY * geometry.width_u)
            ),
        )
    return end


def _describe(
    series: Oligomers,
    end: EndMass | None,
    assignment: Assignment | None,
    total: float,
    geometry: Geometry,
    chemistry: Chemistry,
    used: Mask,
) -> Series:
    cation, ends = (assignment.cation, assignment.ends) if assignment else (None, None)
    counts = np.maximum(series.counts, 0)
    lengths: Floats | None = None
    if end and cation and ends:
        rest = ends.mass(chemistry.mass_type) + chemistry.adduct(cation)
        lengths = series.lengths + round((end.mass_u - rest) / end.repeat_u)
    shares = counts / counts.sum()
    listed = np.flatnonzero(shares >= MIN_LISTED_SHARE)
    seen = np.isfinite(series.mz)
    mz = np.where(seen, series.mz, series.expected_mz).round(4)
    reason = None
    if end is None:
        reason = f"Only {used.sum()} of its peaks could be placed; it takes {MIN_OLIGOMERS}."
    elif ends is None:
        reason = end.undecided
    return Series(
        share=round(float(series.counts.sum() / total), 4),
        residual_mass=round(end.mass_u % end.repeat_u if end else series.candidate.residual_u, 4),
        residual_uncertainty=round(end.uncertainty_u + 5e-5, 4) if end else None,
        mass_type=chemistry.mass_type,
        cation=cation.name if cation else None,
        end_groups=ends.hill if ends else None,
        reason=reason,
        distribution=averages(
            series.average_mz,
            counts,
            float(series.average_mz[np.argmax(counts)]),
            cation.average_mass if cation else None,
        ),
        regression=end.regression if end else None,
        averaging=end.averaging if end else None,
        candidates=assignment.candidates if assignment else (),
        oligomers=tuple(
            map(
                Oligomer,
                repeat(None) if lengths is None else lengths[listed].astype(int).tolist(),
                mz[listed].tolist(),
                shares[listed].round(5).tolist(),
                seen[listed].tolist(),
            )
        ),
    )


def mean_adduct(series: tuple[Identified, ...], chemistry: Chemistry) -> tuple[float, float] | None:
    """The average mass that the cations add to all ions and to the main series', if known."""
    given = chemistry.method.cations[0] if len(chemistry.method.cations) == 1 else None
    if series and contradicts_cations(
        series[0].oligomers.candidate.signature_odds, chemistry.method
    ):
        given = None
    cations = [(each.assignment.cation if each.assignment else None) or given for each in series]
    known = [
        (each.series.share, cation.average_mass)
        for each, cation in zip(series, cations, strict=True)
        if cation
    ]
    if known and cations[0] and sum(share for share, _ in known) >= 0.9:
        shares, masses = zip(*known, strict=True)
        return float(np.average(masses, weights=shares)), masses[0]
    return (given.average_mass, given.average_mass) if given else None
