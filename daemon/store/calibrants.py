"""The stored calibrant spots whose mass correction may serve a file."""

from pathlib import PurePosixPath

from daemon.store.results import NOT_REJECTED, Origin, Results
from processing.formats.acquisition import is_bruker_data
from processing.formats.bruker import sample_folder
from processing.model.method import Calibrant, Method
from processing.model.plan import CalibrantSpot
from processing.model.result import Result, Source
from processing.model.sheet_method import ROLES
from processing.model.spectrum import seconds_since_1970

CANDIDATES = 50  # of the latest calibrants, and as many of the last before the file


def calibrant_spots(results: Results, origin: Origin) -> tuple[CalibrantSpot, ...]:
    """The calibrant spots whose mass correction may serve a file, newest first.

    They are those of its watched folder that have it within their `calibrant.scope`, and below the
    plate sheet if that made them calibrants. Only current results with the verdict pass or warn
    count, unless rejected. Expired ones are included.
    """
    last_before = (
        "SELECT seq FROM results WHERE role = 'calibrant' AND current AND folder = ?1"
        f" AND verdict IN ('pass', 'warn') AND {NOT_REJECTED} AND measured_at <= {{}}"
        " ORDER BY measured_at DESC LIMIT ?2"
    )
    found = results.select(
        f"seq IN ({last_before.format('?3')}) OR seq IN ({last_before.format('?4')})"
        " ORDER BY measured_at DESC, seq DESC",
        *(origin.folder, CANDIDATES, float("inf"), _measured_at(results, origin)),
    )
    spots = []
    for stored in found:
        result = stored.result
        settings = (results.method(result.method) or Method()).calibrant
        if (
            _scope_of(stored.origin, settings) == _scope_of(origin, settings)
            and _sheet_allows(result.source, origin)
            and (spot := as_calibrant(result, stored.origin, settings))
        ):
            spots.append(spot)
    return tuple(spots)


def as_calibrant(result: Result, origin: Origin, settings: Calibrant) -> CalibrantSpot | None:
    """The correction that a stored result found from its own peaks; None if it has none."""
    if not (result.seq and result.calibration and result.calibration.internal and result.spectrum):
        return None
    measured_at = seconds_since_1970(result.source.acquired_at, origin.seen_at)
    return CalibrantSpot(
        result.seq,
        measured_at,
        measured_at + 3600 * settings.valid_for_h,
        result.source.mode,
        (result.spectrum.mz_min, result.spectrum.mz_max),
        result.calibration.internal,
        result.source.polarity,
    )


def _measured_at(results: Results, origin: Origin) -> float:
    """When a file was measured, by its earlier results, or else by its own time."""
    query = "SELECT max(measured_at) FROM results WHERE path = ? AND fingerprint = ?"
    known: float | None = results.database.value(query, origin.path, origin.fingerprint)
    return origin.measured_at(Source()) if known is None else known


def _sheet_allows(calibrant: Source, origin: Origin) -> bool:
    """A spot that a plate sheet has made a calibrant serves only the files below that sheet."""
    sheet = calibrant.sheet
    if sheet is None or ROLES.get(sheet.settings.get("role", "").casefold()) != "calibrant":
        return True
    return PurePosixPath(origin.path).is_relative_to(PurePosixPath(sheet.path).parent)


def _scope_of(origin: Origin, settings: Calibrant) -> PurePosixPath:
    """The folder that a calibrant and a spot must have in common."""
    path = PurePosixPath(origin.path)
    if settings.scope == "watched_folder":
        return PurePosixPath(origin.folder)
    if not is_bruker_data(path.name):
        return path.parent
    run, _ = sample_folder(path)
    return run if settings.scope == "run" else run.parent
