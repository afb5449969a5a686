"""One watched folder, on a thread of its own, so that a hung mount holds up nothing else."""

import os
import threading
import time
from collections.abc import Callable

from daemon.monitoring.status import FolderState
from daemon.settings.config import Config
from daemon.settings.schema import Folder
from daemon.store.errors import STORAGE_ERRORS
from daemon.store.journal import Journal
from daemon.store.space import DiskSpace
from daemon.system.logs import log
from daemon.system.mounts import is_remote
from daemon.watch.events import Hints
from daemon.watch.intake import Intake
from daemon.watch.sheet_checks import check_files
from daemon.watch.tree import Tree
from processing.system.paths import any_length, path_label, real_path

LOCAL_INTERVAL_S = 0.25  # between scans of a local disk, where a look costs microseconds
SWEEP_PERIOD_S = {"events": 10.0, "poll": 2.0}  # at the shortest
MAX_EVENT_DIRECTORIES = 8000  # each costs a kernel watch, and time at every start
EVENT_GATHERING_S = 0.01  # lets the files of one spot arrive before they are looked at
RETRY_EVENTS_S = 60.0


class FolderWatcher(threading.Thread):
    """Scans one folder and queues its spectra, calling `queued` after each."""

    def __init__(
        self,
        folder: Folder,
        config: Config,
        journal: Journal,
        space: DiskSpace,
        queued: Callable[[], None],
    ) -> None:
        super().__init__(name=f"watch {folder.path}", daemon=True)
        self.folder, self.label = folder, path_label(folder.path)
        self.intake = Intake(folder.path, journal, config, queued)
        self.state: FolderState = "starting"
        self.detail = ""
        self.polling = False
        self.active_at = time.monotonic()
        self._journal, self._space, self._queued = journal, space, queued
        self._wakeup, self._stopping = threading.Event(), False
        self._tree: Tree | None = None
        self._identity: tuple[int, int] | None = None
        self._hints: Hints | None = None
        self._hints_tried_at = self._scanned_at = -float("inf")

    @property
    def is_scanning(self) -> bool:
        """Whether it knows of directories that it has not listed yet."""
        tree = self._tree
        return tree is not None and tree.is_exploring

    def stop(self) -> None:
        """Ask the thread to end, without waiting: it may be stuck in a hung mount."""
        self._stopping = True
        self._wakeup.set()

    def run(self) -> None:
        while not self._stopping:
            try:
                idle_s = self._turn()
            except STORAGE_ERRORS as error:
                self._space.report(error)
                self._tree, idle_s = None, 1.0  # a listing may have been cut short
            except Exception:
                log.exception("the watcher failed and starts afresh", folder=self.label)
                self._tree, idle_s = None, 5.0
            if self._wakeup.wait(idle_s):
                time.sleep(EVENT_GATHERING_S)
                self._wakeup.clear()
        self._drop_hints()
        self._journal.database.close()

    def _turn(self) -> float:
        """One round of looking and reading. Returns how long nothing is due."""
        self._alive()
        watch = self.intake.config.settings.watch
        interval_s = min(watch.poll_interval_s, watch.hang_timeout_s / 3)
        if not self.polling:
            interval_s = min(interval_s, LOCAL_INTERVAL_S)
        if self._tree is None or time.monotonic() >= self._scanned_at + interval_s:
            self._scanned_at = time.monotonic()
            self._inspect_root()
            if self._tree is not None:
                self._tree.scan(SWEEP_PERIOD_S["poll" if self.polling else "events"])
                self._maintain_hints(self._tree)
                self.intake.sheets.scan()
        if self._tree is None:
            return interval_s
        self._tree.follow(self._hints.take() if self._hints else ())
        due_s = interval_s if self._space.pause_reason else self.intake.work(self._alive)
        if self._follow_sheets() or self._tree.is_exploring:
            return 0.0
        return max(min(due_s, self._scanned_at + interval_s - time.monotonic()), 0.0)

    def _follow_sheets(self) -> bool:
        """Read plate sheets and bring results into line with them. True if there is more to do."""
        if self.state != "watching" or self._space.pause_reason:
            return False
        is_reading = self.intake.sheets.work(self._alive)
        plan = self.intake.config.plan
        return check_files(self._journal, self.label, plan, self._queued) or is_reading

    def _inspect_root(self) -> None:
        root = any_length(self.folder.path)
        try:
            status = os.stat(root)  # noqa: PTH116  (plain strings throughout the watcher)
            with os.scandir(root) as listing:
                is_empty = next(listing, None) is None
        except OSError as error:
            self.state, self.detail = "missing", error.strerror or str(error)
            self._tree = None
            self._drop_hints()
            return
        # A share that drops out leaves an empty mount point, and comes back as another device.
        identity = (status.st_dev, status.st_ino)
        if self._tree is None or identity != self._identity:
            self._drop_hints()
            self._tree = Tree(self.folder, self.intake.offer, self._alive, self.intake.sheets.offer)
            self._identity = identity
            remote = is_remote(real_path(root))
            self.polling = remote or self.folder.poll or self.intake.config.settings.watch.poll
            self.intake.coarse_timestamps = self.polling
        if is_empty and self._journal.knows_files_under(self.label):
            self.state, self.detail = "empty", "it held files before; is the share mounted?"
        else:
            blocked = len(self._tree.unreadable)
            self.state = "watching"
            self.detail = f"{blocked} directories cannot be listed" if blocked else ""

    def _maintain_hints(self, tree: Tree) -> None:
        if self._hints and not self._hints.alive:
            self._hints.stop()
            self._hints = None
        if self.polling or tree.size > MAX_EVENT_DIRECTORIES:
            self._drop_hints()
        elif (
            not (self._hints or tree.is_exploring)
            and time.monotonic() > self._hints_tried_at + RETRY_EVENTS_S
        ):
            self._hints_tried_at = time.monotonic()
            self._hints = Hints(any_length(self.folder.path), self._wakeup.set)

    def _drop_hints(self) -> None:
        if self._hints:
            self._hints.stop()
        self._hints, self._hints_tried_at = None, -float("inf")

    def _alive(self) -> None:
        self.active_at = time.monotonic()
