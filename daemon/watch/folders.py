"""All watched folders, seen from the main loop, which itself never touches one."""

import time
from collections.abc import Callable, Iterator

from msgspec.structs import replace

from daemon.monitoring.status import FolderState, FolderStatus
from daemon.settings.config import Config
from daemon.settings.schema import Folder
from daemon.store.journal import Journal
from daemon.store.space import DiskSpace
from daemon.system.logs import log
from daemon.watch.folder import FolderWatcher
from processing.system.paths import IGNORES_CASE, label_key, path_label

MAX_STUCK_THREADS = 4  # for each folder
STOP_WAIT_S = 1.0


class Folders:
    """One `FolderWatcher` for each folder in the settings."""

    def __init__(self, journal: Journal, space: DiskSpace, queued: Callable[[], None]) -> None:
        self._journal, self._space, self._queued = journal, space, queued
        self._watchers: dict[Folder, FolderWatcher] = {}
        self._stuck: list[FolderWatcher] = []
        self._reported: dict[Folder, FolderState] = {}

    def apply(self, config: Config) -> None:
        """Start and stop watchers to match the settings."""
        wanted = dict.fromkeys(self._as_first_spelt(config.settings.folders))
        for folder, watcher in list(self._watchers.items()):
            if (
                folder in wanted
                and watcher.intake.config.settings.watch.poll == config.settings.watch.poll
            ):
                watcher.intake.config = config
            else:
                self._watchers.pop(folder).stop()
                self._reported.pop(folder, None)
        for folder in wanted:
            if folder not in self._watchers:
                self._start(folder, config)

    def supervise(self) -> tuple[FolderStatus, ...]:
        """Log changes, replace a watcher that is stuck, and describe each folder."""
        self._stuck = [watcher for watcher in self._stuck if watcher.is_alive()]
        return tuple(self._supervise(watcher) for watcher in list(self._watchers.values()))

    def close(self) -> None:
        """Stop all watchers, and wait at most `STOP_WAIT_S` for them."""
        for watcher in self._watchers.values():
            watcher.stop()
        deadline = time.monotonic() + STOP_WAIT_S
        for watcher in self._watchers.values():
            watcher.join(max(deadline - time.monotonic(), 0))

    def _as_first_spelt(self, folders: tuple[Folder, ...]) -> Iterator[Folder]:
        """Where case does not matter, `d:\\data` is no new folder after `D:\\Data`."""
        known = self._journal.folders() if IGNORES_CASE else []
        spellings = {label_key(label): label for label in known}
        for folder in folders:
            label = path_label(folder.path)
            first = spellings.setdefault(label_key(label), label)
            yield folder if first == label else replace(folder, path=first)

    def _start(self, folder: Folder, config: Config) -> None:
        self._watchers[folder] = FolderWatcher(
            folder, config, self._journal, self._space, self._queued
        )
        self._watchers[folder].start()

    def _supervise(self, watcher: FolderWatcher) -> FolderStatus:
        folder, config = watcher.folder, watcher.intake.config
        silent_s = time.monotonic() - watcher.active_at
        timeout_s = config.settings.watch.hang_timeout_s
        stuck = sum(each.folder == folder for each in self._stuck)
        state, detail = watcher.state, watcher.detail
        if silent_s > timeout_s or (stuck and state == "starting"):
            state, detail = "hung", "the file system does not answer"
        # A call into a mount that was replaced may never return, whereas a new call would.
        if stuck < MAX_STUCK_THREADS and silent_s > timeout_s * 2 * 4**stuck:
            watcher.stop()
            self._stuck.append(watcher)
            self._start(folder, config)
        if state not in ("starting", self._reported.get(folder)):
            self._reported[folder] = state
            if state == "watching":
                log.info("watching", folder=watcher.label, polling=watcher.polling)
            else:
                log.warning(f"folder {state}", folder=watcher.label, reason=detail)
        return FolderStatus(
            watcher.label, state, detail, watcher.polling, watcher.is_scanning, len(watcher.intake)
        )
