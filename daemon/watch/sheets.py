"""Keep the store's plate sheets like those in one watched folder.

A sheet serves new spectra as soon as it is read. The results that are stored already follow it
only when it has stopped changing, so that a half-written one supersedes nothing.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePosixPath

from msgspec.structs import replace

from daemon.settings.config import Config
from daemon.store.sheets import Sheets, StoredSheet
from daemon.system.logs import log
from daemon.watch.selection import OPEN_LINE_FACTOR, signature
from daemon.watch.workbook_process import cells_from_child
from processing.formats.plate_sheet.lookup import newest_first, sheet_bytes, with_older
from processing.formats.plate_sheet.reader import read_plate_sheet, unreadable_sheet
from processing.formats.zipped import is_zip
from processing.model.plan import Plan
from processing.model.plate_sheet import Fault, PlateSheet
from processing.output.sheet_notes import fault_line
from processing.system.paths import any_length, path_label

SLICE_S = 0.1  # of reading, before the watcher looks for newer files
LATEST, OTHERS = 8, 8  # sheets that each scan looks at: the last to change, and the rest in turn
RETRY_S = 5.0  # for a sheet that is locked or cannot be reached
LOGGED_FAULTS = 10
STILL_IN_FORCE = Fault(None, "the rows that it had before stay in force")


@dataclass(slots=True)
class _Directory:
    files: set[Path]
    signature: str | None  # of the files and the methods, when they were last read
    unsettled: PlateSheet | None = None  # what was read, until it has rested
    due_at: float | None = None  # when it settles, is tried again, or counts as removed
    is_missing: bool = False


class SheetWatch:
    """The sheets of one watched folder. Only that folder's thread calls it."""

    def __init__(self, folder: str, sheets: Sheets, config: Callable[[], Config]) -> None:
        self._folder, self._sheets, self._config = path_label(folder), sheets, config
        self._known: dict[str, _Directory] | None = None  # by label, the last to change last
        self._due: set[str] = set()
        self._with_calibrants: set[str] = set()
        self._rotation: Iterator[str] = iter(())
        self._methods: tuple[Config | None, str] = None, ""

    def offer(self, path: str) -> None:
        """Take on a file that has the name of a sheet."""
        label = str(PurePosixPath(path_label(path)).parent)
        self._directories.setdefault(label, _Directory(set(), None)).files.add(Path(path))
        self._due.add(label)

    def scan(self) -> None:
        """Have some sheets looked at, since saving one in place does not change its directory."""
        others = list(islice(self._rotation, OTHERS))
        if len(others) < OTHERS:
            self._rotation = iter(list(self._directories))
        self._due.update(others, islice(reversed(self._directories), LATEST))
        self._due.update(label for label, each in self._directories.items() if each.due_at)

    def work(self, alive: Callable[[], None]) -> bool:
        """Look at the sheets that are due, for a moment. Returns whether more are."""
        deadline = time.monotonic() + SLICE_S
        while self._due and time.monotonic() < deadline:
            alive()
            self._look(self._due.pop())
        return bool(self._due)

    def read_above(self, path: str) -> None:
        """Bring the sheets above a file, given by its label, up to date."""
        for label in self._above(path):
            self._look(label)

    def take_new_calibrants(self) -> list[str]:
        """The directories whose sheets name a calibrant, and were read since the last call."""
        taken, self._with_calibrants = list(self._with_calibrants), set()
        return taken

    def sheet_for(self, path: str) -> PlateSheet | None:
        """The sheet that covers a file, given by its label, as it was last read."""
        stored = self._sheets.nearest(path, self._folder) if self._above(path) else None
        return stored.sheet if stored else None

    @property
    def _directories(self) -> dict[str, _Directory]:
        if self._known is None:
            self._known = {
                str(PurePosixPath(path).parent): _Directory({Path(any_length(path))}, stamp)
                for path, stamp in self._sheets.signatures(self._folder).items()
            }
        return self._known

    def _above(self, path: str) -> list[str]:
        known = self._directories
        return (
            [str(each) for each in PurePosixPath(path).parents if str(each) in known]
            if known
            else []
        )

    def _look(self, label: str) -> None:
        if (directory := self._directories.get(label)) is None:
            return
        now, files = time.monotonic(), newest_first(directory.files)
        is_due = directory.due_at is not None and now >= directory.due_at
        if not files:
            self._missing(label, directory, is_due)
            return
        try:
            current = " ".join([*(signature(str(each)) for each in files), self._method_digests()])
        except OSError:
            return  # replaced just now
        if current == directory.signature and not directory.is_missing:
            if not is_due:
                return
            if directory.unsettled:
                self._settle(directory.unsettled, current)
                directory.unsettled = directory.due_at = None
                return
        sheet, wait_s = self._read(label, files)
        self._directories[label] = self._directories.pop(label)
        directory.signature, directory.unsettled, directory.is_missing = current, sheet, False
        directory.due_at = None if wait_s is None else time.monotonic() + wait_s
        if sheet and Plan(sheet=sheet).has_calibrants:
            self._with_calibrants.add(label)

    def _missing(self, label: str, directory: _Directory, is_due: bool) -> None:
        """Programs save by deleting and renaming, so a sheet gets a moment to come back."""
        if not directory.is_missing:
            directory.is_missing = True
            directory.due_at = time.monotonic() + self._config().settings.watch.quiet_s
        elif is_due:
            self._sheets.remove(label)
            del self._directories[label]

    def _read(self, label: str, files: list[Path]) -> tuple[PlateSheet | None, float | None]:
        """Store it for new spectra. Gives the sheet that is to settle, and the seconds until then.

        One that cannot be opened gives only the time of the next try.
        """
        for at, file in enumerate(files):
            try:
                data = sheet_bytes(file)
                sheet = read_plate_sheet(path_label(file), data, cells_from_child)
            except OSError as error:
                self._put(self._or_last_rows(unreadable_sheet(path_label(file), error), label))
                return None, RETRY_S
            if sheet:
                sheet = self._or_last_rows(with_older(sheet, files[at + 1 :]), label)
                self._put(sheet)
                is_closed = is_zip(data) or data.rstrip(b"\0").endswith((b"\n", b"\r"))
                quiet_s = self._config().settings.watch.quiet_s
                return sheet, quiet_s * (1 if is_closed else OPEN_LINE_FACTOR)
        self._sheets.remove(label)  # a spectrum has the name
        return None, None

    def _or_last_rows(self, sheet: PlateSheet, label: str) -> PlateSheet:
        if sheet.is_readable or not (last := self._sheets.get(label)) or not last.sheet.rows:
            return sheet
        return replace(sheet, rows=last.sheet.rows, faults=(*sheet.faults, STILL_IN_FORCE))

    def _put(self, sheet: PlateSheet, stamp: str | None = None) -> list[Fault]:
        faults = self._config().plan.sheet_faults(sheet)
        self._sheets.put(self._folder, StoredSheet(sheet, stamp), faults)
        return faults

    def _settle(self, sheet: PlateSheet, stamp: str) -> None:
        faults = self._put(sheet, stamp)
        log.info("plate sheet read", path=sheet.path, rows=len(sheet.rows), faults=len(faults))
        for fault in faults[:LOGGED_FAULTS]:
            log.warning("fault in a plate sheet", fault=fault_line(sheet.path, fault))

    def _method_digests(self) -> str:
        """Part of a sheet's signature, since other methods may find other faults in it."""
        if (config := self._config()) is not self._methods[0]:
            self._methods = config, ",".join(each.digest for each in config.plan.methods)
        return self._methods[1]
