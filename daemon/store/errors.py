"""What can go wrong with the store, told apart by SQLite's result codes."""

import sqlite3
from pathlib import Path

from processing.errors import ServiceError


class StoreError(ServiceError):
    """SQLite could not do what was asked. The message names the file, the cause and the way out."""


class LockedError(StoreError):
    """Another process holds the store's lock."""


class UnwritableError(StoreError):
    """The store's disk is full, failing or read-only."""


class DamagedError(StoreError):
    """The store's file no longer holds what was written to it."""

    def __init__(self, path: Path, evidence: object) -> None:
        super().__init__(
            f"{path} is damaged ({evidence}). Stop the daemon, move this file and any -wal and "
            "-shm beside it elsewhere, and put a backup in its place. Without a backup, the daemon "
            "begins a new store and analyses all that is still in the watched folders"
        )


# What a write raises when it cannot be done now. The work is kept and tried again.
STORAGE_ERRORS = (OSError, StoreError)


def explained(error: sqlite3.DatabaseError, path: Path) -> StoreError:
    """The error for the user, chosen by the primary result code: the extended one's low byte."""
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED | sqlite3.SQLITE_PROTOCOL:
            return LockedError(
                f"{path} is locked by another program; close that, or let it end its transaction"
            )
        case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_NOTADB:
            return DamagedError(path, error)
        case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
            return UnwritableError(
                f"{path} cannot be written to ({error}); free some space, or check the disk"
            )
        case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_PERM:
            return UnwritableError(
                f"{path} cannot be written to ({error}); "
                "check this user's rights to it and to its folder"
            )
    return StoreError(f"{path}: SQLite {sqlite3.sqlite_version} says: {error}; please report this")
