"""Keep up with a directory tree at a cost that does not grow with its size.

Three kinds of look share the work. Directories that changed lately are checked on every turn. Those
in which a new spot can appear are checked in rotation, by their modification time alone. And all
are listed in a slow rotation, which finds what the other two miss. Each rotation has a budget.
"""

import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import PurePath

from daemon.settings.schema import Folder
from daemon.system.logs import log
from daemon.watch.selection import PathFilter, signature
from processing.formats.bruker import SPOT_FOLDER
from processing.formats.discovery import STATE_MARKER
from processing.system.paths import any_length, is_link, path_label, real_path

SLICE_S = 0.2  # the longest that one kind of look may hold up the others
HOT_S = 900.0  # for so long after a change, a directory is checked on every turn
MAX_HOT = 96
DIRECTORIES_PER_SPOT = 5  # an estimate, since those of old spots are not remembered
TIMESTAMP_STEP_S = 2.5  # FAT and some shares round to 2 s, so a second change may not show
BRANCH_BUDGET, SWEEP_BUDGET = 0.007, 0.015  # fractions of one core
MAX_CREDIT_S = 0.05  # of processor time that a rotation can save up


@dataclass(slots=True)
class _Directory:
    mtime_ns: int
    children: tuple[str, ...]


class _Rotation:
    """Goes round a list of directories within a share of the processor."""

    def __init__(self, budget: float) -> None:
        self._budget, self._credit_s, self._credited_at = budget, 0.0, time.monotonic()
        self._remaining: Iterator[str] | None = None
        self._began_at = time.monotonic()

    def turn(
        self, members: Callable[[], Iterator[str]], visit: Callable[[str], None], period_s: float
    ) -> None:
        now, started = time.monotonic(), time.thread_time()
        self._credit_s = min(
            self._credit_s + (now - self._credited_at) * self._budget, MAX_CREDIT_S
        )
        self._credited_at = now
        if self._remaining is None and self._credit_s > 0 and now - self._began_at >= period_s:
            self._remaining, self._began_at = members(), now
        while (
            self._remaining
            and time.thread_time() - started < self._credit_s
            and time.monotonic() < now + SLICE_S
        ):
            if (path := next(self._remaining, None)) is None:
                self._remaining = None
            else:
                visit(path)
        self._credit_s -= time.thread_time() - started


class Tree:
    """Calls `found(path, signature, fresh)` for files; `fresh` ones were not there at first.

    `found_sheet(path)` is called for plate sheets.
    """

    def __init__(
        self,
        folder: Folder,
        found: Callable[[str, str, bool], None],
        alive: Callable[[], None],
        found_sheet: Callable[[str], None] = lambda _: None,
    ) -> None:
        self._root, self._filter = any_length(folder.path), PathFilter(folder)
        self._found, self._alive, self._found_sheet = found, alive, found_sheet
        self._branches: dict[str, _Directory] = {}
        # The directories of a spot are remembered only while it is new, which keeps memory flat.
        self._in_spots: dict[str, _Directory] = {}
        self._unvisited = {self._root: False}  # and whether each is fresh; the last goes first
        self._hot: dict[str, float] = {}  # by the time of their last change, oldest first
        self._unsure: dict[str, float] = {}  # to be listed once more at this time
        self._link_targets: dict[str, PurePath] = {}
        self._branch_rotation, self._sweep = _Rotation(BRANCH_BUDGET), _Rotation(SWEEP_BUDGET)
        self.unreadable: set[str] = set()

    @property
    def size(self) -> int:
        """Roughly how many directories there are."""
        return sum(
            1 + DIRECTORIES_PER_SPOT * len(each.children) for each in self._branches.values()
        )

    @property
    def is_exploring(self) -> bool:
        """Whether there are directories that have been found and not yet listed."""
        return bool(self._unvisited)

    def follow(self, hints: Iterable[str]) -> None:
        """List the directories that events have named, and any new ones."""
        for path in hints:
            if self._is_tracked(path):
                self._list(path, fresh=True)
            elif spot := self._spot_around(path):
                self._walk(spot)
        deadline = time.monotonic() + SLICE_S
        while self._unvisited and time.monotonic() < deadline:
            self._list(*self._unvisited.popitem())

    def scan(self, sweep_period_s: float) -> None:
        """Look for changes, within the budgets. All is listed at most once in `sweep_period_s`."""
        now = time.monotonic()
        self._hot = {
            path: at for path, at in list(self._hot.items())[-MAX_HOT:] if now - at < HOT_S
        }
        for path in {self._root, *self._hot}:
            self._check(path)
        for path in [path for path, at in self._unsure.items() if at <= now][:MAX_HOT]:
            del self._unsure[path]
            if self._is_tracked(path):
                self._list(path, fresh=True)
        self._in_spots = {
            path: each
            for path, each in self._in_spots.items()
            if path in self._hot or path in self._unsure
        }
        self._branch_rotation.turn(lambda: iter(list(self._branches)), self._check, 0.0)
        self._sweep.turn(self._branches_and_spots, self._walk, sweep_period_s)

    def _branches_and_spots(self) -> Iterator[str]:
        for path in list(self._branches):
            yield path
            if directory := self._branches.get(path):
                yield from (
                    _join(path, name) for name in directory.children if SPOT_FOLDER.fullmatch(name)
                )

    def _walk(self, path: str) -> None:
        if path in self._branches:
            self._list(path, fresh=True)
        elif self._is_in_spot(path) and (listed := self._read(path, fresh=True)):
            for name in listed.children:
                self._walk(_join(path, name))

    def _is_in_spot(self, path: str) -> bool:
        names = path[len(self._root) :].split(os.sep)  # noqa: PTH206  (a hot loop)
        return any(SPOT_FOLDER.fullmatch(name) for name in names)

    def _is_tracked(self, path: str) -> bool:
        """Events also come from skipped and excluded directories, which no listing has let in."""
        return path in self._branches or path in self._in_spots

    def _spot_around(self, path: str) -> str | None:
        """The spot folder in which `path` lies, if a branch has let it in."""
        while len(path) > len(self._root):
            parent, _, name = path.rpartition(os.sep)
            if branch := self._branches.get(parent):
                return path if name in branch.children else None
            path = parent
        return None

    def _check(self, path: str) -> None:
        if directory := self._branches.get(path) or self._in_spots.get(path):
            self._alive()
            with contextlib.suppress(OSError):
                if os.stat(path).st_mtime_ns == directory.mtime_ns:  # noqa: PTH116  (a hot loop)
                    return
            self._list(path, fresh=True)

    def _list(self, path: str, fresh: bool) -> None:
        """Read a directory and note what is new in it."""
        in_spot = self._is_in_spot(path)
        memory = self._in_spots if in_spot else self._branches
        known = memory.get(path)
        listed = self._read(path, fresh)
        if listed is None:
            self._forget(path)
            return
        if fresh or not in_spot:
            memory[path] = listed
        before = set(known.children) if known else set()
        for name in before.difference(listed.children):
            self._forget(_join(path, name))
        for name in listed.children:
            child = _join(path, name)
            # A branch that is known by name alone went missing for a moment.
            lost = not (in_spot or child in self._branches or SPOT_FOLDER.fullmatch(name))
            if name not in before or lost:
                self._unvisited.setdefault(child, fresh)
        if fresh and (known is None or known.mtime_ns != listed.mtime_ns):
            self._warm(path)

    def _read(self, path: str, fresh: bool) -> _Directory | None:
        """Report the files in a directory. None if it is gone."""
        self._alive()
        try:
            mtime_ns = os.stat(path).st_mtime_ns  # noqa: PTH116  (a hot loop)
            with os.scandir(path) as listing:
                entries = list(listing)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            if path not in self.unreadable:
                log.warning("cannot list a directory", path=path_label(path), error=error.strerror)
            self.unreadable.add(path)
            return _Directory(-1, ())  # so that it is tried again
        self.unreadable.discard(path)
        if any(entry.name == STATE_MARKER for entry in entries):
            entries = []
        return _Directory(
            mtime_ns,
            tuple(sys.intern(each.name) for each in entries if self._visit(each, entries, fresh)),
        )

    def _visit(
        self, entry: os.DirEntry[str], siblings: list[os.DirEntry[str]], fresh: bool
    ) -> bool:
        """Report a file. True for a directory to descend into."""
        try:
            if entry.is_dir():
                return self._filter.wants_directory(entry, siblings) and (
                    not is_link(entry) or self._may_follow(entry)
                )
            if self._filter.wants_sheet(entry):
                self._found_sheet(entry.path)
            if self._filter.wants_file(entry) and entry.is_file():
                self._alive()
                self._found(entry.path, signature(entry.path), fresh)
        except OSError:
            pass  # gone or unreachable just now; the sweep comes back
        return False

    def _may_follow(self, link: os.DirEntry[str]) -> bool:
        """Whether it leads somewhere new, so that no file is seen twice and every walk ends."""
        target = PurePath(real_path(link.path))
        others = [each for path, each in self._link_targets.items() if path != link.path]
        others.append(PurePath(real_path(self._root)))
        if any(target.is_relative_to(other) or other.is_relative_to(target) for other in others):
            return False
        self._link_targets[link.path] = target
        return True

    def _warm(self, path: str) -> None:
        now = time.monotonic()
        self._unsure[path] = now + TIMESTAMP_STEP_S
        while len(path) > len(self._root):
            self._hot.pop(path, None)
            self._hot[path] = now
            path = path.rpartition(os.sep)[0]

    def _forget(self, path: str) -> None:
        self._link_targets.pop(path, None)
        self.unreadable.discard(path)
        if directory := self._branches.pop(path, None) or self._in_spots.pop(path, None):
            for name in directory.children:
                self._forget(_join(path, name))
        if path == self._root:
            self._branches[path] = _Directory(-1, ())


def _join(directory: str, name: str) -> str:
    return directory.rstrip(os.sep) + os.sep + name
