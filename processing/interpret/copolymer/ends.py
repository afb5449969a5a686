"""Rank the end groups and cations that a copolymer may have (after Staal 2005, section 6.5)."""

from processing.chemistry.end_groups import end_library
from processing.chemistry.formula import Formula
from processing.fit.copolymer.lattice import IonType, enumerate_compositions
from processing.fit.copolymer.model import Model
from processing.fit.copolymer.scan import MAX_SCANNED, MassScan
from processing.fit.hypothesis import Response
from processing.fit.observation import Observation
from processing.interpret.homopolymer.chemistry import Chemistry
from processing.model.copolymer import CopolymerEnds
from processing.model.method import Method

SCAN_SPAN_U = 350.0  # around the centre, where the mass error and unknown ends are looked for
TRIED_ENDS, TRIED_CATIONS, LISTED_ION_TYPES = 6, 3, 8  # where the method names none
ENDS_MASS_ERROR = 4e-5  # relative; the most that is allowed for while ranking end groups
FITS_ALIKE = 0.03  # shifting the model moves compositions across the edges of the scan


def central_span(units: tuple[Formula, Formula], centre_mz: float) -> tuple[float, float]:
    """The range of m/z that is scanned. It holds a few steps of both units, if it can afford to."""
    first, second = (unit.average_mass for unit in units)
    reach = min(max(SCAN_SPAN_U / 2, first + second), MAX_SCANNED * first * second / centre_mz / 2)
    return centre_mz - reach, centre_mz + reach


def rank_ion_types(
    units: tuple[Formula, Formula],
    response: Response,
    observation: Observation,
    method: Method,
    negative: bool,
) -> list[tuple[IonType, float]]:
    """End groups and cations, with the share of the sum of squares that each explains.

    Ends that differ by n A - m B fit alike, and then the commoner goes first.
    """
    weights = Chemistry(method, units[0], "monoisotopic", negative).cation_weights
    cations = method.cations or sorted(weights, key=lambda each: -weights[each])[:TRIED_CATIONS]
    library = sorted(
        (
            each
            for unit in units
            for each in end_library(method.isomers(unit), method.end_group_names)
        ),
        key=lambda each: -each.weight,
    )
    likeliest = tuple(dict.fromkeys(each.formula for each in library))[:TRIED_ENDS]
    ends = method.end_groups_on(*units) or likeliest
    found, span = [], central_span(units, response.centre_mz)
    for cation in cations:
        lattice = enumerate_compositions(units, [IonType(ends[0], cation)], span)
        if len(lattice) < 2:
            continue
        # The ends hardly change the patterns, so one model serves for all, shifted by their mass.
        scan = MassScan(Model(lattice, response), observation, span)
        for each in ends:
            shift = each.monoisotopic_mass - ends[0].monoisotopic_mass
            found.append((IonType(each, cation), 1 - scan.dips(ENDS_MASS_ERROR, shift)[0][1]))
    best = max((fit for _, fit in found), default=0.0)
    return sorted(found, key=lambda each: int((best - each[1]) / FITS_ALIKE))[:LISTED_ION_TYPES]


def listed(ranked: list[tuple[IonType, float]]) -> tuple[CopolymerEnds, ...]:
    """As a result shows them."""
    return tuple(
        CopolymerEnds(each.ends.hill, each.cation.name, round(fit, 3)) for each, fit in ranked
    )
