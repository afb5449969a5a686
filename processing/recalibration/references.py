"""Pair measured peaks with the masses that they should have."""

from collections.abc import Sequence

import numpy as np

from processing.arrays import Floats
from processing.errors import UnreadableError
from processing.homopolymer.candidates import Chemistry
from processing.homopolymer.identify import Identified
from processing.peaks import Peaks
from processing.recalibration.correction import Matches, corrected_mz, fit_correction

SEARCH_WINDOW = 0.01  # relative; calibrations have been seen 0.6 % off
MIN_SNR = 10.0
FAINTEST = 1e-3  # of the largest peak; below it, any window holds some chemical noise
RESOLVED_BELOW_U = 0.75  # a narrower peak is one isotope, and a wider one an envelope
MASS_EXCESS = 6.3e-4  # (average - monoisotopic) / mass of a peptide
ISOTOPE_STEP_U = 1.0029
# Below this mass no isotope peak of an organic ion is under a quarter of the next one.
FIRST_ISOTOPE_SEEN_BELOW, MIN_ISOTOPE_RATIO = 4000.0, 0.15
LENGTH_SHIFTS = range(-8, 9)  # in repeats, by which an anchor may renumber a series


def series_matches(series: Sequence[Identified], chemistry: Chemistry) -> Matches | None:
    """The oligomers of the strongest series whose whole formula is known."""
    for each in series:
        end, assignment = each.end, each.assignment
        if chemistry.unit and end and assignment and assignment.cation and assignment.ends:
            repeat_u = chemistry.unit.mass(chemistry.mass_type)
            rest = assignment.ends.mass(chemistry.mass_type) + chemistry.adduct(assignment.cation)
            lengths = each.oligomers.lengths[each.placed] + round(
                (end.mass_u - rest) / end.repeat_u
            )
            return Matches(each.oligomers.mz[each.placed], lengths * repeat_u + rest)
    return None


def anchored_matches(series: Identified, chemistry: Chemistry, anchor: Matches) -> Matches:
    """A series fixes the mass axis but for a whole number of repeats, which one known peak settles.

    Guttman et al., Macromolecules 42 (2009) 1695, section 3.3.
    """
    method = chemistry.method
    if not (chemistry.unit and method.end_groups and method.cations and series.end):
        raise UnreadableError(
            "a series calibrates only with its repeat unit, end groups and cation given"
        )
    repeat_u = chemistry.unit.mass(chemistry.mass_type)
    rest = method.end_groups[0].mass(chemistry.mass_type) + chemistry.adduct(method.cations[0])
    measured, lengths = series.oligomers.mz[series.placed], series.oligomers.lengths[series.placed]
    lengths = lengths + round(float(np.mean((measured - rest) / repeat_u - lengths)))

    def with_anchor(shift: int) -> Matches:
        return Matches(
            np.append(measured, anchor.measured),
            np.append((lengths + shift) * repeat_u + rest, anchor.true),
        )

    def misfit(matches: Matches) -> float:
        straight = np.polyfit(np.sqrt(matches.measured), np.sqrt(matches.true), 1)
        return Matches(np.polyval(straight, np.sqrt(matches.measured)) ** 2, matches.true).rms_ppm

    return min(
        (with_anchor(shift) for shift in LENGTH_SHIFTS if lengths.min() + shift >= 0), key=misfit
    )


def peak_matches(
    peaks: Peaks, masses: Sequence[float], near: Sequence[float] | None = None
) -> Matches:
    """The tallest peak around each mass, or around each m/z in `near`.

    Where isotopes are resolved the masses are taken to be monoisotopic, and elsewhere average.
    """
    clear = peaks[~(peaks.snr < MIN_SNR) & (peaks.area >= FAINTEST * peaks.area.max(initial=0))]
    places = np.array(masses if near is None else near, dtype=float)
    measured = []
    for mass, place in zip(masses, places, strict=True):
        others = np.abs(places[places != place] - place)
        window = clear[
            np.abs(clear.mz - place) <= min(SEARCH_WINDOW * place, others.min(initial=np.inf) / 2)
        ]
        if not len(window):
            raise UnreadableError(
                f"there is no clear peak within {SEARCH_WINDOW:.0%} of the reference mass {mass:g}"
            )
        measured.append(_monoisotopic(clear, float(window.mz[np.argmax(window.area)]), mass))
    return Matches(np.array(measured), np.array(masses, dtype=float))


def residuals(matches: Matches) -> Matches:
    """The same peaks after the correction that they give."""
    return Matches(corrected_mz(matches.measured, fit_correction(matches)), matches.true)


def _monoisotopic(peaks: Peaks, tallest_mz: float, mass: float) -> float:
    scale = tallest_mz / mass
    cluster = peaks[np.abs(peaks.mz - tallest_mz) <= (4 + 3 * MASS_EXCESS * mass) * scale]
    if len(cluster) < 2 or not cluster.width_u[np.argmax(cluster.area)] < RESOLVED_BELOW_U * scale:
        return tallest_mz
    if mass < FIRST_ISOTOPE_SEEN_BELOW:
        return _first_isotope(cluster, ISOTOPE_STEP_U * scale)
    expected: Floats = np.array(
        [np.average(cluster.mz, weights=np.abs(cluster.area)) * (1 - MASS_EXCESS)]
    )
    nearest = float(cluster.mz[cluster.nearest(expected)[0]])
    # Of a heavy compound the first peak may be too weak to be seen.
    return nearest - ISOTOPE_STEP_U * scale * round((nearest - float(expected[0])) / scale)


def _first_isotope(cluster: Peaks, step_u: float) -> float:
    """Walk down from the tallest peak, which needs no assumption about the elements."""
    index = int(np.argmax(cluster.area))
    while True:
        wanted = cluster.mz[index] - step_u
        below = int(cluster.nearest(np.array([wanted]))[0])
        is_isotope = abs(cluster.mz[below] - wanted) < 0.15 * step_u
        if not is_isotope or cluster.area[below] < MIN_ISOTOPE_RATIO * cluster.area[index]:
            return float(cluster.mz[index])
        index = below
