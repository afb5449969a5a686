"""A migration that is killed at any statement loses nothing."""

import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from daemon.store.database import Database
from daemon.store.lock import exclusive_state
from daemon.store.schema import MIGRATIONS
from processing.errors import ServiceError
from tests.released.stored import restore
from tests.support import ROOT

# Ends the process, as a kill does, when SQLite begins a statement that holds the given text.
KILLED = """
import os, pathlib, sqlite3, sys
from daemon.store.database import Database
def connect(*arguments, real=sqlite3.connect, **options):
    connection = real(*arguments, **options)
    connection.execute("PRAGMA cache_size = 1")  # so that the unfinished work reaches the disk
    connection.set_trace_callback(lambda sql: sys.argv[2] in sql and os._exit(9))
    return connection
sqlite3.connect = connect
Database(pathlib.Path(sys.argv[1]), create=True)
"""


def content(path, columns=None):
    """The rows of each table, in its own columns or in the given ones."""
    with closing(sqlite3.connect(path)) as store:
        names = [
            row[0] for row in store.execute("SELECT name FROM sqlite_master WHERE type='table'")
        ]
        columns = columns or {
            name: [row[1] for row in store.execute(f"PRAGMA table_info({name})")] for name in names
        }
        return columns, {
            name: store.execute(f"SELECT {', '.join(each)} FROM {name}").fetchall()
            for name, each in columns.items()
        }


@pytest.mark.parametrize("statement", ["journal_mode = DELETE", "CREATE TABLE comments"])
def test_the_next_start_completes_a_migration_that_was_killed(tmp_path, statement):
    restore(tmp_path)
    store = tmp_path / "tofwatch.sqlite"
    columns, before = content(store)
    command = [sys.executable, "-c", KILLED, tmp_path, statement]
    assert subprocess.run(command, cwd=ROOT, timeout=60).returncode == 9
    assert content(store) == (columns, before)

    with closing(Database(tmp_path, create=True)) as database:
        database.verify()
        assert database.value("PRAGMA user_version") == len(MIGRATIONS)
        # The one file with no time of acquisition, and the time in its signature.
        dated = database.value("SELECT measured_at FROM results WHERE path LIKE '%broken.mzML'")
        assert dated == pytest.approx(1797762065.120398, abs=1e-5)
    assert content(tmp_path / "tofwatch.sqlite.version1") == (columns, before)
    assert not list(tmp_path.glob(".*"))
    columns["results"].remove("measured_at")
    assert content(store, columns) == content(tmp_path / "tofwatch.sqlite.version1", columns)


def test_a_command_migrates_a_store_unless_a_daemon_still_runs_on_it(tmp_path):
    restore(tmp_path)
    with exclusive_state(tmp_path), pytest.raises(ServiceError, match="restart the daemon"):
        Database(tmp_path)
    with closing(Database(tmp_path)) as database:
        assert database.value("PRAGMA user_version") == len(MIGRATIONS)


def test_a_damaged_store_does_not_cost_the_copy_that_an_earlier_upgrade_kept(tmp_path):
    restore(tmp_path)
    (kept := tmp_path / "tofwatch.sqlite.version1").write_text("the last sound copy")
    with closing(sqlite3.connect(tmp_path / "tofwatch.sqlite")) as store, store:
        store.execute("UPDATE bodies SET json = substr(json, 1, 99) WHERE seq = 2")
    with pytest.raises(ServiceError, match="is damaged"):
        Database(tmp_path, create=True)
    assert kept.read_text() == "the last sound copy"
