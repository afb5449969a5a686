"""The spots near a result, and the mass correction that one of them gives it."""

import numpy as np
from msgspec.structs import replace

from daemon.store.calibrants import as_calibrant
from daemon.store.results import NOT_REJECTED, Results, StoredResult
from processing.calibration.correction import Matches, corrected_mz, fit_correction
from processing.errors import SettingsError
from processing.model.method import Method
from processing.model.plan import ChosenCalibrant
from processing.model.result import MassCorrection
from processing.model.spectrum import Metadata, seconds_since_1970

NEAR_RESULTS = 1000  # by `seq`, on either side; more than two plates of 384
MAX_NEIGHBOURS = 30
REFIT_POINTS = 20


def neighbours_of(results: Results, stored: StoredResult) -> list[tuple[int, str, bool]]:
    """The `seq`, name and being a calibrant of the usable spots of the same watched folder.

    Calibrants come first, and then those measured nearest in time.
    """
    origin, source = stored.origin, stored.result.source
    rows = results.database.rows(
        "SELECT seq, coalesce(sample, path) || coalesce(', ' || spot, ''), role = 'calibrant'"
        " FROM results WHERE seq BETWEEN ?1 - ?2 AND ?1 + ?2 AND current AND +folder = ?3"
        " AND NOT (path = ?4 AND spectrum_index = ?5) AND verdict != 'error'"
        f" AND {NOT_REJECTED} ORDER BY 3 DESC, abs(measured_at - ?6) LIMIT ?7",
        *(stored.seq, NEAR_RESULTS, origin.folder, origin.path, source.index),
        *(origin.measured_at(source), MAX_NEIGHBOURS),
    )
    return [(seq, name, bool(is_calibrant)) for seq, name, is_calibrant in rows]


def chosen_calibrant(results: Results, seq: int, served: StoredResult) -> ChosenCalibrant:
    """Result `seq` as the calibrant of `served`. Raises `SettingsError` if it cannot be that."""
    if (stored := results.get(seq)) is None:
        raise SettingsError(f"calibrant: there is no result {seq}")
    result, own = stored.result, served.result
    if own.method.role == "calibrant":
        raise SettingsError("calibrant: this spot is a calibrant itself, and takes no other")
    if stored.review == "rejected":
        raise SettingsError(f"calibrant: result {seq} was rejected; choose another")
    settings = (results.method(result.method) or Method()).calibrant
    if not (result.calibration and (spot := as_calibrant(result, stored.origin, settings))):
        raise SettingsError(
            f"calibrant: result {seq} is not calibrated on its own peaks; "
            "name the standard on that spot, and see that its peaks are found"
        )
    if declined := spot.contradicted_by(
        Metadata(mode=own.source.mode, polarity=own.source.polarity)
    ):
        raise SettingsError(f"calibrant: result {seq} was measured in another {declined.reason}")
    times = spot.measured_at, seconds_since_1970(own.source.acquired_at, served.origin.seen_at)
    valid_s = 3600 * settings.valid_for_h
    correction = _in_turn(result.calibration.correction, spot.correction)
    return ChosenCalibrant(
        replace(spot, valid_until=max(times) + valid_s, correction=correction), min(times) - valid_s
    )


def _in_turn(first: MassCorrection | None, second: MassCorrection) -> MassCorrection:
    """One correction that does what these do one after the other."""
    if first is None:
        return second
    measured = np.unique(np.linspace(second.mz_min, second.mz_max, REFIT_POINTS))
    return fit_correction(Matches(measured, corrected_mz(corrected_mz(measured, first), second)))
