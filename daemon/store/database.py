"""Connections, transactions, migration and backup."""

import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from daemon.store.schema import APPLICATION_ID, MIGRATIONS
from processing.errors import ServiceError
from processing.formats.discovery import STATE_MARKER
from processing.model.text import matches_pattern

BUSY_TIMEOUT_S = 20.0
# What a write raises when the disk is full or failing. The work is kept and tried again.
STORAGE_ERRORS = (OSError, sqlite3.OperationalError)


class Database:
    """One connection for each thread. A committed transaction survives a loss of power."""

    def __init__(
        self, state: Path, create: bool = False, migrations: Sequence[str] = MIGRATIONS
    ) -> None:
        """Only the daemon, which holds the state's lock, passes `create` and so may migrate."""
        self.state, self.path = state, state / STATE_MARKER
        self._local = threading.local()
        self._writing = threading.Lock()  # fairer and quicker than SQLite's own waiting
        if not create and not self.path.is_file():
            raise ServiceError(
                f"{state} holds no tofwatch store; name the daemon's folder with --state"
            )
        try:
            self._upgrade(migrations, create)
        except sqlite3.Error as error:
            raise ServiceError(f"{self.path}: {error}") from error

    @property
    def _connection(self) -> sqlite3.Connection:
        connection: sqlite3.Connection | None = getattr(self._local, "connection", None)
        if connection is None:
            connection = sqlite3.connect(self.path, timeout=BUSY_TIMEOUT_S, isolation_level=None)
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA journal_size_limit = 16000000")
            connection.create_function("matches", 2, matches_pattern, deterministic=True)
            self._local.connection = connection
        return connection

    def rows(self, sql: str, *parameters: object) -> list[Any]:
        """Run one statement on this thread's connection, and return all its rows."""
        return self._connection.execute(sql, parameters).fetchall()

    def value(self, sql: str, *parameters: object) -> Any:
        """Run one statement, and return the first column of its first row, or None."""
        rows = self.rows(sql, *parameters)
        return rows[0][0] if rows else None

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All statements of this thread inside it take effect together or not at all."""
        connection = self._connection
        if connection.in_transaction:
            yield
            return
        with self._writing:
            connection.execute("BEGIN IMMEDIATE")
            try:
                yield
                connection.execute("COMMIT")
            finally:
                connection.rollback()

    def close(self) -> None:
        """Close this thread's connection."""
        if connection := self._local.__dict__.pop("connection", None):
            connection.close()

    def backup(self, target: Path) -> None:
        """Write a consistent copy, also while the daemon runs."""
        if target.exists():
            raise ServiceError(f"{target} exists already")
        partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
        try:
            with closing(sqlite3.connect(partial)) as copy:
                self._connection.backup(copy)
                copy.execute("PRAGMA journal_mode = DELETE")
            partial.rename(target)
        except (OSError, sqlite3.Error) as error:
            partial.unlink(missing_ok=True)
            raise ServiceError(f"{target}: {error}") from error

    def _upgrade(self, migrations: Sequence[str], allowed: bool) -> None:
        version = self.value("PRAGMA user_version")
        is_empty = not self.value("SELECT count(*) FROM sqlite_master")
        if not is_empty and self.value("PRAGMA application_id") != APPLICATION_ID:
            raise ServiceError(f"{self.path} is not a tofwatch store")
        if version > len(migrations):
            raise ServiceError(
                f"{self.path} has store version {version}, and this release knows only up to "
                f"{len(migrations)}; upgrade tofwatch"
            )
        if not allowed:
            if version < len(migrations):
                raise ServiceError(
                    f"{self.path} is from an older release; start the daemon once to upgrade it"
                )
            return
        self.rows("PRAGMA journal_mode = WAL")
        if 0 < version < len(migrations):
            kept = self.path.with_name(f"{self.path.name}.version{version}")
            kept.unlink(missing_ok=True)
            self.backup(kept)
        for number, script in enumerate(migrations[version:], start=version + 1):
            try:
                self._connection.executescript(
                    f"BEGIN IMMEDIATE; {script}; PRAGMA application_id = {APPLICATION_ID};"
                    f" PRAGMA user_version = {number}; COMMIT;"
                )
            finally:
                self._connection.rollback()
