"""The files of a batch. An archive's are listed on disk, so that memory does not grow with it."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from processing.errors import ServiceError, UnreadableError
from processing.formats.discovery import expand_paths, walk_paths
from processing.system.paths import label_key, path_label


def find_files(paths: Sequence[Path]) -> list[Path]:
    """The spectrum files at or below these paths. Raises `UnreadableError` if there is none."""
    if not (files := expand_paths(paths)):
        raise _no_spectra(paths)
    return files


class Listing:
    """The same files as `find_files` gives, in the same order, known by their `source.path`."""

    def __init__(self) -> None:
        # With no name, SQLite spills into a temporary file that ends with the process.
        self._database = sqlite3.connect("")
        self._database.execute("CREATE TABLE files (label TEXT UNIQUE, path BLOB)")
        self._database.execute("CREATE TABLE folders (path BLOB PRIMARY KEY) WITHOUT ROWID")

    def search(self, paths: Sequence[Path], but: Path | None = None) -> Iterable[Path]:
        """List the spectrum files at or below `paths`, except `but`, yielding each as found."""
        left_out = but and label_key(path_label(but))
        try:
            for file in walk_paths(paths, lambda: _Folders(self._database)):
                if (label := label_key(path_label(file))) != left_out:
                    self._database.execute(
                        "INSERT OR IGNORE INTO files VALUES (?, ?)", (label, os.fsencode(file))
                    )
                    yield file
        except sqlite3.OperationalError as error:
            raise ServiceError(
                f"the list of files cannot be kept: {error}; set TMPDIR to a folder with room"
            ) from error
        if not len(self):
            raise _no_spectra(paths)

    def holds(self, label: str) -> bool:
        """Whether the file with this `source.path` is listed."""
        found = self._database.execute("SELECT 1 FROM files WHERE label = ?", (label_key(label),))
        return found.fetchone() is not None

    def remove(self, label: str) -> None:
        """Take the file with this `source.path` off the listing, if it is there."""
        self._database.execute("DELETE FROM files WHERE label = ?", (label_key(label),))

    def close(self) -> None:
        """Drop the listing and its temporary file."""
        self._database.close()

    def __len__(self) -> int:
        return int(self._database.execute("SELECT count(*) FROM files").fetchone()[0])

    def __iter__(self) -> Iterator[Path]:
        rows = self._database.execute("SELECT path FROM files ORDER BY rowid")
        return (Path(os.fsdecode(path)) for (path,) in rows)


class _Folders:
    """Those that one search has been through. A Bruker spot alone has three."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        database.execute("DELETE FROM folders")

    def add(self, folder: str, /) -> None:
        self._database.execute("INSERT INTO folders VALUES (?)", (os.fsencode(folder),))

    def __contains__(self, folder: str, /) -> bool:
        query = "SELECT 1 FROM folders WHERE path = ?"
        return self._database.execute(query, (os.fsencode(folder),)).fetchone() is not None


def _no_spectra(paths: Sequence[Path]) -> UnreadableError:
    return UnreadableError(f"there are no spectra in {', '.join(map(str, paths))}")
