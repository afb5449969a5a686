"""Connections, transactions, verification, migration and backup."""

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeVar

from daemon.store.errors import DamagedError, LockedError, explained
from daemon.store.lock import exclusive_state, is_held
from daemon.store.schema import APPLICATION_ID, MIGRATIONS
from processing.errors import ServiceError
from processing.formats.discovery import STATE_MARKER
from processing.model.text import matches_pattern
from processing.system.paths import is_below

OLDEST_SQLITE = (3, 26)  # that of RHEL 8. No statement may need more, as RETURNING does.
PATIENCE_S = 20.0  # for which a thread waits for another process's lock
LOCK_POLL_S = 0.01
JSON_TABLES = (  # those with a column `json`, in whichever version of the store
    "SELECT name FROM sqlite_master AS own WHERE type = 'table'"
    " AND EXISTS (SELECT 1 FROM pragma_table_info(own.name) WHERE name = 'json')"
)
BELOW = "path > ?1 AND path < ?2"  # the rows below a directory, given its `path_bounds`

T = TypeVar("T")


def path_bounds(directory: str) -> tuple[str, str]:
    """Two texts between which all paths below a directory sort: "0" is the character after "/"."""
    prefix = directory.rstrip("/")
    return f"{prefix}/", f"{prefix}0"


def require_usable_sqlite() -> None:
    """Raise `ServiceError` unless this Python's SQLite is new enough and has the JSON functions."""
    with closing(sqlite3.connect(":memory:")) as connection:
        try:
            has_json = connection.execute("SELECT json_valid('1')").fetchone()[0]
        except sqlite3.OperationalError:
            has_json = False
    if sqlite3.sqlite_version_info < OLDEST_SQLITE or not has_json:
        raise ServiceError(
            f"this Python has SQLite {sqlite3.sqlite_version}, and the store needs "
            f"{'.'.join(map(str, OLDEST_SQLITE))} or newer with the JSON functions; "
            "install tofwatch in a Python that has it, such as conda-forge's"
        )


class Database:
    """One connection for each thread. A committed transaction survives a loss of power.

    A statement that fails raises a `StoreError`. `damage` keeps the sign of it that any thread met.
    `is_verified` is set once it has been read whole and found sound, as before an upgrade.
    """

    def __init__(
        self,
        state: Path,
        create: bool = False,
        migrations: Sequence[str] = MIGRATIONS,
        any_age: bool = False,
    ) -> None:
        """Only the daemon, which holds the state's lock, passes `create`.

        A store of an older version is migrated, unless a daemon of that release still runs on it.
        With `any_age` it is opened as it is, to be verified or copied.
        """
        self.state, self.path = state, state / STATE_MARKER
        self.damage: DamagedError | None = None
        self.is_verified = False
        self._local = threading.local()
        self._writing = threading.Lock()  # fairer and quicker than SQLite's own waiting
        require_usable_sqlite()
        if not create and not self.path.is_file():
            raise ServiceError(
                f"{state} holds no tofwatch store; name the daemon's folder with --state"
            )
        version = self._version(len(migrations))
        if create:
            self._upgrade(version, migrations)
        elif version < len(migrations) and not (any_age and version):
            if not version or is_held(state):
                raise ServiceError(
                    f"{self.path} is from an older release; restart the daemon to upgrade it"
                )
            with exclusive_state(state):
                self._upgrade(self._version(len(migrations)), migrations)

    def set_patience(self, seconds: float) -> None:
        """Have this thread wait so long for another process's lock, in place of `PATIENCE_S`."""
        self._local.patience_s = seconds

    def rows(self, sql: str, *parameters: object) -> list[Any]:
        """Run one statement on this thread's connection, and return all its rows."""
        return self._run(lambda connection: connection.execute(sql, parameters).fetchall())

    def value(self, sql: str, *parameters: object) -> Any:
        """Run one statement, and return the first column of its first row, or None."""
        rows = self.rows(sql, *parameters)
        return rows[0][0] if rows else None

    def insert(self, sql: str, *parameters: object) -> int:
        """Run an INSERT of one row, and return its row id."""
        return self._run(lambda connection: connection.execute(sql, parameters).lastrowid) or 0

    def change(self, sql: str, *parameters: object) -> int:
        """Run an UPDATE or a DELETE, and return the number of rows that it changed."""
        return self._run(lambda connection: connection.execute(sql, parameters).rowcount)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All statements of this thread inside it take effect together or not at all."""
        if self._run(lambda connection: connection.in_transaction):
            yield
            return
        self._run(self._begin)
        try:
            yield
            self.rows("COMMIT")
        finally:
            try:
                self._run(sqlite3.Connection.rollback)
            finally:
                self._writing.release()

    def close(self) -> None:
        """Close this thread's connection."""
        if connection := self._local.__dict__.pop("connection", None):
            connection.close()

    def verify(self) -> None:
        """Read the whole store, and raise `DamagedError` if any of it is not as it was written.

        SQLite's own check does not look into values, and a long one fills pages of its own.
        """
        report = self.value("PRAGMA integrity_check(1)")
        evidence = None if report == "ok" else report.splitlines()[-1]
        for (table,) in [] if evidence else self.rows(JSON_TABLES):
            query = f"SELECT count(*) FROM {table} WHERE NOT json_valid(json)"
            if not evidence and (count := self.value(query)):
                evidence = f"unreadable rows in the table {table}: {count}"
        if evidence:
            self.damage = DamagedError(self.path, evidence)
            raise self.damage
        self.is_verified = True

    def backup(
        self, target: Path, complete: Callable[[sqlite3.Connection], None] = lambda _: None
    ) -> None:
        """Write a consistent copy, also while the daemon runs. A damaged store is refused.

        `complete` may add to the copy before it gets its name.
        """
        if target.exists():
            raise ServiceError(f"{target} exists already")
        self._copy_to(target, complete)

    def _copy_to(
        self, target: Path, complete: Callable[[sqlite3.Connection], None] = lambda _: None
    ) -> None:
        """Any file at `target` stays until a verified and whole copy takes its place."""
        self.verify()
        partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
        try:
            with closing(sqlite3.connect(partial)) as copy:
                self._connection().backup(copy)
                copy.execute("PRAGMA journal_mode = DELETE")
                complete(copy)
            partial.replace(target)
        except (OSError, sqlite3.Error) as error:
            partial.unlink(missing_ok=True)
            raise ServiceError(f"{target}: {error}") from error

    def _connection(self) -> sqlite3.Connection:
        connection: sqlite3.Connection | None = getattr(self._local, "connection", None)
        if connection is None:
            connection = sqlite3.connect(self.path, timeout=0, isolation_level=None)
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA fullfsync = ON")  # macOS needs it for that
            connection.execute("PRAGMA journal_size_limit = 16000000")
            connection.create_function("matches", 2, matches_pattern, deterministic=True)
            connection.create_function("is_below", 2, is_below, deterministic=True)
            self._local.connection = connection
        return connection

    def _run(self, action: Callable[[sqlite3.Connection], T]) -> T:
        """The waiting for a lock is done here, where it holds up no other thread."""
        deadline = time.monotonic() + getattr(self._local, "patience_s", PATIENCE_S)
        while True:
            try:
                return action(self._connection())
            except sqlite3.DatabaseError as cause:
                error = explained(cause, self.path)
                if isinstance(error, DamagedError):
                    self.damage = error
                if not isinstance(error, LockedError) or time.monotonic() > deadline:
                    raise error from cause
            time.sleep(LOCK_POLL_S)

    def _begin(self, connection: sqlite3.Connection) -> None:
        self._writing.acquire()
        try:
            connection.execute("BEGIN IMMEDIATE")
        except BaseException:
            self._writing.release()
            raise

    def _version(self, newest: int) -> int:
        version = int(self.value("PRAGMA user_version"))
        is_empty = not self.value("SELECT count(*) FROM sqlite_master")
        if not is_empty and self.value("PRAGMA application_id") != APPLICATION_ID:
            raise ServiceError(f"{self.path} is not a tofwatch store")
        if version > newest:
            raise ServiceError(
                f"{self.path} has store version {version}, and this release knows only up to "
                f"{newest}; upgrade tofwatch"
            )
        return version

    def _upgrade(self, version: int, migrations: Sequence[str]) -> None:
        """All steps share one transaction, so the old release can still open a failed upgrade."""

        def migrate(connection: sqlite3.Connection) -> None:
            try:
                connection.executescript(
                    f"BEGIN IMMEDIATE; {';'.join(migrations[version:])};"
                    f" PRAGMA application_id = {APPLICATION_ID};"
                    f" PRAGMA user_version = {len(migrations)}; COMMIT;"
                )
            finally:
                connection.rollback()

        self.rows("PRAGMA journal_mode = WAL")
        if version == len(migrations):
            return
        if version:
            kept = self.path.with_name(f"{self.path.name}.version{version}")
            for partial in self.state.glob(f".{kept.name}.*"):  # of a start that was killed
                partial.unlink(missing_ok=True)
            self._copy_to(kept)
        self._run(migrate)
