"""The ions that an assigned peak is, or may be, each with its calculated m/z."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from processing.chemistry.cations import Cation, find_cation
from processing.chemistry.formula import parse_formula
from processing.chemistry.ions import Ion, chain_formula
from processing.model.copolymer import Copolymer
from processing.model.result import Result, Series
from processing.output.corrections import Correction, accepting_candidate
from processing.output.labels import repeat_of
from processing.output.notation import length_label
from processing.output.structure import ends_formula

MOST_READINGS = 4
PATTERN_REACH_U = 10.0  # from an ion's average mass to the last isotope that matters
LEAST_SHARE = 0.02  # of what the first composition gives to a peak
LEAST_ISOTOPE = 0.05  # of the tallest, for a calculated peak to be the one that was chosen


@dataclass(frozen=True)
class Reading:
    """An ion of so many `units`, such as "DP 12". A `correction` would make it the answer.

    `found_mz` is None where no peak was measured.
    """

    name: str | None
    ends: str
    units: str
    ion: Ion
    calculated_mz: float
    found_mz: float | None
    correction: Correction | None = None

    @property
    def error_ppm(self) -> float | None:
        """Found over calculated, less 1."""
        return None if self.found_mz is None else 1e6 * (self.found_mz / self.calculated_mz - 1)


def chain_length(result: Result, series: Series, mz: float, charge: int) -> int | None:
    """n of the oligomer at this m/z, counted from the nearest that the series lists.

    The series lists one charge only. Counting from a neighbour holds on a poor axis too.
    """
    repeat = repeat_of(result, series)
    if not (repeat and series.cation and series.oligomers):
        return None
    adduct_u = find_cation(series.cation).mass(series.mass_type)
    steps, n = min(
        (
            ((charge * (mz - adduct_u) - each.charge * (each.mz - adduct_u)) / repeat.mass, each.n)
            for each in series.oligomers
        ),
        key=lambda each: abs(each[0]),
    )
    return None if n is None else n + round(steps)


def oligomer_readings(
    result: Result, number: int, charge: int, mz: float, is_measured: bool
) -> list[Reading]:
    """The oligomer of `result.series[number]` at this m/z, or one for each candidate."""
    series = result.series[number]
    repeat, found = repeat_of(result, series), mz if is_measured else None
    if not (repeat and repeat.formula):
        return []
    unit, negative = parse_formula(repeat.formula), result.source.polarity == "negative"
    n = chain_length(result, series, mz, charge)
    if n is not None and n >= 0 and series.end_groups is not None and series.cation:
        chain = chain_formula(unit, n, ends_formula(series.end_groups))
        ion = Ion(chain, find_cation(series.cation), charge, negative)
        return [
            Reading(None, series.end_groups, length_label(n), ion, ion.mz(series.mass_type), found)
        ]
    readings = []
    for each in series.candidates:
        ends, cation = ends_formula(each.end_groups), find_cation(each.cation)
        rest_u = charge * cation.mass(series.mass_type) + ends.mass(series.mass_type)
        n = round((charge * mz - rest_u) / repeat.mass)
        if n > 0 and series.cation in (None, each.cation):
            ion = Ion(chain_formula(unit, n, ends), cation, charge, negative)
            correction = accepting_candidate(result, series, each)
            calculated = ion.mz(series.mass_type)
            readings.append(
                Reading(
                    each.name, each.end_groups, length_label(n), ion, calculated, found, correction
                )
            )
    return readings[:MOST_READINGS]


def at_isotope(reading: Reading, mz: float) -> Reading:
    """The reading with a peak at this m/z held against the calculated isotope nearest to it."""
    places = reading.ion.isotope_pattern()[0]
    return replace(reading, calculated_mz=float(places[abs(places - mz).argmin()]), found_mz=mz)


def copolymer_readings(
    found: Copolymer, cations: Sequence[Cation], mz: float, width_u: float
) -> list[Reading]:
    """The fitted compositions that have a peak at this m/z, those that give most of it first.

    `cations` are those that the method names; without any, the best candidate's is taken.
    """
    cations = cations or [find_cation(each.cation) for each in found.candidates[:1]]
    scored = sorted(_compositions(found, cations, mz, width_u), key=lambda each: -each[0])
    return [each for share, each in scored[:MOST_READINGS] if share >= LEAST_SHARE * scored[0][0]]


def _compositions(
    found: Copolymer, cations: Sequence[Cation], mz: float, width_u: float
) -> Iterator[tuple[float, Reading]]:
    if not (found.a.formula and found.b.formula):
        return
    a, b = parse_formula(found.a.formula), parse_formula(found.b.formula)
    reach_u = width_u + 1e-6 * abs(found.mass_error_ppm or 0.0) * mz
    for each, cation in product(found.species, cations):
        ends = ends_formula(each.end_groups)
        chain_u = each.a * a.average_mass + each.b * b.average_mass + ends.average_mass
        if abs(chain_u + cation.average_mass - mz) > PATTERN_REACH_U + reach_u:
            continue
        ion = Ion(chain_formula(a, each.a, chain_formula(b, each.b, ends)), cation)
        places, shares = ion.isotope_pattern()
        near = (abs(places - mz) <= reach_u) & (shares >= LEAST_ISOTOPE * shares.max())
        if near.any():
            calculated = float(places[near] @ shares[near] / shares[near].sum())
            units = f"{found.a.name or 'A'} {each.a}, {found.b.name or 'B'} {each.b}"
            reading = Reading(None, each.end_groups, units, ion, calculated, mz)
            yield each.share * float(shares[near].sum()), reading
