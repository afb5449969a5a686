"""Pair measured peaks with the masses that they should have."""

from collections.abc import Sequence

import numpy as np

from processing.calibration.correction import Matches, corrected_mz, fit_correction
from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.errors import UnreadableError
from processing.model.peaks import Peaks
from processing.numerics.arrays import Floats

SEARCH_WINDOW = 0.01  # relative; calibrations have been seen 0.6 % off
MIN_SNR = 10.0
FAINTEST = 1e-3  # of the largest peak; below it, any window holds some chemical noise
RESOLVED_BELOW_U = 0.75  # a narrower peak is one isotope, and a wider one an envelope
MASS_EXCESS = 6.3e-4  # (average - monoisotopic) / mass of a peptide
# Below this mass no isotope peak of an organic ion is under a quarter of the next one.
FIRST_ISOTOPE_SEEN_BELOW, MIN_ISOTOPE_RATIO = 4000.0, 0.15
STEP_TOLERANCE = 0.15  # relative, of the distance between two isotope peaks
MAX_CHARGE = 5  # of a reference ion; higher ones have isotope steps within that tolerance


def peak_matches(
    peaks: Peaks, masses: Sequence[float], near: Sequence[float] | None = None
) -> Matches:
    """Pair each reference mass in u with the tallest clear peak within 1 % of it.

    With `near`, the peaks are looked for around those m/z instead. Where isotopes are resolved the
    masses are taken to be monoisotopic, and elsewhere average. Raises UnreadableError if a peak is
    missing.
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
    charge = _charge(cluster, ISOTOPE_STEP_U * scale)
    step_u = ISOTOPE_STEP_U * scale / charge
    if charge * mass < FIRST_ISOTOPE_SEEN_BELOW:
        return _first_isotope(cluster, step_u)
    expected: Floats = np.array(
        [np.average(cluster.mz, weights=np.abs(cluster.area)) * (1 - MASS_EXCESS)]
    )
    nearest = float(cluster.mz[cluster.nearest(expected)[0]])
    # Of a heavy compound the first peak may be too weak to be seen.
    return nearest - step_u * round((nearest - float(expected[0])) / step_u)


def _charge(cluster: Peaks, step_u: float) -> int:
    """The highest charge at which the tallest peak has an isotope peak on either side, or else 1.

    Where the tallest is the first, the charge makes no difference.
    """
    top = int(np.argmax(cluster.area))
    for charge in range(MAX_CHARGE, 1, -1):
        if all(
            _isotope_beside(cluster, top, side * step_u / charge) is not None for side in (-1, 1)
        ):
            return charge
    return 1


def _isotope_beside(cluster: Peaks, index: int, step_u: float) -> int | None:
    """The peak that lies `step_u` above this one, if it is large enough to be its next isotope."""
    wanted = cluster.mz[index] + step_u
    found = int(cluster.nearest(np.array([wanted]))[0])
    is_there = abs(cluster.mz[found] - wanted) < STEP_TOLERANCE * abs(step_u)
    is_large = cluster.area[found] >= MIN_ISOTOPE_RATIO * cluster.area[index]
    return found if is_there and is_large else None


def _first_isotope(cluster: Peaks, step_u: float) -> float:
    """Walk down from the tallest peak, which needs no assumption about the elements."""
    index = int(np.argmax(cluster.area))
    while (below := _isotope_beside(cluster, index, -step_u)) is not None:
        index = below
    return float(cluster.mz[index])
