"""Wait until a new or changed file is complete, then queue it, newest first."""

import heapq
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from daemon.settings.config import Config
from daemon.store.journal import FileState, Journal
from daemon.store.space import BYTES_PER_MB
from daemon.system.logs import log
from daemon.watch.selection import OPEN_LINE_FACTOR, modified_at, signature, size_of
from daemon.watch.sheets import SheetWatch
from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition, load_acquisition
from processing.formats.completeness import judge_completeness, proves_its_end
from processing.formats.discovery import is_meant_as_spectrum
from processing.formats.format import Completeness
from processing.formats.names import is_plate_sheet
from processing.model.plan import Plan
from processing.output.failure import failure_result, source_of
from processing.system.paths import path_label

SLICE_S = 0.1  # of reading, before the watcher looks for newer files
RECHECK_S = 0.1  # at first; a file that stays as it is gets looked at ever more seldom
READ_BYTES_PER_S = 2e8  # a file must have rested for as long as it takes to read at this rate
SECOND_LOOK_S = 3.0  # on a share, a write within one step of the timestamps leaves no trace
# The watched folder is the backlog; only this many files are copied ahead of the workers.
BACKLOG_JOBS, LIVE_JOBS = 16, 512
MIN_QUEUE_MB = 50.0  # the queue has this much room, however few acquisitions are kept
LIVE_AGE_S = 86_400.0  # a file older than this is from an archive, whenever it was copied in
DOWNTIME_S = 900.0  # a file that a restart finds is live if it is younger than this
BACKLOG_RANK = -1e10  # puts every live file ahead of every old one


@dataclass(slots=True)
class _Pending:
    signature: str
    live: bool
    priority: float
    seen_at: float
    unchanged_since: float
    due_at: float | None = None  # None while it is in line to be read
    read_before: bool = False
    is_calibrant: bool = False


class Intake:
    """The files of one watched folder that have been seen and are not yet queued."""

    def __init__(
        self, folder: str, journal: Journal, config: Config, queued: Callable[[], None]
    ) -> None:
        self.config = config
        self.coarse_timestamps = False
        self.sheets = SheetWatch(folder, journal.sheets, lambda: self.config)
        self._folder, self._journal, self._queued = folder, journal, queued
        # What was measured during a restart is news too, but not what a first start finds.
        self._news_since = 0.0 if journal.knows_files_under(_label(folder)) else time.time()
        self._pending: dict[str, _Pending] = {}
        self._line: list[tuple[float, str]] = []  # heap, most urgent first
        self._timers: list[tuple[float, str]] = []  # heap, soonest first

    def __len__(self) -> int:
        return len(self._pending)

    def offer(self, path: str, current: str, fresh: bool) -> None:
        """Take on a file with the signature `current`, unless that state of it is known.

        `fresh` is False for what the watcher finds as it first lists the folder.
        """
        known = self._pending.get(path)
        if known.signature == current if known else self._journal.is_settled(_label(path), current):
            return
        now, modified = time.time(), modified_at(current)
        since = now - LIVE_AGE_S if fresh else max(now - DOWNTIME_S, self._news_since)
        # What an older release passed over is no news, however young, so it alerts nobody.
        live = (
            known.live
            if known
            else modified > since and not self._journal.was_passed_over(_label(path), current)
        )
        priority = now if live else BACKLOG_RANK + min(modified, now)
        self._pending[path] = pending = _Pending(current, live, priority, now, time.monotonic())
        self._promote_calibrant(path, pending)
        if known is None or known.due_at is not None:
            heapq.heappush(self._line, (-pending.priority, path))

    def work(self, alive: Callable[[], None]) -> float:
        """Read the files that are due and queue the complete ones; return the seconds to wait.

        `alive` is called before each file, to show that the mount still answers.
        """
        started = time.monotonic()
        while self._timers and self._timers[0][0] <= started:
            due_at, path = heapq.heappop(self._timers)
            if (pending := self._pending.get(path)) and pending.due_at == due_at:
                pending.due_at = None
                heapq.heappush(self._line, (-pending.priority, path))
        while self._line:
            if time.monotonic() > started + SLICE_S:
                return 0.0
            path = self._line[0][1]
            if not self._has_room(self._pending[path].live):
                return RECHECK_S / 2
            alive()
            self.sheets.read_above(_label(path))
            if directories := self.sheets.take_new_calibrants():
                self._promote_calibrants(directories)
                path = self._line[0][1]
            # The entry stays in line until the store has taken it, which a full disk may prevent.
            delay_s = self._examine(path, self._pending[path])
            heapq.heappop(self._line)
            if delay_s is None:
                del self._pending[path]
            else:
                self._pending[path].due_at = due_at = time.monotonic() + delay_s
                heapq.heappush(self._timers, (due_at, path))
        return max(self._timers[0][0] - time.monotonic(), 0.0) if self._timers else float("inf")

    def _has_room(self, live: bool) -> bool:
        count, size_bytes = self._journal.queued_by_watchers()
        limit_mb = max(self.config.settings.storage.max_acquisitions_mb / 2, MIN_QUEUE_MB)
        return (
            count < (LIVE_JOBS if live else BACKLOG_JOBS) and size_bytes < limit_mb * BYTES_PER_MB
        )

    def _examine(self, path: str, pending: _Pending) -> float | None:
        """Returns how long to wait before the next look, or None if the file is dealt with."""
        try:
            found = self._read_if_complete(Path(path), pending)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, UnreadableError) as error:
            return self._unreadable(path, pending, error)
        if isinstance(found, float):
            return found
        if found is None:
            if not is_plate_sheet(Path(path).name):
                log.info("not a spectrum; ignored", path=_label(path))
            self._journal.ignore(self._file_state(path, pending))
            return None
        self._journal.enqueue(self._file_state(path, pending), found)
        self._queued()
        if self.coarse_timestamps and pending.live and not pending.read_before:
            pending.read_before = True
            return SECOND_LOOK_S
        return None

    def _read_if_complete(self, path: Path, pending: _Pending) -> Acquisition | float | None:
        """The acquisition, or the seconds to wait for it, or None if it is no spectrum."""
        watch = self.config.settings.watch
        self._note_change(path, pending)
        still_s = time.monotonic() - pending.unchanged_since
        # A large file that is still growing is not read again at every look.
        rest_s = (
            min(size_of(pending.signature) / READ_BYTES_PER_S, watch.quiet_s)
            if proves_its_end(path.name)
            else watch.quiet_s
        )
        if still_s < rest_s:
            return rest_s - still_s
        if not is_meant_as_spectrum(path) and not self._journal.was_a_spectrum(path_label(path)):
            return None if still_s >= watch.quiet_s else watch.quiet_s - still_s
        acquisition = load_acquisition(path, patience_s=0.0)  # other files go ahead meanwhile
        if self._note_change(path, pending):
            return RECHECK_S
        needed_s = {
            Completeness.COMPLETE: 0.0,
            Completeness.UNKNOWN: watch.quiet_s,
            Completeness.LOOKS_TRUNCATED: min(
                OPEN_LINE_FACTOR * watch.quiet_s, watch.incomplete_timeout_s
            ),
            Completeness.SHORT: watch.incomplete_timeout_s,
        }[judge_completeness(acquisition)]
        if still_s >= needed_s:
            return acquisition
        return min(needed_s - still_s, max(RECHECK_S, still_s / 4))

    def _note_change(self, path: Path, pending: _Pending) -> bool:
        current = signature(str(path))
        if current == pending.signature:
            return False
        pending.signature, pending.seen_at = current, time.time()
        pending.unchanged_since, pending.read_before = time.monotonic(), False
        return True

    def _unreadable(self, path: str, pending: _Pending, error: Exception) -> float | None:
        """A lock or a network fault may pass, so the file is tried again even after its error."""
        final = isinstance(error, UnreadableError)
        timeout_s = self.config.settings.watch.incomplete_timeout_s
        still_s = time.monotonic() - pending.unchanged_since
        if not final and still_s < timeout_s:
            return min(timeout_s - still_s, max(RECHECK_S, still_s / 4))
        plan = self._plan_for(path)
        source = plan.label(source_of(_label(path)))
        method = plan.method_for(source)
        failure = failure_result(source, method, error)
        self._journal.refuse(self._file_state(path, pending), failure, method, final)
        self._queued()
        return None if final else timeout_s

    def _plan_for(self, path: str) -> Plan:
        sheet = self.sheets.sheet_for(_label(path))
        return replace(self.config.plan, sheet=sheet) if sheet else self.config.plan

    def _is_calibrant(self, path: str) -> bool:
        if not (plan := self._plan_for(path)).has_calibrants:
            return False
        return plan.method_for(plan.label(source_of(_label(path)))).role == "calibrant"

    def _promote_calibrant(self, path: str, pending: _Pending) -> None:
        if not pending.is_calibrant and self._is_calibrant(path):
            pending.is_calibrant = True
            pending.priority -= 2 * BACKLOG_RANK  # ahead of everything: other spots may need it

    def _promote_calibrants(self, directories: list[str]) -> None:
        """Put the files first that these directories' sheets have just made calibrants."""
        prefixes = tuple(directories)
        for path, pending in self._pending.items():
            if _label(path).startswith(prefixes):
                self._promote_calibrant(path, pending)
        self._line = [(-self._pending[path].priority, path) for _, path in self._line]
        heapq.heapify(self._line)

    def _file_state(self, path: str, pending: _Pending) -> FileState:
        return FileState(
            _label(path),
            _label(self._folder),
            pending.signature,
            pending.priority,
            pending.live,
            pending.seen_at,
            self._is_calibrant(path),
            modified_at(pending.signature),
        )


def _label(path: str) -> str:
    return path if path.startswith("/") and path.isascii() else path_label(path)
