"""The plate sheets as they were last read, so that nothing but a watcher has to touch a mount."""

import time
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PurePosixPath

import msgspec

from daemon.store.database import BELOW, Database, path_bounds
from processing.model.plate_sheet import Fault, PlateSheet


@dataclass(frozen=True)
class StoredSheet:
    """A sheet, and the state of its file; `signature` is None while that may still be written."""

    sheet: PlateSheet
    signature: str | None


@dataclass(frozen=True)
class SheetSummary:
    """A sheet's file, how many rows of it are used, its faults, and when it was last read."""

    path: str
    rows: int
    faults: list[Fault]
    read_at: float


class Sheets:
    """The table of sheets, one for each directory, and that of the files to check against them."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def nearest(self, path: str, folder: str) -> StoredSheet | None:
        """The sheet that covers a file of this watched folder."""
        above = [str(each) for each in PurePosixPath(path).parents if each.is_relative_to(folder)]
        rows = self.database.rows(
            "SELECT json, signature FROM sheets WHERE directory IN"
            " (SELECT value FROM json_each(?)) ORDER BY length(directory) DESC LIMIT 1",
            msgspec.json.encode(above).decode(),
        )
        return StoredSheet(_decoded(rows[0][0]), rows[0][1]) if rows else None

    def get(self, directory: str) -> StoredSheet | None:
        """The sheet that lies in this very directory."""
        return self.nearest(str(PurePosixPath(directory, "-")), directory)

    def signatures(self, folder: str) -> dict[str, str | None]:
        """The path and signature of each sheet in a watched folder, the last read last."""
        query = f"SELECT path, signature FROM sheets WHERE {BELOW} ORDER BY read_at"
        return dict(self.database.rows(query, *path_bounds(folder)))

    def latest(self, folders: list[str], limit: int, faulty: bool = False) -> list[SheetSummary]:
        """The sheets of these watched folders that were read last, or only those with faults."""
        condition = "faults != '[]'" if faulty else "true"
        rows = self.database.rows(
            f"SELECT path, row_count, faults, read_at FROM sheets WHERE {condition}"
            " AND folder IN (SELECT value FROM json_each(?)) ORDER BY read_at DESC LIMIT ?",
            *(msgspec.json.encode(folders).decode(), limit),
        )
        return [
            SheetSummary(path, count, msgspec.json.decode(faults, type=list[Fault]), read_at)
            for path, count, faults, read_at in rows
        ]

    def put(self, folder: str, stored: StoredSheet, faults: list[Fault]) -> None:
        """Keep a sheet in place of its directory's last one.

        Once it has a signature, the files below it are to be checked, unless nothing has changed.
        """
        directory = str(PurePosixPath(stored.sheet.path).parent)
        text, listed = (msgspec.json.encode(each).decode() for each in (stored.sheet, faults))
        with self.database.transaction():
            is_applied = self.database.value(
                "SELECT signature NOTNULL AND json = ? AND faults = ? FROM sheets"
                " WHERE directory = ?",
                *(text, listed, directory),
            )
            if is_applied and stored.signature is None:
                return
            self.database.rows(
                "REPLACE INTO sheets VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                *(directory, stored.sheet.path, folder, stored.signature, time.time()),
                *(len(stored.sheet.rows), listed, text),
            )
            if stored.signature and not is_applied:
                self.check_below(directory)

    def remove(self, directory: str) -> None:
        """Forget a directory's sheet. One further up may then cover its files."""
        with self.database.transaction():
            if self.database.change("DELETE FROM sheets WHERE directory = ?", directory):
                self.check_below(directory)

    def check_below(self, directory: str, recalibrate: bool = False) -> None:
        """Have every file below a directory checked that has a result, or a job that may run."""
        with self.database.transaction():
            self.database.rows(
                "INSERT INTO sheet_checks SELECT path, ?3 FROM"
                f" (SELECT path FROM results WHERE {BELOW}"
                f" UNION SELECT path FROM jobs WHERE {BELOW}) WHERE true"
                " ON CONFLICT (path) DO UPDATE SET recalibrate = recalibrate OR ?3",
                *(*path_bounds(directory), recalibrate),
            )

    def due_checks(self, folder: str, limit: int) -> list[str]:
        """Files of a watched folder that are to be checked, and whose jobs are done."""
        rows = self.database.rows(
            f"SELECT path FROM sheet_checks AS due WHERE {BELOW}"
            " AND NOT EXISTS (SELECT 1 FROM jobs WHERE path = due.path) LIMIT ?3",
            *(*path_bounds(folder), limit),
        )
        return [path for (path,) in rows]

    def needs_recalibration(self, path: str) -> bool:
        """Whether the file is to be checked because the sheet has changed a calibrant."""
        query = "SELECT recalibrate FROM sheet_checks WHERE path = ?"
        return bool(self.database.value(query, path))

    def checked(self, path: str) -> None:
        """Take a file off the list. Call it inside the transaction that acts on the check."""
        self.database.rows("DELETE FROM sheet_checks WHERE path = ?", path)


@lru_cache(maxsize=4)
def _decoded(text: str) -> PlateSheet:
    return msgspec.json.decode(text, type=PlateSheet)
