"""Files that come through the page. From their job on, they go the way of a watched file."""

import hashlib
import time
import unicodedata

import msgspec

from daemon.store.acquisitions import fingerprint_of
from daemon.store.corrections import Corrections
from daemon.store.journal import UPLOAD_PRIORITY, UPLOADS, Journal
from daemon.store.results import Origin
from daemon.store.sheets import StoredSheet
from processing.errors import SettingsError
from processing.formats.acquisition import Acquisition
from processing.model.keywords import Keywords
from processing.model.plate_sheet import Fault, PlateSheet

MAX_NAME_LENGTH = 255  # as in every common file system
FINGERPRINT_DIGITS = 12  # in a path, to tell apart uploads of one name


class UploadedSheet(msgspec.Struct, frozen=True):
    """The name by which uploads ask for a plate sheet, its rows in use, and its faults in words."""

    sheet: str
    rows: int
    faults: list[str]


class Upload(msgspec.Struct, frozen=True, omit_defaults=True):
    """An uploaded file, and the `seq` of its current results. It is `done` once it has no job.

    Only the answer to the upload itself tells of a plate sheet in a zip file.
    """

    id: int
    path: str
    size_bytes: int
    done: bool
    results: list[int]
    enclosed_sheet: UploadedSheet | None = None


def sheet_path(name: str, data: bytes) -> str:
    """Where an uploaded plate sheet is taken to lie. The uploads that ask for it lie below."""
    return f"{UPLOADS}/sheet-{hashlib.sha256(data).hexdigest()[:FINGERPRINT_DIGITS]}/{name}"


def add_sheet(journal: Journal, sheet: PlateSheet, faults: list[Fault]) -> str:
    """Keep a sheet that was read as lying at its `sheet_path`, and return its name for uploads."""
    journal.sheets.put(UPLOADS, StoredSheet(sheet, None), faults)
    return sheet.path.split("/")[1]


def file_name(given: str) -> str:
    """The last part of a name, by either kind of slash. Raises `SettingsError` if there is none.

    It only labels the upload: the copy on disk is named after its content.
    """
    name = given.strip().replace("\\", "/").rpartition("/")[2]
    if not name.strip(". ") or len(name) > MAX_NAME_LENGTH or not _is_plain(name):
        raise SettingsError(
            f"name must be the file's name, of up to {MAX_NAME_LENGTH} characters on one line"
        )
    return name


def _is_plain(name: str) -> bool:
    return not any(unicodedata.category(each) in ("Cc", "Cs") for each in name)


def add_upload(
    journal: Journal,
    name: str,
    data: bytes,
    modified_at: float | None,
    changes: Keywords,
    sheet: str | None = None,
) -> int:
    """Keep and queue a file, and return the upload's id. `changes` correct all its spectra.

    `sheet` is the name that `add_sheet` gave.

    The same bytes under the same name are the same upload, so a client may safely try again. They
    are analysed anew only with `changes`, or if they gave an error.
    """
    database, copies = journal.database, journal.acquisitions
    fingerprint = fingerprint_of(Acquisition(name, data))
    directory = f"{UPLOADS}/{sheet}" if sheet else UPLOADS
    if sheet and not journal.sheets.get(directory):
        raise SettingsError(f"sheet: no plate sheet was uploaded as {sheet}")
    path = f"{directory}/{fingerprint[:FINGERPRINT_DIGITS]}/{name}"
    origin = Origin(path, UPLOADS, fingerprint, False, time.time(), modified_at)
    with copies.keeping(fingerprint, Acquisition(path, data), is_upload=True) as size:
        number: int | None = database.value("SELECT id FROM uploads WHERE path = ?", path)
        if changes:
            Corrections(journal).add_for_file(origin, changes)
        failed = "SELECT 1 FROM results WHERE path = ? AND current AND verdict = 'error'"
        if number is None or changes or database.value(failed, path):
            journal.add_job(origin, size, UPLOAD_PRIORITY)
        return number or database.insert(
            "INSERT INTO uploads (path, fingerprint, size_bytes, uploaded_at) VALUES (?, ?, ?, ?)",
            *(path, fingerprint, size, origin.seen_at),
        )


def find_upload(journal: Journal, number: int) -> Upload | None:
    """The upload with this id, or None."""
    rows = journal.database.rows(
        "SELECT path, size_bytes, NOT EXISTS (SELECT 1 FROM jobs WHERE path = uploads.path),"
        " (SELECT json_group_array(seq) FROM results WHERE path = uploads.path AND current)"
        " FROM uploads WHERE id = ?",
        number,
    )
    if not rows:
        return None
    path, size, done, results = rows[0]
    return Upload(number, path, size, bool(done), sorted(msgspec.json.decode(results)))
