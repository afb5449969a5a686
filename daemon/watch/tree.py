"""Keep up with a directory tree at a cost that does not grow with its size.

Three kinds of look share the work. Directories that changed lately are checked on every turn. Those
in which a new spot can appear are checked in rotation, by their modification time alone. And all
are listed in a slow rotation, which finds whatever the other two miss. Both rotations have a
budget.
"""

import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import PurePath

from daemon.logs import log
from daemon.settings import Folder
from daemon.watch.selection import Selection, signature
from processing.formats.bruker import SPOT_FOLDER
from processing.formats.discovery import STATE_MARKER

SLICE_S = 0.2  # the longest that one kind of look may hold up the others
HOT_S = 900.0
MAX_HOT = 96
TIMESTAMP_STEP_S = 2.5  # FAT and some shares round to 2 s, so a second change may not show
BRANCH_BUDGET, SWEEP_BUDGET = 0.007, 0.015  # fractions of one core
MAX_CREDIT_S = 0.05


@dataclass(slots=True)
class _Directory:
    mtime_ns: int
    children: tuple[str, ...]
    in_spot: bool


class _Rotation:
    """Goes round a list of directories within a share of the processor."""

    def __init__(self, budget: float) -> None:
        self._budget, self._credit_s, self._credited_at = budget, 0.0, time.monotonic()
        self._remaining: list[str] = []
        self._began_at = time.monotonic()

    def turn(
        self, members: Callable[[], Iterable[str]], visit: Callable[[str], None], period_s: float
    ) -> None:
        now, started = time.monotonic(), time.thread_time()
        self._credit_s = min(
            self._credit_s + (now - self._credited_at) * self._budget, MAX_CREDIT_S
        )
        self._credited_at = now
        if not self._remaining and self._credit_s > 0 and now - self._began_at >= period_s:
            self._remaining, self._began_at = list(members())[::-1], now
        while (
            self._remaining
            and time.thread_time() - started < self._credit_s
            and time.monotonic() < now + SLICE_S
        ):
            visit(self._remaining.pop())
        self._credit_s -= time.thread_time() - started


class Tree:
    """Calls `found(path, signature, fresh)` for files; `fresh` ones were not there at first."""

    def __init__(
        self, folder: Folder, found: Callable[[str, str, bool], None], alive: Callable[[], None]
    ) -> None:
        self._root, self._selection = folder.path, Selection(folder)
        self._found, self._alive = found, alive
        self._directories: dict[str, _Directory] = {}
        self._unvisited: list[tuple[str, bool]] = [(self._root, False)]
        self._hot: dict[str, float] = {}  # by the time of their last change, oldest first
        self._unsure: dict[str, float] = {}  # to be listed once more at this time
        self._link_targets: dict[str, PurePath] = {}
        self._branches, self._sweep = _Rotation(BRANCH_BUDGET), _Rotation(SWEEP_BUDGET)
        self.unreadable: set[str] = set()

    def __len__(self) -> int:
        return len(self._directories)

    @property
    def is_exploring(self) -> bool:
        return bool(self._unvisited)

    def follow(self, hints: Iterable[str]) -> None:
        """List the directories that events have named, and any new ones."""
        for path in hints:
            if path in self._directories:
                self._list(path, fresh=True)
        deadline = time.monotonic() + SLICE_S
        while self._unvisited and time.monotonic() < deadline:
            self._list(*self._unvisited.pop())

    def patrol(self, sweep_period_s: float) -> None:
        now = time.monotonic()
        self._hot = {
            path: at for path, at in list(self._hot.items())[-MAX_HOT:] if now - at < HOT_S
        }
        for path in {self._root, *self._hot}:
            self._check(path)
        for path in [path for path, at in self._unsure.items() if at <= now][:MAX_HOT]:
            del self._unsure[path]
            self._relist(path)
        self._branches.turn(self._branch_paths, self._check, 0.0)
        self._sweep.turn(lambda: self._directories, self._relist, sweep_period_s)

    def _branch_paths(self) -> Iterable[str]:
        return (path for path, directory in self._directories.items() if not directory.in_spot)

    def _relist(self, path: str) -> None:
        if path in self._directories:
            self._list(path, fresh=True)

    def _check(self, path: str) -> None:
        if directory := self._directories.get(path):
            self._alive()
            try:
                if os.stat(path).st_mtime_ns == directory.mtime_ns:  # noqa: PTH116  (a hot loop)
                    return
            except OSError:
                pass
            self._list(path, fresh=True)

    def _list(self, path: str, fresh: bool) -> None:
        self._alive()
        known = self._directories.get(path)
        try:
            mtime_ns = os.stat(path).st_mtime_ns  # noqa: PTH116  (a hot loop)
            with os.scandir(path) as listing:
                entries = list(listing)
            self.unreadable.discard(path)
        except (FileNotFoundError, NotADirectoryError):
            self._forget(path)
            return
        except OSError as error:
            # Kept as an empty directory, so that the sweep tries it again.
            if path not in self.unreadable:
                log.warning("cannot list a directory", path=path, error=error.strerror)
            self.unreadable.add(path)
            mtime_ns, entries = -1, []
        if any(entry.name == STATE_MARKER for entry in entries):
            entries = []

        children = tuple(entry.name for entry in entries if self._visit(entry, fresh))
        parent, _, name = path.rpartition("/")
        above = self._directories.get(parent)
        in_spot = bool(above and (above.in_spot or SPOT_FOLDER.fullmatch(name)))
        self._directories[path] = _Directory(mtime_ns, children, in_spot)
        prefix = path.rstrip("/") + "/"
        for gone in set(known.children).difference(children) if known else ():
            self._forget(prefix + gone)
        # A child that is known by name but was never listed went missing for a moment.
        waiting = {path for path, _ in self._unvisited} if known and self._unvisited else ()
        new = (prefix + child for child in children)
        self._unvisited += [
            (each, fresh) for each in new if each not in self._directories and each not in waiting
        ]
        if fresh and (known is None or known.mtime_ns != mtime_ns):
            self._warm(path)

    def _visit(self, entry: os.DirEntry[str], fresh: bool) -> bool:
        """Report a file. True for a directory to descend into."""
        try:
            if entry.is_dir():
                return self._selection.wants_directory(entry) and (
                    not entry.is_symlink() or self._may_follow(entry)
                )
            if self._selection.wants_file(entry) and entry.is_file():
                self._alive()
                self._found(entry.path, signature(entry.path), fresh)
        except OSError:
            pass  # gone or unreachable just now; the sweep comes back
        return False

    def _may_follow(self, link: os.DirEntry[str]) -> bool:
        """Only a link to somewhere new is followed, so no file is seen twice and no walk is
        endless.
        """
        target = PurePath(os.path.realpath(link.path))
        others = [each for path, each in self._link_targets.items() if path != link.path]
        others.append(PurePath(os.path.realpath(self._root)))
        if any(target.is_relative_to(other) or other.is_relative_to(target) for other in others):
            return False
        self._link_targets[link.path] = target
        return True

    def _warm(self, path: str) -> None:
        now = time.monotonic()
        self._unsure[path] = now + TIMESTAMP_STEP_S
        while path in self._directories:
            self._hot.pop(path, None)
            self._hot[path] = now
            path = path.rpartition("/")[0]

    def _forget(self, path: str) -> None:
        self._link_targets.pop(path, None)
        self.unreadable.discard(path)
        if directory := self._directories.pop(path, None):
            for child in directory.children:
                self._forget(f"{path}/{child}")
        if path == self._root:
            self._directories[path] = _Directory(-1, (), False)
