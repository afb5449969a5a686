"""From a signal to the clearest oligomer series that it holds."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from processing.chemistry.repeat_units import RepeatUnit, match_repeat_units
from processing.model.method import Method
from processing.numerics.arrays import Floats
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.axis_test import periodic_axis
from processing.repeat.candidates import Candidate, propose_lags
from processing.repeat.evidence import Evidence, reach_of, weigh_evidence
from processing.repeat.fundamental import LagProfile
from processing.repeat.pyramid import Pyramid
from processing.repeat.rejections import (
    AdductsOrClusters,
    OutsideRepeatRange,
    PeriodicInSquare,
    PeriodicInTime,
    Rejection,
    adducts_or_clusters,
)
from processing.repeat.spacing import Proposal

SEARCH_STEP_U = 0.5  # of the signal that is searched
MAX_TRIALS = 6
# A spacing this close to the method's confirms it; some labs are 0.6 % off.
EXPECTED_TOLERANCE = 0.0105
MIN_POINTS_PER_REPEAT = 4  # with fewer, the pattern is that of the sampling
PERIOD_UNCERTAINTY = 3e-4  # relative, before refinement
SHORTEST_PERIOD_U = 9.0  # anything shorter is isotopes or electronics
BINS_PER_LAG = 64  # at least, where the grid is fine enough
TUNING_ROWS = 7  # on each side of a candidate's centre
WORTH_A_SECOND_LOOK = 0.35  # strength of evidence; a multiple of the true lag has fewer rows
FAINT_STRENGTH = 0.7  # of evidence; enough for a hint, and reached by few blanks
CONCLUSIVE_STRENGTH = 4.0  # strength of evidence that need not be weighed again
STEADY, WIDE_RUN = 6.0, 0.4  # strength of evidence, and its range as a fraction of its m/z
RETUNED = 0.004  # relative; a lag that has moved by more is weighed again
FEWEST_PEAKS = 3  # of the five or more in a run; some may be mere shoulders
ROUNDING_ERROR = 1e-9  # relative, of a mean that was taken from running sums
MAX_REJECTIONS = 2  # later ones are mostly multiples of the first


@dataclass(frozen=True)
class OligomerSeries:
    """Peaks whose isotope envelopes lie `period_u` apart, and the evidence for them."""

    period_u: float
    evidence: Evidence


@dataclass(frozen=True)
class Search:
    """The series that was accepted, if any, and why others were turned down before it."""

    accepted: OligomerSeries | None
    rejections: tuple[Rejection, ...]
    saw_other_range: bool = False  # some series had a spacing outside the method's range
    faint: OligomerSeries | None = None  # the likeliest of those that fell just short

    @property
    def is_conclusive(self) -> bool:
        """Whether a series was accepted on far more evidence than it needed."""
        return self.accepted is not None and self.accepted.evidence.strength > CONCLUSIVE_STRENGTH

    @property
    def suggests_time_axis(self) -> bool:
        """Whether some peaks lie as a polymer's do on an axis of flight time."""
        return any(isinstance(each, PeriodicInSquare) for each in self.rejections)

    def noting_clusters(self, refused: Proposal, method: Method) -> "Search":
        """With a rejection for a progression of peaks, if it is of adducts or clusters."""
        lag = refused.lag_u
        name = adducts_or_clusters((lag, lag), PERIOD_UNCERTAINTY * lag, method)
        if name is None or self.rejections:
            return self
        return replace(self, rejections=(AdductsOrClusters(lag, refused.apex_mz, name),))


def find_series(signal: MassGrid, method: Method, step_at: Callable[[float], float]) -> Search:
    """Find a spacing at which peaks recur in a signal, with no knowledge of the polymer.

    `signal` is the mean detector signal, baseline included. `step_at` gives the distance in u
    between measured points at an m/z. The search ends at the first series, since the fit looks for
    others in what that one leaves.
    """
    pyramid, limits = Pyramid(signal), method.processing
    library = (*filter(None, [method.expected_unit]), *method.library)
    rejections: list[Rejection] = []
    accepted = faint = None
    for candidate in propose_lags(pyramid, limits.repeat_min_u, limits.repeat_max_u)[:MAX_TRIALS]:
        found = _examine(pyramid, candidate, library)
        if found is None or found.evidence.strength < (1 if faint else FAINT_STRENGTH):
            continue
        if found.period_u < MIN_POINTS_PER_REPEAT * step_at(found.evidence.apex_mz):
            continue
        if not _has_peaks(signal.crop(found.evidence.mz_min, found.evidence.mz_max).values):
            continue
        rejection = _rejection(pyramid, found, method)
        if found.evidence.strength < 1:
            faint = None if rejection else found
        elif rejection is None:
            accepted, faint = found, None
            break
        else:
            rejections.append(rejection)
    saw_other_range = any(isinstance(each, OutsideRepeatRange) for each in rejections)
    return Search(accepted, tuple(rejections[:MAX_REJECTIONS]), saw_other_range, faint)


def _examine(
    pyramid: Pyramid, candidate: Candidate, library: tuple[RepeatUnit, ...]
) -> OligomerSeries | None:
    lag, centre = candidate.lag_u, candidate.centre_mz
    signal = pyramid.at(lag / BINS_PER_LAG)
    around = signal.crop(centre - TUNING_ROWS * lag, centre + TUNING_ROWS * lag)
    lag = proposed = LagProfile(around, lag).tuned(lag)
    evidence = weigh_evidence(signal, lag, centre)
    if evidence is None or evidence.strength < WORTH_A_SECOND_LOOK:
        return None

    stretch = pyramid.at(lag / (4 * BINS_PER_LAG)).crop(evidence.mz_min, evidence.mz_max)
    profile = LagProfile(stretch, lag, blur_u=lag / (2 * np.pi * evidence.harmonics))
    lag = profile.fundamental(
        profile.tuned(lag), lambda mass: bool(match_repeat_units(mass, 0.0, "average", library))
    )
    if lag < SHORTEST_PERIOD_U:
        return None
    is_settled = (
        evidence.strength > CONCLUSIVE_STRENGTH
        and abs(lag / proposed - 1) < RETUNED
        and abs(evidence.apex_mz - centre) < 0.7 * reach_of(lag, centre)
    )
    if not is_settled:
        evidence = weigh_evidence(pyramid.at(lag / BINS_PER_LAG), lag, evidence.apex_mz)
    return OligomerSeries(lag, evidence) if evidence else None


def _has_peaks(values: Floats) -> bool:
    """Whether the values turn downward a few times, as the stairs of a rounded baseline do not."""
    steps = np.diff(values)
    is_rising = steps[np.abs(steps) > ROUNDING_ERROR * np.abs(values).max()] > 0
    return int(np.count_nonzero(is_rising[:-1] > is_rising[1:])) >= FEWEST_PEAKS


def _rejection(pyramid: Pyramid, found: OligomerSeries, method: Method) -> Rejection | None:
    low, high = method.processing.repeat_min_u, method.processing.repeat_max_u
    lag, evidence = found.period_u, found.evidence
    centre = 0.5 * (evidence.mz_min + evidence.mz_max)
    # On another axis the lag would drift too far over so wide a run for its rows to be so alike.
    is_steady = evidence.strength > STEADY and evidence.mz_max - evidence.mz_min > WIDE_RUN * centre
    signal = pyramid.at(lag / BINS_PER_LAG)
    if not is_steady and (axis := periodic_axis(signal, lag, evidence)) != "mass":
        return PeriodicInTime(lag, centre) if axis == "time" else PeriodicInSquare(centre)
    if not low <= lag <= high:
        return OutsideRepeatRange(lag, evidence.apex_mz, (low, high))
    if name := adducts_or_clusters((lag, lag), PERIOD_UNCERTAINTY * lag, method):
        return AdductsOrClusters(lag, evidence.apex_mz, name)
    return None
