"""The way of a file through the store: seen, queued, and settled by its results.

Each step is one transaction, so after a crash a file is either still to be noticed, or queued, or
done. That, and nothing in memory, is what makes every acquisition end as exactly one result.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from daemon.store.acquisitions import Acquisitions, fingerprint_of
from daemon.store.database import BELOW, Database, path_bounds
from daemon.store.results import Origin, Results
from daemon.store.sheets import Sheets
from processing.formats.acquisition import Acquisition
from processing.formats.discovery import DISCOVERY_VERSION
from processing.model.method import Method
from processing.model.plan import Plan
from processing.model.plate_sheet import has_same_row
from processing.model.result import Result

IGNORED_BY = " ignored by version "
UPLOADS = "upload:"  # in place of the watched folder, for files that came through the page
# The page's jobs go after live files, whose priority is a time, and before an archive's, whose
# priority is far below zero. Among them a correction goes first, since someone waits for it.
CORRECTION_PRIORITY, OTHER_SPOTS_PRIORITY, UPLOAD_PRIORITY = 3.0, 2.0, 1.0
IS_UPLOAD = f"folder = '{UPLOADS}' AND spectrum_index IS NULL"
FROM_PAGE = f"folder = '{UPLOADS}' OR spectrum_index NOTNULL"
SHEET_PRIORITY = 0.0  # behind those too
SHEET_CALIBRANT_PRIORITY = 1e11  # ahead of all, since the spots of its folder wait for it


@dataclass(frozen=True)
class FileState:
    """A watched file as it was at `seen_at`, in seconds since 1970.

    `signature` holds its size and times. A higher `priority` is analysed sooner.
    """

    path: str
    folder: str
    signature: str
    priority: float
    live: bool
    seen_at: float
    is_calibrant: bool = False
    modified_at: float | None = None

    def origin(self, fingerprint: str) -> Origin:
        """What a result records of this file, given the hash of its content."""
        return Origin(
            self.path, self.folder, fingerprint, self.live, self.seen_at, self.modified_at
        )


@dataclass(frozen=True)
class Job:
    """A queued acquisition. `attempts` counts the analyses of it that have failed.

    With `only`, the spectrum of that index is analysed again and the others keep their results.
    """

    id: int
    origin: Origin
    attempts: int
    only: int | None = None

    @property
    def is_upload(self) -> bool:
        """Whether it is a whole file from the page, which may keep a worker for minutes."""
        return self.origin.folder == UPLOADS and self.only is None


class Journal:
    """The watched files and the queue of jobs, beside the results and the kept copies."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.results = Results(database)
        self.acquisitions = Acquisitions(database)
        self.sheets = Sheets(database)

    def is_settled(self, path: str, signature: str) -> bool:
        """Whether the file has been queued, ignored or refused with this very size and times.

        One that a release with fewer formats ignored is not settled.
        """
        query = (
            "SELECT signature = CASE WHEN fingerprint IS NULL THEN ? ELSE ? END"
            " FROM files WHERE path = ?"
        )
        return bool(self.database.value(query, _as_ignored(signature), signature, path))

    def was_passed_over(self, path: str, signature: str) -> bool:
        """Whether any release has ignored the file with this very size and times."""
        query = "SELECT signature FROM files WHERE path = ? AND fingerprint IS NULL"
        return (self.database.value(query, path) or "").partition(IGNORED_BY)[0] == signature

    def knows_files_under(self, folder: str) -> bool:
        """Whether any file below this folder has ever been dealt with."""
        query = f"SELECT 1 FROM files WHERE {BELOW} LIMIT 1"
        return bool(self.database.value(query, *path_bounds(folder)))

    def folders(self) -> list[str]:
        """The watched folders that any job or result has come from."""
        query = "SELECT folder FROM results UNION SELECT folder FROM jobs"
        return [folder for (folder,) in self.database.rows(query)]

    def ignore(self, file: FileState) -> None:
        """Remember that this file is no spectrum, until it changes."""
        self._remember(file.path, _as_ignored(file.signature), None)

    def was_a_spectrum(self, path: str) -> bool:
        """Whether the file was taken for a spectrum when it was last dealt with."""
        return self._fingerprint(path) is not None

    def enqueue(self, file: FileState, acquisition: Acquisition) -> None:
        """Queue a job, unless these very bytes at this very path have had one."""
        fingerprint = fingerprint_of(acquisition)
        with self.acquisitions.lock:
            if self._fingerprint(file.path) == fingerprint:
                self._remember(file.path, file.signature, fingerprint)
                return
            with self.acquisitions.keeping(fingerprint, acquisition) as size:
                self.add_job(file.origin(fingerprint), size, file.priority, file.is_calibrant)
                self._remember(file.path, file.signature, fingerprint)

    def enqueue_for_sheet(
        self, origin: Origin, acquisition: Acquisition, recalibrates: str | None
    ) -> None:
        """Queue a file again whose row in the plate sheet has changed, which settles its check.

        If it is or was a calibrant, the files below the directory `recalibrates` are checked next.
        """
        priority = SHEET_CALIBRANT_PRIORITY if recalibrates else SHEET_PRIORITY
        with self.acquisitions.keeping(origin.fingerprint, acquisition) as size:
            number = self.add_job(origin, size, priority, bool(recalibrates))
            self.database.rows("INSERT INTO sheet_jobs VALUES (?)", number)
            if recalibrates:
                self.sheets.check_below(recalibrates, recalibrate=True)
            self.sheets.checked(origin.path)

    def with_sheet(self, plan: Plan, job: Job) -> Plan:
        """The plan with the job's plate sheet.

        Bytes that have been analysed before keep their rows, unless the sheet has queued them.
        """
        origin = job.origin
        if not self.database.value("SELECT 1 FROM sheet_jobs WHERE id = ?", job.id):
            condition = "path = ? AND fingerprint = ? AND current AND verdict != 'error'"
            if before := self.results.select(condition, origin.path, origin.fingerprint):
                return replace(plan, earlier=tuple(each.result.source for each in before))
        covering = self.sheets.nearest(origin.path, origin.folder)
        return replace(plan, sheet=covering.sheet) if covering else plan

    def add_job(
        self,
        origin: Origin,
        size_bytes: int,
        priority: float,
        is_calibrant: bool = False,
        only: int | None = None,
    ) -> int:
        """Queue a job for a copy that is kept, and return its id. Call it inside a transaction."""
        return self.database.insert(
            "INSERT INTO jobs (path, folder, fingerprint, size_bytes, priority, live, seen_at,"
            " modified_at, is_calibrant, spectrum_index) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            *(origin.path, origin.folder, origin.fingerprint, size_bytes, priority),
            *(origin.live, origin.seen_at, origin.modified_at, is_calibrant, only),
        )

    def refuse(self, file: FileState, failure: Result, method: Method, final: bool) -> None:
        """Store the error for a file that could not even be read.

        Unless it is `final`, the file stays unsettled, and any result that it has is left alone.
        """
        fingerprint = f"unread {file.signature}" if final else "unread"
        with self.database.transaction():
            known = self._fingerprint(file.path)
            if known is None or (final and known != fingerprint):
                self._remember(file.path, file.signature if final else None, fingerprint)
                self.results.add(file.origin(fingerprint), [failure], [method])

    def queued(self) -> tuple[int, int]:
        """How many jobs wait or run, and their size in bytes."""
        query = "SELECT count(*), coalesce(sum(size_bytes), 0) FROM jobs"
        count, size = self.database.rows(query)[0]
        return count, size

    def queued_by_watchers(self) -> tuple[int, int]:
        """The same without the jobs of the page, which must not take the room of live files."""
        query = f"SELECT count(*), coalesce(sum(size_bytes), 0) FROM jobs WHERE NOT ({FROM_PAGE})"
        count, size = self.database.rows(query)[0]
        return count, size

    def next_job(self, unavailable: Collection[int], uploads: bool = True) -> Job | None:
        """The most urgent job whose id is not in `unavailable`, or None. `uploads` may wait.

        Two states of one file are taken in the order in which they were seen, and the spots of a
        folder wait for its calibrants, but for those that a calibrant itself waits for.
        """
        rows = self.database.rows(
            "SELECT id, path, folder, fingerprint, live, seen_at, modified_at, attempts,"
            f" spectrum_index FROM jobs AS job WHERE (? OR NOT ({IS_UPLOAD}))"
            " AND NOT EXISTS (SELECT 1 FROM jobs WHERE path = job.path AND id < job.id)"
            " AND (NOT EXISTS (SELECT 1 FROM jobs WHERE is_calibrant AND folder = job.folder)"
            " OR EXISTS (SELECT 1 FROM jobs WHERE path = job.path AND is_calibrant))"
            " ORDER BY priority DESC LIMIT ?",
            *(uploads, len(unavailable) + 1),
        )
        jobs = (
            Job(number, Origin(path, folder, fingerprint, bool(live), *times), attempts, only)
            for number, path, folder, fingerprint, live, *times, attempts, only in rows
        )
        return next((job for job in jobs if job.id not in unavailable), None)

    def has_upload_jobs(self) -> bool:
        """Whether an uploaded file waits or runs."""
        return bool(self.database.value(f"SELECT 1 FROM jobs WHERE {IS_UPLOAD} LIMIT 1"))

    def count_attempt(self, job: Job) -> None:
        """Count a failed analysis of the job, which stays in the queue."""
        with self.database.transaction():
            self.database.rows("UPDATE jobs SET attempts = attempts + 1 WHERE id = ?", job.id)

    def finish(self, job: Job, results: Sequence[Result], methods: Iterable[Method]) -> None:
        """Store a job's results. A second answer to the same job changes nothing.

        Nor does that for a single spectrum, if the file has had newer bytes analysed meanwhile.
        """
        origin, whole = job.origin, job.only is None
        is_current = "SELECT 1 FROM results WHERE path = ? AND fingerprint = ? AND current"
        with self.database.transaction():
            if not self.database.change("DELETE FROM jobs WHERE id = ?", job.id):
                return
            before = []
            if self.database.change("DELETE FROM sheet_jobs WHERE id = ?", job.id):
                before = [each.result for each in self.results.current_of(origin.path)]
            if not whole and not self.database.value(is_current, origin.path, origin.fingerprint):
                return
            if len(before) == len(results):
                self.results.add(origin, _changed(before, results), methods, whole=False)
            else:
                self.results.add(origin, results, methods, whole)

    def forget(self, origin: Origin) -> None:
        """Have the file read again, if it is still in this state."""
        with self.database.transaction():
            self.database.rows(
                "DELETE FROM files WHERE path = ? AND fingerprint = ?",
                origin.path,
                origin.fingerprint,
            )

    def _fingerprint(self, path: str) -> str | None:
        fingerprint: str | None = self.database.value(
            "SELECT fingerprint FROM files WHERE path = ?", path
        )
        return fingerprint

    def _remember(self, path: str, signature: str | None, fingerprint: str | None) -> None:
        with self.database.transaction():
            self.database.rows("REPLACE INTO files VALUES (?, ?, ?)", path, signature, fingerprint)


def _changed(before: Sequence[Result], after: Sequence[Result]) -> list[Result]:
    """Those of a file's new results that have another row of the sheet, or another calibrant."""
    earlier = {each.source.index: each for each in before}

    def is_same(old: Result, new: Result) -> bool:
        corrections = [each.calibration and each.calibration.correction for each in (old, new)]
        return has_same_row(old.source, new.source) and corrections[0] == corrections[1]

    return [each for each in after if not is_same(earlier[each.source.index], each)]


def _as_ignored(signature: str) -> str:
    return f"{signature}{IGNORED_BY}{DISCOVERY_VERSION}"
