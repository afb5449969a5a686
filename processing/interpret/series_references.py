"""Pair the oligomers of a series of known formula with their calculated masses."""

from collections.abc import Sequence

import numpy as np

from processing.calibration.correction import Matches
from processing.errors import UnreadableError
from processing.interpret.homopolymer.chemistry import Chemistry
from processing.interpret.homopolymer.identify import Identified

LENGTH_SHIFTS = range(-8, 9)  # in repeats, by which an anchor may renumber a series


def series_matches(series: Sequence[Identified], chemistry: Chemistry) -> Matches | None:
    """Measured and calculated m/z of the strongest series whose whole formula is known."""
    for each in series:
        end, assignment = each.end, each.assignment
        if chemistry.unit and end and assignment and assignment.cation and assignment.ends:
            repeat_u = chemistry.unit.mass(chemistry.mass_type)
            members = each.oligomers
            rest = chemistry.rest_u(assignment.ends, assignment.cation, members.charge)
            lengths = members.lengths[members.placed] + round((end.mass_u - rest) / end.repeat_u)
            return Matches(members.mz[members.placed], (lengths * repeat_u + rest) / members.charge)
    return None


def anchored_matches(series: Identified, chemistry: Chemistry, anchor: Matches) -> Matches:
    """Measured and calculated m/z of a series with the method's ends and cation.

    A series fixes the mass axis but for a whole number of repeats, which the known peaks in
    `anchor` settle (Guttman et al., Macromolecules 42 (2009) 1695, section 3.3).
    """
    method = chemistry.method
    if not (chemistry.unit and method.end_groups and method.cations and series.end):
        raise UnreadableError(
            "a series calibrates only with its repeat unit, end groups and cation given"
        )
    repeat_u = chemistry.unit.mass(chemistry.mass_type)
    members, charge = series.oligomers, series.oligomers.charge
    rest = chemistry.rest_u(method.end_groups_on(chemistry.unit)[0], method.cations[0], charge)
    measured, lengths = members.mz[members.placed], members.lengths[members.placed]
    lengths = lengths + round(float(np.mean((charge * measured - rest) / repeat_u - lengths)))

    def with_anchor(shift: int) -> Matches:
        return Matches(
            np.append(measured, anchor.measured),
            np.append(((lengths + shift) * repeat_u + rest) / charge, anchor.true),
        )

    def misfit(matches: Matches) -> float:
        straight = np.polyfit(np.sqrt(matches.measured), np.sqrt(matches.true), 1)
        return Matches(np.polyval(straight, np.sqrt(matches.measured)) ** 2, matches.true).rms_ppm

    return min(
        (with_anchor(shift) for shift in LENGTH_SHIFTS if lengths.min() + shift >= 0), key=misfit
    )
