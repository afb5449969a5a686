"""Give the oligomers of a named standard their chain lengths, for `tofwatch calibrate`.

A series fixes the mass axis but for a whole number of repeats. Its spacing narrows that down: if
the spacing is off by a fraction e, the mass m is off by e m for an error of scale, and by 2 e m for
an error of the start time. A numbering is taken only if it alone fits an error of that size.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from processing.calibration.correction import Matches
from processing.calibration.references import SEARCH_WINDOW
from processing.errors import UnreadableError
from processing.interpret.homopolymer.candidates import GIVEN_UNCERTAINTY, contradicts_cations
from processing.interpret.homopolymer.identify import Homopolymer, Identified
from processing.model.method import Method
from processing.model.peaks import Peaks
from processing.model.record import Record
from processing.numerics.arrays import wrapped

STRONG_SHARE = 0.25  # of the main series' ions; a weaker series is no standard's own
# The error of the mass in units of e m: of scale and start time alone or partly cancelling, and
# with the room that a bent axis needs.
USUAL_FACTORS, POSSIBLE_FACTORS = (0.0, 2.0), (-1.0, 3.0)
SPACING_SIGMAS = 3.0
# What the spacing need not show: under one nominal mass where isotopes are resolved, in u, and
# where they are merged the relative error of a poor linear calibration.
UNSEEN_U, UNSEEN_MERGED = 0.6, 1e-3
SAME_ION_U = 0.3  # within this, a given mass is that of an oligomer
NEAR_REPEATS = 0.25  # within this, a given position is that of an oligomer
LIKE_AREA = 0.3  # a peak whose neighbours are smaller than this is of another compound
MAX_LISTED = 5


class Anchor(Record, frozen=True):
    """The oligomer of `n` units that numbers a series: its true m/z, and where it was seen."""

    mass: float
    seen_at: float
    n: int
    end_groups: str
    cation: str

    @property
    def option(self) -> str:
        """The option that chooses it, with its chain length and its error."""
        error_ppm = 1e6 * (self.seen_at / self.mass - 1)
        return f"--anchor {self.seen_at:.2f}={self.mass:.4f} (n = {self.n}, {error_ppm:+.0f} ppm)"


@dataclass(frozen=True)
class Numbering:
    """One way to read a series: its measured and true m/z, and its tallest oligomer."""

    series: Identified
    matches: Matches
    anchor: Anchor

    @property
    def mean_mz(self) -> float:
        """The mean of the true m/z."""
        return float(self.matches.true.mean())

    @property
    def error_u(self) -> float:
        """The mean of measured less true m/z."""
        return float(self.matches.measured.mean()) - self.mean_mz

    @property
    def spacing_error(self) -> tuple[float, float]:
        """The measured spacing over the true one, less 1, and its standard uncertainty."""
        assert self.series.end is not None
        line = self.series.end.regression
        slope = float(np.polyfit(self.matches.true, self.matches.measured, 1)[0])
        return slope - 1, line.repeat_uncertainty / line.repeat_mass

    def fits_spacing(self, factors: tuple[float, float], unseen_u: float) -> bool:
        """Whether the error lies between these multiples of e m, give or take `unseen_u`."""
        error, uncertainty = self.spacing_error
        low, high = sorted(each * error * self.mean_mz for each in factors)
        margin = (GIVEN_UNCERTAINTY + 2 * SPACING_SIGMAS * uncertainty) * self.mean_mz + unseen_u
        return low - margin <= self.error_u <= high + margin

    def agrees_with(self, other: "Numbering", tolerance_u: float) -> bool:
        """Whether both ask for the same correction, as two cations on the same chains do."""
        expected = self.error_u + self.spacing_error[0] * (other.mean_mz - self.mean_mz)
        return abs(other.error_u - expected) < tolerance_u


def number_by_spacing(polymer: Homopolymer, method: Method) -> tuple[Numbering, list[str]]:
    """The one numbering that the spacing allows, and warnings. Else raises `UnreadableError`."""
    _require_named_unit(polymer, method)
    strong = [each for each in polymer.series if each.ions >= STRONG_SHARE * polymer.series[0].ions]
    every = [each for series in strong for each in _numberings(series, polymer, method)]
    if not every:
        raise UnreadableError(
            "no series has enough clear peaks with the isotope pattern of the named cation and "
            "end groups; check them"
        )
    is_merged = polymer.chemistry.mass_type == "average"
    unseen_u = max(UNSEEN_U, is_merged * UNSEEN_MERGED * every[0].mean_mz)
    possible = [each for each in every if each.fits_spacing(POSSIBLE_FACTORS, unseen_u)]
    spacing = f"an error of {1e6 * every[0].spacing_error[0]:+.0f} ppm in its spacing"
    if not possible:
        nearest = min(every, key=lambda each: abs(each.error_u))
        raise UnreadableError(
            f"the series lies {nearest.error_u:+.2f} u from the named one, which {spacing} does "
            "not account for. Check the end groups and the cation; if they are right, give "
            f"{nearest.anchor.option}"
        )
    chosen = possible[0]
    others = [each for each in possible if not chosen.agrees_with(each, unseen_u / 2)]
    if others:
        likely = sorted([chosen, *others], key=_distance_from_usual)[:MAX_LISTED]
        raise UnreadableError(
            f"the chain lengths are not determined: {spacing} allows more than one reading. "
            "Give --anchor with a known ion of another compound or, if you know which holds, one "
            f"of: {'; '.join(each.anchor.option for each in likely)}"
        )
    return chosen, list(_warnings(chosen, every, polymer, spacing))


def number_by_oligomer(
    polymer: Homopolymer, method: Method, mass: float, seen_mz: float
) -> Numbering | None:
    """The numbering by which the oligomer at `seen_mz` has this `mass`; None if there is none."""
    found = []
    for series in polymer.series:
        members = series.oligomers
        nearest = int(np.abs(members.mz - seen_mz).argmin())
        miss_u = abs(float(members.mz[nearest]) - seen_mz)
        if not (series.end and members.seen[nearest]):
            continue
        for rest_u, repeat_u, ends, cation in _named_ions(series, polymer, method):
            n = round((members.charge * mass - rest_u) / repeat_u)
            shift = n - int(members.lengths[nearest])
            if (
                abs((n * repeat_u + rest_u) / members.charge - mass) < SAME_ION_U
                and miss_u < NEAR_REPEATS * repeat_u / members.charge
                and (numbering := _numbered(series, shift, rest_u, repeat_u, ends, cation))
            ):
                found.append((miss_u, numbering))
    if not found:
        return None
    _require_named_unit(polymer, method)
    return min(found, key=lambda each: each[0])[1]


def is_named_oligomer(polymer: Homopolymer, method: Method, mass: float) -> bool:
    """Whether the named standard has an oligomer at this m/z, at the charge of its main series."""
    charge = polymer.series[0].oligomers.charge
    return any(
        abs(wrapped(np.array(charge * mass - rest_u), repeat_u)) < charge * SAME_ION_U
        for rest_u, repeat_u, _, _ in _named_ions(polymer.series[0], polymer, method)
    )


def is_one_of_several(polymer: Homopolymer, peaks: Peaks, peak_mz: float, near_mz: float) -> bool:
    """Whether a peak is an oligomer, with a like one of its series within 1 % of `near_mz`."""
    # Of a heavy resolved cluster, a reference is located only to an isotope or two.
    tolerance_u = max(1.0, UNSEEN_MERGED * peak_mz / 2)
    for series in polymer.series:
        mz = series.oligomers.mz[series.oligomers.seen]
        within = mz[np.abs(mz - near_mz) <= SEARCH_WINDOW * near_mz + tolerance_u]
        is_own, areas = np.abs(within - peak_mz) < tolerance_u, peaks.area[peaks.nearest(within)]
        if is_own.any() and (areas[~is_own] > LIKE_AREA * areas[is_own].max()).any():
            return True
    return False


def _require_named_unit(polymer: Homopolymer, method: Method) -> None:
    unit = method.expected_unit
    if unit is None or polymer.chemistry.unit != unit.formula:
        raise UnreadableError(
            f"its peaks lie {polymer.repeat.mass:.3f} u apart, so they are not of "
            f"{method.polymer.repeat}; check --repeat"
        )


def _named_ions(
    series: Identified, polymer: Homopolymer, method: Method
) -> Iterator[tuple[float, float, str, str]]:
    """For each named pair of ends and cation: their mass and the repeat's in u, and their names."""
    chemistry, unit = polymer.chemistry, method.expected_unit
    if unit is None:
        return
    for ends in method.end_groups:
        for cation in method.cations:
            adducts_u = series.oligomers.charge * chemistry.adduct(cation)
            rest_u = ends.mass(chemistry.mass_type) + adducts_u
            yield rest_u, unit.mass(chemistry.mass_type), ends.hill, cation.name


def _numberings(series: Identified, polymer: Homopolymer, method: Method) -> Iterator[Numbering]:
    """All that put the series within twice the search window, or a repeat, of where it lies."""
    if series.end is None or contradicts_cations(series.signature_odds, method):
        return
    members = series.oligomers
    mass, lengths = members.charge * members.mz[members.placed], members.lengths[members.placed]
    for rest_u, repeat_u, ends, cation in _named_ions(series, polymer, method):
        nearest = round(float(np.mean((mass - rest_u) / repeat_u - lengths)))
        reach = int(2 * SEARCH_WINDOW * mass.mean() / repeat_u) + 1
        for shift in range(nearest - reach, nearest + reach + 1):
            if numbering := _numbered(series, shift, rest_u, repeat_u, ends, cation):
                yield numbering


def _numbered(
    series: Identified, shift: int, rest_u: float, repeat_u: float, ends: str, cation: str
) -> Numbering | None:
    members = series.oligomers
    measured, lengths = members.mz[members.placed], members.lengths[members.placed] + shift
    if lengths.min() < 0:
        return None
    true = (lengths * repeat_u + rest_u) / members.charge
    top = int(members.counts[members.placed].argmax())
    anchor = Anchor(
        round(float(true[top]), 4), round(float(measured[top]), 4), int(lengths[top]), ends, cation
    )
    return Numbering(series, Matches(measured, true), anchor)


def _distance_from_usual(numbering: Numbering) -> float:
    """From the error that a wrong scale alone would give, in u."""
    return abs(numbering.error_u - numbering.spacing_error[0] * numbering.mean_mz)


def _warnings(
    chosen: Numbering, every: list[Numbering], polymer: Homopolymer, spacing: str
) -> Iterator[str]:
    if chosen.series is not polymer.series[0]:
        yield "The named series is not the strongest one. Check the end groups and the cation."
    if not chosen.fits_spacing(USUAL_FACTORS, 0.0):
        yield (
            f"The series lies {chosen.error_u:+.2f} u from the named one, more than {spacing} "
            "suggests. Other end groups or another cation would look the same."
        )
    near = [
        each
        for each in every
        if each.anchor.seen_at == chosen.anchor.seen_at
        and abs(each.anchor.n - chosen.anchor.n) == 1
        and abs(each.error_u) < SEARCH_WINDOW * each.mean_mz
    ]
    if near:
        error = min(abs(each.error_u) / each.mean_mz for each in near)
        yield (
            "The chain lengths rest on the spacing alone. They are a whole repeat unit off if the "
            f"axis was wrong by {error:.2%}; --anchor with a known ion of another compound "
            "settles that."
        )
