"""Tell spectra from everything else that lies in an export folder."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Protocol

from processing.formats.acquisition import BRUKER_DATA, BRUKER_HEADERS, is_bruker_data
from processing.formats.names import (
    holds_raw_data,
    is_bruker_peak_list,
    is_skipped_file,
    is_skipped_folder,
    natural_order,
    run_folder,
)
from processing.formats.registry import is_export, is_named_as_export
from processing.system.paths import any_length, label_key, path_label, real_path, usable
from processing.system.reading import open_shared

STATE_MARKER = "tofwatch.sqlite"  # a folder that holds this is a daemon's state
# Raised whenever more files count as exports, so that a daemon looks again at those it passed over.
DISCOVERY_VERSION = 2


def is_meant_as_spectrum(path: Path) -> bool:
    """Whether a file's name or content is that of an export, and not of a note or a photo."""
    if is_bruker_data(path.name) or is_named_as_export(path.name):
        return True
    if is_bruker_peak_list(path.name) and holds_raw_data(
        each.name for each in run_folder(path).iterdir()
    ):
        return False
    with open_shared(path) as file:
        return is_export(path.name, file)


class Folders(Protocol):
    """The folders that a search has been through: a set, or for an archive a table on disk."""

    def add(self, folder: str, /) -> None:
        """Remember that a folder has been searched."""

    def __contains__(self, folder: str, /) -> bool: ...


def expand_paths(paths: Iterable[Path]) -> list[Path]:
    """The files that a user means by these paths, each once. A named file is always tried."""
    files: dict[str, Path] = {}
    for file in walk_paths(paths, set):
        files.setdefault(label_key(path_label(file)), file)
    return list(files.values())


def walk_paths(paths: Iterable[Path], new_set: Callable[[], Folders]) -> Iterator[Path]:
    """The files that these paths mean, one by one and as often as the paths name them.

    `new_set` makes the record of searched folders for each path.
    """
    for path in map(usable, paths):
        if path.name.lower() in BRUKER_HEADERS:
            path = path.with_name(BRUKER_DATA)
        yield from find_spectra(path, new_set()) if os.path.isdir(path) else [path]  # noqa: PTH112  (never raises)


def find_spectra(folder: Path, seen: Folders) -> Iterator[Path]:
    """The data files in a folder and below it, in order of name.

    A file or folder that cannot be looked at is yielded too, so that it is reported.
    """
    refused: list[OSError] = []
    walk = os.walk(any_length(folder), onerror=refused.append, followlinks=True)
    for parent, folders, files in walk:
        real = real_path(parent)
        if real in seen or STATE_MARKER in files:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(
            (name for name in folders if not is_skipped_folder(name, files)), key=natural_order
        )
        for name in sorted(files, key=natural_order):
            path = usable(Path(parent, name))
            try:
                if not is_skipped_file(name) and path.is_file() and is_meant_as_spectrum(path):
                    yield path
            except OSError:
                yield path
    yield from (usable(Path(error.filename)) for error in refused)
