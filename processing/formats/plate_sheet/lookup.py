"""Find the plate sheet that covers a file on disk: the nearest one above it."""

import os
import time
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from msgspec.structs import replace

from processing.formats.names import is_plate_sheet
from processing.formats.plate_sheet.reader import (
    MAX_SHEET_BYTES,
    read_plate_sheet,
    unreadable_sheet,
)
from processing.model.plate_sheet import Fault, PlateSheet
from processing.system.paths import path_label, usable
from processing.system.reading import open_shared

TIMESTAMP_STEP_NS = 2_500_000_000  # a folder that changed within it may change again unnoticed
HOME_SUBFOLDERS = ("Desktop", "Documents", "Downloads")
TEMPORARY_FOLDERS = ("/tmp", "/var/tmp")
TEMPORARY_VARIABLES = ("TMPDIR", "TEMP", "TMP")


def sheet_for(file: Path, top: Path | None = None) -> PlateSheet | None:
    """The nearest sheet in the file's folder or above it, but not above the folder `top`.

    With no `top`, the search ends below the first of the `general_folders`. A sheet in one of those
    covers only the files beside it.
    """
    general = general_folders() if top is None else frozenset()
    for height, folder in enumerate(_folders_above(file)):
        if folder in general and height:
            break
        if sheet := sheet_in(usable(folder)):
            return sheet
        if folder == top or folder in general:
            break
    return None


def sheet_out_of_reach(file: Path) -> PlateSheet | None:
    """The sheet, if any, in the general folder at which the search for this file's has ended."""
    general = general_folders()
    last = next((each for each in _folders_above(file) if each in general), None)
    return sheet_in(usable(last)) if last and not sheet_for(file) else None


def general_folders() -> frozenset[Path]:
    """The home folder, its usual subfolders and the temporary ones, which hold unrelated things."""
    home = os.path.expanduser("~")  # noqa: PTH111  (never raises)
    named = [home, *(f"{home}/{each}" for each in HOME_SUBFOLDERS), *TEMPORARY_FOLDERS]
    named += filter(None, map(os.environ.get, TEMPORARY_VARIABLES))
    return _with_targets(tuple(named))


@lru_cache(maxsize=1)
def _with_targets(folders: tuple[str, ...]) -> frozenset[Path]:
    """Each folder as it is named, and where its links lead."""
    return frozenset(map(Path, (*folders, *map(os.path.realpath, folders))))


def _folders_above(file: Path) -> Iterable[Path]:
    return Path(os.path.abspath(file)).parents  # noqa: PTH100  (keeps symlinks)


def sheet_in(folder: Path) -> PlateSheet | None:
    """The sheet that lies in this very folder, if any."""
    try:
        changed_ns = folder.stat().st_mtime_ns
        is_recent = abs(time.time_ns() - changed_ns) < TIMESTAMP_STEP_NS
        names = _sheet_names(folder) if is_recent else _remembered_names(folder, changed_ns)
    except OSError:
        return None
    files = newest_first(folder / name for name in names)
    for at, file in enumerate(files):
        try:
            sheet = _read(path_label(file), sheet_bytes(file))
        except OSError as error:
            sheet = unreadable_sheet(path_label(file), error)
        if sheet:
            return with_older(sheet, files[at + 1 :])
    return None


def newest_first(files: Iterable[Path]) -> list[Path]:
    """Those that are regular files. Of several sheets in one folder, the last saved counts."""
    times = {}
    for file in files:
        try:
            if file.is_file():
                times[file] = file.stat().st_mtime_ns
        except OSError:
            continue
    return sorted(times, key=lambda each: (times[each], each.name), reverse=True)


def with_older(sheet: PlateSheet, older: Iterable[Path]) -> PlateSheet:
    """The sheet with a fault for each older one beside it."""
    faults = (Fault(None, f"{each.name} beside it is older, and is not used") for each in older)
    return replace(sheet, faults=(*sheet.faults, *faults))


def sheet_bytes(file: Path) -> bytes:
    """As much of a file as a sheet may have, and one byte more."""
    with open_shared(file) as opened:
        return opened.read(MAX_SHEET_BYTES + 1)


def _sheet_names(folder: Path) -> list[str]:
    return list(filter(is_plate_sheet, os.listdir(folder)))  # noqa: PTH208  (a hot loop)


@lru_cache(maxsize=256)
def _remembered_names(folder: Path, changed_ns: int) -> list[str]:
    return _sheet_names(folder)


_read = lru_cache(maxsize=8)(read_plate_sheet)
